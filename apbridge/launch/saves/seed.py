"""What a patch's script says of its seed: what lies where, what wins it, and which keys it has."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from apbridge.launch.zips import read_lump

_TEXT = r'"((?:[^"\\\n]|\\.)*)"'
_CHECK = re.compile(rf'\.RegisterCheck\("([^"]+)", (\d+), \([^)]*\), {_TEXT}, {_TEXT},\s*{_TEXT}, {_TEXT},')
# From the release after 0.8.5, which no longer keeps the placed item's name.
_LOCATION = re.compile(rf'(\w+)(?:"\))?\.RegisterLocation\(.*?\.Init\((\d+), {_TEXT}, {_TEXT}, {_TEXT},')
_LEVELS_TO_CLEAR = re.compile(r"\.nrof_maps = (\d{1,9});")
_MUST_CLEAR = re.compile(r'\.specific_maps\.Insert\("([^"]+)"')
_CLEAR_TOKEN = re.compile(r'\.RegisterItem\((?P<id>\d+), "GZAP_LevelCleared_(?P<map>\w+)"')
_CLEAR_TOKEN_BEFORE_0_8 = re.compile(
    r'\.RegisterMap\("(?P<map>[^"]+)", "\w*"(?:, \d+){3}, (?P<id>\d+), \d+\)'
)
_KEY = re.compile(r'\.RegisterKey\(.*"(\w+)", (\d+)\)((?:\s*\.AddMap\(apstate, "[^"]+"\))*)')
_HANDED_OUT = re.compile(r"locations_to_items\.Insert\(-?\d+, (\d{1,9})\)")
_GRANTED = re.compile(r"\.GrantItem\((\d+)\)")
# The engine holds one of each at most, so that further copies count for nothing.
_PLAIN_KEY = re.compile(r"(Red|Blue|Yellow)(Card|Skull)|Key(Blue|Green|Yellow)", re.IGNORECASE)
_ENOUGH_TO_TELL_SEEDS_APART = 8


class Placement(NamedTuple):
    map: str
    original: str
    """The class of the item that the WAD has there."""
    typename: str
    name: str


@dataclass(frozen=True, slots=True)
class Seed:
    placements: dict[int, Placement]
    levels_to_clear: int
    must_clear: tuple[str, ...]
    clear_tokens: dict[str, int]
    """By map, the item that makes it count as cleared."""
    keys: dict[int, int]
    """How many copies each key has."""
    starting_keys: Counter[int]
    local_items: set[int]
    """Those that the game hands out itself."""

    def is_distinctive(self) -> bool:
        """False where so little was shuffled that another seed may well have the same placements."""
        moved = sum(each.typename != each.original for each in self.placements.values() if each.original)
        return moved >= _ENOUGH_TO_TELL_SEEDS_APART


def read_script(patch: Path) -> str:
    """Raises `OSError`, or one of `zips.DAMAGE`."""
    with ZipFile(patch) as archive:
        return read_lump(archive, "ZSCRIPT")


def read_seed(patch: Path) -> Seed:
    """Raises as `read_script` does."""
    script = read_script(patch)
    placements = {
        int(number): Placement(map_name.upper(), original, typename, name)
        for map_name, number, _, original, typename, name in (
            *_CHECK.findall(script),
            *((*found, "") for found in _LOCATION.findall(script)),
        )
    }
    tokens = (*_CLEAR_TOKEN.finditer(script), *_CLEAR_TOKEN_BEFORE_0_8.finditer(script))
    keys = dict(_copies_of_keys(script, placements))
    count = _LEVELS_TO_CLEAR.search(script)
    return Seed(
        placements=placements,
        levels_to_clear=int(count[1]) if count else 0,
        must_clear=tuple(name.upper() for name in _MUST_CLEAR.findall(script)),
        clear_tokens={match["map"].upper(): int(match["id"]) for match in tokens},
        keys=keys,
        starting_keys=Counter(item for item in map(int, _GRANTED.findall(script)) if item in keys),
        local_items=set(map(int, _HANDED_OUT.findall(script))),
    )


def _copies_of_keys(script: str, placements: dict[int, Placement]) -> Iterator[tuple[int, int]]:
    """A key has as many copies as its maps had in the WAD."""
    originals = Counter((each.map, each.original.lower()) for each in placements.values())
    for typename, item, added in _KEY.findall(script):
        copies = sum(originals[name.upper(), typename.lower()] for name in re.findall('"([^"]+)"', added))
        yield int(item), 1 if _PLAIN_KEY.fullmatch(typename) else max(copies, 1)
