"""The real engine reading a lump that is being rewritten in place."""

import re
import time
from contextlib import closing
from itertools import count
from random import Random

import pytest

from ipc import lump as lump_module
from ipc.lump import Lump
from tests.real.peers import RealEngine

pytestmark = pytest.mark.timeout(900)

_POLLS = 40


def line(number):
    return f"[AP]line {number} {str(number) * (number % 9)}."


@pytest.fixture
def slow_writes(monkeypatch):
    """Each write lands in pieces and in any order, so that polls fall in the middle of one."""
    random, overwrite = Random(0), lump_module._overwrite

    def in_pieces(file, offset, data):
        length = len(data) // 8 + 1
        for start in random.sample(starts := range(0, len(data), length), len(starts)):
            overwrite(file, offset + start, data[start : start + length])
            time.sleep(0.005)

    monkeypatch.setattr(Lump, "in_place", True)
    monkeypatch.setattr(lump_module, "_overwrite", in_pieces)


def test_every_line_of_a_stream_is_shown_once_whole_and_in_order(
    engine_path, mod_path, iwad_path, generated, tmp_path, slow_writes
):
    (lump := Lump(tmp_path / "ipc", tmp_path / "state")).open()
    files = [mod_path, generated.patch, lump.path.parent]
    random, numbers, waiting, sent, withdrawn = Random(1), count(1), [], [], set()
    with closing(RealEngine(engine_path, iwad_path, files, tmp_path / "engine", tmp_path / "log")) as engine:
        engine.wait("AP-XON")
        engine.console.run("closemenu; notarget; netevent ap-level-select 0")
        engine.wait("MAP01 - Hydroelectric Plant")
        while len(acks := re.findall(r'AP-ACK { "id": "(\d+)"', engine.log)) < _POLLS or waiting:
            assert engine.process.poll() is None
            waiting = [number for number in waiting if not acks or number > int(acks[-1])]
            if len(waiting) > 2 and random.random() < 0.01:
                withdrawn.add(waiting.pop(len(waiting) // 2))
            if len(acks) < _POLLS and len(waiting) < 180:
                new = [next(numbers) for _ in range(3)]
                waiting, sent = waiting + new, sent + new
            lump.write("".join(f"{each:013}\x1fTEXT\x1f{line(each)}\x17" for each in waiting).encode())
            time.sleep(0.005)
        engine.wait(line(sent[-1]))
        shown = re.findall(r"^\[AP\]\S.*", log := engine.log, re.MULTILINE)
    # A line may have been read just before it was withdrawn.
    assert shown == [line(each) for each in sent if each not in withdrawn or line(each) in shown]
    assert "Error processing" not in log
    print(f"{len(shown)} lines shown, {len(withdrawn)} withdrawn, in {len(acks)} polls")
