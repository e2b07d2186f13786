"""A game of one WAD alone, as the apworld sets it up before any item is placed."""

import math
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum

from apbridge.logic.circuit import Circuit, Condition, Thresholds
from apbridge.logic.findings import Findings
from apbridge.logic.formats import Format
from apbridge.logic.loader import grant_type
from apbridge.logic.model import Item, Location, Map, Wad, shortest
from apbridge.logic.options import Combat, Options
from apbridge.logic.rules import Rules

_MAPS_PER_WEAPON = 8


class Checks(IntEnum):
    """Which places are checks. Each takes in the one before."""

    USUAL = 0
    SECRET_ITEMS = 1
    ALL_ITEMS = 2


@dataclass(frozen=True, slots=True)
class Settings:
    """The options that decide most whether a game can be generated. All others have their defaults."""

    starting_levels: tuple[Map, ...]
    start_with_keys: bool
    checks: Checks = Checks.USUAL
    start_with_automaps: bool = False
    """Only for 0.8, whose default is to put them in the pool."""

    @classmethod
    def default(cls, wad: Wad, *, is_tuned: bool) -> "Settings":
        return cls(tuple(map for map in wad.maps.values() if map.rank == 0), not (is_tuned or wad.has_hubs))

    def categories(self) -> list[str]:
        """As `included_item_categories` in 0.8."""
        first = ["ap_map:start"] if self.start_with_automaps else []
        first += ["secret-sector:none", "secret-marker:none"]
        if self.checks is Checks.ALL_ITEMS:
            return [*first, "*:all"]
        first += ["secret:none"] if self.checks is Checks.USUAL else []
        minor = ["medium:none", "small:none", "tool:none"]
        return [*first, "ap_progression:all", "ap_useful:all", "big:all", *minor, "*:all"]


@dataclass(frozen=True, slots=True)
class SoloGame:
    """Items are ids, and a place is the condition for reaching it."""

    thresholds: Thresholds
    held: list[int]
    pool: list[int]
    """The progression items that are to be placed."""
    places: list[tuple[Condition, Map]]
    exits: list[tuple[Condition, Map, int]]
    """Each with the item that it gives."""
    lacks_filler: bool
    """Whether the apworld would fail to fill the places that are left over."""


def set_up(wad: Wad, settings: Settings) -> SoloGame:
    options = _options(wad, settings)
    in_game = [
        location
        for location in wad.locations()
        if location.skills & options.skill_bit
        and not location.tuning.unreachable
        and options.amount_for(location) == "all"
    ]
    circuit = Circuit()
    rules = Rules(
        wad, options, wad.maps.values(), in_game, Findings(), circuit, set(settings.starting_levels)
    )
    places = [(rules.location(each), wad.maps[each.map]) for each in in_game if not each.is_exit]
    exits = [(rules.location(each), wad.maps[each.map]) for each in in_game if each.is_exit]
    items = _items(wad, in_game)
    if wad.format is Format.STABLE and not settings.start_with_automaps:
        items.update(wad.items[f"Automap ({name})"] for name in wad.maps)
    held = [wad.items[map.access_item] for map in settings.starting_levels]
    if settings.start_with_keys:
        held += [wad.items[key.name] for map in settings.starting_levels for key in map.keys]
    items -= Counter(held)
    pool = [item for item in items.elements() if "ap_progression" in item.categories]
    return SoloGame(
        circuit.in_logic(),
        [wad.item_ids[item.name] for item in held],
        [wad.item_ids[item.name] for item in pool],
        places,
        [(condition, map, wad.item_ids[map.clear_item]) for condition, map in exits],
        lacks_filler=_lacks_filler(items, len(places), wad.format),
    )


def _lacks_filler(items: Counter[Item], places: int, format: Format) -> bool:
    """The apworld scales its filler to the spare places, and fails if each kind's share rounds to nothing."""
    filler = [count for item, count in items.items() if not item.categories & {"ap_progression", "ap_useful"}]
    spare = places - (items.total() - sum(filler))
    if spare < 0 or (spare == 0 and (format is Format.NEXT or not filler)):
        return False
    return not any(round(count * (spare / sum(filler))) for count in filler)


def _options(wad: Wad, settings: Settings) -> Options:
    entries = settings.categories()
    if wad.format is Format.NEXT:
        # It has no rule for tools, and shuffles the lesser items among themselves.
        entries = [entry for entry in entries if entry not in ("tool:none", "ap_useful:all")]
    pairs = (entry.split(":") for entry in entries)
    categories = tuple((frozenset(words.split("-")), amount) for words, amount in pairs)
    if wad.format is Format.STABLE:
        return Options(wad.format, categories, level_order_bias=25, carryover_weapon_bias=50)
    ways = [*wad.regions.values(), *(map.ways for map in wad.maps.values())]
    terms = {term for each in ways for way in shortest(each) for term in way}
    terms.update(*(map.prereqs for map in wad.maps.values()))
    has_hints = any(term.startswith("weapon/") and term.endswith("/want") for term in terms)
    return Options(wad.format, categories, combat_logic_mode=Combat.MANUAL if has_hints else Combat.PER_LEVEL)


def _items(wad: Wad, in_game: list[Location]) -> Counter[Item]:
    """The whole pool, before the starting items are taken out of it."""
    is_stable = wad.format is Format.STABLE
    keys = {key.name: key for map in wad.maps.values() for key in map.keys}
    items = Counter(wad.items[map.access_item] for map in wad.maps.values())
    for name, count in Counter(each.item.name for each in in_game if each.item).items():
        item = wad.items[name]
        if "key" in item.categories:
            if key := keys.get(item.name):
                # The unstable apworld adds a hub's key once for each map in which it lies.
                count = count if is_stable or name == key.name else 1
                items[item] = min(items[item] + count, key.copies if is_stable else items[item] + key.copies)
        elif "weapon" in item.categories:
            weapon = item if is_stable else wad.items_by_type[grant_type(item.typename, None)][0]
            items[weapon] = min(count, math.ceil(len(wad.maps) / _MAPS_PER_WEAPON))
        elif "maprevealer" not in item.categories:
            items[item] += count
    if is_stable:
        items |= Counter(wad.items[name] for name in keys)
    return items
