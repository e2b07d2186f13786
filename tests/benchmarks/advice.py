"""How long a running bridge takes to answer and to draw, and what that costs a check. For Linux.

Run as `python -m tests.benchmarks.advice [APWORLD...]`, with apworlds of release 0.8.5. The made-up game
comes first, with a map of 30,000 lines and 1,000 checks, which is opened in Chromium.
"""

import random
import struct
import sys
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles
from threading import Event, Thread
from zipfile import ZipFile

from apbridge.sim.game_files import checksum_of, wad_of
from apbridge.sim.room import Room
from apbridge.sim.world import Placement, small_world
from tests.benchmarks import process
from tests.benchmarks.tracker import BALANCING, made_up
from tests.browser import launched_chromium, visits
from tests.harness import Stage, wait_for
from tests.logic import wads

PILLARS, CHECKS = 7500, 200
_TIME_OPENING = """async () => {
  const [level, began] = [document.getElementById("level"), performance.now()];
  document.querySelector("[data-map=MAP02]").focus();
  do await new Promise(requestAnimationFrame); while (level.ariaBusy === "true");
  await new Promise(requestAnimationFrame);
  return [performance.now() - began, level.querySelectorAll(".marks g").length];
}"""
_TIME_PANNING = """async (keys) => {
  const frames = [];
  for (let count = 0, before = performance.now(); count < 120; count++) {
    const press = new KeyboardEvent("keydown", { key: keys[(count >> 2) % 2] });
    document.getElementById("frame").dispatchEvent(press);
    await new Promise(requestAnimationFrame);
    frames.push(-before + (before = performance.now()));
  }
  return frames;
}"""


def large_map(folder, world, locations):
    """MAP02 as a field of square pillars, and a patch that places its checks."""
    rng, side = random.Random(1), round(PILLARS**0.5)
    corners = [
        (n % side * 128 + x, n // side * 128 + y)
        for n in range(PILLARS)
        for x, y in ((0, 0), (rng.randint(20, 90), 0), (70, rng.randint(20, 90)), (0, 70))
    ]
    lumps = {
        "THINGS": struct.pack("<5h", 100, 100, 0, 1, 7),
        "LINEDEFS": b"".join(
            struct.pack("<7H", n, n // 4 * 4 + (n + 1) % 4, 1, 0, 0, n, 0xFFFF) for n in range(len(corners))
        ),
        "SIDEDEFS": bytes(30 * len(corners)),
        "VERTEXES": b"".join(struct.pack("<2h", *corner) for corner in corners),
        "SECTORS": struct.pack("<2h22x", 0, 128),
    }
    script = [
        f'.RegisterGameInfo("Marine", "{world.seed}", "{world.wad}", 3, false);',
        f'.RegisterMap("MAP02", "{checksum_of(lumps)}", 0, 0);',
        *(
            f'.RegisterCheck("{name[:5]}", {number}, {(*rng.sample(range(11000), 2), 0)}, "{name}");'
            for number, name in locations.items()
        ),
    ]
    (wad := folder / "large.wad").write_bytes(wad_of([("MAP02", b""), *lumps.items()]))
    with ZipFile(patch := folder / "patch.pk3", "w") as archive:
        archive.writestr("ZSCRIPT", "\n".join(script))
    return wad, patch


def milliseconds(work, rounds):
    times = []
    for _ in range(rounds):
        began = time.perf_counter()
        work()
        times.append((time.perf_counter() - began) * 1000)
    return times


def time_checks(stage, locations):
    def check():
        sent = len(stage.room.said("LocationChecks"))
        stage.engine.write(f'AP-CHECK {{ "id": {next(locations)} }}\n')
        wait_for(lambda: len(stage.room.said("LocationChecks")) > sent, interval=0.0002)

    return median(time.sleep(random.uniform(0.005, 0.02)) or milliseconds(check, 1)[0] for _ in range(CHECKS))


def measure(label, path, scratch, included_levels=None):
    game = wads.Room(path, included_levels=included_levels, **BALANCING[wads.STABLE])
    locations = {number: game.locations[number] for number in sorted(game.slot)}
    world = small_world(game=f"UZDoom ({game.wad})")
    world.wad, marine = game.wad, world.players[1]
    marine.items, marine.locations = game.items, game.locations
    marine.placements = dict.fromkeys(locations, Placement(41, 2))
    marine.starts_with = [number for number in game.items if number % 2]
    room = Room(world)
    room.slot_data = game.slot_data
    with Stage(scratch) as stage:
        stage.start_room(room)
        bridge = stage.start_bridge("--apworld", path)
        stage.start_game(world=world, files=large_map(scratch, world, locations) if included_levels else ())
        stage.until(lambda: bridge.status()["tracking"])
        stage.settle()
        last, pid = list(locations.values())[-1], bridge.process.pid
        memory = process.megabytes(pid)
        print(f"{label}, {len(locations):,} locations")
        for words in (("status",), ("explain", last), ("next",)):
            times = milliseconds(lambda words=words: stage.command(*words, check=True), 11)
            print(f"  apbridge {words[0]}: {median(times):.0f} ms, the first time {times[0]:.0f} ms")
        print(f"  resident memory {memory:.1f} MB, and after the questions {process.megabytes(pid):.1f} MB")
        if included_levels:
            measure_page(bridge, scratch)
        unchecked, stop = iter(locations), Event()
        alone = time_checks(stage, unchecked)

        def keep_asking():
            while not stop.is_set():
                bridge.ask("inquire", name="explain", words=last)

        (asker := Thread(target=keep_asking)).start()
        beside = time_checks(stage, unchecked)
        stop.set()
        asker.join()
        print(f"  a check reaches the room in {alone:.1f} ms, and amid endless questions in {beside:.1f} ms")
        bridge.close = bridge.kill  # which prints nothing


def measure_page(bridge, scratch):
    with launched_chromium(scratch) as chromium, visits(chromium) as visit:
        openings = []
        for earlier in range(5):
            if earlier:
                chromium.pages[-1].close()
            page = visit(bridge.ask("ticket"), height=1400)
            page.wait_for_selector("#no-level:not(:empty)")
            openings.append(page.evaluate(_TIME_OPENING))
        print(
            f"  the map opens with {openings[0][1]:,} checks in {median(each[0] for each in openings):.0f} ms"
        )
        for doing, keys in (("at rest", "xx"), ("panning", ["ArrowLeft", "ArrowRight"]), ("zooming", "+-")):
            frames = page.evaluate(_TIME_PANNING, keys)
            print(f"  a frame, {doing}: {median(frames):.1f} ms; p95 {quantiles(frames, n=20)[-1]:.1f}")


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        levels = [f"MAP{number:02}" for number in range(1, 13)]
        measure("Made up", wads.apworld(scratch / "logic", *made_up(12000, maps=12)), scratch, levels)
    for path in map(Path, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as name:
            measure(path.name, path, Path(name))


if __name__ == "__main__":
    main()
