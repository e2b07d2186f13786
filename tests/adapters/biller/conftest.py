import pytest

from apbridge.adapters.biller import passwords
from tests.real.conftest import archipelago, generated, start_server  # noqa: F401


@pytest.fixture(autouse=True)
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(passwords, "COST", 2)
