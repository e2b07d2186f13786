"""The bridge's processor time and memory at the usual size and at ten times that. For Linux.

python -m tests.benchmarks.scale
"""

import os
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

from apbridge.sim.room import Progress, Room
from apbridge.sim.world import large_world
from tests.benchmarks import process
from tests.harness import Stage, wait_for

_NOISE = "You got the shotgun!\n[AP]Caddy sent Backpack to Marine (Hole 2)\n" * 20 + 'AP-ACK { "id": "01" }\n'


def resume(stage, factor):
    """Tell a new run of the game that 4,000 locations of 100 slots are all checked."""
    stage.world = large_world(4000 * factor, slots=100 * factor)
    done = [(1, location) for location in stage.world.players[1].placements]
    stage.start_room(Room(stage.world, progress=Progress(done)))
    stage.start_bridge()
    before = process.cpu_seconds(stage.bridge.process.pid)
    stage.start_game()
    wait_for(lambda: len(stage.game.checked) == len(done), meanwhile=stage.engine.poll, patience=600)
    return before


def read_log(stage, factor):
    """Find the one check at the end of 50 MB of log."""
    stage.lump.parent.mkdir(parents=True)
    stage.lump.write_bytes(bytes(4096))
    stage.start_room()
    stage.start_game()
    for _ in range(50 * factor):
        stage.engine.write(_NOISE * (10**6 // len(_NOISE)))
    stage.engine.write(stage.game.pick_up(102))
    stage.start_bridge(wait=False)
    wait_for(stage.room.checked, patience=600)
    return 0


def measure(work, factor):
    with redirect_stdout(None), tempfile.TemporaryDirectory() as scratch, Stage(Path(scratch)) as stage:
        os.environ |= {"HOME": scratch, "APBRIDGE_CONFIG": f"{scratch}/none.toml"}
        before = work(stage, factor)
        pid = stage.bridge.process.pid
        return process.cpu_seconds(pid) - before, process.megabytes(pid, "VmHWM")


if __name__ == "__main__":
    for work in (resume, read_log):
        (time, memory), (time_10, memory_10) = measure(work, 1), measure(work, 10)
        print(work.__doc__)
        print(f"  processor time {time:.2f} s, then {time_10:.2f} s ({time_10 / time:.1f} times)")
        print(f"  peak memory {memory:.1f} MB, then {memory_10:.1f} MB ({memory_10 / memory:.2f} times)")
