"""What `apbridge tune` finds, and what it costs. Linux only.

    python -m tests.benchmarks.tune [--played FOLDER_OR_APWORLD] [--prove] FILE... [tune's options]
    python -m tests.benchmarks.tune

With no FILE, it shows how the time grows with a map's size and its switches.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from apbridge.logic import files, sources
from apbridge.logic.check import check
from tests.benchmarks.process import megabytes
from tests.tune.mazes import maze
from tests.wads.build import wad


def memory_of(pid):
    """With all of its descendants."""
    with suppress(OSError, TypeError):
        tasks = Path(f"/proc/{pid}/task").iterdir()
        children = [child for task in tasks for child in (task / "children").read_text().split()]
        return megabytes(pid) + sum(map(memory_of, children))
    return 0


def tune(title, *arguments):
    """Gives the sets of keys by position, and the CPU time."""
    with tempfile.TemporaryDirectory() as folder:
        output, log = Path(folder, "out.tuning"), Path(folder, "log")
        line = [sys.executable, "-m", "apbridge", "tune", *arguments, "-o", output]
        started, before, most = time.perf_counter(), sum(os.times()[2:4]), 0
        with log.open("w") as file, subprocess.Popen(line, stdout=file, stderr=file) as process:
            while process.poll() is None:
                most = max(most, memory_of(process.pid))
                time.sleep(0.2)
        assert process.returncode == 0, log.read_text()
        clock, cpu = time.perf_counter() - started, sum(os.times()[2:4]) - before
        print(f"{title}: {clock:.1f} s, CPU {cpu:.1f} s, {most:.0f} MB")
        for said in log.read_text().splitlines():
            if said.startswith(("Map ", "Total", "Walked")) or ", as " in said or "walker" in said:
                print(f"    {said}", flush=True)
        claims = defaultdict(list)
        for record in files.read(output):
            map, *place = record.fields["pos"]
            claims[(map, "exit") if "exit" in place else (map, *place)].append(set(record.fields["keys"]))
        return dict(claims), cpu


def allows(ways, keys):
    return any(way <= keys for way in ways)


def share(part, whole):
    return f"{part:,} of {whole:,} ({100 * part / max(whole, 1):.1f}%)"


def compare(claims, walked, played):
    """A place is early if a player reached it with fewer than all of its map's keys."""
    early = matched = 0
    looser = []
    for map in check(sources.gather([played])).wad.maps.values():
        every = {key.typename for key in map.keys}
        tunings = {location.position: location.tuning for location in map.locations}
        for place, tuning in tunings.items() if any(map.name == each[0] for each in claims) else ():
            theirs = [{term.removeprefix("key/") for term in way} for way in tuning.ways]
            if any(way < every for way in theirs):
                early += 1
                matched += all(allows(claims.get(place, [every]), way) for way in theirs)
            if theirs or tuning.unreachable:
                looser += [(place, keys) for keys in claims.get(place, ()) if not allows(theirs, keys)]
    print(f"Early places that allow every played set of keys: {share(matched, early)}")
    print(f"Claims looser than the players': {len(looser)}")
    for place, keys in looser if walked is not None else ():
        if not allows(walked.get(place, ()), keys):
            print(f"    not walked: {place} with {sorted(keys)}")


def growth():
    with tempfile.TemporaryDirectory() as folder:
        path, times = Path(folder, "maze.wad"), []
        for side in (6, 19):
            path.write_bytes(wad(*maze(side).lumps()))
            times.append(tune(f"{side**2} rooms, each with a switch", path, "--game", "doom2")[1])
    print(f"Ten times the rooms and switches take {times[1] / times[0]:.1f} times as long")


def main():
    parser = argparse.ArgumentParser(usage=__doc__, allow_abbrev=False)
    parser.add_argument("--played", type=Path)
    parser.add_argument("--prove", action="store_true")
    options, arguments = parser.parse_known_args()
    if not arguments:
        return growth()
    claims, walked = tune("Without --prove", *arguments)[0], None
    if options.prove:
        walked = tune("With --prove", *arguments, "--prove")[0]
        each = [allows(walked.get(place, ()), keys) for place, ways in claims.items() for keys in ways]
        print(f"Claims walked: {share(sum(each), len(each))}")
    return options.played and compare(claims, walked, options.played)


if __name__ == "__main__":
    main()
