import json
import os
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from apbridge.folder import Folder
from apbridge.launch import LaunchError
from apbridge.launch.command import check_arguments, command_for
from apbridge.launch.engines import Flatpak, Program
from apbridge.launch.memory import Memory, WadChoice
from apbridge.launch.plan import Planner, Wishes
from apbridge.settings import Settings, config_path
from tests.launch.files import MOONBASE, write_mod, write_patch, write_program, write_wad, write_zip

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="the programs are scripts")


@pytest.fixture
def memory():
    return Memory()


@pytest.fixture
def plan(shelf, memory, tmp_path):
    def plan(settings=None, **wishes):
        wishes = Wishes(**{"patch": shelf.patch, "engine": str(shelf.engine)} | wishes)
        return Planner(wishes, Settings(tmp_path / "dir", **settings or {}), memory).survey().plan()

    return plan


def move(path, folder):
    folder.mkdir(parents=True, exist_ok=True)
    return path.rename(folder / path.name)


class TestWads:
    def test_checksums_count_and_names_do_not(self, plan, shelf):
        write_wad(shelf.path / "Moonbase.wad", {"MAP01": "beta", "MAP02": "beta"}, iwad=True)
        (shelf.path / "moonbase2.wad").write_bytes(b"PWAD cut short")
        chosen = plan()
        assert (chosen.iwad, chosen.files, chosen.warnings) == (shelf.iwad, (), ())

    @pytest.mark.parametrize(
        "folder", ["Downloads", "Games/Doom/iwads", ".local/share/Steam/steamapps/common/Ultimate Doom/base"]
    )
    @posix_only
    def test_usual_folders_are_searched(self, plan, shelf, private_home, folder):
        moved = move(shelf.iwad, private_home / folder)
        assert plan().iwad == moved

    @posix_only
    def test_steams_other_libraries_are_searched(self, plan, shelf, private_home, tmp_path):
        moved = move(shelf.iwad, tmp_path / "second disk/steamapps/common/Doom 2/base")
        (steam := private_home / ".steam/steam/steamapps").mkdir(parents=True)
        (steam / "libraryfolders.vdf").write_text(f'"1" {{\n\t"path"\t\t"{tmp_path / "second disk"}"\n}}')
        assert plan().iwad == moved

    @pytest.mark.parametrize(
        ("variable", "form"),
        [("DOOMWADDIR", "{}"), ("DOOMWADDIR", '"{}"'), ("DOOMWADPATH", f"no{os.pathsep}{{}}")],
    )
    def test_variables_name_folders(self, plan, shelf, tmp_path, monkeypatch, variable, form):
        moved = move(shelf.iwad, tmp_path / "my wads")
        monkeypatch.setenv(variable, form.format(moved.parent))
        assert plan().iwad == moved

    def test_setting_names_folders(self, plan, shelf, tmp_path):
        moved = move(shelf.iwad, tmp_path / "wads" / "id")
        assert plan({"wad_folders": (tmp_path / "wads",)}).iwad == moved

    @pytest.mark.parametrize(
        ("first_map", "extra", "base"),
        [("MAP01", "", "DOOM2.WAD"), ("E1M1", "", "freedoom1.wad"), ("E1M1", '"Crossbow"', "heretic.wad")],
    )
    def test_pack_goes_over_the_game_that_it_was_made_for(self, plan, shelf, first_map, extra, base):
        for name in ("freedoom2.wad", "DOOM2.WAD", "freedoom1.wad", "heretic.wad"):
            write_wad(shelf.path / name, {first_map: name}, iwad=True)
        pack = write_wad(shelf.path / "pack.wad", {first_map: "new"})
        write_patch(shelf.patch, maps={first_map: "new"}, extra=extra)
        chosen = plan()
        assert (chosen.iwad.name, chosen.files) == (base, (pack,))

    def test_pack_without_its_game_says_which_is_needed(self, plan, shelf):
        write_wad(shelf.iwad, MOONBASE)
        with pytest.raises(LaunchError, match=r"neither doom2\.wad nor freedoom2\.wad"):
            plan()

    def test_fix_is_loaded_after_its_pack_and_the_game_supplies_the_rest(self, plan, shelf):
        write_patch(shelf.patch, maps={"MAP01": "airlock", "MAP02": "b", "MAP03": "c", "MAP04": "fixed"})
        fix = write_wad(shelf.path / "moonbase.wad", {"MAP04": "fixed"})
        pack = write_wad(shelf.path / "z.wad", {"MAP02": "b", "MAP03": "c", "MAP04": "broken"})
        chosen = plan()
        assert (chosen.iwad, chosen.files) == (shelf.iwad, (pack, fix))

    def test_download_need_not_be_unpacked(self, plan, shelf, tmp_path):
        write_patch(shelf.patch, maps={"MAP01": "new"})
        wad = write_wad(tmp_path / "x.wad", {"MAP01": "new"}).read_bytes()
        write_zip(shelf.path / "moonbase.zip", {"deep/x.wad": wad})
        download = write_zip(shelf.path / "moonbase2.zip", {"x.wad": wad})
        assert plan(iwad=shelf.iwad).files == (download,)

    def test_given_files_follow_the_pack_and_its_companions_are_mentioned(self, plan, shelf):
        write_patch(shelf.patch, maps={"MAP01": "new"})
        pack = write_wad(shelf.path / "moon_e1b.wad", {"MAP01": "new"})
        textures = write_wad(shelf.path / "moon_e1a.wad", {})
        assert str(textures) in plan(iwad=shelf.iwad).warnings[0]
        chosen = plan(files=(textures,))
        assert (chosen.files, chosen.warnings) == ((pack, textures), ())

    def test_wrong_iwad_is_named_and_not_replaced(self, plan, shelf, memory):
        wrong = write_wad(shelf.path / "old.wad", MOONBASE | {"MAP02": "beta"}, iwad=True)
        with pytest.raises(
            LaunchError, match=r"In .*old\.wad, 1 map is not what the patch expects \(MAP02\)"
        ):
            plan(iwad=wrong)
        assert not memory.wads
        forced = plan(iwad=wrong, force=True)
        assert forced.iwad == wrong and "Wrong WAD for Moonbase" in forced.warnings[0]

    def test_file_that_hides_a_map_is_named(self, plan, shelf):
        with pytest.raises(LaunchError, match=r"In .*other\.wad, 1 map"):
            plan(files=(write_wad(shelf.path / "other.wad", {"MAP01": "other"}),))

    def test_wad_and_mod_that_are_both_missing_are_named_together(self, plan, shelf):
        shelf.mod.unlink()
        shelf.iwad.unlink()
        write_wad(shelf.path / "moonbase.wad", {"MAP01": "beta"})
        with pytest.raises(LaunchError) as caught:
            plan()
        mod, wad = str(caught.value).split("\n")
        assert "needs UZArchipelago 0.8.5, which was not found" in mod
        assert "No WAD with the maps of Moonbase" in wad and "moonbase.wad is another" in wad

    @pytest.mark.parametrize("flag", ["iwad", "mod", "files"])
    def test_path_that_does_not_exist_is_named_even_when_forced(self, plan, tmp_path, flag):
        absent = tmp_path / "absent"
        with pytest.raises(LaunchError, match="absent does not exist"):
            plan(force=True, **{flag: (absent,) if flag == "files" else absent})


class TestMods:
    @pytest.mark.parametrize("version", ["0.8.5", "gzap-0.8.5", "gzap-0.8.4-9-gabc"])
    def test_exact_release_beats_a_near_one(self, plan, shelf, version):
        write_patch(shelf.patch, version=version)
        write_mod(shelf.path / "a.pk3", history=("0.8.4", "0.8.3"))
        assert plan().mod == shelf.mod

    def test_near_release_is_used_and_named(self, plan, shelf):
        write_mod(shelf.mod, history=("0.8.4",), map_parameters="int hub, Map<int, int> more = null")
        (warning,) = plan().warnings
        assert "is UZArchipelago 0.8.4, but the patch was made for UZArchipelago 0.8.5" in warning

    @pytest.mark.parametrize(
        "change",
        [
            {"map_parameters": "int hub, int exit"},
            {"map_parameters": "string hub"},
            {"product": "gzArchipelago"},
        ],
    )
    def test_mod_that_cannot_run_the_patch_is_named(self, plan, shelf, change):
        write_mod(shelf.mod, history=("0.7.1",), **change)
        for wishes in ({}, {"mod": shelf.mod}):
            with pytest.raises(LaunchError, match=r"mod\.pk3 is \w+ 0\.7\.1"):
                plan(**wishes)

    def test_constant_that_the_patch_names_must_be_the_mods(self, plan, shelf):
        write_patch(shelf.patch, extra="let check = VERSION_MISMATCH__55;")
        write_mod(shelf.mod, top="const VERSION_MISMATCH__54 = 0;")
        right = write_mod(shelf.path / "z.pk3", top="const VERSION_MISMATCH__55 = 0;")
        assert plan().mod == right

    def test_type_of_a_field_that_the_patch_passes_must_suit(self, plan, shelf):
        write_patch(shelf.patch, extra="int loc_id; apstate.GetRegion(hint.map).RegisterPeek(hint.loc_id);")
        write_mod(shelf.mod, top="void RegisterPeek(string name) {}")
        right = write_mod(shelf.path / "z.pk3", top="void RegisterPeek(int id) {}")
        assert plan().mod == right

    def test_other_file_is_not_taken_for_the_mod(self, plan, shelf):
        with pytest.raises(LaunchError, match="is not the mod"):
            plan(mod=shelf.patch)


@posix_only
class TestEngines:
    def test_uzdoom_on_the_path_comes_first(self, plan, tmp_path):
        write_program(tmp_path / "bin/gzdoom")
        uzdoom = write_program(tmp_path / "bin/uzdoom")
        assert plan(engine=None).engine == Program(uzdoom)
        assert plan(engine="gzdoom").engine.path.name == "gzdoom"
        assert plan({"engine": config_path().with_name("uzdoom")}, engine=None).engine == Program(uzdoom)

    @pytest.mark.parametrize(
        "path",
        [
            "Downloads/gzdoom-4-14/gzdoom.exe",
            "Applications/UZDoom.app/Contents/MacOS/uzdoom",
            "Games/Linux-UZDoom-5.AppImage",
        ],
    )
    def test_usual_places_are_searched(self, plan, private_home, path):
        program = write_program(private_home / path)
        assert plan(engine=None).engine == Program(program)

    def test_folder_stands_for_the_program_in_it(self, plan, shelf):
        assert plan(engine=str(shelf.engine.parent)).engine == Program(shelf.engine)

    def test_flatpak_is_found_and_shown_only_what_it_needs(self, plan, shelf, tmp_path):
        write_program(tmp_path / "bin/flatpak", "import sys; sys.exit(sys.argv[2] != 'org.zdoom.GZDoom')")
        chosen = replace(plan(engine=None), iwad=Path("/usr/share/doom/a.wad"), mod=Path("/m/a:b.pk3"))
        assert chosen.engine == Flatpak("org.zdoom.GZDoom")
        assert (command := command_for(chosen, Folder(Path("/d")), Path("/d/gzdoom.log"), ())).words[:12] == (
            *("flatpak", "run", "--cwd=/d", "--filesystem=/d", f"--filesystem={command.saves}:create"),
            "--filesystem=host-os:ro",
            *("--filesystem=/m/a\\:b.pk3:ro", f"--filesystem={shelf.patch}:ro", "--filesystem=/d/ipc:ro"),
            *("org.zdoom.GZDoom", "-iwad", "/run/host/usr/share/doom/a.wad"),
        )

    def test_what_cannot_be_run_is_named(self, plan, shelf):
        for engine, message in (
            (None, "Neither UZDoom nor GZDoom"),
            ("nothing", "nothing does not exist"),
            (str(shelf.mod), "not a program"),
            ("org.zdoom.UZDoom", "not installed"),
            (str(write_program(shelf.path / "doom.bat")), "batch file"),
        ):
            with pytest.raises(LaunchError, match=message):
                plan(engine=engine)


class TestMemory:
    def test_choices_hold_for_the_next_game(self, plan, shelf, tmp_path):
        mod, iwad = move(shelf.mod, tmp_path / "a"), move(shelf.iwad, tmp_path / "b")
        music = write_wad(tmp_path / "c" / "music.wad", {})
        assert plan(mod=mod, iwad=iwad, files=(music,)) == plan(engine=None)
        music.unlink()
        assert plan().warnings == (f"The remembered file {music} has gone.",)

    def test_each_release_keeps_its_mod(self, plan, shelf, tmp_path):
        old_patch = write_patch(tmp_path / "old" / "p.pk3", version="gzap-0.7.1", game="GZDoom (Moonbase)")
        old_mod = write_mod(tmp_path / "a/m.pk3", history=("0.7.1",), product="gzArchipelago")
        plan()
        plan(patch=old_patch, mod=old_mod)
        assert (plan().mod, plan(patch=old_patch).mod) == (shelf.mod, old_mod)

    def test_file_of_version_1_is_read(self, tmp_path):
        wads = {"Scythe": {"iwad": "/i", "files": ["/f"], "found": ["/i", "/s"]}}
        (path := tmp_path / "m").write_text(
            json.dumps({"version": 1, "engine": "e", "mods": ["/m"], "wads": wads})
        )
        expected = Memory(
            "e", (Path("/m"),), {"Scythe": WadChoice(Path("/i"), (Path("/f"),), (Path("/i"), Path("/s")))}
        )
        assert Memory.read(path) == expected
        expected.write(path)
        assert Memory.read(path) == expected

    @pytest.mark.parametrize("text", ["", "[]", '{"version": 1, "engine": 5}', "\0\0"])
    def test_damaged_file_is_noticed(self, tmp_path, text):
        (path := tmp_path / "m").write_text(text)
        assert Memory.read(path) == Memory(was_unreadable=True)

    def test_file_of_a_later_release_is_left_alone(self, tmp_path):
        (path := tmp_path / "m").write_text('{"version": 2}')
        Memory.read(path).write(path)
        assert path.read_text() == '{"version": 2}'


class TestCommand:
    def test_players_paths_survive_the_change_of_directory(self, plan, tmp_path):
        Path("music.wad").touch()
        Path("MAP01").touch()
        arguments = ["-file", "music.wad", "lights.pk3", "-savedir", "saves", "+map", "MAP01"]
        words = command_for(plan(), Folder(tmp_path), tmp_path / "gzdoom.log", arguments).words
        music, saves = (str(Path.cwd() / name) for name in ("music.wad", "saves"))
        assert words[-7:] == ("-file", music, "lights.pk3", "-savedir", saves, "+map", "MAP01")

    @pytest.mark.parametrize(
        ("argument", "message"),
        [("+LogFile", "Use --log"), ("-iwad", "Use --iwad"), ("b.wad", "unlike b.wad")],
    )
    def test_argument_that_would_undo_the_command_is_refused(self, argument, message):
        with pytest.raises(LaunchError, match=message):
            check_arguments([argument])
