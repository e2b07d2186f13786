"""The world that `apbridge demo --page` plays."""

from collections import Counter

import pytest

from apbridge.logic.tracker import load_tracker
from apbridge.sim.levels import SLOT_DATA, write_logic
from apbridge.sim.moonbase import moonbase


@pytest.mark.parametrize("round_", range(5))
def test_every_seed_can_be_won_and_the_tracker_agrees_on_the_way(tmp_path, round_):
    base = moonbase(round_)
    marine, *guests = base.world.players.values()
    write_logic(tmp_path / "logic", base.world.wad)
    tracker = load_tracker(
        [tmp_path / "logic"], base.world.wad, SLOT_DATA, marine.items, marine.locations, marine.placements
    )
    found = [each for guest in guests for each in guest.placements.values()]
    visited = set()
    while visited != marine.locations.keys():
        held = Counter([*marine.starts_with, *(each.item for each in found if each.receiver == 1)])
        within_reach = {location for location, needs in base.needs.items() if needs <= held.keys()}
        assert tracker.reach(held).keys() == within_reach > visited
        found += [marine.placements[location] for location in within_reach - visited]
        visited = within_reach
