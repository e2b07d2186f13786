"""Every command, and so the engine and the service, is given the folder's real path."""

import os
from pathlib import Path

import pytest

from apbridge.settings import load
from tests.harness import apbridge


@pytest.fixture
def app_data(tmp_path, monkeypatch):
    """As under the Microsoft Store's Python: a folder's real place shows only once it exists."""
    local, real_realpath = tmp_path / "Local", os.path.realpath

    def realpath(path):
        is_redirected = Path(path).is_relative_to(local) and os.path.exists(path)
        return local / "LocalCache" / Path(path).relative_to(local) if is_redirected else real_realpath(path)

    monkeypatch.setenv("LOCALAPPDATA", str(local))
    monkeypatch.setattr(os.path, "realpath", realpath)
    return local


def test_redirected_folder_has_one_path_from_the_first_command_on(app_data):
    first, second = (load({"dir": str(app_data / "apbridge")}).dir for _ in range(2))
    assert first == second == app_data / "LocalCache" / "apbridge"


def test_folder_elsewhere_is_not_created_by_looking_at_it(app_data, tmp_path):
    assert not load({"dir": str(tmp_path / "mistyped")}).dir.exists()


def test_folder_that_cannot_be_made_is_left_for_the_command_to_explain(app_data):
    app_data.write_text("a file")
    assert load({"dir": str(app_data / "apbridge")}).dir == app_data / "apbridge"


@pytest.mark.skipif(os.name == "nt", reason="making a link needs a privilege there")
def test_engine_and_service_are_given_the_folder_behind_a_link(stage, tmp_path):
    (real := tmp_path / "real").mkdir()
    (link := tmp_path / "link").symlink_to(real)
    stage.dir = link / "new"
    definition = apbridge("service", "install", "--print", "--dir", stage.dir).stdout
    for printed in (definition, stage.start_bridge().output):
        assert str(real / "new") in printed and str(link) not in printed
