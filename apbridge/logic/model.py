"""A WAD as its apworld sees it: maps, items, keys, regions and locations, with their names and ids."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from apbridge.logic.files import Record
from apbridge.logic.formats import Format, Position

Ways = dict[frozenset[str], Record]
"""The ways to get somewhere. Each is a set of prerequisites, with the record that first gave it."""


def prerequisites(keys: list[str]) -> frozenset[str]:
    return _prerequisites(*keys)


@lru_cache(maxsize=1024)
def _prerequisites(*keys: str) -> frozenset[str]:
    return frozenset([key if "/" in key else f"key/{key}" for key in keys])


def shortest(ways: Ways) -> Ways:
    """Without each way that asks for all that another does, and more."""
    if len(ways) < 2:
        return ways
    kept: Ways = {}
    for way in sorted(ways, key=len):
        if not any(other < way for other in kept):
            kept[way] = ways[way]
    return kept


@dataclass(slots=True, eq=False)
class Item:
    tag: str
    typename: str
    categories: frozenset[str]
    record: Record
    scope: str | None = None
    """The map or hub that it is good for."""
    is_flag: bool = False
    """Made up by the apworld, and named by its tag alone."""
    shares_tag: bool = False
    grants: str | None = None
    """The type of weapon that it unlocks."""

    @property
    def unscoped_name(self) -> str:
        return f"{self.tag} [{self.typename}]" if self.shares_tag and not self.is_flag else self.tag

    @property
    def name(self) -> str:
        return (
            f"{self.unscoped_name} ({self.scope})" if self.scope and not self.is_flag else self.unscoped_name
        )


@dataclass(frozen=True, slots=True)
class Key:
    name: str
    typename: str
    copies: int
    record: Record


@dataclass(slots=True, eq=False)
class Tuning:
    """What the AP-CHECK records for one place add up to."""

    ways: Ways = field(default_factory=dict)
    region: str | None = None
    region_record: Record | None = None
    unreachable: bool = False

    def add(self, record: Record) -> None:
        fields = record.fields
        if region := fields.get("region"):
            if self.region is None:
                self.region, self.region_record = region, record
        elif self.region:
            return
        if (unreachable := fields.get("unreachable")) is not None:
            self.unreachable = bool(unreachable)
        if (keys := fields.get("keys")) is not None:
            self.ways.setdefault(prerequisites(keys), record)

    @property
    def is_known(self) -> bool:
        return bool(self.ways or self.region or self.unreachable)


@dataclass(slots=True, eq=False)
class Location:
    position: Position
    item: Item | None
    """What the WAD has here. None for an exit or a secret."""
    title: str | None
    """What it is called, if not after its item."""
    categories: frozenset[str]
    skills: int
    record: Record
    tuning: Tuning = field(default_factory=Tuning)
    suffix: str = ""
    """Tells it from others of the same name."""
    name: str = ""
    id: int = 0

    @property
    def map(self) -> str:
        name: str = self.position[0]
        return name

    @property
    def is_exit(self) -> bool:
        return self.record.kind == "MAP"


@dataclass(slots=True, eq=False)
class Map:
    name: str
    record: Record
    rank: float
    access_item: str
    clear_item: str
    prereqs: frozenset[str]
    """Needed whichever of `ways` is taken."""
    ways: Ways = field(default_factory=dict)
    keys: list[Key] = field(default_factory=list)
    locations: list[Location] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Wad:
    format: Format
    has_hubs: bool = False
    maps: dict[str, Map] = field(default_factory=dict)
    regions: dict[tuple[str, str], Ways] = field(default_factory=dict)
    """By map and name."""
    items: dict[str, Item] = field(default_factory=dict)
    """By name. A hub's key is also here under the names that it would have in each map."""
    items_by_type: dict[str, list[Item]] = field(default_factory=dict)
    item_ids: dict[str, int] = field(default_factory=dict)

    def locations(self) -> Iterator[Location]:
        for map in self.maps.values():
            yield from map.locations
