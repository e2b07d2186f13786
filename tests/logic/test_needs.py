"""Needs and gains against the tracker's own answers. tests/real/test_advice.py asks the apworld."""

import random
from collections import Counter

import pytest

from apbridge.logic.needs import Needs
from apbridge.logic.tracker import TrackingOff
from tests.logic import wads
from tests.logic.advice_checks import lesser, needs_by_location, wins
from tests.logic.random_wads import random_wad
from tests.logic.wads import BOTH, NEXT, STABLE, TINY, TWO, Room, save, tune

_BALANCED = {
    STABLE: {"level_order_bias": 50, "local_weapon_bias": 50, "carryover_weapon_bias": 50},
    NEXT: {"combat_logic_mode": 2},
}


@pytest.fixture(params=[(format, seed) for format in BOTH for seed in range(15)], ids=str)
def game(request, tmp_path):
    format, seed = request.param
    rng = random.Random(seed)
    folder = save(tmp_path, *random_wad(rng, format))
    try:
        tracker = (room := Room(folder, format, **_BALANCED[format])).tracker(folder)
    except TrackingOff:
        tracker = (room := Room(folder, format)).tracker(folder)
    tokens = {each.token for each in tracker.exits}
    held = Counter(item for item in room.items if item not in tokens and rng.random() < 0.4)
    return tracker, held, Counter(dict.fromkeys(room.items, 9))


def in_logic(tracker, totals):
    return {location for location, state in tracker.reach(totals).items() if state == "IL"}


def test_needs_suffice_and_none_can_be_left_out(game):
    tracker, held, everything = game
    for location, needs in needs_by_location(tracker, Needs(tracker, held, ())).items():
        if needs is None:
            assert location not in in_logic(tracker, everything)
        else:
            assert location in in_logic(tracker, held + Counter(needs))
            assert not any(location in in_logic(tracker, held + fewer) for fewer in lesser(needs))


def test_the_goals_needs_suffice_and_none_can_be_left_out(game):
    tracker, held, everything = game
    tokens = [each.token for each in tracker.exits]
    for goal in ((len(tokens), []), (len(tokens) // 2, tokens[-1:])):
        if (needs := Needs(tracker, held, ()).of_goal(*goal)) is None:
            assert not wins(tracker, everything - Counter(dict.fromkeys(tokens, 9)), *goal)
        else:
            assert needs.keys().isdisjoint(tokens) and wins(tracker, held + Counter(needs), *goal)
            assert not any(wins(tracker, held + fewer, *goal) for fewer in lesser(needs))


def test_gains_are_what_each_item_would_open_among_the_unchecked(game):
    tracker, held, everything = game
    checked = set(sorted(tracker.reach(everything))[::3])
    gains = Needs(tracker, held, checked).gains()
    assert [gain.in_logic for gain in gains] == sorted((gain.in_logic for gain in gains), reverse=True)
    by_item, before = {gain.item: gain for gain in gains}, in_logic(tracker, held) | checked
    for item in everything.keys() - tracker.absent:
        gain = by_item.get(item)
        after = held + Counter({item: gain.further_copies if gain else 1})
        assert len(in_logic(tracker, after) - before) == (gain.in_logic if gain else 0)


def test_of_two_ways_the_hinted_one_is_named(tmp_path):
    room = Room(folder := save(tmp_path, TINY, tune("MAP02", 5, "Red") + tune("MAP02", 5, "Gold")))
    tracker = room.tracker(folder)
    access = Counter([room.item_ids[TWO]])
    location = next(id for id, name in room.locations.items() if name == "MAP02 - Bag")
    for key in (room.item_ids["Red (MAP02)"], room.item_ids["Gold (MAP02)"]):
        assert needs_by_location(tracker, Needs(tracker, access, (), hinted=[key]))[location] == {key: 1}


def test_a_key_of_another_skill_is_not_named_where_one_of_this_skill_will_do(tmp_path):
    logic = TINY + wads.item("MAP02", 9, "Aqua", "key", filter=1) + wads.key("Aqua", "MAP02")
    tuning = tune("MAP02", 5, "Aqua") + tune("MAP02", 5, "Red", "Gold")
    tracker = (room := Room(folder := save(tmp_path, logic, tuning))).tracker(folder)
    needs = Needs(tracker, Counter([room.item_ids[TWO]]), ())
    location = next(id for id, name in room.locations.items() if name == "MAP02 - Bag")
    assert {room.items[id] for id in needs_by_location(tracker, needs)[location]} == {
        "Red (MAP02)",
        "Gold (MAP02)",
    }
    assert room.item_ids["Aqua (MAP02)"] not in {gain.item for gain in needs.gains()}
