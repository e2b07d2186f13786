"""Names and ids, which must be the apworld's. tests/real/test_logic.py compares many more with it."""

import pytest

from apbridge.logic import sources
from apbridge.logic.check import check
from tests.logic.wads import (
    HUB,
    INFO,
    NEXT,
    STABLE,
    TINY,
    exit_of,
    item,
    level,
    region,
    save,
    secret,
    tune_at,
)


@pytest.fixture
def load(tmp_path):
    def load(logic, tuning="", format=STABLE):
        return check(sources.gather([save(tmp_path, logic, tuning)]), format).wad

    return load


def names(wad):
    return [location.name for location in wad.locations()]


def test_ids_go_to_the_items_and_then_to_each_maps_locations(load):
    wad = load(
        level("MAP01") + item("MAP01", 1, "Red", "key") + secret("MAP01", 4) + secret("MAP01", 5, "tid")
    )
    assert wad.item_ids == {
        "Health": 1,
        "Level Access (MAP01)": 2,
        "Automap (MAP01)": 3,
        "Level Clear (MAP01)": 4,
        "Red (MAP01)": 5,
    }
    assert {location.id: location.name for location in wad.locations()} == {
        6: "MAP01 - Exit",
        7: "MAP01 - Red",
        8: "MAP01 - Secret 4",
        9: "MAP01 - Secret T5",
    }


def test_the_unstable_release_adds_an_unlock_for_each_weapon_and_map(load):
    wad = load(level("A") + item("A", 1, "Bow", "weapon") + level("B"), format=NEXT)
    assert list(wad.item_ids)[-3:] == ["Universal Bow", "Bow (A)", "Bow (B)"]


def test_a_title_names_the_access_item_unless_it_is_a_lookup(load):
    titled = INFO | {"title": "Dock"}
    wad = load(level("A", info=titled) + level("B", info=titled | {"is_lookup": True}))
    assert [map.access_item for map in wad.maps.values()] == ["A: Dock", "Level Access (B)"]


def test_a_hub_has_one_exit_and_one_of_each_key(load):
    wad = load(HUB)
    assert [name for name in names(wad) if "Exit" in name] == ["E1M2 - Exit"]
    assert [name for name in wad.item_ids if "Iron" in name or "Clear" in name] == [
        "Iron (Keep)",
        "Chapter Clear (Keep)",
    ]


@pytest.mark.parametrize(
    ("points", "suffixes"),
    [
        ([(-100, 0, 0), (100, 100, 0), (0, 0, 0), (0, -100, 0)], ["W", "NE", "Center", "S"]),
        ([(-100, 0, 0), (100, 0, 0), (99, 1.5, 0)], ["-100,0", "100,0", "99,1"]),
        ([(-100, 0, 0), (100, 0, 0), (100, 0, 8)], ["-100,0", "100,0,0", "100,0,8"]),
    ],
)
def test_namesakes_get_the_coarsest_suffix_that_tells_them_all_apart(load, points, suffixes):
    wad = load(level("A") + "".join(item("A", x, "Orb", y=y, z=z) for x, y, z in points))
    assert names(wad)[1:] == [f"A - Orb [{suffix}]" for suffix in suffixes]


def test_types_that_share_a_tag_are_told_apart(load):
    wad = load(level("A") + item("A", 1, "Clip", tag="Ammo") + item("A", 2, "Box", tag="Ammo"))
    assert names(wad)[1:] == ["A - Ammo [Clip]", "A - Ammo [Box]"]


def test_one_type_at_one_place_is_one_location_on_all_its_skills(load):
    wad = load(level("A") + item("A", 1, "Orb", skill=[1]) + item("A", 1, "Orb", filter=4))
    assert [location.skills for location in wad.locations()] == [0xFF, 7]


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        (STABLE, ["MAP03 - Exit", "MAP03 top - Orb [W]", "MAP03 - Orb [E]"]),
        (NEXT, ["MAP03 top - Exit", "MAP03 top - Orb", "MAP03 - Orb"]),
    ],
)
def test_the_releases_put_regions_into_names_differently(load, format, expected):
    places = (exit_of("MAP03", format), ["MAP03", 2, 0, 0])
    tuning = region("MAP03", "top") + "".join(tune_at(place, region="top") for place in places)
    wad = load(TINY + item("MAP03", 100, "Orb"), tuning, format)
    assert [name for name in names(wad) if "MAP03" in name and "Plasma" not in name] == expected
