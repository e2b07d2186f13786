"""Which WADs of one download go together, and which are other editions of the same maps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from apbridge.wads.lumps import Container, WadError
from apbridge.wads.map_lumps import MapEntry, find_maps

# The share of their things that two maps have in common.
_COPY, _REVISION = 0.9, 0.5
_DEATHMATCH = re.compile(r"deathm|(?<![a-z])dm(?![a-z])|dm\d*\.\w+$", re.IGNORECASE)


class _Outline:
    """Enough of a map to know it under another name, or after small changes."""

    def __init__(self, entry: MapEntry) -> None:
        self._entry = entry

    @cached_property
    def _records(self) -> tuple[set[bytes], set[bytes]]:
        try:
            level = self._entry.open()
        except WadError:
            return set(), set()
        if text := level.read("TEXTMAP").lower():
            things, corners = (
                set(re.findall(kind + rb"\s*(?://[^\n]{0,80}\n\s*)?\{([^{}]*)", text))
                for kind in (b"thing", b"vertex")
            )
            return things, corners
        size = 20 if "BEHAVIOR" in level.lumps else 10
        return _split(level.read("THINGS"), size), _split(level.read("VERTEXES"), 4)

    def resembles(self, other: "_Outline", share: float) -> bool:
        (things, corners), (other_things, other_corners) = self._records, other._records
        # Node builders add corners of their own.
        return _overlap(things, other_things, share) and _overlap(corners, other_corners, _REVISION)


class Package:
    """A WAD or PK3 in a download."""

    def __init__(self, path: str, containers: list[Container]) -> None:
        self.path, self.containers = path, containers
        self.maps = {name: _Outline(entry) for name, entry in find_maps(containers).items()}

    @property
    def is_game(self) -> bool:
        return any(each.kind == "IWAD" for each in self.containers)


@dataclass(frozen=True, slots=True)
class Choice:
    loaded: list[Package]
    """In the order of loading."""
    fixes: dict[Package, Package]
    """Each package that revises a few maps of another."""
    rivals: dict[Package, Package]
    """Each package that is left out, and the one that it cannot be loaded with."""


def choose(packages: Sequence[Package], has_episodes: bool | None) -> Choice:
    """Of rivals, it prefers maps named as the game's are, then single play, more maps and a shorter name."""

    def preference(package: Package) -> tuple[bool, bool, int, int]:
        is_named_so = any(re.fullmatch(r"E\dM\d+", name) for name in package.maps) == has_episodes
        is_versus = _DEATHMATCH.search(package.path) is not None
        return not is_named_so, is_versus, -len(package.maps), len(package.path)

    choice = Choice([], {}, {})
    taken: list[Package] = []
    for package in sorted((each for each in packages if each.maps and not each.is_game), key=preference):
        for other in taken:
            if _is_fix(package, other):
                choice.fixes[package] = other
            elif other not in choice.fixes and (package.maps.keys() & other.maps or _is_copy(package, other)):
                choice.fixes.pop(package, None)
                choice.rivals[package] = other
                break
        else:
            taken.append(package)
    choice.loaded.extend(each for each in packages if each not in choice.rivals and each not in choice.fixes)
    choice.loaded.extend(each for each in packages if each in choice.fixes)
    return choice


def _is_fix(package: Package, whole: Package) -> bool:
    shared = package.maps.keys() & whole.maps
    return 0 < 2 * len(shared) <= len(whole.maps) and all(
        package.maps[name].resembles(whole.maps[name], _REVISION) for name in shared
    )


def _is_copy(package: Package, original: Package) -> bool:
    """Whether most of its maps are the other's, in other slots."""
    copies = sum(
        any(outline.resembles(other, _COPY) for other in original.maps.values())
        for outline in package.maps.values()
    )
    return 2 * copies > len(package.maps)


def _split(data: bytes, size: int) -> set[bytes]:
    return {data[at : at + size] for at in range(0, len(data), size)}


def _overlap(one: set[bytes], other: set[bytes], share: float) -> bool:
    fewer, more = sorted((len(one), len(other)))
    return fewer >= share * more > 0 and len(one & other) >= share * more
