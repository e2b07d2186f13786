"""How long the tracker takes to load and to update.

Run as `python -m tests.benchmarks.tracker [APWORLD...]`. With no apworld, the logic is made up.
"""

import random
import statistics
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from apbridge.logic import sources
from apbridge.logic.check import check
from tests.logic.wads import BOTH, NEXT, STABLE, VERSIONS, Room, apworld, item, key, level, region, tune_at

ROUNDS = 5
KEYS = ["Red", "Blue", "Gold"]
BALANCING = {
    STABLE: {"level_order_bias": 25, "local_weapon_bias": 50, "carryover_weapon_bias": 50},
    NEXT: {"combat_logic_mode": 3, "per_map_weapons": 1},
}


def made_up(locations, maps=40):
    """Maps with eight regions each, and every location tuned twice."""
    rng = random.Random(1)
    logic, tuning = [], []
    for rank in range(maps):
        map = f"MAP{rank + 1:02}"
        logic += [level(map, rank), *(key(each, map) for each in KEYS)]
        tuning.append(region(map, "0"))
        tuning += [region(map, str(n), f"map/{map}/{n - 1}", rng.choice(KEYS)) for n in range(1, 8)]
        things = [(each, "key") for each in KEYS] + [(f"Gun{rng.randrange(8)}", "weapon") for _ in range(4)]
        things += [(f"Thing{rng.randrange(20)}", "big") for _ in range(locations // maps - len(things) - 1)]
        for x, (typename, category) in enumerate(things):
            y, home = rng.randrange(4000), rng.choice([None, str(rng.randrange(8))])
            logic.append(item(map, x, typename, category, y))
            tuning += [tune_at([map, x, y, 0], keys=rng.sample(KEYS, n), region=home) for n in (1, 2)]
    return "".join(logic), "".join(tuning)


def milliseconds(work, rounds):
    """The median of the process's own time, which other programs do not add to."""
    times = []
    for _ in range(rounds):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times) * 1000


def measure(label, path, format, rounds=ROUNDS):
    room = Room(path, format, **BALANCING[format])
    tracker = room.tracker(path)
    totals = Counter(id for id in room.items if id % 5)
    load = milliseconds(lambda: room.tracker(path), rounds)
    update = milliseconds(lambda: tracker.reach(totals), ROUNDS)
    print(f"{label}, {len(room.locations):,} locations: load {load:.0f} ms, update {update:.2f} ms")
    return load


def main():
    for path in map(Path, sys.argv[1:]):
        measure(path.name, path, check(sources.gather([path])).wad.format)
    if sys.argv[1:]:
        return
    with tempfile.TemporaryDirectory() as scratch:
        for format in BOTH:
            small, large = (
                apworld(Path(scratch, str(size)), *made_up(size), version=VERSIONS[format])
                for size in (5000, 50000)
            )
            load = measure(format, small, format)
            print(f"  ten times the size takes {measure(format, large, format, 1) / load:.1f} times as long")


if __name__ == "__main__":
    main()
