"""Real processes, killed at random. APBRIDGE_TEST_KILLS=200 is the long run."""

import os
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from tests.harness import wait_for
from tests.soak.actors import WORLD, lines_of, saved

KILLS = int(os.environ.get("APBRIDGE_TEST_KILLS", 12))


@pytest.mark.timeout(120 + 10 * KILLS)
def test_random_kills_lose_nothing_and_repeat_nothing(stage, tmp_path):
    chance, actors, kills = random.Random(KILLS), {}, Counter()
    stage.dir = tmp_path / "bridge"

    def kill(part):
        process = stage.bridge.process if part == "bridge" else actors[part]
        assert process.poll() is None, f"the {part} ended by itself"
        process.kill()
        process.wait()

    def start(part):
        if part == "bridge":
            stage.start_bridge(wait=False)
            return
        if part == "game":  # as `apbridge play` does, since the engine is about to overwrite its log
            stage.bridge.wait_until_ready()
            stage.bridge.ask("expect", seed=WORLD.seed, slot="Marine", wad=WORLD.wad, addresses=[])
        line = [sys.executable, "-m", "tests.soak.actors", part, tmp_path, str(stage.port)]
        actors[part] = stage.enter_context(subprocess.Popen(line, cwd=Path(__file__).parents[2]))
        stage.callback(actors[part].kill)

    def play(checks):
        target = len(lines_of(tmp_path / "picked")) + checks
        wait_for(lambda: len(lines_of(tmp_path / "picked")) >= target or actors["game"].poll())

    for part in ("bridge", "room", "game"):
        start(part)
    for _ in range(KILLS):
        play(chance.randrange(1, 25))
        kill(part := chance.choice(["bridge", "bridge", "room", "game"]))
        kills[part] += 1
        if part != "game":
            play(chance.randrange(4))
        start(part)
    play(1)
    (tmp_path / "enough").touch()

    def all_agree():
        assert actors["game"].poll() is None and actors["room"].poll() is None
        checked = {location for _, location in saved(tmp_path / "room.json", [])}
        totals = Counter(str(WORLD.players[1].placements[each].item) for each in checked) + Counter(["1"])
        picked = set(map(int, lines_of(tmp_path / "picked")))
        return picked <= checked and saved(tmp_path / "items.json", {}) == totals

    wait_for(all_agree, patience=90, interval=0.1)
    said = lines_of(tmp_path / "said")
    assert len(said) == len(set(said))
    print(f"kills: {dict(kills)}; checks: {len(lines_of(tmp_path / 'picked'))}; chat lines: {len(said)}")
