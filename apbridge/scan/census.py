"""Spawning one map's things on each skill, and counting what is there."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from apbridge.scan.items import Catalogue, Item
from apbridge.wads.game.actors import Actor
from apbridge.wads.game.definitions import Definitions
from apbridge.wads.game.levels import Skill
from apbridge.wads.maps.layout import CEILING, FLOOR, Layout, Thing
from apbridge.wads.maps.reading import SectorFinder

_CLOSE_ENOUGH = 2
# What the engine spawns for a number or a sprite that it lacks.
_UNKNOWN = Actor("Unknown")

_Point = tuple[float, float, float]
_Placed = tuple[int, Thing, Actor]


@dataclass(slots=True)
class Location:
    item: Item
    position: _Point
    is_secret: bool
    tid: int
    skills: int = 0


@dataclass(slots=True)
class Census:
    locations: list[Location] = field(default_factory=list)
    present: Counter[Actor] = field(default_factory=Counter)
    """On the last skill."""


def take_census(
    layout: Layout, finder: SectorFinder, catalogue: Catalogue, skills: Sequence[Skill]
) -> Census:
    census = Census()
    places = _Places(census.locations)
    definitions = catalogue.definitions
    actors = definitions.actors
    placed = [
        (index, thing, actor)
        for index, thing in enumerate(layout.things)
        if (actor := actors.by_number.get(thing.number, _UNKNOWN))
    ]
    items: dict[Actor, Item | None] = {}
    found: dict[tuple[int, Actor], Location] = {}
    spawned: list[_Placed] = []
    for skill in skills:
        spawned = _spawned(placed, definitions, skill)
        for index, thing, actor in spawned:
            if actor not in items:
                items[actor] = catalogue.item_of(actor)
            if item := items[actor]:
                if (location := found.get((index, actor))) is None:
                    location = found[index, actor] = places.merged(
                        _locate(thing, actor, item, layout, finder)
                    )
                location.skills |= skill.filter
    destroyed = catalogue.rules.destroyed
    census.present.update(
        actor for _, thing, actor in spawned if thing.alive and actor.name.lower() not in destroyed
    )
    return census


def _spawned(placed: list[_Placed], definitions: Definitions, skill: Skill) -> list[_Placed]:
    if skill.replacements:
        by_name = definitions.actors.by_name
        placed = [
            (index, thing, by_name.get(skill.replacements.get(actor.name.lower(), ""), actor))
            for index, thing, actor in placed
        ]
    return [
        (index, thing, _UNKNOWN if actor.sprite in definitions.missing_sprites else actor)
        for index, thing, actor in placed
        if thing.skills & skill.filter and ((thing.single and skill.single) or (thing.coop and skill.coop))
    ]


def _locate(thing: Thing, actor: Actor, item: Item, layout: Layout, finder: SectorFinder) -> Location:
    """The scanner sees a thing before its first tic, so nothing has fallen or stepped up yet."""
    x, y = thing.x, thing.y
    sector = finder.sector_at(x, y)
    if actor.hanging:
        z = layout.z(CEILING, sector, x, y) - actor.height - thing.height
    else:
        z = layout.z(FLOOR, sector, x, y) + thing.height
    if actor.stand_in:
        return Location(item, (x, y, z), finder.sector_at(x, y, spawning=False) in layout.secrets, 0)
    return Location(item, (x, y, z), sector in layout.secrets, thing.tid)


class _Places:
    """Things of one type are one location if they differ along one axis only, and not by much."""

    def __init__(self, locations: list[Location]) -> None:
        self._locations = locations
        self._nearby: dict[tuple[str, int, float, float, float], list[int]] = defaultdict(list)

    def merged(self, new: Location) -> Location:
        x, y, z = position = new.position
        close = []
        keys = []
        for axis, (u, v) in enumerate(((y, z), (x, z), (x, y))):
            along = position[axis]
            cell = along // _CLOSE_ENOUGH
            keys.append((new.item.typename, axis, u, v, cell))
            for each in (cell - 1, cell, cell + 1):
                for index in self._nearby.get((new.item.typename, axis, u, v, each), ()):
                    if abs(self._locations[index].position[axis] - along) <= _CLOSE_ENOUGH:
                        close.append(index)
        if close:
            return self._locations[min(close)]
        for key in keys:
            self._nearby[key].append(len(self._locations))
        self._locations.append(new)
        return new
