import struct

import pytest

from apbridge.scan.request import ScanError
from apbridge.wads.lumps import WadError
from apbridge.wads.maps import repairs
from tests.scan.cases import CASES, DEHACKED, GZAPRC, PATCHED, ZMAPINFO
from tests.scan.maps import SHOTGUN, STIMPACK, Map, Room, Thing, maps, spread
from tests.wads.build import wad, zipped


def iwad(*names, marks=""):
    return wad(*maps(*names), *((mark, b"x") for mark in marks.split()), magic=b"IWAD")


def test_zmapinfo_gives_order_titles_skies_music_and_flags(scanned):
    result = scanned(CASES["zmapinfo"])
    assert result.ranks == [("MAP01", 0), ("MAP05", 1), ("CASTLE", 1)]
    first, second, castle = result.maps.values()
    assert (first["levelname"], first["clustername"]) == ('The "First" One', "Outside")
    assert first["info"] == {
        "levelnum": 1,
        "title": 'The "First" One',
        "is_lookup": False,
        "sky1": "RSKY1",
        "sky1speed": "0.017500",
        "sky2": "RSKY1",
        "sky2speed": "0.000000",
        "music": "D_ONE",
        "music_track": "3",
        "cluster": 0,
        "flags": ["specialaction_lowerfloor", "map07special", "compat_lightlevel", "compat_stairs"],
    }
    assert (second["levelname"], castle["levelname"]) == ("Level 9: The Pit", "The Castle")
    assert [second["info"][key] for key in ("levelnum", "sky2speed", "music_track", "flags")] == [
        77,
        "-0.035000",
        "2",
        ["doublesky", "compat_lightlevel"],
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_mapinfo_from_notepad_reads_like_a_clean_one(scanned, encoding):
    text, lumps = ZMAPINFO.replace("One", "Öne"), maps("MAP01", "MAP05")
    saved = text.replace("\n", "\r\n").encode(encoding)
    assert scanned([("ZMAPINFO", saved), *lumps]).records == scanned([("ZMAPINFO", text), *lumps]).records


def test_mapinfo_without_braces(scanned):
    first, second = scanned(CASES["old-mapinfo"]).maps.values()
    assert (first["levelname"], first["info"]["music"], first["info"]["sky1speed"]) == (
        "Old Style",
        "D_OLD",
        "0.008750",
    )
    assert first["info"]["flags"] == [
        "compat_boomscroll",
        "compat_limitpain",
        "compat_soundtarget",
        "compat_nombf21",
    ]
    assert (second["info"]["title"], second["info"]["flags"][0]) == ("HUSTR_3", "baronspecial")


def test_hexen_s_numbered_maps_are_in_hubs(scanned):
    [only] = scanned(
        [("MAPINFO", 'map 1 "One"\ncluster 1\nsky1 SKY2 256\nnext 2'), *maps("MAP01", "MAP02")]
    ).maps.values()
    assert (only["clustername"], only["info"]["sky1speed"]) == ("HUB:01", "0.035000")


def test_umapinfo_amends_what_the_game_defines(scanned):
    result = scanned(CASES["umapinfo"])
    assert result.ranks == [("MAP01", 0), ("MAP07", 1), ("BONUS", 1)]
    first, seventh, bonus = result.maps.values()
    assert first["levelname"] == "Über"
    assert [first["info"][key] for key in ("is_lookup", "sky1", "sky2", "music")] == [
        True,
        "SKY3",
        "",
        "D_NEW",
    ]
    assert (seventh["levelname"], seventh["info"]["flags"]) == ("Dead Simple", [])
    assert (bonus["levelname"], bonus["info"]["levelnum"]) == ("Extra", 0)


def test_a_hub_s_keys_belong_to_all_of_it(scanned):
    result = scanned(CASES["hub"])
    assert result.ranks == [("MAP01", 0), ("MAP02", 1)]
    [key] = result.of("KEY")
    assert (key["scopename"], key["cluster"], key["maps"]) == ("HUB:20", 20, ["MAP01", "MAP02", "MAP03"])
    assert result.notes == ["Left out, as no exit leads there: MAP03. --start MAP01,MAP03 adds it."]
    assert list(scanned(CASES["hub"], clusters=True).maps) == ["MAP01", "MAP02", "MAP03"]


def test_a_wad_s_own_skills_decide_the_filters(scanned):
    expected = [("Medikit", None), ("Shotgun", 2), ("Chaingun", 4), ("Clip", 4)]
    assert scanned(CASES["skills"]).items("typename", "filter") == expected


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("MAPINFO", 'map MAP01 "A" {\n next = "B"', "line 2: the text ends where there should be }"),
        ("MAPINFO", '\n\nmap MAP01 "A', "line 3: a string has no closing quote"),
        ("MAPINFO", 'map MAP01 "A" { cluster = x }', "line 1: there should be a whole number in place of x"),
        ("MAPINFO", "mop MAP01", "line 1: mop is not a section"),
        ("MAPINFO", 'include "MAPINFO"', "includes itself"),
        ("ZMAPINFO", 'include "gone.txt"', "gone.txt, which is in none of the files"),
        ("ZMAPINFO", "clearskills", "defines none"),
        ("UMAPINFO", "map MAP01 {\n next }", "line 2: there should be = in place of }"),
    ],
)
def test_a_mistake_in_mapinfo_is_named_with_its_line(scanned, name, text, message):
    with pytest.raises(WadError, match=rf"some\.wad, lump {name}.*{message}"):
        scanned([(name, text), *maps("MAP01")])


def test_dehacked_changes_what_things_are_and_what_they_are_called(scanned):
    result = scanned(CASES["dehacked"])
    assert result.items("category", "typename", "tag", "tid") == [
        ("weapon", "Shotgun", "Boomstick", None),
        ("medium-health", "Medikit", "Medikit", None),
        ("small-ammo", "Clip", "Bullets", None),
        ("medium-health", "Soulsphere", "Soulsphere", None),
        ("big-armor", "BlueArmor", "BlueArmor", None),
        ("small-ammo", "RocketAmmo", "Rockets", None),
        ("medium-health", "Medikit", "Medikit", None),
        ("weapon", "Chaingun", "Chaingun", None),
    ]
    assert result.heights[0] == 400 - 20
    assert (result.maps["MAP01"]["levelname"], result.maps["MAP01"]["monster_count"]) == ("Den", 1)
    assert result.warnings == []


def test_a_patch_applies_from_a_file_of_its_own_or_from_the_download(scanned):
    lumps, expected = PATCHED.lumps(format="hexen"), scanned(CASES["dehacked"]).records
    for encoding in ("ascii", "utf-8-sig", "utf-16"):
        assert (
            scanned(lumps, others={"A.DEH": DEHACKED.replace("\n", "\r\n").encode(encoding)}).records
            == expected
        )
    download = scanned(zipped({"a.wad": wad(*lumps), "a.deh": DEHACKED}))
    assert download.records == expected
    assert "must load it with -deh" in download.notes[0]


@pytest.mark.parametrize("ending", ["\r", "\r\n", "\r\r\n"])
@pytest.mark.parametrize(
    ("name", "text"),
    [("DEHACKED", DEHACKED), ("GZAPRC", GZAPRC), ("ZMAPINFO", ZMAPINFO)],
    ids=["patch", "rules", "info"],
)
def test_line_ends_make_no_difference(scanned, name, text, ending):
    lumps = PATCHED.lumps()
    assert (
        scanned([(name, text.replace("\n", ending)), *lumps])
        == scanned([(name, text), *lumps])
        != scanned(lumps)
    )


def test_dehacked_outranks_language(scanned):
    table = "default,Identifier,Remarks,Filter,de\nTable,TAG_SHOTGUN,,,Tisch\nNo,TAG_SHOTGUN,,heretic,\n"
    lumps = [("LANGUAGE", table), *Map([Thing(SHOTGUN)]).lumps()]
    assert scanned(lumps).items("tag") == [("Table",)]
    assert scanned([("DEHACKED", "[STRINGS]\nTAG_SHOTGUN = Patch"), *lumps]).items("tag") == [("Patch",)]


def test_gzaprc_recategorises_renames_and_steers(scanned):
    result = scanned(CASES["rules"])
    assert result.of("SCAN") == [{"flags": ["use_hub_logic", "a=b,c"]}]
    assert result.items("category", "typename", "tag") == [
        ("big-thing", "Column", "Column"),
        ("weapon", "Chaingun", "Big Gun"),
        ("key", "BlueCard", "Blue Keycard"),
        ("small-ammo", "Clip", "Bullets"),
    ]
    assert result.of("KEY")[0]["scopename"] == "The Keep"


def test_the_mod_s_rules_apply_only_to_the_wad_that_they_name(scanned):
    checksum = scanned(maps("MAP01")).maps["MAP01"]["checksum"]
    for required, tag in ((checksum, "Named"), ("0" * 32, "Stimpack")):
        mod = zipped({"zscript.txt": "", "config/GZAPRC.x": f"require MAP01 {required}; tag Stimpack Named;"})
        assert scanned(maps("MAP01"), mod=mod).items("tag") == [(tag,)]


def test_a_gzaprc_with_a_mistake_is_ignored_as_a_whole(scanned):
    result = scanned(maps("MAP01"), others={"GZAPRC.txt": b"tag Stimpack Named;\ncategory x Clip;"})
    assert result.items("tag") == [("Stimpack",)]
    assert "line 2: `category x Clip ;` is not a rule" in result.warnings[0]


@pytest.mark.parametrize(
    ("first", "marks", "title", "item"),
    [
        ("E1M1", "", "Hangar", ("weapon", "Shotgun", "Shotgun")),
        ("MAP01", "", "Entryway", ("weapon", "Shotgun", "Shotgun")),
        ("MAP01", "REDTNT2", "System Control", ("weapon", "Shotgun", "Shotgun")),
        ("MAP01", "CAMO1", "Congo", ("weapon", "Shotgun", "Shotgun")),
        ("E1M1", "TITLE MUS_E1M1", "The Docks", ("weapon", "Crossbow", "Ethereal Crossbow")),
        ("E1M1", "E4M1 W94_1 POSSH0M0", "Landing Zone", ("weapon", "LargeZorcher", "Large Zorcher")),
    ],
)
def test_the_iwad_decides_the_game(scanned, first, marks, title, item):
    result = scanned(Map([Thing(2001)]).lumps(first), iwad=iwad(first, marks=marks))
    assert (result.maps[first]["levelname"], result.items("category", "typename", "tag")) == (title, [item])
    assert result.warnings == []


def test_heretic_s_mace_spawner_is_a_mace_and_its_wings_stay_put(scanned):
    result = scanned(Map(spread([2002, 83, 82])).lumps("E1M1"), game="heretic")
    expected = [("weapon", "Mace", "Firemace"), ("medium-health-tool", "ArtiHealth", "Quartz Flask")]
    assert result.items("category", "typename", "tag") == expected


def test_another_game_is_left_to_the_engine(scanned):
    with pytest.raises(ScanError, match="is Hexen, which only --engine can scan"):
        scanned(maps("MAP01"), iwad=iwad("MAP01", marks="TITLE WINNOWR"))


def test_filter_folders_apply_by_game(scanned):
    files = {f"filter/game-{game}/gzaprc": f"tag Stimpack {game};" for game in ("doom", "heretic")}
    assert scanned(zipped({"maps/map01.wad": wad(*maps("X")), **files})).items("tag") == [("doom",)]


def test_a_known_fault_in_a_game_s_own_map_is_mended(scanned, monkeypatch):
    lumps = Map([Thing(STIMPACK), Thing(SHOTGUN, 300, single=False)], [Room(special=9), Room()]).lumps()
    checksum = scanned(lumps).maps["MAP01"]["checksum"]
    changes = [
        ("single", "1", "2"),
        ("secret", "", "0"),
        ("floor", "-8", "1"),
        ("position", "5 6", "1"),
        ("skills", "4", "1"),
    ]
    rows = [{"checksum": checksum, "change": change, "to": to, "of": of} for change, to, of in changes]
    monkeypatch.setattr(repairs, "table", lambda *_: rows)
    assert scanned(lumps).items("secret", "filter", "pos") == [
        (None, None, ["MAP01", 300, 128, -8]),
        (None, 4, ["MAP01", 5, 6, 0]),
    ]


ONE_SCRIPT = b"ACS\0" + struct.pack("<7I", 12, 1, 1, 1001, 8, 0, 0)
WITH_STRANGER = Map([Thing(STIMPACK), Thing(20000, 50, 60), Thing(20000)]).lumps()


@pytest.mark.parametrize(
    ("lumps", "expected"),
    [
        (WITH_STRANGER, ["some.wad, MAP01: thing 20000 at (50, 60) and 1 more is unknown"]),
        (
            [
                ("DECORATE", '#include "more"'),
                ("MORE", "// actor No 5 {\nACTOR Gem : Health 20000\n{ }"),
                *WITH_STRANGER,
            ],
            [
                "lump DECORATE: DECORATE could change the items, and was not run: Gem is thing 20000",
                "is Gem, from",
            ],
        ),
        (
            [
                ("ZSCRIPT", "class A : B replaces Clip {}"),
                ("MAPINFO", "DoomEdNums { 20000 = A }"),
                *WITH_STRANGER,
            ],
            ["lump ZSCRIPT: ZScript could change the items, and was not run: A replaces Clip", "is A, from"],
        ),
        (maps("MAP01", "MAP02", format="hexen", behavior=ONE_SCRIPT), ["ACS could change the items"]),
        ([("LOADACS", "lib"), *maps("MAP01")], ["lump LOADACS: ACS"]),
        (maps("MAP01", format="hexen"), []),
    ],
)
def test_what_only_the_engine_can_know_is_warned_of(scanned, lumps, expected):
    result = scanned(lumps)
    assert result.of("ITEM")
    for warning, part in zip(result.warnings, expected, strict=True):
        assert part in warning


def test_a_wad_whose_only_items_are_unknown_still_gives_a_file(scanned):
    result = scanned(Map([Thing(20000)]).lumps())
    assert [record.kind for record in result.records] == ["SCAN", "SCAN-DONE"]
    assert "no items in MAP01" in result.notes[0]


def test_a_map_that_cannot_be_entered_is_warned_of(scanned):
    lumps = [(name, data[10:] if name == "THINGS" else data) for name, data in maps("MAP01")]
    assert "MAP01: has no start for player 1" in scanned(lumps).warnings[0]


def test_a_thing_whose_sprite_the_game_lacks_is_left_out(scanned):
    result = scanned(Map(spread([STIMPACK, 82])).lumps("E1M1"), iwad=iwad("E1M1", marks="PLAYA1 STIMA0"))
    assert result.items("typename") == [("Stimpack",)]
    assert "SuperShotgun, whose sprite SGN2 is in none of the files" in result.warnings[0]
