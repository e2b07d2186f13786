"""A map's sketch, the places of its checks, and the SVG file made from it."""

import random
from xml.etree import ElementTree

import pytest

from apbridge.launch.drawing import draw
from apbridge.picture.sketch import Sketch
from apbridge.picture.svg import Mark, svg
from apbridge.wads.checksums import map_checksums
from tests.tune.plans import Box, Line, Plan
from tests.wads.build import wad, zipped

ROOMS = [Box(0, 512), Box(128, 144, ceiling=0), Box(256, 320, floor=16), Box(384, 448, floor=64)]
DOOM = Plan(ROOMS, [], [Line(128, 26), Line(144, 26), Line(512, 11)])
ZDOOM_LINES = [Line(x, 13, arguments=(0, 16, 150, 130)) for x in (128, 144)] + [
    Line(512, 243, arguments=(0,))
]
STABLE = """
apstate.RegisterCheck("MAP01", 7, (64,-32.5,0), "MAP01 - \\"Crate\\"", "Clip", "Secret Prize", "Prize", 0);
apstate.RegisterCheck("MAP010", 6, (1,1,0), "MAP010 - Crate", "Clip", "Clip", "Clip", 0);
apstate.RegisterSecretCheck("MAP01", 8, "MAP01 - Secret 2", 2, 0);
"""


@pytest.fixture
def drawn(tmp_path):
    def drawn(plan, script="", *, spoil=lambda data: data, name="maps.wad", pack=lambda data: data):
        (path := tmp_path / name).write_bytes(pack(spoil(wad(*plan.lumps()))))
        script += f'apstate.RegisterMap("MAP01", "{map_checksums(path)["MAP01"].upper()}", 1, 2, 3, 9);'
        (patch := tmp_path / "patch.pk3").write_bytes(zipped({"ZSCRIPT": script}))
        return draw(str(patch), "map01", ["gone.wad", str(patch), name], [str(tmp_path)])

    return drawn


@pytest.mark.parametrize(
    "plan",
    [DOOM, Plan(ROOMS, [], ZDOOM_LINES, format="hexen"), Plan(ROOMS, [], ZDOOM_LINES, format="udmf")],
    ids=lambda plan: plan.format,
)
def test_each_format_gives_the_same_picture(drawn, plan):
    picture = drawn(plan, STABLE)
    assert picture["bounds"] == (0, -128, 512, 128) and picture["start"] == (32, -64, 0)
    assert list(picture["paths"]) == ["step", "ledge", "wall", "exit", "blue"]
    assert picture["signs"] == [("exit", 512, -64), ("blue", 128, -64)]
    assert sorted(picture["spots"]) == [[7, 64, 32], [8, 288, -64], [9, 512, -64]]
    assert "Prize" not in str(picture)


def test_heretics_locks_have_heretics_colours(drawn):
    plan = Plan(ROOMS, [], [Line(128, 28)])
    assert "red" in drawn(plan)["paths"]
    assert "green" in drawn(plan, 'apstate.RegisterItem(1, "Crossbow", "Crossbow");')["paths"]


def test_a_map_inside_an_archive_is_found(drawn):
    assert drawn(DOOM, name="maps.pk3", pack=lambda data: zipped({"maps/map01.wad": data}))["paths"]


@pytest.mark.parametrize(
    ("kept_at", "logged"),
    [
        ("unpacked/maps/map01.wad", "{home}/unpacked"),
        ("odd/maps.wad", "/run/host{home}/odd/maps.wad"),
        (".var/app/org.zdoom.GZDoom/.config/gzdoom/MAPS.WAD", "/var/config/gzdoom/maps.wad"),
        ("Doom/packs/maps.wad", "packs/maps.wad"),
    ],
    ids=["in a folder", "through a sandbox", "by a sandbox's own path", "relative to an unknown folder"],
)
def test_a_wad_is_found_however_the_log_names_it(drawn, tmp_path, private_home, kept_at, logged):
    picture = drawn(DOOM)
    (kept := private_home / kept_at).parent.mkdir(parents=True)
    (tmp_path / "maps.wad").rename(kept)
    (tmp_path / "maps.wad").write_bytes(wad(*Plan(ROOMS, [], []).lumps()))  # another of the same name
    assert draw(str(tmp_path / "patch.pk3"), "MAP01", [logged.format(home=private_home)], []) == picture


def test_a_damaged_map_is_drawn_or_named_and_never_raises(drawn):
    rng, outcomes = random.Random(1), set()

    def spoil(data):
        data, directory = bytearray(data), int.from_bytes(data[8:12], "little")
        for _ in range(3):
            data[rng.randrange(12, directory)] = rng.randrange(256)
        return bytes(data)

    for plan in (DOOM, Plan(ROOMS, [], ZDOOM_LINES, format="udmf")) * 60:
        picture = drawn(plan, STABLE, spoil=spoil)
        assert "paths" in picture or "maps.wad" in picture["problem"]
        outcomes.add("paths" in picture)
    assert outcomes == {True, False}


def test_names_stay_text_in_a_file():
    name = '</text><script a="b">&amp;\x00\u202e'
    file = svg(Sketch((0, 0, 9, 9), {}, [], None), name, [], [Mark(0, 0, "red", name, name)], [("red", name)])
    elements = list(ElementTree.fromstring(file).iter())
    assert [each.text for each in elements].count('</text><script a="b">&amp;  ') == 5
    assert not [each for each in elements if "script" in each.tag]
