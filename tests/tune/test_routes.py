import pytest

from tests.scan.maps import PLAYER, Thing
from tests.tune.cases import CASES as PLAIN
from tests.tune.closets import CLOSETS, closet
from tests.tune.conftest import needs_of
from tests.tune.plans import Box, Line
from tests.tune.quirks import QUIRKS

CASES = PLAIN | QUIRKS | CLOSETS


@pytest.mark.parametrize("name", CASES)
def test_what_the_prize_needs(solved, name):
    case = CASES[name]
    assert needs_of(solved(case), case.plan.things[0]) == case.needs


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.needs])
def test_the_engine_agrees(solved, name):
    case = CASES[name]
    result = solved(case, prove=True)
    assert needs_of(result, case.plan.things[0]) == case.needs, result.stumbles
    assert not result.unwalked


def test_a_doll_can_take_the_exit(solved):
    result = solved(CLOSETS["a doll that then ends the level"], prove=True)
    assert result.ways == {("MAP01", "exit"): [frozenset()]}


@pytest.mark.parametrize(("closer", "is_claimed"), [(2560, False), (3000, True)])
def test_a_dolls_exit_is_not_claimed_if_another_may_shut_its_way_first(solved, closer, is_claimed):
    lane = {"bottom": 256, "top": 384}
    lines = Line(2500, 52, top=128), Line(closer, 110, 6, **lane)
    boxes = (
        Box(2496, 2504, ceiling=72, tag=6),
        Box(2048, 3072, tag=2, **lane),
        Box(2144, 2152, 0, 0, tag=3, **lane),
    )
    case = closet(
        None, *lines, opener=112, boxes=boxes, most=100, least=30, things=[Thing(PLAYER, 2100, 320)]
    )
    assert bool(solved(case).ways) == is_claimed
