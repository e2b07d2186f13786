import pytest

from apbridge.adapters.biller import bot, outlet, passwords


@pytest.fixture(autouse=True)
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(passwords, "COST", 2)


@pytest.fixture(autouse=True)
def quick_pace(monkeypatch):
    monkeypatch.setattr(outlet, "INTERVAL", 0.0001)
    monkeypatch.setattr(bot, "INTERVAL", 0.0001)
