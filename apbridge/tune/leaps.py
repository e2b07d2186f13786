"""Running over a gap, from one ledge to another."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from apbridge.tune.player import HEIGHT, STEP, Point, distance, fall, fall_time, speed_after
from apbridge.tune.space import TILE, Footing, can_step
from apbridge.tune.stage import Heights
from apbridge.tune.terrain import Cell, Crossed, Spot, Terrain

_STRIDE = 6
_SPEEDS = (4, 6, 8, 10, 11.5, 13, 14, 15)
_FARTHEST = 3 * TILE
_LONGEST_RUN_UP = 288
_OVERSHOOT = 96
_SPARE_HEIGHT = 2
_TRIES, _KEPT = 6, 2
"""For each pair of areas."""


class Landing(NamedTuple):
    run_up: Spot
    """Where to set out from."""
    speed: float
    spot: Spot
    crossed: Crossed
    tics: float


@dataclass(slots=True, eq=False)
class Leap:
    source: Cell
    start: Spot
    behind: list[Spot]
    ahead: list[Spot]
    """A stride apart, as far as the first wall."""
    gap: int
    """The index in `ahead` of the ledge that is aimed for."""
    slots: frozenset[int]
    """Of all that can move under or over the gap."""


class Leaps:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain, self._space = terrain, terrain.space
        self._by_tile: dict[tuple[int, int], list[tuple[Cell, float]]] = defaultdict(list)
        self._found: dict[int, list[Leap]] = {}
        footings = self._space.footings
        for cell in terrain.cells:
            if cell.ledges:
                lowest = min(footings[ledge.run].floor for ledge in cell.ledges)
                self._by_tile[_tile(cell.middle)].append((cell, lowest))

    def of(self, area: int) -> list[Leap]:
        if area not in self._found:
            self._found[area] = list(self._find(area))
        return self._found[area]

    def land(self, leap: Leap, state: Heights) -> Landing | None:
        """At the lowest speed that clears the gap."""
        footings = self._space.footings
        start = footings[leap.start.run].span(state)
        if start[1] - start[0] < HEIGHT:
            return None
        spans = [footings[spot.run].span(state) for spot in leap.ahead]
        aim = spans[leap.gap][0]
        if aim > start[0] + STEP or min(spans[: leap.gap + 1])[0] >= aim - STEP:
            return None
        run_up = self._run_up(leap, start, state)
        for speed in _SPEEDS:
            if (strides := _strides_for(speed)) > run_up:
                break
            flight = _fly(start, spans, speed, leap.gap)
            if flight is not None and (crossed := self._crossed(leap, flight)) is not None:
                begin = leap.behind[min(strides + 2, run_up) - 1]
                tics = 2.5 * strides * _STRIDE / speed + flight * _STRIDE / speed
                return Landing(begin, speed, leap.ahead[flight], crossed, tics)
        return None

    def _run_up(self, leap: Leap, span: tuple[float, float], state: Heights) -> int:
        """In strides, on ground that is level enough to gather speed on."""
        footings, floor = self._space.footings, span[0]
        for count, spot in enumerate(leap.behind):
            back = footings[spot.run].span(state)
            if (
                not (can_step(span, back) and can_step(back, span))
                or back[0] > span[0] + 1
                or back[0] > floor + 1
            ):
                return count
            span = back
        return len(leap.behind)

    def _crossed(self, leap: Leap, flight: int) -> Crossed | None:
        footings = self._space.footings
        crossed: Crossed = ()
        spots = [leap.start, *leap.ahead[: flight + 1]]
        for a, b in itertools.pairwise(spots):
            if (more := self._terrain.crossed(footings[a.run], footings[b.run], a.point, b.point)) is None:
                return None
            crossed += more
        return crossed

    def _find(self, area: int) -> Iterator[Leap]:
        footings = self._space.footings
        cells = self._terrain.areas[area]
        near = {area} | {
            link.target.area for cell in cells for link in cell.links if _is_plain(link.here, link.there)
        }
        pairs: dict[int, list[tuple[float, Cell, Cell]]] = defaultdict(list)
        for cell in cells:
            if not cell.ledges or cell.footing.drifts:
                continue
            top = math.inf if cell.footing.floors else max(footings[ledge.run].floor for ledge in cell.ledges)
            (column, band), middle = _tile(cell.middle), cell.middle
            for tile in ((column + a, band + b) for a in range(-3, 4) for b in range(-3, 4)):
                for other, lowest in self._by_tile.get(tile, ()):
                    if lowest <= top + STEP and other.area not in near:
                        apart = distance(middle, other.middle)
                        if (
                            apart
                            < _range(
                                min(top - lowest, 64 if top == math.inf or other.footing.floors else 512)
                            )
                            + 96
                        ):
                            pairs[other.area].append((apart, cell, other))
        for choices in pairs.values():
            choices.sort(key=lambda choice: choice[0])
            yield from self._best([(cell, other) for _, cell, other in choices[:4]])

    def _best(self, pairs: list[tuple[Cell, Cell]]) -> Iterator[Leap]:
        footings = self._space.footings
        ways = [
            (apart, start, end, cell)
            for cell, other in pairs
            for start in cell.ledges
            for end in other.ledges
            if _STRIDE
            < (apart := distance(start.point, end.point))
            < _reach(footings[start.run], footings[end.run])
        ]
        ways.sort(key=lambda way: way[0])
        kept = 0
        for _, start, end, cell in ways[:_TRIES]:
            if kept < _KEPT and (leap := self._trace(cell, start, end)):
                kept += 1
                yield leap

    def _trace(self, cell: Cell, start: Spot, end: Spot) -> Leap | None:
        footings = self._space.footings
        length = distance(start.point, end.point)
        heading = (end.point[0] - start.point[0]) / length, (end.point[1] - start.point[1]) / length
        here, there = footings[start.run], footings[end.run]
        gap = math.ceil(length / _STRIDE) - 1
        highest = math.inf if here.floors else here.floor + STEP
        ahead: list[Spot] = []
        for spot in self._along(start.point, heading, gap + 1 + _OVERSHOOT // _STRIDE):
            footing = footings[spot.run]
            if footing.floor > highest:
                break
            # A leap starts at the very edge.
            if len(ahead) == 1 and _is_on(footing, here):
                return None
            ahead.append(spot)
            if len(ahead) == gap > 1 and _is_on(footing, there):
                gap -= 1
            elif len(ahead) == gap - 1 and _is_on(footing, there):
                return None
        if len(ahead) <= gap:
            return None
        behind = [start]
        for spot in self._along(start.point, (-heading[0], -heading[1]), _LONGEST_RUN_UP // _STRIDE):
            footing, last = footings[spot.run], behind[-1]
            crossed = self._terrain.crossed(footings[last.run], footing, last.point, spot.point)
            if footing.drifts or footing.damage > here.damage or crossed != ():
                break
            behind.append(spot)
        over = {footings[spot.run] for spot in (start, *ahead[: gap + 1])}
        slots = frozenset(slot for footing in over for slot in footing.floors + footing.ceilings)
        return Leap(cell, start, behind[1:], ahead, gap, slots)

    def _along(self, point: Point, heading: Point, count: int) -> Iterator[Spot]:
        run_at = self._space.run_at
        for n in range(1, count + 1):
            x, y = point[0] + heading[0] * _STRIDE * n, point[1] + heading[1] * _STRIDE * n
            if (run := run_at(x, y)) is None:
                return
            yield Spot((x, y), run)


def _fly(start: tuple[float, float], spans: list[tuple[float, float]], speed: float, gap: int) -> int | None:
    """The index of the span in which the player lands, if that is past the gap and has room to stop."""
    for at, (floor, ceiling) in enumerate(spans):
        # The player moves a whole tic at a time, so the fall may be a tic ahead or behind.
        tics = (at + 1) * _STRIDE / speed
        high, low = start[0] - fall(max(tics - 2, 0)), start[0] - fall(tics)
        if ceiling - max(high, floor) < HEIGHT or floor > low + STEP - _SPARE_HEIGHT:
            return None
        if floor >= low:
            beyond = spans[at : at + 1 + round(speed * speed / 4 / _STRIDE)]
            return at if at >= gap and min(beyond)[0] >= floor - STEP else None
    return None


def _is_on(footing: Footing, ledge: Footing) -> bool:
    return footing.floors == ledge.floors and footing.floor >= ledge.floor - STEP


def _is_plain(here: Footing, there: Footing) -> bool:
    return here.floors == there.floors


def _reach(here: Footing, there: Footing) -> float:
    return _FARTHEST if here.floors or there.floors else _range(here.floor - there.floor)


def _range(drop: float) -> float:
    """The widest gap that can be cleared to a ledge this much lower."""
    room = drop + STEP - _SPARE_HEIGHT
    return 0 if room <= 0 else min(_FARTHEST, _SPEEDS[-1] * fall_time(room))


@cache
def _strides_for(speed: float) -> int:
    return next(n for n in range(1, 200) if speed_after(n * _STRIDE) >= speed)


def _tile(point: Point) -> tuple[int, int]:
    return int(point[0] // TILE), int(point[1] // TILE)
