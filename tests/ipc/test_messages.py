import re

from hypothesis import given
from hypothesis import strategies as st

from ipc.ids import id_after, id_at
from ipc.messages import MAX_TEXT_BYTES, Checked, Death, Hint, Item, Peek, Text, Track, encode, items_in
from tests.strategies import hostile_text

coloured = st.lists(st.tuples(hostile_text, st.sampled_from([None, "RED"])), max_size=4).map(tuple)
with_field_count = st.one_of(
    st.tuples(st.builds(Text, coloured), st.just(1)),
    st.tuples(st.builds(Death, hostile_text, hostile_text), st.just(2)),
    st.tuples(st.builds(Hint, hostile_text, hostile_text, coloured, coloured), st.just(4)),
    st.tuples(st.builds(Peek, hostile_text, hostile_text, coloured, coloured), st.just(4)),
)


def test_messages_have_the_mods_form_and_the_engines_cost():
    messages = (Item(7, 2), Checked(9), Track(9, "IL"), Text((("é", "RED"),)))
    assert [(each.body, each.cost) for each in map(encode, messages)] == [
        (b"\x1fITEM\x1f7\x1f2\x17", 23),
        (b"\x1fCHECKED\x1f9\x17", 22),
        (b"\x1fTRACK\x1f9\x1fIL\x17", 23),
        (b"\x1fTEXT\x1f[AP]\x1c[RED]\xc3\xa9\x1c-\x17", 30),
    ]


@given(with_field_count)
def test_no_text_adds_a_field_a_message_a_line_or_a_colour(case):
    message, fields = case
    body = encode(message).body.decode()
    assert body.count("\x1f") == fields + 1 and body.index("\x17") == len(body) - 1
    assert not re.search("[\0-\x16\x18-\x1e]", body.replace("\x1c[RED]", "").replace("\x1c-", ""))
    assert not (isinstance(message, Death) and "\\" in body)


@given(st.sampled_from("aé€😀"), st.integers(0, 3))
def test_long_text_is_cut_between_characters(character, shift):
    text = encode(Text((("x" * shift + character * 5000, None),))).body.decode().split("\x1f")[2]
    assert text.endswith(f"{character}...\x17")
    assert MAX_TEXT_BYTES - 4 < len(text.encode()) - len("[AP]\x17") <= MAX_TEXT_BYTES


def test_items_are_read_back_from_a_lump_but_not_from_text_or_a_torn_end():
    lump = b"01" + encode(Item(7, 2)).body + b"02" + encode(Text((("\x1fITEM\x1f1\x1f1", None),))).body
    assert items_in(lump + b"03\x1fITEM\x1f8\x1f1") == [("01", Item(7, 2))]


@given(st.text(st.characters(min_codepoint=32, max_codepoint=126), max_size=20) | st.just("9" * 13))
def test_next_id_sorts_after_any_id(previous):
    following = id_after(previous)
    assert previous < following < id_after(following)
    assert len(id_after(following)) == len(following)


def test_ids_from_the_clock_sort_as_strings():
    assert id_at(9.0) < id_at(10.0) < id_at(1_800_000_000.0)
