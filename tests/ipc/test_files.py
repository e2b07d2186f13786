"""The log, as a file."""

import os
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ipc.logs import LogPlace
from ipc.tail import MAX_LINE_BYTES, Lines, Overlong, Restarted, Tail


def drain(tail):
    return list(iter(tail.read, None))


def text(changes):
    return b"".join(change.data for change in changes if isinstance(change, Lines))


def append(path, data):
    with path.open("ab") as file:
        file.write(data)


@pytest.fixture
def tail(tmp_path):
    with closing(Tail(tmp_path / "gzdoom.log")) as tail:
        yield tail


def test_missing_log_is_awaited_and_a_half_line_is_held_back(tail):
    assert drain(tail) == []
    append(tail.path, b"one\ntw")
    assert text(drain(tail)) == b"one\n"
    append(tail.path, b"o\n")
    assert text(drain(tail)) == b"two\n"


@pytest.mark.parametrize("new", [b"B\n", b"run B\n1\nha", b"run B\n" + b"longer\n" * 20_000], ids=len)
def test_overwritten_log_is_read_from_its_start_whatever_its_length(tail, new):
    tail.path.write_bytes(b"run A\n1\nha")
    drain(tail)
    tail.path.write_bytes(new)
    first, *rest = drain(tail)
    assert first == Restarted(b"ha") and text(rest) == new[: new.rindex(b"\n") + 1]


@pytest.mark.skipif(os.name == "nt", reason="the log is not held open there")
def test_replaced_log_is_read_to_its_end_first(tail, tmp_path):
    tail.path.write_bytes(b"run A\n")
    drain(tail)
    append(tail.path, b"last\n")
    (tmp_path / "new").write_bytes(b"run B\n")
    (tmp_path / "new").replace(tail.path)
    last, restart, new = drain(tail)
    assert (last.data, restart, new.data) == (b"last\n", Restarted(b""), b"run B\n")


@pytest.mark.parametrize(("start", "read"), [(b"run A\n", b"more\n"), (b"run B\n", b"run B\nmore\n")])
def test_cursor_resumes_only_the_log_that_it_was_taken_in(tail, start, read):
    tail.path.write_bytes(b"run A\nmo")
    cursor = drain(tail)[-1].cursor
    tail.path.write_bytes(start + b"more\n")
    with closing(Tail(tail.path, cursor)) as resumed:
        assert text(drain(resumed)) == read


def test_line_after_the_hole_left_by_emptying_a_long_log_is_read(tail):
    append(tail.path, bytes(2 * MAX_LINE_BYTES) + b"one\n")
    assert text(drain(tail)).lstrip(b"\0") == b"one\n"


def test_overlong_line_is_skipped_whole_with_one_report(tail):
    tail.path.write_bytes(b"before\n" + b"x" * 3 * MAX_LINE_BYTES + b'AP-CHECK { "id": 1 }\nafter\n')
    changes = drain(tail)
    assert text(changes) == b"before\nafter\n" and changes.count(Overlong()) == 1


@given(st.lists(st.tuples(st.sampled_from([b"\n", b"\xc3", b"ab\r\nc", b"y" * 70_000]), st.booleans())))
def test_any_writes_and_restarts_of_the_reader_give_each_line_once(tmp_path_factory, steps):
    (path := tmp_path_factory.getbasetemp() / "pieces.log").write_bytes(b"")
    tail, changes = Tail(path), []
    for piece, restart in steps[:12]:
        append(path, piece)
        changes += drain(tail)
        if restart:
            tail.close()
            tail = Tail(path, changes[-1].cursor)
    tail.close()
    whole = path.read_bytes()
    assert text(changes) == whole[: whole.rfind(b"\n") + 1]


def test_folder_gives_both_engines_logs_the_oldest_first(tmp_path):
    for age, name in enumerate(["gzdoom.log", "notes.txt", "log-ap.txt"]):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (100 - age, 100 - age))
    assert [path.name for path in LogPlace(tmp_path).logs()] == ["log-ap.txt", "gzdoom.log"]
