"""Faults that `logic check` must find. tests/real/test_logic.py makes sure that the apworld fails on each."""

from dataclasses import dataclass

import pytest

from tests.logic.wads import (
    AFTER_TINY,
    BOTH,
    HUB,
    NEXT,
    STABLE,
    TINY,
    item,
    key,
    level,
    record,
    region,
    secret,
    tune,
    tune_at,
)


@dataclass
class Case:
    name: str
    logic: str | bytes
    tuning: str | bytes
    place: str
    """Where it is reported."""
    words: str
    formats: tuple


def _in_logic(name, added, words, formats=BOTH, line=1):
    return Case(name, TINY + added, "", f"Tiny.logic:{AFTER_TINY + line - 1}", words, formats)


def _in_tuning(name, tuning, words, formats=BOTH, line=1):
    return Case(name, TINY, tuning, f"Tiny.tuning:{line}" if line else "Tiny.tuning", words, formats)


def _instead(name, logic, line, words, formats=BOTH):
    return Case(name, logic, "", f"Tiny.logic:{line}" if line else "Tiny.logic", words, formats)


_ORB = tune("MAP03", 2)

_ERRORS = [
    _in_logic("bad JSON", 'AP-ITEM { "tag": oops }\n', "not valid JSON"),
    _in_logic("no space", 'AP-SCAN-DONE{"a":1}\n', "followed by a space"),
    _in_logic("a record cut short", 'AP-ITEM { "tag": \n' + secret("MAP01", 8), "has no end"),
    _in_logic("an unknown field", item("MAP01", 9, "Lamp", colour="red"), '"colour"'),
    _in_logic(
        "a missing field", record("ITEM", category="big", tag="", pos=["MAP01", 9, 0, 0]), '"typename"'
    ),
    _in_logic("a field of the wrong type", item("MAP01", 9, "Lamp", 7), '"category" must be text'),
    _in_logic("half a map's info", level("MAP04", info={"title": ""}), "info lacks"),
    _in_logic("a field of the next format", level("MAP04", 3, monsters={}), "only the unstable", [STABLE]),
    _in_logic("skill and filter", item("MAP01", 9, "Lamp", skill=[1], filter=3), "both"),
    _in_logic("a fractional x", item("MAP01", 9.5, "Lamp"), "whole x"),
    _in_logic("a coordinate beyond any float", item("MAP01", 10**400, "Orb"), "whole x"),
    _in_logic("a weapon named like a key", item("MAP03", 9, "Bow", "weapon", tag="Blue"), "unlock", [NEXT]),
    _in_logic("a map twice", level("MAP02"), "already has an AP-MAP, at"),
    _in_logic("an item of no map", item("MAP09", 1, "Lamp"), "no usable AP-MAP for MAP09"),
    _in_logic("a key of no map", key("Jade", "MAP09"), "no usable AP-MAP for MAP09"),
    _in_logic("a key of no scope", key("Jade", "MAP03").replace('e": "MAP03"', 'e": ""'), "empty"),
    _in_logic("a secret twice", secret("MAP01", 7), "already a location"),
    _in_logic("a secret with coordinates", record("SECRET", pos=["MAP01", 9, 0, 0]), "of a secret"),
    _in_logic("a namesake of a secret", item("MAP01", 9, "Lamp", name="Secret 7"), "cannot tell them apart"),
    _in_logic(
        "two locations of one name",
        item("MAP03", 9, "Lamp", name="Niche") + item("MAP03", 9, "Torch", name="Niche"),
        "also the name",
        line=2,
    ),
    _in_logic("a flag with two values", record("SCAN", flags=["a=b=c"]), "more than one ="),
    _in_logic(
        "a category that needs another", item("MAP01", 9, "Lamp", "ap_deprioritized"), "ap_progression"
    ),
    _in_logic("a map's prerequisite", level("MAP04", 3, prereqs=["key/Jade"]), "such a key", [NEXT]),
    _instead("no maps", record("SCAN", flags=[]), 0, "nothing to play"),
    _instead("no starting map", TINY.replace('"rank": 0', '"rank": 1'), 2, "nowhere to start"),
    _instead("too few checks", level("MAP01") + item("MAP01", 1, "Orb"), 1, "average 4", [STABLE]),
    _instead("a hub with no exits", HUB.replace(', "hub_logic_exits=E1M2"', ""), 1, "hub_logic_exits"),
    _instead("two exits of one hub", HUB.replace("=E1M2", "=E1M1,E1M2"), 5, "Chapter Clear (Keep)"),
    _in_tuning("a key in tuning", _ORB + key("Jade", "MAP03"), "logic merge", line=2),
    _in_tuning("an item in tuning", item("MAP03", 9, "Lamp"), "belongs in a logic file"),
    _in_tuning("a check with no name", record("CHECK", id=1, pos=["MAP03", 2, 0, 0], keys=[]), '"name"'),
    _in_tuning("an exit of the next format", tune_at(["MAP01", "exit"], keys=[]), "converts exits", [STABLE]),
    _in_tuning("an exit of the old format", tune_at(["MAP01", "event", "exit"], keys=[]), "converts", [NEXT]),
    _in_tuning("an unknown key", tune("MAP03", 2, "Blue"), "such a key"),
    _in_tuning("an unknown item", tune("MAP03", 2, "item/Lamp"), "no AP-ITEM"),
    _in_tuning("an unknown weapon", tune("MAP03", 2, "weapon/Sling/need"), "no AP-ITEM"),
    _in_tuning("an unknown strictness", tune("MAP03", 2, "weapon/Plasma/like"), "must end in", [NEXT]),
    _in_tuning("an unknown map", tune("MAP03", 2, "map/MAP09"), "no such map"),
    _in_tuning("an unknown region", tune("MAP03", 2, region="yard"), "no AP-REGION"),
    _in_tuning("an unknown kind of prerequisite", tune("MAP03", 2, "luck/7"), "it is not key/TYPE"),
    _in_tuning("a count that is no number", tune("MAP02", 5, "key/Red/two"), "not a whole number"),
    _in_tuning("the entrance of no map", region("MAP09", None), "no usable AP-MAP"),
    _in_tuning(
        "two regions for a location",
        region("MAP03", "a")
        + region("MAP03", "b")
        + tune("MAP03", 2, region="a")
        + tune("MAP03", 2, region="b"),
        "cannot be in",
        line=4,
    ),
    _in_tuning(
        "regions in a circle",
        region("MAP03", "a", "map/MAP03/b") + region("MAP03", "b", "map/MAP03/a"),
        "circle",
        line=2,
    ),
    _in_tuning("UTF-16", _ORB.encode("utf-16"), "UTF-16", line=0),
    _in_tuning("a legacy code page", f"{_ORB}; caf\xe9\n".encode("cp1252"), "not UTF-8", line=2),
    _in_tuning("a space after the end", _ORB.replace("\n", " \n") + _ORB, "space after"),
    _in_tuning("a Unicode line break", tune("MAP03", 2, "flag/a\u2028b"), "line break"),
]

_WARNINGS = [
    _in_logic("an unknown kind", record("ITME"), "does not know AP-ITME"),
    _in_logic("a scan cut short", record("SCAN", flags=[]), "cut short"),
    _in_logic("a last record cut short", 'AP-ITEM { "tag": ', "no end"),
    _in_logic("an indented record", " " + item("MAP01", 9, "Lamp"), "indented"),
    _in_logic("a key with no AP-KEY", item("MAP03", 9, "Jade", "key"), "no player will ever get it"),
    _in_logic("a map name that ZScript refuses", level("MAP-4", 3), "not a name in ZScript"),
    _in_logic("a field that is ignored", record("SECRET", pos=["MAP03", "secret", "tid", 1], x=1), "ignores"),
    _instead("a byte-order mark", "\ufeff" + TINY, 1, "byte-order mark"),
    _in_tuning("tuning for no location", tune("MAP03", 99, "Jade"), "no location here"),
    _in_tuning("a file with no records", "\n", "no records", line=0),
    _in_tuning("a region of no map", region("MAP09", "yard"), "there is no map MAP09"),
    _in_tuning(
        "filler as a prerequisite",
        tune("MAP03", 2, "item/Bag") + tune("MAP03", 2, "map/MAP01"),
        "never be met",
    ),
    _in_tuning("more keys than there are", tune("MAP02", 5, "key/Red/2"), "even with every item"),
    _in_tuning("any key of none", tune("MAP03", 1, "key/*") + tune("MAP03", 2, "key/*"), "and 1 more in"),
    Case("a key that lies nowhere", TINY + key("Jade", "MAP03"), "", "Tiny.logic:18", "every item", [NEXT]),
    Case(
        "an unreachable exit",
        TINY,
        tune_at(["MAP03", "exit"], unreachable=True),
        "Tiny.logic:18",
        "default options",
        [NEXT],
    ),
    _in_tuning(
        "an exit in a secret",
        region("MAP03", "a", "flag/secret") + tune_at(["MAP03", "event", "exit"], region="a"),
        "default options",
        [STABLE],
        line=2,
    ),
    _in_tuning("a count that is ignored", tune("MAP03", 2, "item/Plasma/2"), "ignores the count"),
    _in_tuning(
        "tuning that leaves a region",
        region("MAP03", "a") + tune("MAP03", 2, region="a") + _ORB,
        "ignores this AP-CHECK",
        line=3,
    ),
]

ERRORS, WARNINGS = (
    [pytest.param(case, format, id=f"{format}: {case.name}") for case in cases for format in case.formats]
    for cases in (_ERRORS, _WARNINGS)
)
