"""Finding the logic, and refusing what is not the room's. The rules themselves are in test_rules.py."""

import gc
import shutil
import sys
import zipfile

import pytest

from apbridge.logic import sources
from apbridge.logic.model import Wad
from apbridge.logic.tracker import TrackingOff
from tests.logic.wads import (
    HUB,
    NEXT,
    ONE,
    STABLE,
    TINY,
    Room,
    apworld,
    exit_of,
    item,
    key,
    level,
    save,
    tune,
    tune_at,
)

TUNING = tune("MAP01", 3)
FREE = {"MAP01 - Blue": "IL", "MAP01 - Vest": "IL"}


@pytest.fixture
def room(tmp_path):
    return Room(save(tmp_path / "original", TINY, TUNING))


def refusal(room, *places):
    with pytest.raises(TrackingOff) as caught:
        room.tracker(*places)
    return str(caught.value)


def _among_others(folder):
    apworld(folder, HUB, wad="Keep")
    (folder / "broken.apworld").write_text("not a zip")
    with zipfile.ZipFile(folder / "golf.apworld", "w") as archive:
        archive.writestr("golf/__init__.py", "")
    return apworld(folder, TINY, TUNING).parent


def _unpacked(folder):
    shutil.unpack_archive(apworld(folder / "zip", TINY, TUNING), folder, "zip")
    return folder


def _shared_folders(folder):
    save(folder / "logic", HUB, wad="Keep")
    save(folder / "tuning", "", tune("E1M1", 1, "Jade"), wad="Keep")
    save(folder / "logic", TINY)
    return save(folder / "tuning", "", TUNING).parent


def _with_backups(folder):
    save(folder, TINY, TUNING)
    for name in ("Tiny.logic.bak", "Tiny.logic~", "._Tiny.logic"):
        (folder / name).write_text(TINY)
    return folder


PLACES = {
    "an apworld": lambda folder: apworld(folder, TINY, TUNING),
    "a second download": lambda folder: apworld(folder, TINY, TUNING).rename(
        folder / "zdoom_tiny (1).apworld"
    ),
    "an older apworld of the same logic": lambda folder: apworld(folder, TINY, TUNING, version="0.8.3"),
    "a folder of apworlds": _among_others,
    "an unpacked apworld": lambda folder: _unpacked(folder) / "zdoom_tiny",
    "a folder of unpacked apworlds": _unpacked,
    "a folder of files": lambda folder: save(folder, TINY, TUNING),
    "files under another name": lambda folder: save(folder, TINY, TUNING, wad="draft"),
    "files with backups": _with_backups,
    "files from Notepad": lambda folder: save(
        folder, TINY.replace("\n", " \r\n\r\n").encode("utf-16"), TUNING.encode("utf-8-sig")
    ),
    "one of the files": lambda folder: save(folder, TINY, TUNING) / "Tiny.logic",
    "folders that WADs share": _shared_folders,
}


@pytest.mark.parametrize("make", PLACES.values(), ids=PLACES)
def test_logic_and_its_tuning_are_found_in(room, tmp_path, make):
    assert room.reach(room.tracker(make(tmp_path / "place [é]")), [ONE]) == FREE


@pytest.mark.parametrize(
    ("platform", "folder"),
    [
        ("win32", "ProgramData/Archipelago/custom_worlds"),
        ("darwin", "Library/Application Support/Archipelago/worlds"),
        ("linux", ".local/share/Archipelago/worlds"),
        ("linux", "Archipelago/custom_worlds"),
    ],
)
def test_with_no_place_the_usual_folders_are_searched(room, private_home, monkeypatch, platform, folder):
    path = apworld(private_home / folder, TINY, TUNING)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        patch.setenv("PROGRAMDATA", str(private_home / "ProgramData"))
        assert room.tracker().source == str(path)


def test_with_no_apworld_anywhere_the_reason_says_what_to_pass(room, private_home, monkeypatch):
    monkeypatch.setenv("PROGRAMDATA", str(private_home))
    apworld(private_home / "Archipelago" / "custom_worlds", HUB, wad="Keep")
    assert refusal(room).startswith("No apworld for Tiny is installed")
    assert "--apworld" in refusal(room)


def test_a_place_that_cannot_be_read_is_named(room, tmp_path):
    assert "gone.apworld: cannot be read" in refusal(room, tmp_path / "gone.apworld")
    path = apworld(tmp_path / "worlds")
    path.write_bytes(path.read_bytes()[:200])
    assert "zdoom_tiny.apworld: is not a whole" in refusal(room, path.parent)


def test_an_apworld_that_unpacks_past_the_limit_is_not_read(room, tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_APWORLD_BYTES", 1 << 20)
    assert "more than the limit of 1 MiB" in refusal(room, apworld(tmp_path, TINY + "\n" * (1 << 20)))


@pytest.mark.parametrize(
    ("logic", "tuning", "reason"),
    [
        (TINY.replace('"Dock"', '"Pier"'), "", 'item 2 is "MAP01: Dock" in the room and "MAP01: Pier" here'),
        (TINY + item("MAP01", 9, "Bag"), "", 'in the room and "MAP01 - Bag" here'),
        (TINY.replace(item("MAP03", 2, "Orb"), ""), "", '"MAP03 - Orb" in the room and unknown here'),
        (TINY, tune("MAP03", 2, unreachable=True), 'the room has "MAP03 - Orb"'),
        (TINY.replace(', "filter": 3', ""), "", 'the room lacks "MAP01 - Pill"'),
        (TINY, "AP-CHECK {oops}\n", "Tiny.tuning:1, AP-CHECK is not valid JSON"),
        (TINY, tune("MAP03", 2, "Jade"), "no AP-KEY gives the map such a key"),
        (TINY, tune_at(exit_of("MAP01", NEXT), keys=[]), "generated by the 0.8.5 apworld"),
        (HUB, "", "is not this room's"),
    ],
    ids=range(9),
)
def test_logic_that_is_not_the_rooms_turns_tracking_off(room, tmp_path, logic, tuning, reason):
    assert reason in refusal(room, apworld(tmp_path, logic, tuning))


def test_of_several_copies_the_one_that_fits_is_used(room, tmp_path):
    stale, right = apworld(tmp_path / "a", TINY + level("MAP04")), apworld(tmp_path / "b", TINY, TUNING)
    assert room.tracker(stale, right, tmp_path / "original").source == str(right)


def test_two_that_fit_but_disagree_turn_tracking_off(room, tmp_path):
    assert "their rules differ" in refusal(room, apworld(tmp_path / "a"), tmp_path / "original")


@pytest.mark.parametrize(
    ("version", "logic", "reason"),
    [
        ("0.9.0", TINY, "Look for a newer apbridge"),
        ("gzap-0.8.5-89-gabc", TINY, "Look for a newer apbridge"),
        ("0.7.1", TINY, "older release"),
        ("0.8.3", TINY + level("MAP04"), "older release"),
    ],
    ids=range(4),
)
def test_a_release_whose_rules_are_unknown_turns_tracking_off(room, tmp_path, version, logic, reason):
    assert reason in refusal(room, apworld(tmp_path, logic, version=version))


@pytest.mark.parametrize(
    "change",
    [
        {"ammo_logic": 1},
        {"combat_logic_mode": 2},
        {"spawn_filter": 0},
        {"level_order_bias": "50"},
        {"included_item_categories": {"key": 1}},
        {"included_item_categories": [1]},
    ],
    ids=str,
)
def test_options_that_are_unknown_turn_tracking_off(room, tmp_path, change):
    room.slot_data |= change
    assert "another release" in refusal(room, tmp_path / "original")


def test_a_rule_that_the_apworld_settles_by_chance_turns_tracking_off(tmp_path):
    folder = save(tmp_path, TINY + key("Blue", "MAP01", tag="Azure"))
    assert "by chance" in refusal(Room(folder), folder)


def test_a_map_that_may_or_may_not_be_in_the_game_matters_only_to_balancing(tmp_path):
    folder = save(tmp_path, TINY + level("MAP04", 1), tune_at(exit_of("MAP04", STABLE), unreachable=True))
    assert "whether MAP04 is in this game" in refusal(Room(folder, level_order_bias=100), folder)
    assert list(Room(folder).tracker(folder).keys) == ["MAP01", "MAP02", "MAP03"]


def test_only_the_slots_locations_are_tracked(tmp_path):
    room = Room(save(tmp_path, TINY, TUNING), included_item_categories=["big:50", "*:all"])
    room.slot -= {id for id, name in room.locations.items() if name == "MAP01 - Vest"}
    assert room.reach(room.tracker(tmp_path), [ONE]) == {"MAP01 - Blue": "IL"}


def test_names_that_windows_garbled_at_generation_still_match(tmp_path):
    room = Room(save(tmp_path, TINY + item("MAP03", 9, "Cup", tag="Café")))
    for table in (room.items, room.locations):
        table.update({id: name.encode().decode("cp1252") for id, name in table.items()})
    assert room.reach(room.tracker(tmp_path), ["Level Access (MAP03)"])["MAP03 - CafÃ©"] == "IL"


def test_loading_leaves_the_collector_on_and_nothing_for_it_to_do(room, tmp_path):
    refusal(room, apworld(tmp_path, HUB))
    gc.collect()
    before = sum(isinstance(each, Wad) for each in gc.get_objects())
    room.tracker(tmp_path / "original")
    assert gc.isenabled()
    assert sum(isinstance(each, Wad) for each in gc.get_objects()) == before


def test_maps_of_a_hub_share_its_keys(tmp_path):
    room = Room(save(tmp_path, HUB))
    assert room.tracker(tmp_path).keys == dict.fromkeys(("E1M1", "E1M2"), (room.item_ids["Iron (Keep)"],))
