"""The 15 maps of an invented WAD, as an apworld would describe them, so that the demo can be tracked."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

WEAPONS = ("Chainsaw", "Shotgun", "Super Shotgun", "Chaingun", "Rocket Launcher", "Plasma Rifle", "BFG")
SUPPLIES = ("Soulsphere", "Blue Armor", "Berserk", "Megasphere", "Backpack", "Blur Sphere")
EXIT = "Exit"
SLOT_DATA = {
    "level_order_bias": 40,
    "local_weapon_bias": 0,
    "carryover_weapon_bias": 0,
    "spawn_filter": 3,
    "included_item_categories": ["*:all"],
}

_KEYS = ("Red Keycard", "Blue Keycard", "Yellow Keycard", "Red Skull", "Blue Skull", "Yellow Skull")
_LATER_TITLES = (
    "Hydroponics, Ore Crusher, Crater Rim, Monorail, The Dark Side, Cold Storage, Dish Array, Lava Tubes, "
    "Mass Driver, Quarantine, Sea of Storms, Deep Core, Earthrise"
)


@dataclass(frozen=True)
class Level:
    name: str
    title: str
    places: dict[str, tuple[str, ...]]
    """The exit, then what lies in the map, each with the keys that it is behind."""

    @property
    def access(self) -> str:
        return f"{self.name}: {self.title}"

    @property
    def clear(self) -> str:
        return f"Level Clear ({self.name})"

    @property
    def keys(self) -> list[str]:
        return [self.item(place) for place in self.places if place in _KEYS]

    @property
    def pickups(self) -> list[str]:
        return [place for place in self.places if place != EXIT]

    def item(self, place: str) -> str:
        return f"{place} ({self.name})" if place in _KEYS else place

    def location(self, place: str) -> str:
        return f"{self.name} - {place}"


def _later_levels() -> Iterator[Level]:
    random = Random(0)
    for number, title in enumerate(_LATER_TITLES.split(", "), start=3):
        keys = tuple(random.sample(_KEYS[3:] if number > 9 else _KEYS[:3], random.randint(1, 3)))
        pickups = (*keys, *random.sample(WEAPONS + SUPPLIES, random.randint(5, 10)))
        doors = {place: keys[: random.choice((0, 0, random.randint(1, len(keys))))] for place in pickups}
        yield Level(f"MAP{number:02}", title, {EXIT: keys, **doors})


LEVELS = (
    Level("MAP01", "Airlock", dict.fromkeys((EXIT, "Chainsaw", "Shotgun", "Blue Armor", "Soulsphere"), ())),
    Level("MAP02", "Reactor", {EXIT: ("Red Keycard",), "Red Keycard": (), "Rocket Launcher": ()}),
    *_later_levels(),
)


def ids() -> tuple[dict[str, int], dict[str, int]]:
    """Of the items, and of the locations. An apworld numbers them in order of first appearance."""
    items = ["Health"]
    for level in LEVELS:
        items += [level.access, f"Automap ({level.name})", level.clear, *map(level.item, level.pickups)]
    item_ids = {name: id for id, name in enumerate(dict.fromkeys(items), start=1)}
    locations = (level.location(place) for level in LEVELS for place in level.places)
    return item_ids, {name: id for id, name in enumerate(locations, start=len(item_ids) + 1)}


def write_logic(folder: Path, wad: str) -> None:
    folder.mkdir()
    for suffix, records in (("logic", _logic()), ("tuning", _tuning())):
        lines = (f"AP-{kind} {json.dumps(fields)}\n" for kind, fields in records)
        (folder / f"{wad}.{suffix}").write_text("".join(lines), "utf-8")


def _logic() -> Iterator[tuple[str, dict[str, object]]]:
    for rank, level in enumerate(LEVELS):
        info = {
            **dict.fromkeys(("music", "music_track", "sky1", "sky1speed", "sky2", "sky2speed"), "0"),
            "levelnum": rank + 1,
            "cluster": 0,
            "title": level.title,
            "is_lookup": False,
            "flags": [],
        }
        yield "MAP", {"map": level.name, "checksum": "0", "rank": rank, "info": info}
        for place in level.pickups:
            category = "key" if place in _KEYS else "weapon" if place in WEAPONS else "big-powerup"
            names = {"typename": _typename(place), "tag": place}
            yield "ITEM", {"category": category, **names, "pos": _position(level, place)}
            if place in _KEYS:
                yield "KEY", {**names, "scopename": level.name, "cluster": 0, "maps": [level.name]}


def _tuning() -> Iterator[tuple[str, dict[str, object]]]:
    _, location_ids = ids()
    for level in LEVELS:
        for place, keys in level.places.items():
            name = level.location(place)
            where = {"id": location_ids[name], "name": name, "pos": _position(level, place)}
            yield "CHECK", {**where, "keys": list(map(_typename, keys))}


def _typename(name: str) -> str:
    return name.replace(" ", "")


def _position(level: Level, place: str) -> list[object]:
    if place == EXIT:
        return [level.name, "event", "exit"]
    return [level.name, 64 * level.pickups.index(place), 0, 0]
