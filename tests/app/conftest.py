import sys
from contextlib import closing

import pytest

from tests.app.rig import App
from tests.launch.conftest import nothing_installed, shelf  # noqa: F401


@pytest.fixture
def app(stage, tmp_path, monkeypatch):
    if sys.platform == "win32":
        pytest.skip("the engine and the dialogs are scripts")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"):
        monkeypatch.delenv(name, raising=False)
    with closing(App(stage, tmp_path)) as app:
        yield app
