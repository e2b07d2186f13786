from hypothesis import given
from hypothesis import strategies as st

from apbridge.adapters import plain_lines
from apbridge.adapters._connection import LineSplitter
from apbridge.adapters._limits import Backoff, PacedQueue
from tests.adapters.fakes import cut, in_loop


def test_back_off_doubles_to_a_minute_and_starts_afresh_after_a_good_run():
    backoff = Backoff()
    for longest in (1, 2, 4, 8, 16, 32, 60, 60):
        assert 0.75 * longest <= backoff.delay(lasted=1) <= longest
    assert backoff.delay(lasted=30) <= 1


@in_loop
async def test_a_full_lane_loses_its_oldest_and_no_other_lanes_items():
    queue = PacedQueue(size=2, burst=1, interval=0.001, lanes=2)
    for number in range(5):
        queue.put(number, lane=1)
    queue.put("urgent")
    assert [await queue.get() for _ in range(len(queue))] == ["urgent", 3, 4]
    assert (queue.take_dropped(), queue.take_dropped()) == (3, 0)


@given(
    st.lists(st.tuples(st.text("ab ", min_size=1), st.sampled_from(["\r\n", "\n", "\r", "\r\0"]))),
    st.lists(st.integers(0)),
)
def test_lines_are_the_same_however_they_end_and_arrive(lines, places):
    splitter = LineSplitter(limit=5)
    data = "".join(text + end for text, end in lines).encode()
    found = [line for piece in cut(data, places) for line in splitter.feed(piece)]
    assert found == [text.encode() if len(text) <= 5 else None for text, _ in lines]


@given(st.text(), st.integers(8, 40), st.booleans())
def test_plain_lines_keep_their_limits(text, width, ascii):
    lines = plain_lines(text * 5, width=width, most=3, ascii=ascii)
    assert len(lines) <= 3
    assert all(line.startswith("  ") for line in lines[1:])
    for line in lines:
        assert 0 < len(line) <= width and line.splitlines() == [line] and "\x1b" not in line
        assert line.isascii() or not ascii


def test_plain_lines_show_where_text_was_cut():
    assert plain_lines("Zo\xeb\x1b[2J\r\ntwo\nthree", most=2, ascii=True) == ["Zoe [2J", "  two..."]
