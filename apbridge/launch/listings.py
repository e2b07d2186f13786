"""What a patch's script lists: its maps, its locations with their names and places, and its items."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

_TEXT = r'"((?:[^"\\\n]|\\.)*)"'
_MAP = re.compile(r'\.RegisterMap\("([^"]+)", "([0-9A-Fa-f]{32})"')
_HERETIC_ITEM = re.compile(r'"(?:Crossbow|SkullRod|PhoenixRod|ArtiTomeOfPower|BagOfHolding)"')
_POINT = r"\((-?[\d.]+), ?(-?[\d.]+),[^)]*\)"
_PICKUP = re.compile(rf'\.RegisterCheck\("([^"]+)", (\d+), {_POINT}, {_TEXT}')
_SECRET = re.compile(rf'\.RegisterSecretCheck\("([^"]+)", (\d+), {_TEXT}, (\d+)([^;]*);')
_EXIT = re.compile(r'\.RegisterMap\("([^"]+)", "\w*"(?:, \d+)+, (\d+)\)')
# From the release after 0.8.5.
_LOCATION = re.compile(
    rf"^\s*(\w+)\.RegisterLocation\(GZAP_(\w+)Location\.Create(.*?)\.Init\((\d+), {_TEXT}", re.M
)
_NUMBERS = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?")
_ITEM = re.compile(rf"\.RegisterItem\((\d+), {_TEXT}, {_TEXT}\)")
# Before 0.8, an item has only its class, and a map's line has the ids of its three tokens.
_OLD_ITEM = re.compile(r'\.RegisterItem\("(\w+)", (\d+)\)')
_OLD_TOKENS = re.compile(r'\.RegisterMap\("([^"]+)", "\w*", \d+, (\d+), (\d+), (\d+), \d+\)')
_KEY = re.compile(r'\.RegisterKey\("(.*)", "(.*)", "\w+", (\d+)\)')
_CONTENTS = re.compile(r"locations_to_items\.Insert\((\d+), (\d+)\)")
_GRANTED = re.compile(r"\.GrantItem\((\d+)\)")
_SPAWN_FILTER = re.compile(r'\.RegisterGameInfo\(.*", (\d+), \w+\)')
_PER_MAP_WEAPONS = re.compile(r"\.PostInit\((\w+)\)")


class Listed(NamedTuple):
    id: int
    map: str
    name: str
    kind: str
    """`point`, `sector`, `trigger`, `exit`, or `anywhere`."""
    where: tuple[float, ...] = ()
    """The x and y of a point, the number of a sector, or the TID of a trigger."""


def maps_in(script: str) -> dict[str, str]:
    """The checksum of each."""
    return {name.upper(): checksum.lower() for name, checksum in _MAP.findall(script)}


def is_for_heretic(script: str) -> bool:
    return bool(_HERETIC_ITEM.search(script))


def locations_in(script: str) -> Iterator[Listed]:
    for map_name, number, x, y, name in _PICKUP.findall(script):
        yield Listed(int(number), map_name.upper(), _unescaped(name), "point", (float(x), float(y)))
    for map_name, number, name, secret, flags in _SECRET.findall(script):
        kind = "trigger" if "TRIGGER" in flags else "sector"
        yield Listed(int(number), map_name.upper(), _unescaped(name), kind, (int(secret),))
    for map_name, number in _EXIT.findall(script):
        yield Listed(int(number), map_name.upper(), f"{map_name} - Exit", "exit")
    for map_name, class_name, arguments, number, name in _LOCATION.findall(script):
        if class_name == "Spawn":
            arguments = arguments.partition(".WithPosition")[2]
        where = tuple(map(float, _NUMBERS.findall(arguments)[:2])) if class_name != "Exit" else ()
        kinds = {"Exit": "exit", "SecretSector": "sector", "SecretTrigger": "trigger"}
        kind = kinds.get(class_name, "point" if len(where) == 2 else "anywhere")
        yield Listed(int(number), map_name.upper(), _unescaped(name), kind, where)


def solo_seed(script: str) -> dict[str, Any]:
    """The fields of a `SoloSeed`."""
    names = {each.id: each.name for each in locations_in(script)}
    contents = {int(location): int(item) for location, item in _CONTENTS.findall(script)}
    spawn_filter = _SPAWN_FILTER.search(script)
    options = {
        "from_patch": 1,
        "spawn_filter": int(spawn_filter[1]) if spawn_filter else 3,
        "pretuning": int(".pretuning = true" in script),
    }
    if per_map := _PER_MAP_WEAPONS.search(script):
        options["per_map_weapons"] = int(per_map[1].lower() in ("1", "true"))
    if old_items := list(_items_before_0_8(script)):
        options["before_0_8"] = 1
    return {
        "items": [
            *old_items,
            *((int(item), _unescaped(name)) for item, _, name in _ITEM.findall(script)),
            *((int(item), f"{tag} ({scope})") for scope, tag, item in _KEY.findall(script)),
        ],
        "locations": [
            (location, names[location], item) for location, item in contents.items() if location in names
        ],
        "starting_items": list(map(int, _GRANTED.findall(script))),
        "options": options,
    }


def _items_before_0_8(script: str) -> Iterator[tuple[int, str]]:
    yield from ((int(item), typename) for typename, item in _OLD_ITEM.findall(script))
    for map_name, *tokens in _OLD_TOKENS.findall(script):
        for kind, item in zip(("Level Access", "Automap", "Level Clear"), tokens, strict=True):
            yield int(item), f"{kind} ({map_name})"


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text)
