"""One case for each of the apworld's rules. tests/real/test_logic.py puts the same ones to the apworld."""

from dataclasses import dataclass, field

import pytest

from tests.logic.wads import BOTH, HUB, NEXT, ONE, STABLE, THREE, TINY, TWO, item, key, level, region, tune


@dataclass
class Case:
    name: str
    location: str
    states: list
    """Pairs of an inventory, and "IL", "OOL" or None for the location."""
    tuning: str = ""
    logic: str = TINY
    options: dict = field(default_factory=dict)


BLUE, RED, GOLD = "Blue (MAP01)", "Red (MAP02)", "Gold (MAP02)"
SHOTGUN, CHAINGUN, LAUNCHER, PLASMA = (
    f"Universal {gun}" for gun in ("Shotgun", "Chaingun", "Launcher", "Plasma")
)
HALL, CRYPT, IRON = "Level Access (E1M1)", "Level Access (E1M2)", "Iron (Keep)"
FOUR = "Level Access (MAP04)"


def _with_fourth(map="MAP04", **fields):
    return TINY + level(map, 3, **fields) + item(map, 1, "Orb")


_CASES = [
    Case("a map needs its access item", "MAP03 - Orb", [([], None), ([TWO], None), ([THREE], "IL")]),
    Case("a starting map gets no exemption", "MAP01 - Blue", [([], None), ([ONE], "IL")]),
    Case("untuned needs every key", "MAP02 - Bag", [([TWO, RED], None), ([TWO, RED, GOLD], "IL")]),
    Case("so does an untuned exit", "MAP01 - Exit", [([ONE], None), ([ONE, BLUE], "IL")]),
    Case("so does one of two keys", "MAP02 - Red", [([TWO, GOLD], None), ([TWO, RED, GOLD], "IL")]),
    Case(
        "so does a key that lies in two places",
        "MAP01 - Spare",
        [([ONE], None), ([ONE, BLUE], "IL")],
        logic=TINY + item("MAP01", 9, "Blue", "key", name="Spare"),
    ),
    Case(
        "any one tuned key set will do",
        "MAP02 - Bag",
        [([TWO], None), ([TWO, RED], "IL"), ([TWO, GOLD], "IL"), ([RED], None)],
        tune("MAP02", 5, "Red") + tune("MAP02", 5, "key/Gold"),
    ),
    Case("tuned with no keys", "MAP02 - Bag", [([TWO], "IL")], tune("MAP02", 5, "Red") + tune("MAP02", 5)),
    Case("any key", "MAP02 - Bag", [([TWO, BLUE], None), ([TWO, GOLD], "IL")], tune("MAP02", 5, "key/*")),
    Case(
        "copies of a key",
        "MAP02 - Bag",
        [([TWO, RED], None), ([TWO, RED, RED], "IL")],
        tune("MAP02", 5, "key/Red/2"),
    ),
    Case(
        "an item by name",
        "MAP03 - Orb",
        [([THREE, BLUE], None), ([THREE, BLUE, BLUE], "IL")],
        tune("MAP03", 2, f"fqin/{BLUE}/2"),
    ),
    Case(
        "an item by type, whose count is ignored",
        "MAP03 - Orb",
        [([THREE], None), ([THREE, "Lamp"], "IL")],
        tune("MAP03", 2, "item/Lamp/3"),
        TINY + item("MAP01", 9, "Lamp", "tool-ap_progression"),
    ),
    Case("filler never counts", "MAP03 - Orb", [([THREE, "Bag"], None)], tune("MAP03", 2, "item/Bag")),
    Case("unreachable", "MAP03 - Orb", [([THREE], None)], tune("MAP03", 2, unreachable=True)),
    Case(
        "the last word on reachability counts",
        "MAP03 - Orb",
        [([THREE], "IL")],
        tune("MAP03", 2, unreachable=True) + tune("MAP03", 2, unreachable=False),
    ),
    Case("another skill's item", "MAP01 - Pill", [([ONE, BLUE], None)]),
    Case("this skill's item", "MAP01 - Pill", [([ONE, BLUE], "IL")], options={"spawn_filter": 2}),
    Case(
        "a region replaces the default",
        "MAP02 yard - Bag",
        [([TWO], None), ([TWO, RED], "IL"), ([RED], None)],
        region("MAP02", "yard", "Red") + tune("MAP02", 5, keys=None, region="yard"),
    ),
    Case(
        "a region and keys are both needed",
        "MAP02 yard - Bag",
        [([TWO, RED], None), ([TWO, GOLD], None), ([TWO, RED, GOLD], "IL")],
        region("MAP02", "yard", "Red") + tune("MAP02", 5, "Gold", region="yard"),
    ),
    Case(
        "tuning cannot take a location out of its region",
        "MAP02 yard - Bag",
        [([TWO], None), ([TWO, GOLD], "IL")],
        region("MAP02", "yard") + tune("MAP02", 5, "Gold", region="yard") + tune("MAP02", 5),
    ),
    Case(
        "an unreachable region",
        "MAP03 void - Orb",
        [([THREE], None)],
        region("MAP03", "void", "flag/unreachable") + tune("MAP03", 2, region="void"),
    ),
    Case(
        "a way through another map",
        "MAP03 - Orb",
        [([THREE], None), ([THREE, ONE], "IL")],
        tune("MAP03", 2, "map/MAP01"),
    ),
    Case(
        "a map's own entrance",
        "MAP03 - Plasma",
        [([THREE], None), ([THREE, TWO], "IL")],
        region("MAP03", None, "map/MAP02"),
    ),
    Case(
        "keys where the WAD has them waive every prerequisite",
        "MAP02 - Bag",
        [([], None), ([TWO], "IL")],
        tune("MAP02", 5, "Red", "map/MAP03"),
        options={"included_item_categories": ["key:vanilla", "*:all"]},
    ),
    Case(
        "a hub's key opens all its maps",
        "E1M2 - Flask",
        [([CRYPT], None), ([CRYPT, IRON], "IL")],
        logic=HUB,
    ),
    Case(
        "a hub's only key is not assumed free",
        "E1M1 - Iron",
        [([HALL], None), ([HALL, IRON], "IL")],
        logic=HUB,
    ),
    Case(
        "a way through another map's region",
        "E1M2 - Flask",
        [([CRYPT, IRON], None), ([CRYPT, HALL], None), ([CRYPT, HALL, IRON], "IL")],
        region("E1M1", "well", "Iron") + tune("E1M2", 1, "map/E1M1/well"),
        HUB,
    ),
]

_STABLE_CASES = [
    Case(
        "level order",
        "MAP03 - Orb",
        [([THREE], "OOL"), ([THREE, "Level Clear (MAP02)"], "IL"), ([THREE, "Level Clear (MAP03)"], "OOL")],
        options={"level_order_bias": 50},
    ),
    Case("half a level rounds to even", "MAP03 - Orb", [([THREE], "IL")], options={"level_order_bias": 25}),
    Case(
        "maps that are left out do not count",
        "MAP03 - Orb",
        [([THREE], "OOL"), ([THREE, "Level Clear (MAP01)"], "IL")],
        options={"level_order_bias": 100, "included_levels": ["MAP01", "MAP03"]},
    ),
    Case(
        "the map's own weapons, but not secret ones",
        "MAP02 - Bag",
        [
            ([TWO, RED, GOLD, "Launcher"], "OOL"),
            ([TWO, RED, GOLD, "Chaingun"], "IL"),
            ([TWO, "Chaingun"], None),
        ],
        options={"local_weapon_bias": 100},
    ),
    Case(
        "a region can make a weapon secret",
        "MAP03 - Orb",
        [([THREE], "IL")],
        region("MAP03", "nook", "flag/secret") + tune("MAP03", 1, region="nook"),
        options={"local_weapon_bias": 100},
    ),
    Case(
        "weapons of earlier maps",
        "MAP03 - Orb",
        [([THREE, "Plasma"], "OOL"), ([THREE, "Shotgun"], "IL"), ([THREE, "Chaingun"], "IL")],
        options={"carryover_weapon_bias": 50},
    ),
    Case(
        "out of logic by way of another map",
        "MAP01 - Orb",
        [([ONE, TWO], "OOL"), ([ONE, TWO, "Shotgun"], "IL")],
        tune("MAP01", 4, "map/MAP02"),
        options={"carryover_weapon_bias": 100},
    ),
    Case(
        "hubs are not balanced",
        "E1M2 - Flask",
        [([CRYPT, IRON], "IL")],
        logic=HUB,
        options={"carryover_weapon_bias": 100, "level_order_bias": 100},
    ),
    Case(
        "a weapon is needed, never merely wanted",
        "MAP03 - Orb",
        [([THREE], None), ([THREE, "Shotgun"], "IL")],
        tune("MAP03", 2, "weapon/Shotgun/need", "weapon/Plasma/want"),
    ),
]

_NEXT_CASES = [
    Case(
        "the map's own weapons",
        "MAP02 - Bag",
        [([TWO, RED, GOLD, LAUNCHER], "OOL"), ([TWO, RED, GOLD, CHAINGUN], "IL")],
        options={"combat_logic_mode": 2},
    ),
    Case(
        "secret weapons too",
        "MAP02 - Bag",
        [([TWO, RED, GOLD, CHAINGUN], "OOL"), ([TWO, RED, GOLD, CHAINGUN, LAUNCHER], "IL")],
        options={"combat_logic_mode": 2, "combat_logic_secrets": 1},
    ),
    Case(
        "weapons of the episode",
        "MAP03 - Orb",
        [([THREE, PLASMA, SHOTGUN], "OOL"), ([THREE, PLASMA, SHOTGUN, CHAINGUN], "IL")],
        options={"combat_logic_mode": 3},
    ),
    Case(
        "an episode is told by its maps' names",
        "E2M1 - Orb",
        [(["Level Access (E2M1)"], "IL")],
        logic=_with_fourth("E2M1"),
        options={"combat_logic_mode": 3},
    ),
    Case(
        "or by its own name",
        "MAP04 - Orb",
        [([FOUR], "IL")],
        logic=_with_fourth(episodename="Encore"),
        options={"combat_logic_mode": 3},
    ),
    Case(
        "a weapon for one map",
        "MAP03 - Orb",
        [([THREE, "Plasma (MAP02)"], "OOL"), ([THREE, "Plasma (MAP03)"], "IL")],
        options={"combat_logic_mode": 2, "per_map_weapons": 1},
    ),
    Case(
        "a weapon for one map that only a location needs is not progression",
        "MAP03 - Orb",
        [([THREE, "Shotgun (MAP03)"], None)],
        tune("MAP03", 2, "weapon/Shotgun/need"),
        options={"per_map_weapons": 1},
    ),
    Case(
        "a wanted weapon is a prerequisite with combat logic on",
        "MAP04 - Orb",
        [([FOUR], None), ([FOUR, SHOTGUN], "IL")],
        logic=_with_fourth(prereqs=["weapon/Shotgun/want", "weapon/Plasma/auto"]),
        options={"combat_logic_mode": 1},
    ),
    Case(
        "and not with it off",
        "MAP04 - Orb",
        [([FOUR], "IL")],
        logic=_with_fourth(prereqs=["weapon/Shotgun/want"]),
    ),
    Case(
        "an automatic weapon",
        "MAP04 - Orb",
        [([FOUR], None), ([FOUR, PLASMA], "IL")],
        logic=_with_fourth(prereqs=["weapon/Plasma/auto"]),
        options={"combat_logic_mode": 2},
    ),
    Case(
        "a wanted weapon that is not in the pool is waived",
        "MAP01 - Orb",
        [([ONE, SHOTGUN], "IL")],
        tune("MAP01", 4, "weapon/Plasma/want"),
        options={"combat_logic_mode": 2, "included_levels": ["MAP01", "MAP02"]},
    ),
    Case(
        "a key that only tuning found",
        "MAP03 - Orb",
        [([THREE], None), ([THREE, "Skull (MAP03)"], "IL")],
        logic=TINY + key("Skull", "MAP03"),
    ),
]

CASES = [
    pytest.param(case, format, id=f"{format}: {case.name}")
    for cases, formats in ((_CASES, BOTH), (_STABLE_CASES, [STABLE]), (_NEXT_CASES, [NEXT]))
    for case in cases
    for format in formats
]
