import json
import struct

import pytest

from apbridge import __version__
from apbridge.sim.room import Room
from tests.launch.files import write_patch
from tests.windows.player import Player
from tests.windows.wine import eventually, windows_path

pytestmark = pytest.mark.timeout(900)

_TEXT, _EXPANDING_TEXT = 1, 2
_CLASSES = r"Software\Classes"
_LISTING = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\apbridge"
_PATH = "Environment|Path"
_PK3 = rf"{_CLASSES}\.pk3|"
_LINKS = rf"{_CLASSES}\archipelago\shell\open\command|"
_OTHER_PROGRAMS = {
    _PK3: ["Slade.pk3", _TEXT],
    rf"{_CLASSES}\.zip|": ["7-Zip.zip", _TEXT],
    rf"{_CLASSES}\archipelago|URL Protocol": ["", _TEXT],
    _LINKS: [r'"%ProgramData%\Archipelago\Launcher.exe" "%1"', _EXPANDING_TEXT],
}
_LONG_PATH = "".join(rf"%USERPROFILE%\tööls\number {number};" for number in range(150))


def registry(wine):
    return wine.inside("read_registry", _CLASSES, "Environment", r"Software\apbridge", _LISTING)


def app_command(wine):
    return [f'"{windows_path(wine.installation)}\\apbridge-app.exe" "%1"', _TEXT]


def subsystem(program):
    image = program.read_bytes()
    (header,) = struct.unpack_from("<I", image, 0x3C)
    return {2: "windows", 3: "console"}[image[header + 92]]


@pytest.fixture
def before(wine):
    """The registry of a computer that has other programs, and no apbridge."""
    if (wine.installation / "apbridge.exe").exists():
        wine.uninstall()
    wine.inside("write_registry", _OTHER_PROGRAMS | {_PATH: [_LONG_PATH, _EXPANDING_TEXT]})
    yield registry(wine)
    wine.inside("write_registry", {_PATH: [r"C:\tools", _EXPANDING_TEXT]})  # Wine ignores a long one


def test_plain_install_adds_its_entries_takes_nothing_over_and_is_undone_exactly(wine, before):
    wine.install()
    now = registry(wine)
    assert {place for place in before if now[place] != before[place]} == {_PATH}
    assert now[_PATH] == [f"{_LONG_PATH}{windows_path(wine.installation)};", _EXPANDING_TEXT]
    assert now[f"{_LISTING}|DisplayVersion"] == [__version__, _TEXT]
    for ending in (".pk3", ".zip"):
        verb = rf"{_CLASSES}\SystemFileAssociations\{ending}\shell\apbridge"
        assert (now[f"{verb}|"][0], now[rf"{verb}\command|"]) == ("Play with apbridge", app_command(wine))

    assert b"\\apbridge-app.exe" in wine.shortcut.read_bytes()
    programs = {program.name: subsystem(program) for program in wine.installation.glob("*.exe")}
    assert programs == {
        "apbridge.exe": "console",
        "apbridge-app.exe": "windows",
        "apbridge-uninstall.exe": "windows",
    }

    wine.uninstall()
    assert registry(wine) == before
    assert not wine.installation.exists() and not wine.shortcut.exists()


def test_ticked_choices_last_until_another_program_takes_over_and_are_given_back(wine, before):
    wine.install("/LINKS=perhaps", status=2)
    assert not wine.installation.exists()
    wine.install("/LINKS=yes", "/PK3=yes", "/PATH=no", "/MENU=no")
    now = registry(wine)
    assert (now[_LINKS], now[_PK3][0], now[_PATH]) == (app_command(wine), "apbridge.patch", before[_PATH])
    assert now[rf"{_CLASSES}\apbridge.patch\shell\open\command|"] == app_command(wine)

    wine.inside("write_registry", newcomer := {_PK3: ["Newcomer.pk3", _TEXT]})
    wine.install()
    now = registry(wine)
    assert (now[_LINKS], now[_PK3], now[_PATH]) == (app_command(wine), newcomer[_PK3], before[_PATH])
    assert not any("SystemFileAssociations" in place for place in now)

    wine.uninstall()
    assert registry(wine) == before | newcomer


def test_upgrade_and_uninstall_under_a_running_game_lose_nothing(installed, stage):
    wine, player = installed, Player(installed, stage.world)
    player.download_moonbase()
    stage.start_room(Room(stage.world, password="sesame"))
    patch = write_patch(player.folder / "patch.pk3", server=stage.address)
    wine.apbridge("service", "install")
    eventually((wine.data / "state/control.json").exists)
    wine.start(wine.installation / "apbridge.exe", "play", patch, "--password", "sesame")
    player.order(102)
    eventually(lambda: stage.room.checked() == {102})

    # A second bridge, whose folder and options only its command line, variables and working folder tell.
    second = player.folder / "second"
    in_terminal = wine.start(
        *(wine.installation / "apbridge.exe", "run", "--mcp", 0), cwd=player.folder, APBRIDGE_DIR=second.name
    )
    eventually(lambda: "Waiting for" in in_terminal.output)
    (stale := wine.installation / "apbridge-runtime/site-packages/apbridge/cli/dropped.py").touch()
    (own := wine.installation / "adapters/mine.py").parent.mkdir()
    own.touch()
    connections = stage.server.connections

    setup = wine.start(wine.setup, "/S")
    assert in_terminal.wait() == 0  # it was asked to stop, not killed
    player.order(103)
    assert setup.wait() == 0
    eventually(lambda: stage.room.checked() == {102, 103} and stage.server.connections > connections)
    assert "running on" in wine.apbridge("service", "status")
    assert "mcp" in json.loads(wine.apbridge("status", "--json", "--dir", second))["adapters"]
    assert own.exists() and not stale.exists()
    assert [path.name for path in wine.installation.glob("apbridge-runtime*")] == ["apbridge-runtime"]

    (save := wine.data / "saves/save01.zds").parent.mkdir(exist_ok=True)
    save.write_text("weeks of play")
    wine.uninstall()
    assert not (wine.stand_ins / "task.xml").exists()
    assert sorted(wine.installation.rglob("*")) == [own.parent, own]
    assert save.read_text() == "weeks of play"
    for folder in (wine.data, second):
        assert "No bridge" in wine.run(wine.portable / "apbridge.exe", "status", "--dir", folder, status=1)
    own.unlink()
    own.parent.rmdir()

    # The game still runs, and the room's password is still known.
    player.order(104)
    wine.start(wine.portable / "apbridge.exe", "run")
    eventually(lambda: stage.room.checked() == {102, 103, 104})
