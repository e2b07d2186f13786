import pytest

from apbridge.adapters._limits import Backoff


@pytest.fixture
def quick_retries(monkeypatch):
    monkeypatch.setattr(Backoff, "FIRST", 0.005)
