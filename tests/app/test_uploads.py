import json
import os
import shutil
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.app.downloads import unpack
from apbridge.app.names import MAX_NAME_BYTES, safe_name
from apbridge.app.uploads import MAX_BYTES
from apbridge.feed import CommandError
from apbridge.launch import LaunchError
from tests.harness import wait_for
from tests.launch.files import MOONBASE, write_mod, write_patch, write_wad, write_zip


def write_apworld(path, wad="Moonbase"):
    return write_zip(path, {f"zdoom_x/logic/{wad}.logic": ""})


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ("P1_Zoë_Zm9vYmFyZm9vYmFyZm9vYg (1).pk3", "P1_Zoë_Zm9vYmFyZm9vYmFyZm9vYg (1).pk3"),
        ("../../ipc/GZAPIPC.wad", "GZAPIPC.wad"),
        ("C:\\Windows\\a.WAD", "a.WAD"),
        ("gzdoom.exe:.wad", "gzdoom.exe_.wad"),
        (".hidden.pk3. ", "hidden.pk3"),
        ("NUL.wad", "_NUL.wad"),
        ("a\u202eexe.wad", "a_exe.wad"),
    ],
)
def test_a_name_is_made_safe_and_otherwise_kept(sent, kept):
    assert safe_name(sent) == kept


@given(st.text(st.characters(codec="utf-8"), max_size=200), st.sampled_from(["", ".wad", ".pk3"]))
def test_no_name_leaves_its_folder_or_is_a_programs(stem, suffix):
    try:
        name = safe_name(stem + suffix)
    except LaunchError:
        return
    assert not set(name) & set('/\\:\0"') and name[0] != "." and len(name.encode()) <= MAX_NAME_BYTES + 1
    assert name.lower().endswith((".pk3", ".zip", ".apworld", ".wad", ".iwad", ".ipk3", ".deh", ".bex"))


def test_dropped_files_complete_the_checklist_one_by_one(app, shelf):
    app.start()
    game = app.upload(shelf.patch)["game"]

    def states():
        needs = app.errand("checklist", game=game)
        return [needs[name]["state"] for name in ("mod", "wads", "apworld")]

    assert states() == ["missing"] * 3
    answer = app.upload(write_mod(shelf.path / "old" / "mod.pk3", product="gzArchipelago"), game=game)
    assert answer["is_wrong"] and "this game needs UZArchipelago 0.8.5" in answer["said"]
    assert "found: mod.pk3 is gzArchipelago" in app.errand("checklist", game=game)["mod"]["problem"]
    assert states() == ["wrong", "missing", "missing"]
    for path in (shelf.mod, shelf.iwad, write_apworld(shelf.path / "renamed (1).apworld")):
        app.upload(path, game=game)
    assert states() == ["found"] * 3
    assert app.kept().count("mod.pk3") == 2


@pytest.mark.parametrize("folder", ["", "moon-0.13.0/", "..\\..\\"])
def test_a_game_is_taken_out_of_the_zip_that_it_came_in(app, shelf, tmp_path, folder):
    other = write_wad(tmp_path / "other.wad", {"E1M1": "x"}, iwad=True)
    members = {"moon1.wad": other.read_bytes(), "moon2.wad": shelf.iwad.read_bytes(), "setup.exe": "MZ"}
    download = write_zip(tmp_path / "moon.zip", {folder + name: data for name, data in members.items()})
    app.start()
    game = app.upload(shelf.patch)["game"]
    answer = app.upload(download, game=game)
    assert answer == {"said": "moon2.wad has all the maps of Moonbase.", "is_wrong": False}
    wads = app.errand("checklist", game=game)["wads"]
    assert wads["state"] == "found" and list(map(os.path.basename, wads["files"])) == ["moon2.wad"]
    assert app.kept() == sorted([shelf.patch.name, "moon1.wad", "moon2.wad"])


def test_a_pack_in_a_subfolder_is_unpacked_with_its_textures(app, shelf, tmp_path):
    pack, textures = write_wad(tmp_path / "b", MOONBASE), write_wad(tmp_path / "a", {})
    members = {"moon/moon_b.wad": pack.read_bytes(), "moon/moon_a.wad": textures.read_bytes()}
    app.start()
    game = app.upload(shelf.patch)["game"]
    app.upload(write_wad(tmp_path / "doom2.wad", {"MAP01": "x"}, iwad=True), game=game)
    app.upload(write_zip(tmp_path / "moon.zip", members), game=game)
    wads = app.errand("checklist", game=game)["wads"]
    names = [list(map(os.path.basename, wads[part])) for part in ("files", "companions")]
    assert names == [["doom2.wad", "moon_b.wad"], ["moon_a.wad"]]


@pytest.mark.parametrize(
    "members", [{"a.wad": "PWAD", "a.deh": ""}, {"maps/map01.wad": "PWAD"}, {"a.txt": ""}]
)
def test_a_zip_that_the_engine_loads_is_left_whole(tmp_path, members):
    assert unpack(write_zip(tmp_path / "a.zip", members), tmp_path / "out", print) == []


def test_a_zip_is_measured_before_it_is_unpacked(app, tmp_path):
    data = bytearray(write_zip(tmp_path / "a.zip", {"big/a.wad": "PWAD"}).read_bytes())
    struct.pack_into("<I", data, data.index(b"PK\1\2") + 24, MAX_BYTES + 1)
    app.start()
    with pytest.raises(CommandError, match="over the limit of 1 GiB"):
        app.errand("upload", bytes(data), name="a.zip")
    assert app.kept() == []


def test_a_wrong_file_is_told_why_and_is_not_kept(app, shelf, tmp_path):
    app.start()
    game = app.upload(shelf.patch)["game"]
    (cut := tmp_path / "cut.pk3").write_bytes(shelf.mod.read_bytes()[:200])
    (text := tmp_path / "notes.wad").write_text("not a WAD at all")
    (empty := tmp_path / "empty.pk3").touch()
    (program := tmp_path / "gzdoom.exe").write_bytes(b"MZ")
    (options := tmp_path / "Marine.yaml").write_text("name: Marine")
    reasons = {
        cut: "cut.pk3.* Download it again",
        text: "notes.wad is not a WAD.* Download it again",
        empty: "empty.pk3 is empty",
        program: "gzdoom.exe is a program",
        options: "Marine.yaml holds a player's options",
        write_wad(tmp_path / "other.wad", {"MAP01": "x"}): "other.wad has none of the maps of Moonbase",
        write_zip(tmp_path / "guns.pk3", {"ZSCRIPT": ""}): "guns.pk3 is not a patch.*Load another file",
        write_zip(tmp_path / "free.zip", {"free/a.wad": "?"}): "^a.wad is not a WAD",
        write_zip(tmp_path / "all.zip", {f"{n}.pk3": "" for n in range(21)}): "Unpack all.zip first",
        write_zip(tmp_path / "uz.zip", {"uz/uzdoom.exe": "", "uz/lights.pk3": ""}): "uz.zip is the engine",
        write_zip(tmp_path / "AP_1.zip", {"AP_1.archipelago": ""}): "none of its players has a gzDoom patch",
        write_zip(tmp_path / "uzdoom.apworld", {"uzdoom/__init__.py": ""}): "holds no WAD's logic",
        write_apworld(tmp_path / "zdoom_tnt.apworld", "TNT"): "of TNT, but this game is Moonbase",
    }
    for path, reason in reasons.items():
        with pytest.raises(CommandError, match=reason) as caught:
            app.upload(path, game=game)
        assert ".arriving" not in str(caught.value)
    with pytest.raises(CommandError, match="over the limit of 1 GiB"):
        app.errand("upload", b"", MAX_BYTES + 1, name="huge.wad")
    assert app.kept() == [shelf.patch.name]


def test_an_upload_that_is_broken_off_leaves_nothing(app):
    app.start()
    with app.socket() as socket:
        request = {"command": "errand", "name": "upload", "arguments": {"name": "a.wad"}, "size": 2**20}
        socket.send(json.dumps(request))
        socket.recv(30)
        socket.send(bytes(2**16))
        wait_for(lambda: app.kept() == ["a.wad"])
        assert app.ask("status")["waiting_for"]
    wait_for(lambda: os.listdir(app.folder.uploads) == [])


def test_an_archive_of_several_players_asks_whose_and_is_not_kept(app, tmp_path):
    patches = {f"{slot}.pk3": write_patch(tmp_path / slot, slot=slot).read_bytes() for slot in ("Ann", "Bob")}
    app.start()
    answer = app.upload(write_zip(tmp_path / "AP_1.zip", patches))
    assert answer["slots"] == ["Ann", "Bob"]
    game = app.errand("open", offer=answer["offer"], slot="Bob")["game"]
    assert app.errand("checklist", game=game)["slot"] == "Bob"
    assert app.kept() == []


def test_another_file_is_loaded_until_it_is_removed(app, shelf):
    write_wad(shelf.iwad, {}, iwad=True).rename(shelf.path / "doom2.wad")
    write_wad(shelf.path / "moon_b.wad", MOONBASE)
    textures = write_wad(shelf.path / "moon_a.wad", {})
    game = app.open(shelf.patch)["game"]
    assert app.errand("checklist", game=game)["wads"]["companions"] == [str(textures)]
    app.errand("load_companion", game=game, number=0)
    app.upload(write_zip(shelf.path / "far" / "guns.pk3", {"ZSCRIPT": ""}), game=game, as_extra=True)
    wads = app.errand("checklist", game=game)["wads"]
    assert (list(map(os.path.basename, wads["added"])), wads["companions"]) == (
        ["moon_a.wad", "guns.pk3"],
        [],
    )
    app.errand("unload", game=game, number=1)
    assert app.errand("checklist", game=game)["wads"]["added"] == [str(textures)]


def test_nothing_in_the_folder_of_uploads_is_found_as_an_engine(app, shelf, private_home):
    (private_home / "config.toml").write_text(f"wad_folders = ['{app.folder.path}']\n")
    app.start()
    game = app.upload(shelf.patch)["game"]
    shutil.copy(shelf.engine, next(app.folder.uploads.iterdir()))
    assert app.errand("checklist", game=game)["engine"]["state"] == "missing"
    shutil.copy(shelf.engine, app.folder.path)
    assert app.errand("checklist", game=game)["engine"]["state"] == "found"
