import pytest

from apbridge.adapters._limits import Backoff
from tests.adapters.real_room import RealRoom
from tests.real.conftest import archipelago, generated, start_server  # noqa: F401


@pytest.fixture
def quick_retries(monkeypatch):
    monkeypatch.setattr(Backoff, "FIRST", 0.005)


@pytest.fixture
def real_room(stage, generated, start_server):  # noqa: F811
    start_server()
    return lambda settings: RealRoom(stage, generated, settings)
