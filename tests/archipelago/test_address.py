from dataclasses import astuple

import pytest
from hypothesis import assume, given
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
        ("site.test/room/a-B_", Address("site.test", None, page="https://site.test/room/a-B_")),
        ("site.test:8/ap/room/x?y#z", Address("site.test", None, page="https://site.test:8/ap/room/x")),
        ("http://site.test/room/x", Address("site.test", None, page="http://site.test/room/x")),
        ("room.test:5/ap/", Address("room.test", 5, path="/ap/")),
        ("wss://room.test:5/room/x", Address("room.test", 5, secure=True, path="/room/x")),
        ("room.test/é%20a?game=A b", Address("room.test", path="/%C3%A9%20a")),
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
        ("room.test:", "port"),
        ("my room.test", "host name"),
        ("room.test:5 6", "port"),
        ("room.test:5/ hunter2", "space"),
        ("A:hunter2@_a/b_", "marks"),
        ("<>", "host name"),
        pytest.param("[" * 5000, "too long", id="long"),
        ("38281", "localhost:PORT"),
        ("https://site.test/tracker/x", "/room/<id>"),
    ],
)
def test_mistake_is_named_without_repeating_the_text(text, cause):
    with pytest.raises(AddressError, match=cause) as caught:
        parse_address(text)
    assert "hunter2" not in str(caught.value)


def test_path_is_dialled_and_stored():
    address = parse_address("room.test:5/ap/one")
    assert (address.uri(secure=True), str(address)) == ("wss://room.test:5/ap/one", "room.test:5/ap/one")


_PASTED = [
    *("\u201c{}\u201d", "\u2018{}\u2019", "\u201e{}\u201c", "\xab\xa0{}\xa0\xbb", "\u300c{}\u300d"),
    *("`{}`", "```\n{}\n```", "<{}>", "({})", "[{}]", "[the room]({})", "[{0}](<{0}>)"),
    *(
        "||{}||",
        "**{}**",
        "_{}_",
        "__{}__",
        "~~{}~~",
        "> {}",
        "- {}",
        "\u2022 {}",
        "\U0001f449 {} \u2764\ufe0f",
    ),
    *("{}.", "{},", "{}!", "{}?", "{};", "{}\u2026", "{}\u3002", "{}\r\n", "\t{}\u3000", "\u202f{}\xa0"),
    *("\ufeff{}\u200b", "\u200e{}\u200f", "\u2066{}\u2069", "\u202a{}\u202c"),
    *("/connect {}", "'/connect {}'", "/CONNECT\xa0{}"),
]
_CLEAN = [
    "room.test",
    "room.test:5",
    "[::1]",
    "[::1]:5",
    "wss://room.test:5/a_b/",
    "site.test/room/_a-B_",
    "https://site.test/room/a-",
    "archipelago://A:pw@site.test:5?game=UZDoom (Moon 2)&room=x_",
]


@pytest.mark.parametrize("wrapper", _PASTED, ids=ascii)
def test_pasted_address_reads_like_a_clean_one(wrapper):
    for clean in _CLEAN:
        assert astuple(parse_address(wrapper.format(clean))) == astuple(parse_address(clean))


@pytest.mark.parametrize(
    ("text", "clean"),
    [
        ("room.test\uff1a\uff15", "room.test:5"),
        ("room\u3002test : 5", "room.test:5"),
        ("room.test:5:", "room.test:5"),
        ("room.\u200btest:\u200e5", "room.test:5"),
        ("my\u2011ro\xadom.test:\xa05", "my-room.test:5"),
        ("wss\u200b\uff1a//A\uff1apw\uff20room.test", "wss://A:pw@room.test"),
        ("https://site.test/room/a\\_b\\_", "https://site.test/room/a_b_"),
        ("<https://site.test/room/x|site.test/room/x>", "https://site.test/room/x"),
        ("archipelago://site.test:5?game=A&amp;room=x", "archipelago://site.test:5?room=x"),
    ],
    ids=ascii,
)
def test_marks_inside_an_address_are_taken_out(text, clean):
    assert astuple(parse_address(text)) == astuple(parse_address(clean))


@given(
    st.lists(st.sampled_from([each for each in _PASTED if "{0}" not in each]), max_size=3),
    st.sampled_from(["archipelago://A", "A", ""]),
    st.text("a_*`'\"<>[]()|\\:@/.!& \xa0\u200d\u201c\uff1a\uff20", min_size=1),
)
def test_password_is_never_touched_by_what_is_taken_off(wrappers, start, password):
    assume(start != "A" or not password.lstrip("\\ \xa0\u200d").startswith("/"))  # that reads as a scheme
    text = f"{start}:{password}@room.test:5"
    for wrapper in wrappers:
        text = wrapper.format(text)
    address = parse_address(text)
    assert (str(address), address.password) == ("room.test:5", password)


@pytest.mark.parametrize(
    "stored",
    ["_a_:5", "-a.:5", "\xbd.test:5", "ws://[::1]:5", "http://[::1]:8/~a/room/_", "https://a/room/-"],
)
def test_odd_address_that_the_first_release_stored_is_unchanged(stored):
    assert str(parse_address(stored)) == stored


_PIECES = ["ws://", "https://", "a.b", "é", ":", "5", "@", "[::1]", "/room/x", "?room=y", "%", " ", "\0", "'"]
_PIECES += ["archipelago://", "/", "/p", "_", ".", "#", "]", "\\", "\u200b", "\uff20"]


@given(st.lists(st.sampled_from(_PIECES), max_size=6).map("".join), st.sampled_from(["", "a.b", "a.b/"]))
def test_whatever_is_accepted_can_be_stored_and_read_again(text, start):
    try:
        address = parse_address(start + text)
    except AddressError as error:
        assert str(error)
    else:
        again = parse_address(str(address))
        assert (str(again), again.port, again.path) == (str(address), address.port, address.path)
