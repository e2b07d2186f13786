import pytest

from tests.bridge.rig import Rig


@pytest.fixture
def rig():
    """A game that has started, and has reached its room."""
    rig = Rig().play()
    yield rig
    assert not rig.room.objections
