"""Closets made at random, each compared with what the engine makes of it."""

import math
import random

from apbridge.tune.dolls import Dolls
from apbridge.tune.openings import Openings
from apbridge.tune.proof import engine
from apbridge.tune.proof.arena import arena
from apbridge.tune.staging import make_stage
from tests.scan.maps import PLAYER, Thing
from tests.tune.cases import FREE, hall
from tests.tune.conftest import opened
from tests.tune.plans import Box, Line
from tests.tune.quirks import eastward

# The later seeds have floors that meet their ceilings, and stairs on unknown floors.
_SEEDS = (*range(30), 72, 139, 150)
_TARGETS, _GATES = (3, 4, 5), (6, 7)
# Doors, lifts, floors, ceilings and stairs, for once and for ever.
_SPECIALS = (2, 3, 4, 5, 8, 10, 19, 22, 36, 38, 40, 58, 75, 82, 86, 88, 91, 92, 109, 110, 119, 121, 128, 130)


def closets(chance):
    boxes, lines, dolls = [], [], []
    for n, tag in enumerate(_TARGETS):
        floor = chance.choice((-64, 0, 24, 96))
        boxes.append(Box(512 + 64 * n, 576 + 64 * n, floor, floor + chance.choice((0, 72, 128)), tag=tag))
    for n, tag in enumerate(_GATES):
        lane = {"bottom": 256 * n, "top": 256 * n + 64}
        heights = chance.choice(((0, 0), (32, 256), (0, 256))) if n else (0, 256)
        gate = chance.choice((2116, 2144, 2400))
        boxes += [Box(2048, 3072, tag=2, **lane), Box(gate, gate + 8, *heights, tag=tag, **lane)]
        dolls.append(Thing(PLAYER, 2100, 256 * n + 32))
        for x in chance.sample(range(2121 + n, 2121 + chance.choice((40, 900)), 2), chance.randint(2, 7)):
            lines.append(Line(x, chance.choice(_SPECIALS), chance.choice((*_TARGETS, *_GATES, 7)), **lane))
    return eastward(hall(FREE, *boxes, lines=lines, things=dolls), least=chance.choice((16, 60)), most=1000)


def test_every_height_that_is_said_to_be_known_is_the_engines(tmp_path, monkeypatch):
    def start(self, vizdoom, game):
        game.set_sectors_info_enabled(True)
        really_start(self, vizdoom, game)

    really_start = engine.Engine.__init__
    monkeypatch.setattr(engine.Engine, "__init__", start)
    moved = 0
    for seed in _SEEDS:
        with opened(closets(random.Random(seed)), tmp_path) as (_, lumps, setting):
            stage = make_stage(lumps, setting)
            wad = arena(stage, [], lumps, "doom")
        first = stage.first_state()
        if stage.oddities or not (outcome := Dolls(Openings(stage, [])).at_start(first)):
            continue
        last = outcome.scene.at(math.inf, first)
        said = {slot: last[slot] for slot in range(2 * stage.count) if math.isfinite(last[slot])}
        moved += sum(height != first[slot] for slot, height in said.items())
        with engine.running(wad) as game:
            for tics in (outcome.scene.until, 500):
                game.wait(max(tics, 1))
                sectors = game._game.get_state().sectors
                real = [each.floor_height for each in sectors] + [each.ceiling_height for each in sectors]
                assert said == {slot: real[slot] for slot in said}, seed
    assert moved >= 10
