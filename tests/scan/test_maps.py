import struct
import zlib

import pytest

from apbridge.logic.formats import Format
from apbridge.scan.request import ScanError
from apbridge.wads.lumps import WadError
from apbridge.wads.maps import nodes
from tests.scan import cases
from tests.scan.maps import BLUE_CARD, IMP, SERGEANT, STIMPACK, Map, Room, Thing, spread

FORMATS = ["doom", "hexen", "udmf"]
NODES = [("doom", kind) for kind in (None, "classic", "deep", "XNOD", "ZNOD", "XGLN", "ZGL2")]
NODES += [("hexen", "classic"), *(("udmf", kind) for kind in (None, "XGLN", "ZGLN", "XGL2", "XGL3", "ZGL3"))]


def changed(lumps, name, change):
    return [(key, change(data) if key == name else data) for key, data in lumps]


@pytest.mark.parametrize("format", FORMATS)
def test_things_spawn_by_skill_and_merge_along_one_axis(scanned, format):
    result = scanned(cases.SKILLS.lumps(format=format))
    assert result.items("typename", "filter", "pos") == [
        ("Medikit", 7, ["MAP01", 96, 128, 0]),
        ("Shotgun", None, ["MAP01", 300, 128, 16]),
        ("Stimpack", 24, ["MAP01", 64, 128, 0]),
        ("Medikit", 24, ["MAP01", 97, 129, 0]),
    ]
    assert result.maps["MAP01"]["monster_count"] == 1
    assert result.warnings == []


@pytest.mark.parametrize(("format", "kind"), NODES)
def test_every_kind_of_nodes_puts_a_thing_on_a_line_to_its_west(scanned, format, kind):
    assert scanned(cases.ON_THE_LINE.lumps(format=format, nodes=kind)).heights == [0, 16, 16]


def test_the_nodes_decide_even_where_the_lines_disagree(scanned):
    lumps = changed(
        Map([Thing(STIMPACK, 200)]).lumps(nodes="classic"), "NODES", lambda data: b"\x64\0" + data[2:]
    )
    assert scanned(lumps).heights == [16]


def test_a_line_of_no_length_makes_the_engine_drop_the_nodes(scanned):
    lumps = changed(
        Map([Thing(STIMPACK, 200)]).lumps(nodes="classic"), "NODES", lambda data: b"\x64\0" + data[2:]
    )
    assert scanned(changed(lumps, "LINEDEFS", lambda data: data + bytes(14))).heights == [0]


def test_a_thing_outside_a_map_with_no_nodes_is_a_guess(scanned):
    [warning] = scanned(Map([Thing(STIMPACK, 900, 900)]).lumps()).warnings
    assert "MAP01: has no usable nodes" in warning and "(900, 900)" in warning


@pytest.mark.parametrize(
    ("format", "secrets"),
    [
        ("doom", [1, 2, 3, 6]),
        ("udmf doom", [1, 2, 3, 6]),
        ("hexen", [5]),
        ("udmf", [5]),
        ("udmf hexen", []),
        ("udmf heretic", [1, 6]),
    ],
)
def test_secret_sectors_follow_the_format_s_numbering(scanned, format, secrets):
    result = scanned(cases.SECRETS.lumps(format=format))
    assert [fields["pos"] for fields in result.of("SECRET")] == [
        ["MAP01", "secret", "sector", n] for n in secrets
    ]
    assert [n for n, (secret,) in enumerate(result.items("secret")) if secret] == secrets


@pytest.mark.parametrize("format", ["hexen", "udmf"])
def test_heights_ids_and_secret_triggers(scanned, format):
    result = scanned(cases.HEIGHTS.lumps(format=format))
    assert (result.heights, result.items("tid")) == ([56, -8], [(7,), (None,)])
    assert result.of("SECRET") == [{"pos": ["MAP01", "secret", "tid", 12]}]


def test_halves_round_away_from_zero_and_the_dead_are_not_counted(scanned):
    result = scanned(cases.FRACTIONS.lumps(format="udmf"))
    assert result.items("pos") == [(["MAP01", 11, 20, -3],)]
    assert result.maps["MAP01"]["monster_count"] == 1


def test_things_rest_on_slopes(scanned):
    assert scanned(cases.SLOPES.lumps(format="hexen")).heights == [0, 16, 24, 144, 208, 32, 160]
    plane = "floorplane_a = -1.0; floorplane_b = 0; floorplane_c = 2.0; floorplane_d = -20.0;"
    assert scanned(Map(rooms=[Room(udmf=plane)]).lumps(format="udmf")).heights == [74]
    assert scanned(Map([Thing(STIMPACK, 320)], specials={0: (340,)}).lumps()).heights == [4]


def test_a_triangle_slopes_by_the_heights_of_its_corners(scanned):
    text = """namespace="zdoom"; vertex{x=0;y=0;} vertex{x=0;y=100;zfloor=50;} vertex{x=100;y=0;}
    linedef{v1=0;v2=1;sidefront=0;} linedef{v1=1;v2=2;sidefront=0;} linedef{v1=2;v2=0;sidefront=0;}
    sidedef{sector=0;} sector{} thing{type=2011;x=10;y=40;skill1=true;single=true;}"""
    assert scanned([("MAP01", ""), ("TEXTMAP", text), ("ENDMAP", "")]).heights == [20]


def test_udmf_reads_the_same_however_it_is_spelt(scanned):
    plain = Map().text()
    odd = plain.upper().replace("X = 128;", 'x/* } */=\r\n1.28e2 ; comment = "a \\" // } b"; // {\n')
    for text in (odd.replace("2011", "0x7DB").encode("utf-8-sig"), f"{odd}\nuser_x = 1; custom {{ }}\0"):
        assert scanned([("MAP01", ""), ("TEXTMAP", text), ("ENDMAP", "")]).items("pos") == [
            (["MAP01", 128, 128, 0],)
        ]


def test_a_key_is_followed_by_its_scope(scanned):
    result = scanned(Map([Thing(BLUE_CARD)]).lumps())
    kinds = [record.kind for record in result.records]
    assert kinds == ["SCAN", "MAP", "ITEM", "KEY", "SCAN-DONE"]
    assert result.of("KEY") == [
        {"typename": "BlueCard", "tag": "Blue Keycard", "scopename": "MAP01", "cluster": 0, "maps": ["MAP01"]}
    ]


def test_the_next_format_has_monsters_prerequisites_and_finer_categories(scanned):
    result = scanned(Map(spread([2018, 2048, SERGEANT, IMP, 65, IMP])).lumps(), format=Format.NEXT)
    assert result.items("category", "tag") == [("medium-armor", "GreenArmor"), ("medium-ammo", "Bullet Box")]
    assert [*result.maps["MAP01"]["monsters"].items()] == [
        ("ChaingunGuy", 1),
        ("DoomImp", 2),
        ("ShotgunGuy", 1),
    ]
    assert result.maps["MAP01"]["prereqs"] == ["weapon/Chaingun/auto", "weapon/Shotgun/auto"]


def test_a_map_with_no_items_is_left_out(scanned):
    assert scanned([*Map([]).lumps("MAP01"), *Map().lumps("MAP02")]).ranks == [("MAP02", 1)]
    with pytest.raises(ScanError, match="no items in MAP01"):
        scanned(Map([]).lumps())


CLASSIC = cases.ON_THE_LINE.lumps(nodes="classic")
COMPRESSED = cases.ON_THE_LINE.lumps(nodes="ZNOD")
TEXT = Map().lumps(format="udmf")


@pytest.mark.parametrize(
    ("lumps", "name", "change", "message"),
    [
        (CLASSIC, "NODES", lambda data: data[:24] + b"\1\0" + data[26:], "lump NODES: the nodes form a loop"),
        (CLASSIC, "NODES", lambda data: data[:24] + b"\0\0" + data[26:], "lump NODES: the nodes form a loop"),
        (CLASSIC, "NODES", lambda data: data[:-2] + b"\x09\0", "lump NODES: node 1 has a child out of range"),
        (
            CLASSIC,
            "NODES",
            lambda data: data[:-2] + b"\x09\x80",
            "lump NODES: node 1 has a child out of range",
        ),
        (CLASSIC, "SEGS", lambda data: data[:12], "lump NODES: subsector 1 has a seg or a line out of range"),
        (CLASSIC, "VERTEXES", lambda data: data[:-4], "lump LINEDEFS: line 9 has vertex 7"),
        (CLASSIC, "SIDEDEFS", lambda data: data[:30], "side 4, which is not in SIDEDEFS"),
        (CLASSIC, "SECTORS", lambda data: data[:26], "sector 1, which is not in SECTORS"),
        (COMPRESSED, "NODES", lambda data: data[:20], "lump NODES: is cut short"),
        (COMPRESSED, "NODES", lambda data: b"ZNODjunk", "lump NODES: is damaged"),
        (
            COMPRESSED,
            "NODES",
            lambda data: b"XNOD" + struct.pack("<III", 0, 0, 2**32 - 1),
            "lump NODES: is cut short",
        ),
        (TEXT, "TEXTMAP", lambda text: text[:-1], "TEXTMAP, line 20: the text ends within a block"),
        (
            TEXT,
            "TEXTMAP",
            lambda text: text.replace("2011;", "2011"),
            "TEXTMAP, line 3: there should be `name",
        ),
        (
            TEXT,
            "TEXTMAP",
            lambda text: text.replace("x = 128", "x = nan"),
            "TEXTMAP, line 3: x should be a number",
        ),
        (
            TEXT,
            "TEXTMAP",
            lambda text: text.replace("x = 128", "x = 1e9"),
            "line 3: the position is more than",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_map_is_named_with_its_lump(scanned, lumps, name, change, message):
    with pytest.raises(WadError, match=rf"some\.wad, MAP01.*{message}"):
        scanned(changed(lumps, name, change))


def test_compressed_nodes_have_a_limit(scanned, monkeypatch):
    monkeypatch.setattr(nodes, "UNPACK_LIMIT", 1 << 20)
    with pytest.raises(WadError, match="NODES: unpacks past the limit of 1 MiB"):
        scanned(changed(COMPRESSED, "NODES", lambda _: b"ZNOD" + zlib.compress(bytes(2 << 20))))
