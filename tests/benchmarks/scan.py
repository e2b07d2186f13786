"""How long a scan takes, and how that grows: `python -m tests.benchmarks.scan [freedoom2.wad]`.

Each figure is the best of five whole processes, by the clock and in CPU time.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from apbridge.wads.loading import opened
from apbridge.wads.map_lumps import find_maps
from tests.harness import apbridge
from tests.scan.maps import IMP, STIMPACK, Map, Room, Thing
from tests.wads.build import wad


def measure(*arguments):
    runs = []
    for _ in range(5):
        started, before = time.perf_counter(), os.times()
        done = apbridge(*arguments, timeout=600)
        assert done.returncode == 0, done.stderr
        runs.append((time.perf_counter() - started, sum(os.times()[2:4]) - sum(before[2:4])))
    return min(clock for clock, _ in runs), min(cpu for _, cpu in runs)


def copies(iwad, times):
    """The IWAD's maps, that many times over, in one chain."""
    with opened(iwad) as containers:
        levels = [entry.open() for entry in find_maps(containers).values()]
        contents = [[(name, level.read(name)) for name in level.lumps] for level in levels] * times
    info = "".join(f'map M{n} "Copy" {{ next = "M{n + 1}" }}\n' for n in range(len(contents)))
    return wad(
        ("MAPINFO", info), *(lump for n, each in enumerate(contents) for lump in [(f"M{n}", b""), *each])
    )


def one_map(times, **options):
    rooms = 12 * times
    things = [Thing((STIMPACK, IMP)[n % 2], 4 + n // 60 * 8, 4 + n % 60 * 4) for n in range(rooms * 32 * 15)]
    return wad(*Map(things, [Room(n) for n in range(rooms)]).lumps(**options))


def main():
    iwad = Path(sys.argv[1] if sys.argv[1:] else os.environ["APBRIDGE_TEST_IWAD"])
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder, "maps.wad"), Path(folder, "out.logic")
        print("{:34}{:.2f} s, CPU {:.2f} s".format("starting apbridge", *measure("--version")))
        print("{:34}{:.2f} s, CPU {:.2f} s".format(iwad.name, *measure("scan", iwad, "-o", output)))
        for name, build in {
            "more maps": lambda times: copies(iwad, times),
            "a larger map, with nodes": lambda times: one_map(times, nodes="classic"),
            "a larger UDMF map, with none": lambda times: one_map(times, format="udmf"),
        }.items():
            figures = []
            for times in (1, 10):
                path.write_bytes(build(times))
                figures.append(measure("scan", path, "--game", "doom2", "-o", output))
            clock, cpu = (large / small if small else 0 for small, large in zip(*figures, strict=True))
            print(f"{name:34}ten times the size takes {clock:.1f} times as long, CPU {cpu:.1f}")


if __name__ == "__main__":
    main()
