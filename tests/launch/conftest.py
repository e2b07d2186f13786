import pytest

from apbridge.launch import engines, places
from tests.launch.files import MOONBASE, write_mod, write_patch, write_program, write_wad


@pytest.fixture(autouse=True)
def nothing_installed(tmp_path, monkeypatch):
    """Whatever this computer has of Doom stays out of it."""
    monkeypatch.setattr(places, "_system_places", lambda: ())
    monkeypatch.setattr(engines, "_OFF_PATH", str(tmp_path / "games"))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


class Shelf:
    """A folder with all that Moonbase needs."""

    def __init__(self, path):
        self.path = path
        self.patch = write_patch(path / "Marine's patch.pk3")
        self.mod = write_mod(path / "mod.pk3")
        self.iwad = write_wad(path / "moon.wad", MOONBASE, iwad=True)
        self.engine = write_program(path / "engine" / "gzdoom")


@pytest.fixture
def shelf(tmp_path):
    return Shelf(tmp_path / "jeux vidéo; $HOME & co")
