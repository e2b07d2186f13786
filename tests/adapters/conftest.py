import os
import sys

import pytest

from apbridge.adapters import host
from apbridge.adapters._limits import Backoff
from tests.adapters.fakes import plugin_paths
from tests.adapters.real_room import RealRoom
from tests.real.conftest import archipelago, generated, start_server  # noqa: F401


@pytest.fixture
def quick_retries(monkeypatch):
    monkeypatch.setattr(Backoff, "FIRST", 0.005)


@pytest.fixture
def real_room(stage, generated, start_server):  # noqa: F811
    start_server()
    return lambda settings: RealRoom(stage, generated, settings)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install adapters for this process and its children, as in `install(name="module:function")`."""

    def install(**targets):
        paths = plugin_paths(tmp_path, targets)
        monkeypatch.setattr(sys, "path", paths + sys.path)
        monkeypatch.setenv("PYTHONPATH", os.pathsep.join(paths))
        monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    return install


@pytest.fixture(autouse=True)
def patient_start(monkeypatch):
    """A busy computer must not turn a refusal at the start into a later one."""
    monkeypatch.setattr(host, "LOADING_SECONDS", 30)
