"""Which areas are near enough to each other, and at such heights, that a leap is worth looking for."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from apbridge.tune.player import STEP, Point, distance, fall, fall_time
from apbridge.tune.space import TILE, Footing
from apbridge.tune.stage import Heights
from apbridge.tune.terrain import Cell, Terrain

FASTEST = 16
FARTHEST = 3 * TILE
_SLACK = 112
"""How much farther apart two cells' middles may be than their edges."""
_ASKEW = 16
"""How much farther apart their ledges' spots may be."""
_PAIRS, _ALIKE = 4, 3


class Prospect(NamedTuple):
    """From one area to another."""

    apart: float
    """The nearest ledges."""
    pairs: list[tuple[Cell, Cell]]
    """The nearest."""
    least_drop: float
    """To the other area. Where neither moves, the pairs have been chosen by that already."""
    moving: Footing | None
    """The other area's, if its floor moves."""
    lowest: float
    """Of the other area's ledges."""


class _Edge(NamedTuple):
    """The heights of a cell's ledges. They are infinite if its floor moves."""

    cell: Cell
    lowest: float
    highest: float
    steps: set[tuple[float, float]]
    """The heights that can be reached only from one of its steps: above the first, and up to the second."""


class Ledges:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._edges: dict[int, list[_Edge]] = defaultdict(list)
        self._by_tile: dict[tuple[int, int], set[int]] = defaultdict(set)
        self._near: dict[int, set[int]] = {}
        self.prospects: dict[int, dict[int, Prospect]] = defaultdict(dict)
        self.work = 0
        footings = terrain.space.footings
        for cell in terrain.cells:
            if cell.ledges or cell.brinks:
                floors = [footings[ledge.run].floor for ledge in cell.ledges]
                highest = math.inf if cell.footing.floors else max(floors, default=-math.inf)
                steps = {(below + STEP, footings[spot.run].floor + STEP) for spot, below in cell.brinks}
                self._edges[cell.area].append(_Edge(cell, min(floors, default=math.inf), highest, steps))
            if cell.ledges:
                self._by_tile[_tile(cell.middle)].add(cell.area)
        self._highest = {area: max(edge.highest for edge in edges) for area, edges in self._edges.items()}
        self.sources = set(self._edges)
        """The areas from which there may yet be a leap."""

    def near(self, area: int) -> set[int]:
        """It shrinks as areas are ruled out."""
        if area not in self._near:
            self._near[area] = self._around(area) if area in self.sources else set()
        return self._near[area]

    def targets(self, area: int, top: float | None, state: Heights, others: Iterable[int]) -> list[int]:
        """Among `others`, a copy of some that are near. `top` is the height of an area that moves."""
        near = self.near(area)
        self.work += 1
        prospects = self.prospects[area]
        high = self._highest.get(area, -math.inf) if top is None else top
        found: list[int] = []
        alike: dict[object, list[tuple[float, int]]] = defaultdict(list)
        for other in others:
            if (prospect := prospects.get(other) or self._prospect(area, other)) is None:
                near.remove(other)
                continue
            apart, _, least_drop, moving, low = prospect
            if moving is None:
                if high - low >= least_drop:
                    found.append(other)
            elif high - moving.top(state) >= least_drop:
                alike[moving.floors].append((apart, other))
        if not near:
            self.sources.discard(area)
        # One moving floor makes many areas.
        return sorted(found + [other for each in alike.values() for _, other in sorted(each)[:_ALIKE]])

    def _around(self, area: int) -> set[int]:
        tiles: set[tuple[int, int]] = set()
        for column, band in {
            _tile(edge.cell.middle) for edge in self._edges[area] if not edge.cell.footing.drifts
        }:
            tiles.update((column + a, band + b) for a, b in _NEIGHBOURS)
        self.work += len(tiles) // 8
        links = (link for cell in self._terrain.areas[area] for link in cell.links)
        beside = {area} | {link.target.area for link in links if link.here.floors == link.there.floors}
        return set[int]().union(*(self._by_tile[tile] for tile in tiles & self._by_tile.keys())) - beside

    def _prospect(self, area: int, other: int) -> Prospect | None:
        pairs = []
        for target, lowest, _, _ in self._edges[other]:
            self.work += 1 + len(self._edges[area]) // 16
            for cell, _, highest, steps in self._edges[area] if target.ledges else ():
                if lowest <= highest + STEP:
                    drop = min(highest - lowest, 64 if cell.footing.floors or target.footing.floors else 512)
                elif steps and any(low < lowest <= high for low, high in steps):
                    drop = 0
                else:
                    continue
                apart = distance(cell.middle, target.middle)
                if apart < widest_gap(drop) + _SLACK and not cell.footing.drifts:
                    pairs.append((apart, cell, target))
        if not pairs:
            return None
        pairs.sort(key=lambda pair: pair[0])
        nearest = [pair[1:] for pair in pairs[:_PAIRS]]
        apart = min(
            distance(start.point, end.point)
            for cell, target in nearest
            for start in (*cell.ledges, *(spot for spot, _ in cell.brinks))
            for end in target.ledges
        )
        self.work += 4
        source, there = (cell.footing for cell in nearest[0])
        least_drop = _least_drop(apart - _ASKEW) if source.floors or there.floors else -math.inf
        lowest = min(edge.lowest for edge in self._edges[other])
        prospect = Prospect(apart, nearest, least_drop, there if there.floors else None, lowest)
        self.prospects[area][other] = prospect
        return prospect


@lru_cache(maxsize=4096)
def widest_gap(drop: float) -> float:
    """That can be cleared to a ledge this much lower."""
    room = min(drop, FARTHEST) + STEP
    return min(FARTHEST, FASTEST * (fall_time(room) // 1 + 2)) if room >= 0 else 0


def _least_drop(gap: float) -> float:
    """For which `widest_gap` is more than this."""
    return math.inf if gap >= FARTHEST else fall(max(gap // FASTEST - 1, 0)) - STEP


def _tile(point: Point) -> tuple[int, int]:
    return int(point[0] // TILE), int(point[1] // TILE)


_NEIGHBOURS = [(a, b) for a in range(-3, 4) for b in range(-3, 4) if abs(a * b) < 6]
