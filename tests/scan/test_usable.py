"""From a download to logic that `check` accepts, or to a message that says what to do."""

import re

import pytest
from click.testing import CliRunner

from apbridge.cli.logic import command as logic_command
from apbridge.cli.scan import command as scan_command
from apbridge.logic import files
from tests.scan import cases
from tests.scan.cases import CASES, KEY_FOR_SHOTGUN, LOOT
from tests.scan.conftest import Scanned
from tests.scan.maps import CLIP, MEDIKIT, SERGEANT, STIMPACK, Map, Thing, maps, spread
from tests.wads.build import wad, zipped


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Scans a file for Doom II, checks the result, and gives the records and all that was said."""
    monkeypatch.chdir(tmp_path)
    # The command tunes the garbage collector for a process of its own.
    monkeypatch.setattr("gc.set_threshold", lambda _: None)

    def run(name, data, *arguments, status=0, check_status=0):
        (tmp_path / name).write_bytes(data)
        source = ["--from-log", name] if name.endswith(".log") else [name, "--game", "doom2"]
        done = CliRunner().invoke(
            scan_command, [*source, "-o", "out.logic", *arguments], catch_exceptions=False
        )
        assert done.exit_code == status, done.output
        if status:
            assert not (tmp_path / "out.logic").exists()
            return Scanned([], [], done.output)
        checked = CliRunner().invoke(logic_command, ["check", "out.logic"], catch_exceptions=False)
        assert checked.exit_code == check_status, checked.output
        assert ("Before you pack" in done.output or "cannot be packed" in done.output) == bool(check_status)
        return Scanned(files.read(tmp_path / "out.logic"), [], done.output)

    return run


BUILT = {
    "deh_ok.zip": zipped({"A.WAD": wad(*LOOT.lumps()), "A.DEH": KEY_FOR_SHOTGUN}),
    "deh_exe.zip": zipped({"A.WAD": wad(*LOOT.lumps()), "A.DEH": KEY_FOR_SHOTGUN, "DEHACKED.EXE": "MZ"}),
    "twice.zip": zipped({"A.wad": wad(*LOOT.lumps("E5M1")), "A_COMPAT.wad": wad(*LOOT.lumps("E3M1"))}),
    "spawner.wad": cases.spawner(1),
    "startsecret.wad": CASES["start-in-secret"],
    "slot05.wad": CASES["later-slot"],
    "intro.wad": CASES["empty-intro"],
    "hub.wad": CASES["empty-map-in-hub"],
    "brace.wad": CASES["no-brace"],
    "lower.wad": CASES["lower-case"],
}


@pytest.fixture(params=["built", "sample"])
def small(request, run):
    """Runs on an input that is built here, and on its namesake among the samples."""
    folder = request.getfixturevalue("samples") / "wads" if request.param == "sample" else None
    return lambda name, *arguments, **expected: run(
        name, (folder / name).read_bytes() if folder else BUILT[name], *arguments, **expected
    )


@pytest.mark.parametrize("name", ["deh_ok.zip", "deh_exe.zip"])
def test_the_patch_in_a_download_is_applied(small, name):
    assert small(name, "--strict").items("typename")[0] == ("BlueCard",)


def test_one_of_two_editions_is_scanned(small):
    result = small("twice.zip", "--game", "doom", "--strict")
    assert list(result.maps) == ["E5M1"] and "Took A.wad" in result.notes


def test_an_item_that_is_spawned_at_once_is_warned_of(small):
    assert "to spawn Shotgun" in small("spawner.wad", "--strict", status=1).notes


def test_the_secret_at_the_start_is_not_listed_but_its_items_are_secret(small):
    result = small("startsecret.wad", check_status=1)
    assert {"pos": ["MAP01", "secret", "sector", 0]} not in result.of("SECRET")
    assert result.items("secret")[:4] == [(True,)] * 4


@pytest.mark.parametrize(("name", "first"), [("slot05.wad", "MAP05"), ("intro.wad", "MAP02")])
def test_the_first_map_in_the_logic_has_rank_0(small, name, first):
    result = small(name, "--strict")
    assert result.ranks == [(first, 0)] and f"The game starts at {first}" in result.notes


def test_a_hub_s_key_names_only_maps_in_the_logic(small):
    assert [key["maps"] for key in small("hub.wad").of("KEY")] == [["MAP01"]]


def test_a_block_with_no_closing_brace_swallows_the_next_as_in_the_engine(small):
    result = small("brace.wad")
    assert "lump ZMAPINFO, line 1: this block has no closing brace" in result.notes
    assert [(each["levelname"], each["info"]["music"]) for each in result.maps.values()] == [
        ("One", "D_STALKS"),
        ("Underhalls", "$MUSIC_STALKS"),
    ]


def test_a_name_in_lower_case_is_the_same_map(small):
    result = small("lower.wad", "--strict")
    assert result.maps["MAP01"]["levelname"] == "One" and result.items("pos")[0][0][0] == "MAP01"


def test_a_title_loses_its_map_s_number_however_umapinfo_spells_the_map(scanned):
    assert scanned(CASES["lower-case"]).maps["MAP07"]["levelname"] == "Dead Simple"


def test_a_secret_is_found_only_by_the_start_that_is_taken_and_not_from_a_step(scanned):
    listed = {(each["pos"][0], each["pos"][3]) for each in scanned(CASES["start-in-secret"]).of("SECRET")}
    every = {(f"MAP0{map}", sector) for map in range(1, 6) for sector in range(3)}
    assert every - listed == {("MAP01", 0), ("MAP02", 1), ("MAP03", 0), ("MAP04", 0)}


CHAIN = (
    "Frame 911\nDuration = 1\nNext frame = 1100\n\nFrame 1100\nDuration = 0\nUnknown 1 = 1101\n\n"
    "Frame 1101\nUnknown 1 = 200\n\nThing 200\nInitial frame = 1102\n\nFrame 1102\nDuration = 1\n"
    "Next frame = 1103\n\nFrame 1103\nUnknown 1 = 78\n\n"
    "[CODEPTR]\nFrame 1100 = RandomJump\nFrame 1101 = A_Spawn\nFrame 1103 = Spawn\n"
)


@pytest.mark.parametrize(
    ("data", "is_warned_of"),
    [
        (cases.spawner(0, "SpawnObject", "Args1"), True),
        (wad(("DEHACKED", CHAIN), *Map(spread([34, STIMPACK])).lumps()), True),
        (cases.spawner(1).replace(b"= 78", b"= 12"), False),
        (cases.spawner(35), True),
        (cases.spawner(1, pause=35), False),
        (cases.spawner(-1), False),
        (cases.spawner(1, "Scream"), False),
    ],
    ids=["mbf21", "jump and second spawner", "monster", "long first frame", "later", "never", "other action"],
)
def test_which_spawners_are_warned_of(scanned, data, is_warned_of):
    assert ["to spawn Shotgun" in each for each in scanned(data).warnings] == [True] * is_warned_of


def test_a_last_gameinfo_needs_no_closing_brace_either(scanned):
    [warning] = scanned([("MAPINFO", '\ngameinfo { titlemusic = "x"'), *maps("MAP01")]).warnings
    assert "line 2: this block has no closing brace" in warning


def test_a_log_is_mended_as_a_scan_is(run):
    clean = run("a.wad", CASES["lower-case"]).records
    text = (
        files.format_records(clean).replace('["MAP01"', '["map01"').replace('name": "MAP01', 'name": "map01')
    )
    text = text.replace('"rank": 1', '"rank": 5').replace('"rank": 0', '"rank": 4')
    assert run("a.log", text.encode()).records == clean


def test_secrets_that_share_a_tid_are_one(run):
    assert run("a.wad", CASES["shared-tid"]).of("SECRET") == [{"pos": ["MAP01", "secret", "tid", 3]}]


def test_no_map_asks_for_a_weapon_that_lies_nowhere(run):
    level = Map(spread([2002, SERGEANT, 65]))
    assert run("a.wad", wad(*level.lumps()), "--format", "next").maps["MAP01"]["prereqs"] == [
        "weapon/Chaingun/auto"
    ]


def test_with_too_few_checks_the_flag_that_is_told_cures_it(run):
    data = wad(*Map(spread([2001, CLIP, CLIP, CLIP, MEDIKIT, MEDIKIT, STIMPACK])).lumps())
    flag = re.search(r"with (--big \S+),", run("a.wad", data, check_status=1).notes)[1]
    assert flag == "--big Clip"
    assert run("a.wad", data, *flag.split()).items("category")[1:5] == [("big-ammo",)] * 3 + [
        ("medium-health",)
    ]
    assert "unstable release" in run("a.wad", wad(*maps("MAP01")), check_status=1).notes


def test_where_the_first_maps_are_bare_it_tells_which_to_open(run):
    data = cases.BARE_START
    flags = re.search(r"Scan again with (.*?), which", run("a.wad", data, check_status=1).notes)[1]
    assert flags == "--big Medikit --open MAP04"
    assert run("a.wad", data, *flags.split()).ranks == [
        ("MAP01", 0),
        ("MAP02", 1),
        ("MAP03", 2),
        ("MAP04", 0),
    ]


def test_a_map_that_is_not_in_the_logic_cannot_be_opened(run):
    said = run("a.wad", wad(*LOOT.lumps()), "--open", "map02", status=1).notes
    assert "no map MAP02. Its maps are MAP01" in said


def test_the_engine_is_suggested_only_where_it_would_know_better(run):
    assert "--engine" in run("a.wad", cases.spawner(1), check_status=1).notes
    assert "--engine" not in run("a.wad", CASES["no-brace"]).notes
    assert "--engine" not in run("a.wad", wad(("ZSCRIPT", "class A {}"), *LOOT.lumps("E1M1"))).notes


def test_a_misspelt_item_is_an_error(run):
    assert (
        "no item Medkit. The items are" in run("a.wad", wad(*LOOT.lumps()), "--big", "Medkit", status=1).notes
    )


def test_the_start_that_is_told_adds_every_map_and_none_of_the_iwad_s(run, tmp_path):
    (tmp_path / "game.wad").write_bytes(wad(*maps("MAP01", "MAP02"), magic=b"IWAD"))
    data = wad(*(lump for name in ("MAP02", "MAP06", "MAP05", "CAVE") for lump in LOOT.lumps(name)))
    flag = re.search(r"--start \S+", run("a.wad", data, "--iwad", "game.wad").notes)[0]
    assert run("a.wad", data, "--iwad", "game.wad", *flag.split()).ranks == [
        ("MAP02", 0),
        ("MAP05", 0),
        ("MAP06", 1),
        ("CAVE", 0),
    ]


def with_floor(lumps, name):
    """Every sector's floor has this flat."""
    return [
        (key, re.sub(rb"(?s)(.{4}).{8}(.{14})", rb"\1" + name.ljust(8, b"\0") + rb"\2", data))
        if key == "SECTORS"
        else (key, data)
        for key, data in lumps
    ]


@pytest.mark.parametrize(
    ("game", "lumps", "message"),
    [
        (
            "doom2",
            LOOT.lumps("E1M1"),
            "for Doom, not Doom II, as they have names such as E1M1. Give --iwad doom.wad",
        ),
        ("doom", LOOT.lumps("MAP01"), "for Doom II, not Doom, as they have names"),
        ("heretic", Map(spread([2001, 2011, 3001])).lumps("E1M1"), "for Doom, not Heretic, as they hold"),
        ("doom", Map(spread([2001, 90, 92])).lumps("E1M1"), "for Heretic, not Doom, as they hold"),
        (
            "doom",
            with_floor(Map(spread([2001])).lumps("E1M1"), b"FLOOR03"),
            "for Heretic, not Doom, as they use",
        ),
        ("doom", [("FLOOR03", "x"), *with_floor(LOOT.lumps("E1M1"), b"FLOOR03")], None),
        ("doom", [("MAPINFO", 'map MAP01 "Mine" { }'), *LOOT.lumps("MAP01")], None),
        ("doom", LOOT.lumps("E5M1"), None),
        ("doom2", Map(spread([2001, 2011, 8000])).lumps(format="hexen"), None),
    ],
)
def test_maps_for_another_game_are_warned_of(scanned, game, lumps, message):
    warnings = [each for each in scanned(lumps, game=game).warnings if "seem to be for" in each]
    assert [message in each for each in warnings] == [True] * bool(message)


@pytest.mark.parametrize("format", ["hexen", "udmf hexen"])
def test_hexen_s_maps_are_left_to_the_engine(run, format):
    data = wad(*Map(spread([82, 122, 8000, 10030])).lumps(format=format))
    assert "its maps are for Hexen" in run("a.wad", data, status=1).notes


def test_warnings_are_grouped_with_the_gravest_first_and_a_flag_shows_all(run):
    props = "".join(f"actor Prop{n} {20000 + n} {{ }}\n" for n in range(60))
    items = "actor Gem : Jewel 21000 { }\nactor Jewel : CustomInventory { }\n"
    level = Map(
        [*spread([*range(20000, 20060), 21000, 22000]), *(Thing(2019, 8 * n, 200) for n in range(1, 5))]
    )
    data = wad(("DECORATE", props + items), *level.lumps())
    lines = run("a.wad", data).notes.splitlines()
    assert [line.split()[1] for line in lines if line.startswith("warning:")] == [
        "Items",
        "Scripts",
        "Things",
        "Things",
    ]
    assert "is Gem" in lines[1] and len(lines) < 20
    assert any(line.startswith("  ... and 57 more, which --all shows: Prop3, ") for line in lines)
    assert run("a.wad", data, "--all").notes.count("is Prop") == 60
