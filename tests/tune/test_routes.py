import pytest

from tests.tune.cases import CASES as PLAIN
from tests.tune.closets import CLOSETS
from tests.tune.conftest import needs_of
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
