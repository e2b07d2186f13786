"""What is loaded from a zip or folder as it was downloaded."""

from pathlib import Path

import pytest

from apbridge.wads.game.definitions import read_definitions
from apbridge.wads.game.library import open_library
from apbridge.wads.lumps import WadError
from apbridge.wads.remarks import Remarks
from tests.scan.maps import STIMPACK, Map, Thing, spread
from tests.wads.build import wad, zipped

SWAP = "Patch File for DeHackEd v3.0\nDoom version = 19\n\nThing 48\nID # = 2001\n"
MANUAL = 'How to use this\n\nThing 1 is the player. Map MAP01 { is a mistake, and so is "this.\n'


def levels(*names, first=0, extra=()):
    """Maps that differ from each other, and from those with another `first`."""
    return [
        lump
        for number, name in enumerate(names, first)
        for lump in Map([*(Thing(STIMPACK, 8 * n, 4 * number) for n in range(30)), *extra]).lumps(name)
    ]


ONE = wad(*levels("MAP01"))


class Opened:
    def __init__(self, paths, game):
        remarks = Remarks()
        with open_library(paths, None, game) as library:
            definitions = read_definitions(library, remarks)
            self.maps = {
                name: each.container.source.rpartition("/")[2] for name, each in library.maps.items()
            }
        self.is_patched = definitions.actors.by_number[2001].name == "BlueCard"
        self.title = definitions.campaign.level("MAP01").title
        self.notes, self.warnings = " ".join(remarks.notes), remarks.warnings


@pytest.fixture(params=["zip", "folder"])
def download(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def open(files, *names, game="doom2"):
        path = Path("d")
        if request.param == "zip":
            path.write_bytes(zipped(files))
        else:
            for name, data in files.items():
                (path / name).parent.mkdir(parents=True, exist_ok=True)
                (path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return Opened([path / name for name in names or [""]], game)

    return open


@pytest.mark.parametrize(
    "clutter",
    [
        {},
        {"DEHACKED.EXE": b"MZ\0\0", "DEHACKED.INI": "editname = doom.exe", "DEHACKED.TXT": MANUAL},
        {"MAPINFO.TXT": MANUAL, "UMAPINFO.txt": MANUAL, "ZMAPINFO.DOC": 'map MAP01 "Doc" {'},
        {"DECORATE.txt": MANUAL, "zscript.txt": MANUAL, "LANGUAGE.TXT": MANUAL, "LOADACS.BAT": "x"},
        {"._A.WAD": b"\0\5", "._A.DEH": b"\0\5", "x/__MACOSX/b.wad": b"", "A.WAD.BAK": b"PWAD"},
        {"mapinfos/readme.txt": MANUAL, "demos.zip": b"PK cut short", "extras/other.deh": "Thing 1"},
    ],
    ids=["none", "dehacked", "mapinfo", "scripts", "litter", "folders"],
)
def test_clutter_changes_nothing(download, clutter):
    opened = download({"A.WAD": ONE, "A.DEH": SWAP, **clutter})
    assert (opened.maps, opened.is_patched, opened.title) == ({"MAP01": "A.WAD"}, True, "HUSTR_1")
    assert (opened.warnings, opened.notes) == ([], "Applied d/A.DEH. Players must load it with -deh.")


@pytest.mark.parametrize(
    "files",
    [
        {"a.wad": ONE, "other.bex": SWAP},
        {"a.wad": ONE, "dehacked.txt": SWAP},
        {"a.wad": ONE, "patches/a.deh": SWAP},
        {"a.wad": ONE, "a.deh": SWAP, "easy.deh": "Thing 78\nID # = 2001"},
        {"a.wad": ONE, "a.bex": SWAP, "a.deh": ""},
        {"inner.zip": zipped({"a.wad": ONE, "a.deh": SWAP, "dehacked.exe": "MZ"})},
        {"maps/map01.wad": ONE, "a.deh": SWAP, "dehacked.txt": MANUAL, "dehacked.exe": "MZ"},
    ],
    ids=["only", "text", "subfolder", "namesake", "bex", "nested", "mod"],
)
def test_the_patch_is_found(download, files):
    opened = download(files)
    assert opened.is_patched and not opened.warnings


def test_a_wad_s_own_patch_outranks_the_one_beside_it(download):
    opened = download({"a.wad": wad(("DEHACKED", "Thing 1"), *levels("MAP01")), "a.deh": SWAP})
    assert not opened.is_patched and "Left out d/a.deh" in opened.notes


def test_of_several_patches_the_author_must_choose(download):
    files = {"a.wad": ONE, "easy.deh": "Thing 1", "hard.deh": SWAP}
    assert "add d/hard.deh to the FILEs" in download(files).warnings[1]
    chosen = download(files, "", "hard.deh")
    assert chosen.is_patched and not chosen.warnings


def test_a_wad_given_without_its_patch_is_warned_of(download):
    files = {"A.WAD": ONE, "a.deh": SWAP}
    assert download(files, "A.WAD").warnings == [
        "d/a.deh: seems to belong to A.WAD. Add d/a.deh to the FILEs"
    ]
    assert download(files, "A.WAD", "a.deh").is_patched


def test_real_definitions_beside_a_wad_are_read_with_what_they_include(download):
    opened = download({"a.wad": ONE, "MAPINFO.txt": 'include "x/y.txt"', "x/y.txt": 'map MAP01 "Mine" { }'})
    assert opened.title == "Mine" and "Players must load d whole" in opened.notes


@pytest.mark.parametrize(
    "other",
    [levels("E3M1", "E3M2"), levels("E5M1", "E5M2", first=9), levels("E3M1", "E3M2", extra=spread([5]))],
    ids=["other slots", "other maps", "small changes"],
)
def test_one_edition_is_taken_and_the_way_to_the_other_is_told(download, other):
    files = {"A.wad": wad(*levels("E5M1", "E5M2")), "A_COMPAT.wad": wad(*other), "A_COMPAT.deh": SWAP}
    opened = download(files := files | {"music.wad": wad(("D_E1M1", "x"))}, game="doom")
    assert (opened.maps, opened.is_patched) == ({"E5M1": "A.wad", "E5M2": "A.wad"}, False)
    assert (
        "Took A.wad from d" in opened.notes
        and "files: d/A_COMPAT.wad d/music.wad d/A_COMPAT.deh" in opened.notes
    )
    assert set(download(files, "A_COMPAT.wad", "music.wad", game="doom").maps.values()) == {"A_COMPAT.wad"}


@pytest.mark.parametrize(("game", "taken"), [("doom", {"E1M1": "a1.wad"}), ("doom2", {"MAP01": "a2.wad"})])
def test_the_edition_for_the_game_is_taken(download, game, taken):
    assert download({"a1.wad": wad(*levels("E1M1")), "a2.wad": ONE}, game=game).maps == taken


def test_a_deathmatch_edition_is_not_the_one_taken(download):
    files = {"castle.wad": ONE, "cdm.wad": wad(*levels("MAP01", "MAP02", first=5))}
    assert download(files).maps == {"MAP01": "castle.wad"}


def test_among_many_rivals_the_author_must_choose(download):
    files = {f"{kind}{n}.wad": wad(*levels(f"MAP0{n}", first=n)) for kind in "ab" for n in range(1, 5)}
    with pytest.raises(WadError, match=r"a1.wad and b1.wad.* Name those that you want, as in d/b1.wad"):
        download(files)


def test_editions_in_folders_keep_their_own_patches(download):
    opened = download(
        {"boom/a.wad": ONE, "boom/a.bex": "Thing 1", "vanilla/a.wad": ONE, "vanilla/a.deh": SWAP}
    )
    assert not opened.is_patched and "Applied d/boom/a.bex" in opened.notes


def test_parts_and_fixes_go_together_and_other_maps_in_the_same_slots_do_not(download):
    files = {
        "main.wad": wad(*levels("MAP01", "MAP02", "MAP03")),
        "part2.wad": wad(*levels("MAP04", first=3)),
        "fix.wad": wad(*levels("MAP02", first=1, extra=spread([5, 6, 13]))),
        "versus.wad": wad(*levels("MAP01", first=9)),
    }
    opened = download(files)
    assert opened.maps == {"MAP01": "main.wad", "MAP02": "fix.wad", "MAP03": "main.wad", "MAP04": "part2.wad"}
    assert "Took MAP02 from fix.wad" in opened.notes and "left out versus.wad" in opened.notes


def test_maps_in_a_subfolder_count_only_if_there_are_none_at_the_top(download):
    assert download({"art.wad": wad(("PIC", "x")), "levels/a.wad": ONE}).maps == {"MAP01": "a.wad"}
    opened = download({"b.wad": wad(*levels("MAP02")), "levels/a.wad": ONE})
    assert opened.maps == {"MAP02": "b.wad"} and "levels/a.wad" in opened.notes


def test_the_path_that_is_told_leads_through_a_folder_that_holds_everything(download):
    files = {"My Wad/a.wad": ONE, "My Wad/a_old.wad": ONE}
    told = download(files).notes.rpartition("files: ")[2].strip('"')
    assert download(files, told.removeprefix("d/")).maps == {"MAP01": "a_old.wad"}


def test_a_file_that_the_download_lacks_is_named(download):
    with pytest.raises(WadError, match=r"b\.wad: cannot be read"):
        download({"a.wad": ONE}, "b.wad")
