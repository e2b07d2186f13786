import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.archipelago.address import Address, AddressError, parse_address


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("room.test", Address("room.test", 38281)),
        (" room.test:5 ", Address("room.test", 5)),
        ("'/connect room.test:5'", Address("room.test", 5)),
        ("ws://room.test", Address("room.test", 38281, secure=False)),
        ("WSS://room.test:5/", Address("room.test", 5, secure=True)),
        ("[::1]:5", Address("::1", 5)),
        ("::1", Address("::1", 38281)),
        ("https://site.test/room/a-B_/", Address("site.test", None, page="https://site.test/room/a-B_")),
        ("archipelago://A:None@site.test:5?room=x", Address("site.test", 5, page="https://site.test/room/x")),
    ],
)
def test_each_form_is_read(text, address):
    assert parse_address(text) == address


@pytest.mark.parametrize(
    ("credentials", "slot", "password"),
    [("Marine%20One:s%40id", "Marine One", "s@id"), ("A B:p@ss:x", "A B", "p@ss:x"), ("A:None", "A", None)],
)
def test_link_gives_slot_and_password_but_never_shows_them(credentials, slot, password):
    address = parse_address(f"archipelago://{credentials}@room.test:5")
    assert (address.slot, address.password, str(address)) == (slot, password, "room.test:5")
    assert "password" not in repr(address)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ftp://A:hunter2@room.test", "cannot start with ftp"),
        ("A:hunter2@room.test:0", "port"),
        ("A:hunter2@room.test:65536", "port"),
        ("A:hunter2", "port"),
        ("A:hunter2@", "host name"),
        ("a..b", "host name"),
        ("38281", "localhost:PORT"),
        ("https://site.test/tracker/x", "/room/<id>"),
    ],
)
def test_mistake_is_named_without_repeating_the_text(text, cause):
    with pytest.raises(AddressError, match=cause) as caught:
        parse_address(text)
    assert "hunter2" not in str(caught.value)


_PIECES = ["ws://", "https://", "a.b", "é", ":", "5", "@", "[::1]", "/room/x", "?room=y", "%", " ", "\0", "'"]


@given(st.lists(st.sampled_from(_PIECES), max_size=6).map("".join))
def test_whatever_is_accepted_can_be_stored_and_read_again(text):
    try:
        address = parse_address(text)
    except AddressError as error:
        assert str(error)
    else:
        assert str(parse_address(str(address))) == str(address)
