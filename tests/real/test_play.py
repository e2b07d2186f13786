import json
import re
import shutil
import zipfile
from contextlib import closing

import pytest

from tests.harness import apbridge, wait_for
from tests.launch.files import write_wad
from tests.real.peers import PlayedEngine, Player, RealEngine

pytestmark = pytest.mark.timeout(900)

_STARTED = r"player 1 of 1|Init complete\."


@pytest.fixture
def downloads(tmp_path, mod_path, iwad_path, monkeypatch):
    """The mod and the WAD under names that say nothing, in folders with awkward ones."""
    (folder := tmp_path / "Téléchargements de Zoë").mkdir()
    (wads := tmp_path / "my WADs; ü").mkdir()
    shutil.copy(mod_path, folder / "a.pk3")
    shutil.copy(iwad_path, wads / "b.wad")
    monkeypatch.setenv("DOOMWADDIR", str(wads))
    return folder


def with_server(patch, address, path):
    """As a room's page serves it."""
    with zipfile.ZipFile(patch) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            target.writestr(
                name,
                json.dumps(json.loads(data) | {"server": address}) if name == "archipelago.json" else data,
            )
    return path


def test_generated_archive_leads_to_its_mod_and_wad(generated, downloads):
    archive = shutil.copy(generated.archive, downloads)
    result = apbridge("play", archive, "--engine", shutil.which("true"), "--print")
    assert re.search(rf"b\.wad' -file .*a\.pk3' .*{generated.patch.name}", result.stdout), result.stderr
    assert "Warning" not in result.stderr


def test_play_takes_the_engine_into_the_room(
    engine_path, generated, downloads, stage, start_server, tmp_path
):
    start_server()
    quest = stage.enter_context(closing(Player(stage.address, "Quest", "APQuest")))
    patch = with_server(generated.patch, stage.address, downloads / "my patch.pk3")
    with closing(PlayedEngine(stage, tmp_path / "engine", patch, "--engine", engine_path)) as engine:
        engine.wait("[AP]Connected to the room as Marine.")
        engine.enter_map01()
        wait_for(lambda: "No problem found." in stage.command("doctor").stdout, patience=90)
        engine.fetch_shotgun()
    play = engine.play
    assert play.process.wait(60) == 0
    assert "nothing is owed" in play.output
    number = quest.names(generated.game)["location_name_to_id"]["MAP01 - pump-action shotgun"]
    quest.wait("PrintJSON", lambda packet: packet.get("item", {}).get("location") == number)


@pytest.mark.parametrize(
    ("files", "last_line", "finding"),
    [
        ("mod patch", "AP-XON", "without -file for the lump's folder"),
        ("mod patch ipc", "AP-XON", "before the lump existed"),
        ("ipc", _STARTED, "The Archipelago mod is not loaded"),
        ("mod ipc", _STARTED, "no patch is"),
        ("patch ipc", "GZAP_", "because the mod is not loaded"),
        ("patch mod ipc", "GZAP_", "the mod comes after it"),
        ("maps mod patch ipc", "AP-XON", "Wrong WAD: the patch expects other maps as MAP07"),
    ],
)
def test_doctor_reads_the_engines_own_log(
    engine_path, mod_path, iwad_path, generated, stage, tmp_path, files, last_line, finding
):
    stage.dir.mkdir()
    if "before the lump" not in finding:
        stage.start_bridge()
    maps = write_wad(tmp_path / "maps.wad", {"MAP07": "not a map of Freedoom's"})
    paths = {"mod": mod_path, "patch": generated.patch, "ipc": stage.lump.parent, "maps": maps}
    loaded = [paths[name] for name in files.split()]
    with closing(RealEngine(engine_path, iwad_path, loaded, tmp_path / "engine", stage.log)) as engine:
        wait_for(lambda: re.search(last_line, engine.log), patience=90, interval=0.1)
        assert finding in stage.command("doctor").stdout
