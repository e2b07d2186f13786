"""What is not modelled, and what is too large."""

import pytest

from apbridge.tune import search, space
from tests.scan.maps import Thing
from tests.tune.cases import CASES, FREE, PILLAR, Case, hall
from tests.tune.conftest import needs_of
from tests.tune.mazes import maze
from tests.tune.plans import Box, Line
from tests.tune.quirks import QUIRKS, with_lumps


def with_lump(name, text, **more):
    return with_lumps(hall(FREE, **more), **{name: text})


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (hall(FREE, format="hexen", behavior=b"ACS\0\x08\0\0\0\x01\0\0\0" + bytes(16)), "scripts"),
        (hall(FREE, format="hexen", things=[Thing(9300)]), "polyobjects"),
        (hall(FREE, format="udmf", lines=[Line(512, 156, arguments=(1,))]), "portals"),
        (hall(FREE, things=[Thing(5061)]), "bridge things"),
        (with_lump("LOADACS", "mine"), "scripts that run in every map"),
        (with_lump("LOCKDEFS", "clearlocks"), "locks of its own"),
        (with_lump("MAPINFO", 'map MAP01 "A" { gravity = 1600 }'), "gravity in MAPINFO"),
        (with_lump("MAPINFO", 'gameinfo { addeventhandlers = "A" }'), "addeventhandlers in MAPINFO"),
        (with_lump("MAPINFO", 'cluster 1 { hub }\nmap MAP01 "A" { cluster = 1 }'), "a hub"),
        (with_lump("ZSCRIPT", "class A : LevelPostProcessor {}"), "ZScript that changes maps"),
        (with_lump("DECORATE", "actor Gate 777 {}", things=[Thing(777)]), "things from DECORATE"),
        (
            with_lump("DECORATE", "actor Wide replaces TallGreenColumn {}", things=[Thing(PILLAR, 512, 0)]),
            "things from DECORATE",
        ),
    ],
)
def test_nothing_is_claimed_of_a_map_that_could_do_anything(solved, case, reason):
    result = solved(case)
    assert (result.ways, result.unreached) == ({}, [])
    assert f"nothing is claimed, as it has {reason}" in result.limits[0]


@pytest.mark.parametrize(("top", "needs"), [(128, None), (48, FREE)])
def test_routes_go_round_a_3d_floor(solved, top, needs):
    case = hall(needs, Box(512, 576, tag=1, top=top), lines=[Line(0, 281, 1)])
    result = solved(case)
    assert needs_of(result, case.plan.things[0]) == needs
    assert result.limits == ["no route depends on its 3D floors"]


def test_a_map_with_many_switches_is_solved(solved):
    result = solved(Case(maze(10), FREE))
    assert (len(result.ways), result.limits) == (100, [])


def test_past_its_budget_the_search_keeps_what_it_has_and_says_so(solved, monkeypatch):
    monkeypatch.setattr(search, "MOST_WORK", 2000)
    result = solved(Case(maze(6), FREE))
    assert 6 <= len(result.ways) < 36
    assert "the search was given up" in result.limits[0]


def test_too_much_floor_is_given_up(solved, monkeypatch):
    monkeypatch.setattr(space, "MOST_RUNS", 90)
    result = solved(CASES["an open hall"])
    assert not result.ways
    assert "more than 90 strips" in result.limits[0]


@pytest.mark.parametrize("name", ["a boss on one skill", "a boss whose A_BossDeath is gone"])
def test_a_boss_that_is_not_counted_on_is_named(solved, name):
    assert solved((CASES | QUIRKS)[name]).limits == ["no route depends on its bosses"]
