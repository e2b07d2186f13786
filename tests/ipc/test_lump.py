"""The lump as a file, and all that a game could see of it while it is rewritten in place."""

import os
import sys
from contextlib import suppress
from itertools import count, permutations
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ipc import lump as lump_module
from ipc.lump import DEFAULT_SIZE, REST, Lump
from ipc.messages import Item, items_in

_SIZE = 128


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(lump_module, "monotonic", clock := Clock())
    return clock


@pytest.fixture(params=["renamed", "in place"])
def lump(request, tmp_path, monkeypatch):
    monkeypatch.setattr(Lump, "in_place", request.param == "in place")
    monkeypatch.setattr(lump_module, "REST", 0)
    return Lump(tmp_path / "ipc", tmp_path / "state")


def test_only_windows_rewrites_in_place():
    assert Lump.in_place == (sys.platform == "win32")


def test_lump_is_preallocated_with_nothing_beside_it_and_is_all_nul_when_idle(lump):
    lump.open()
    assert lump.path.read_bytes() == bytes(DEFAULT_SIZE)
    for contents in (b"one", b"one, two", b"two", b""):
        assert lump.write(contents) == 0
        assert lump.path.read_bytes() == contents.ljust(DEFAULT_SIZE, b"\0")
    assert os.listdir(lump.path.parent) == ["GZAPIPC"]


def test_rename_leaves_the_old_file_whole_and_rewriting_keeps_the_one_file(lump, tmp_path):
    lump.open()
    os.link(lump.path, tmp_path / "being read")
    lump.write(b"new")
    assert (tmp_path / "being read").read_bytes().rstrip(b"\0") == (b"new" if lump.in_place else b"")


def test_existing_lump_keeps_its_size_and_is_never_overfilled(lump):
    lump.path.parent.mkdir()
    lump.path.write_bytes(b"." * 300)
    assert lump.open() == b"." * 300
    lump.write(b"x")
    with pytest.raises(ValueError, match="do not fit"):
        lump.write(b"x" * 301)
    assert lump.path.read_bytes() == b"x" + bytes(299)


@pytest.mark.parametrize("damage", [os.unlink, lambda path: path.write_bytes(b"")], ids=["gone", "emptied"])
@pytest.mark.parametrize("size", [300, 2 * DEFAULT_SIZE])
def test_lump_takes_the_size_that_the_game_measured_and_is_mended(lump, size, damage):
    lump.open()
    lump.write(b"x" * 400)
    lump.write(b"y", size)
    assert lump.is_intact() and lump.path.read_bytes() == b"y".ljust(size, b"\0")
    damage(lump.path)
    assert not lump.is_intact()
    lump.write(b"y")
    assert lump.is_intact() and lump.path.read_bytes() == b"y".ljust(size, b"\0")


def test_items_that_an_unfinished_wipe_hides_from_the_game_are_not_taken_for_read(lump):
    lump.path.parent.mkdir()
    lump.path.write_bytes(b"01\x1fITEM\x1f7\x1f1\x1702\x1fIT\0\0\x1f8\x1f1\x1703\x1fITEM\x1f9\x1f1\x17")
    assert items_in(lump.open()) == [("01", Item(7, 1))]


def test_in_place_only_new_contents_after_a_wipe_have_to_wait(tmp_path, clock, monkeypatch):
    monkeypatch.setattr(Lump, "in_place", True)
    (lump := Lump(tmp_path, tmp_path / "state")).open()
    clock.now += REST
    with lump.path.open("rb", buffering=0) as being_read:
        assert [lump.write(each) for each in (b"a", b"ab", b"", b"c")] == [0, 0, 0, REST]
        assert being_read.read() == bytes(DEFAULT_SIZE)
    clock.now += REST
    assert lump.write(b"c") == 0


class Killed(BaseException):
    pass


class History:
    """Plays a bridge's writes, and keeps every state that the file was in and when it left it."""

    def __init__(self, folder, patch, seed):
        self.random = Random(seed)
        self.clock = Clock()
        self.given = [[]]
        self.states = []
        self._folder = folder
        self._ids = count(95)
        self._failure = None
        self._real_overwrite = lump_module._overwrite
        patch.setattr(Lump, "in_place", True)
        patch.setattr(lump_module, "monotonic", self.clock)
        patch.setattr(lump_module, "_overwrite", self._overwrite)
        (folder / "GZAPIPC").write_bytes(bytes(_SIZE))
        self._start()

    def step(self, change, pause, failure):
        messages, some = self.given[-1], self.random.randint(1, 3)
        new = [
            b"%04d\x1fTEXT\x1f%s\x17" % (next(self._ids), b"xyz"[n : n + 1] * self.random.randint(1, 4))
            for n in range(some)
        ]
        changed = {
            "acknowledge": messages[some:],
            "withdraw": messages[:some] + messages[some + 1 :],
            "append": messages + new,
            "acknowledge and append": messages[some:] + new,
            "replace": new,
            "nothing": messages,
        }
        self.given.append(changed[change][:8])
        self.clock.now += pause
        self._failure = failure
        try:
            with suppress(OSError):
                self.write()
        except Killed:
            self._start()
        self._failure = None

    def write(self):
        return self.lump.write(b"".join(self.given[-1]))

    def views(self):
        """What a read of under `REST` seconds could get, from the states that it overlaps."""
        states = [*self.states, (self.lump.path.read_bytes(), self.clock.now)]
        for first, (state, left_at) in enumerate(states):
            later = zip(states[first + 1 :], states[first:], strict=False)
            overlapped = sorted({state, *(each for (each, _), (_, began) in later if began < left_at + REST)})
            yield from overlapped
            for one, other in permutations(overlapped, 2):
                yield from (one[:cut] + other[cut:] for cut in range(1, len(one.rstrip(b"\0")) + 1))
            # Each byte from any of them, and as few NULs as can be, since a NUL hides all after it.
            choices = [sorted(set(values) - {0}) or [0] for values in zip(*overlapped, strict=True)]
            yield bytes(map(self.random.choice, choices))

    def harmful_views(self):
        harmless = {tuple(each[:length]) for each in self.given for length in range(len(each) + 1)}
        return [view for view in set(self.views()) if _messages_seen(view) not in harmless]

    def _start(self):
        self.lump = Lump(self._folder, self._folder / "state")
        self.lump.open()

    def _overwrite(self, file, offset, data):
        self.states.append((self.lump.path.read_bytes(), self.clock.now))
        if self._failure:  # any run of the bytes may have arrived
            start, end = sorted(self.random.randint(0, len(data)) for _ in range(2))
            start, end = self.random.choice([(start, end), (0, end), (start, None), (0, None)])
            self._real_overwrite(file, offset + start, data[start:end])
            raise self._failure
        self._real_overwrite(file, offset, data)


def _messages_seen(view):
    *messages, _ = view.partition(b"\0")[0].split(b"\x17")
    return tuple(message + b"\x17" for message in messages)


_STEPS = st.tuples(
    st.sampled_from(["append", "acknowledge", "withdraw", "acknowledge and append", "replace", "nothing"]),
    st.sampled_from([REST, 0, REST / 4, REST * 3 / 4, 2 * REST]),
    st.sampled_from([None, None, None, Killed, OSError]),
)


@given(st.lists(_STEPS, min_size=8, max_size=30), st.integers())
def test_game_sees_only_the_first_whole_messages_of_a_write_whatever_it_overlaps(
    tmp_path_factory, steps, seed
):
    """So nothing is torn, mixed or skipped; and nothing is repeated, since a message keeps its id."""
    with pytest.MonkeyPatch.context() as patch:
        history = History(tmp_path_factory.getbasetemp(), patch, seed)
        for step in steps:
            history.step(*step)
        history.clock.now += history.write()
        assert history.write() == 0
        assert history.lump.path.read_bytes() == b"".join(history.given[-1]).ljust(_SIZE, b"\0")
        assert history.harmful_views() == []


def test_without_the_rest_the_game_could_see_a_mixture(tmp_path, monkeypatch):
    history = History(tmp_path, monkeypatch, seed=0)
    monkeypatch.setattr(lump_module, "REST", 0)
    for change in ("append", "append", "replace"):
        history.step(change, REST, None)
    assert history.harmful_views()
