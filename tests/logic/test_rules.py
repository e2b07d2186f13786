import pytest

from tests.logic.rule_cases import CASES
from tests.logic.wads import Room, save


@pytest.mark.parametrize(("case", "format"), CASES)
def test_the_rule(tmp_path, case, format):
    folder = save(tmp_path, case.logic, case.tuning)
    room = Room(folder, format, **case.options)
    tracker = room.tracker(folder)
    assert case.location in room.locations.values()
    assert [(held, room.reach(tracker, held).get(case.location)) for held, _ in case.states] == case.states
