import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from tests.harness import Stage

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
    phases=[Phase.explicit, Phase.generate],  # shrinking a failure can take minutes
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), derandomize=False, max_examples=3000, phases=list(Phase)
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def samples():
    """Recordings of real software, which are kept outside the project."""
    if not (named := os.environ.get("APBRIDGE_TEST_SAMPLES")):
        pytest.skip("no recordings: set APBRIDGE_TEST_SAMPLES")
    return Path(named)


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the settings and games of whoever runs it."""
    home = tmp_path_factory.mktemp("home")
    for name in list(os.environ):
        if name.startswith(("APBRIDGE_", "XDG_", "DOOMWAD")) and not name.startswith("APBRIDGE_TEST_"):
            monkeypatch.delenv(name)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.setenv("APBRIDGE_CONFIG", str(home / "config.toml"))
    monkeypatch.setenv("APBRIDGE_DIR", str(home / "data"))
    return home


@pytest.fixture
def stage(tmp_path):
    with Stage(tmp_path) as stage:
        yield stage
        assert not (stage.server and stage.room.objections)
