"""Runs joined into cells, cells joined into areas, and the links between them.

A player can go from any run of a cell to any other, and back, without setting anything off. A cell lies in
one tile, so that a straight line is a fair measure of the way across it. An area is the same with no such
limit, but a cell that moves or hurts is an area by itself.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from apbridge.tune.player import HEIGHT, STEP, Point, distance
from apbridge.tune.space import TILE, Footing, Space, can_step
from apbridge.tune.stage import Segment

Crossed = tuple[tuple[int, int], ...]
"""Lines, each with the side that it is crossed from."""


_LEAST_BRINK = 8
_SURE_TOUCH = 14
"""Of the player's radius of 16."""


class Spot(NamedTuple):
    point: Point
    run: int


@dataclass(slots=True, eq=False)
class Cell:
    area: int
    footing: Footing
    """That of any one run. Only the heights of a fixed cell differ from run to run."""
    middle: Point
    links: "list[Link]" = field(default_factory=list)
    ledges: list[Spot] = field(default_factory=list)
    """Where its floor could end above a drop."""
    brinks: list[tuple[Spot, float]] = field(default_factory=list)
    """The edges of its steps, each with the floor below."""


@dataclass(slots=True, eq=False)
class Link:
    source: Cell
    target: Cell
    start: Spot
    end: Spot
    here: Footing
    there: Footing
    crossed: Crossed
    slots: frozenset[int] = field(init=False)
    is_plain: bool = field(init=False)

    def __post_init__(self) -> None:
        self.slots = frozenset(
            self.here.floors + self.here.ceilings + self.there.floors + self.there.ceilings
        )
        self.is_plain = not (self.slots or self.crossed)


def are_level(a: Footing, b: Footing) -> bool:
    """Whether a player can always go from one to the other and back, and nothing comes of it."""
    return a is b or (
        a[2:] == b[2:]
        and a.is_fixed
        and abs(a.floor - b.floor) <= STEP
        and min(a.ceiling, b.ceiling) - max(a.floor, b.floor) >= HEIGHT
    )


def _past_end(segment: Segment, point: Point) -> float:
    (x1, y1, x2, y2), (x, y) = segment, point
    return max(min(x1, x2) - x, x - max(x1, x2), min(y1, y2) - y, y - max(y1, y2))


class Terrain:
    def __init__(self, space: Space) -> None:
        self.space = space
        self.cells: list[Cell] = []
        self.cell_of: list[Cell] = []
        """By run."""
        self.areas: list[list[Cell]] = []
        borders = self._join()
        self._link(borders)
        self.cells_on: dict[int, list[Cell]] = defaultdict(list)
        """By the slot of a floor or a ceiling that moves."""
        for cell in self.cells:
            for slot in cell.footing.floors + cell.footing.ceilings:
                self.cells_on[slot].append(cell)

    def spot_near(self, point: Point, floor: float, reach: float = 8) -> Spot | None:
        """For a player who is put down at a point, in a sector whose floor starts at that height."""
        space, (x, y) = self.space, point
        spots = (
            Spot(space.nearest_in(run, x, 0.5), run)
            for run in space.within(x - reach, y - reach, x + reach, y + reach)
            if space.footings[run].floors or abs(space.footings[run].floor - floor) <= STEP
        )
        under, count = space.stage.sectors_under(point), space.stage.count

        def unlikeness(spot: Spot) -> tuple[bool, float]:
            """One who starts with their back to a door is not in it."""
            footing = space.footings[spot.run]
            is_amiss = any(slot % count not in under for slot in footing.floors + footing.ceilings)
            return is_amiss, distance(spot.point, point)

        return min(spots, key=unlikeness, default=None)

    def crossed(self, here: Footing, there: Footing, start: Point, end: Point) -> Crossed | None:
        """None for a step past the very end of a line, which may or may not set it off."""
        if here.sides == there.sides:
            return ()
        before, after = dict(here.sides), dict(there.sides)
        side_of = self.space.stage.side_of
        if any(side_of(line, start) != side_of(line, end) for line in before.keys() ^ after.keys()):
            return None
        crossed = tuple((line, side) for line, side in here.sides if after.get(line, side) != side)
        middle, segments = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), self.space.stage.segments
        return (
            crossed if all(_past_end(segments[line], middle) <= _SURE_TOUCH for line, _ in crossed) else None
        )

    def _join(self) -> list[tuple[int, int]]:
        """Makes the cells and areas, and gives the contacts that may lie between cells."""
        space = self.space
        footings = space.footings
        bands = [int(y // TILE) << 16 for y in space.ys]
        tiles = [bands[row] + int(left // TILE) for row, left in zip(space.rows, space.lefts, strict=True)]
        groups = _Groups(len(footings))
        borders, seams, steps = [], [], []
        for contact in space.contacts():
            run, other = contact
            if footings[run] is not footings[other] and not are_level(footings[run], footings[other]):
                borders.append(contact)
                continue
            if (
                footings[run] is not footings[other]
                and abs(footings[run].floor - footings[other].floor) >= _LEAST_BRINK
            ):
                steps.append(contact if footings[run].floor > footings[other].floor else (other, run))
            if tiles[run] == tiles[other]:
                groups.join(run, other)
            else:
                seams.append(contact)
        members: dict[int, list[int]] = defaultdict(list)
        roots = groups.roots()
        for run, root in enumerate(roots):
            members[root].append(run)
        for run, other in seams:
            if footings[run].is_fixed and not footings[run].damage:
                groups.join(run, other)
        areas: dict[int, int] = {}
        cells = {}
        for root, runs in members.items():
            area = areas.setdefault(groups.root(root), len(areas))
            middle = runs[len(runs) // 2]
            point = space.nearest_in(middle, 0, TILE)
            cell = cells[root] = Cell(area, footings[middle], point)
            if area == len(self.areas):
                self.areas.append([])
            self.areas[area].append(cell)
        self.cells = list(cells.values())
        self.cell_of = [cells[root] for root in roots]
        self._add_brinks(steps)
        return borders + seams

    def _add_brinks(self, steps: list[tuple[int, int]]) -> None:
        footings, alike = self.space.footings, defaultdict(list)
        for high, low in steps:
            if footings[high].damage:
                continue
            way = self.space.rows[high] - self.space.rows[low] or 2 * (high - low)
            alike[self.cell_of[high], footings[high].floor, footings[low].floor, way].append((high, low))
        for (cell, _, below, _), choices in alike.items():
            high, low = choices[len(choices) // 2]
            cell.brinks.append((Spot(self.space.passage(high, low)[0], high), below))

    def _link(self, contacts: list[tuple[int, int]]) -> None:
        footings, cell_of = self.space.footings, self.cell_of
        alike: dict[tuple[object, ...], list[tuple[int, int]]] = defaultdict(list)
        ledges: dict[tuple[Cell, Cell], list[tuple[int, int]]] = defaultdict(list)
        for contact in contacts:
            for run, other in (contact, contact[::-1]):
                source, target, here, there = cell_of[run], cell_of[other], footings[run], footings[other]
                if here.floor - there.floor > STEP or here.floors != there.floors:
                    ledges[source, target].append((run, other))
                if source is target:
                    continue
                if here.floors or there.floors or here.ceilings or there.ceilings:
                    alike[source, target, here.floor, here.ceiling, there.floor, there.ceiling].append(
                        (run, other)
                    )
                elif can_step(here[:2], there[:2]):
                    alike[source, target, here.floor - there.floor > STEP].append((run, other))
        for choices in alike.values():
            for run, other in choices[len(choices) // 2 :] + choices[: len(choices) // 2]:
                start, end = self.space.passage(run, other)
                if (crossed := self.crossed(footings[run], footings[other], start, end)) is not None:
                    spots = Spot(start, run), Spot(end, other)
                    link = Link(cell_of[run], cell_of[other], *spots, footings[run], footings[other], crossed)
                    link.source.links.append(link)
                    break
        for (source, _), choices in ledges.items():
            picks = {len(choices) // 2} | ({1, len(choices) - 2} if len(choices) > 4 else set())
            source.ledges += (Spot(self.space.passage(*choices[n])[0], choices[n][0]) for n in sorted(picks))


class _Groups:
    def __init__(self, count: int) -> None:
        self._parents = list(range(count))

    def root(self, member: int) -> int:
        parents = self._parents
        while (parent := parents[member]) != member:
            parents[member] = member = parents[parent]
        return member

    def join(self, a: int, b: int) -> None:
        a, b = self.root(a), self.root(b)
        if a < b:
            self._parents[b] = a
        else:
            self._parents[a] = b

    def roots(self) -> list[int]:
        parents = self._parents
        # A parent always comes before its children.
        for member, parent in enumerate(parents):
            parents[member] = parents[parent]
        return list(parents)
