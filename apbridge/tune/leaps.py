"""Running over a gap, from one ledge to another."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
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
_SLACK = 112
"""How much farther apart two cells' middles may be than their edges."""
_TRIES, _KEPT = 10, 3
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
    reads: tuple[int, ...]
    """Those, and the slots of the run-up and the landing."""
    landings: dict[tuple[float, ...], Landing | None] = field(default_factory=dict)


@dataclass(slots=True)
class _Prospect:
    """From one area to another."""

    lowest: float
    pairs: list[tuple[float, Cell, Cell]] = field(default_factory=list)
    """The nearest cells, with how far apart their middles are."""
    leaps: list[Leap] | None = None


class Leaps:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain, self._space = terrain, terrain.space
        self._by_tile: dict[tuple[int, int], list[tuple[Cell, float]]] = defaultdict(list)
        self._near: dict[int, dict[int, _Prospect]] = {}
        self._in_range: dict[tuple[int, float | None], list[int]] = {}
        self.work = 0
        footings = self._space.footings
        for cell in terrain.cells:
            if cell.ledges:
                lowest = min(footings[ledge.run].floor for ledge in cell.ledges)
                self._by_tile[_tile(cell.middle)].append((cell, lowest))

    def near(self, area: int) -> "dict[int, _Prospect]":
        """The areas that it may be possible to leap to."""
        if area not in self._near:
            self._near[area] = self._survey(area)
        return self._near[area]

    def within_range(self, area: int, floor: float | None) -> list[int]:
        """Those of them that are not out of range from a floor at this height."""
        if (area, floor) not in self._in_range:
            self._in_range[area, floor] = [
                other
                for other, prospect in self.near(area).items()
                if floor is None
                or (
                    prospect.lowest <= floor + STEP
                    and prospect.pairs[0][0] < _range(floor - prospect.lowest) + _SLACK
                )
            ]
        return self._in_range[area, floor]

    def between(self, area: int, other: int) -> list[Leap]:
        prospect = self._near[area][other]
        if prospect.leaps is None:
            prospect.leaps = list(self._best([(cell, other) for _, cell, other in prospect.pairs]))
        return prospect.leaps

    def land(self, leap: Leap, state: Heights) -> Landing | None:
        """At the lowest speed that clears the gap."""
        footings = self._space.footings
        start, aim = footings[leap.start.run].span(state), footings[leap.ahead[leap.gap].run].span(state)[0]
        if start[1] - start[0] < HEIGHT or not leap.gap * _STRIDE <= _range(start[0] - aim):
            return None
        heights = tuple(state[slot] for slot in leap.reads)
        if heights not in leap.landings:
            self.work += 10
            leap.landings[heights] = self._land(leap, start, aim, state)
        return leap.landings[heights]

    def _land(self, leap: Leap, start: tuple[float, float], aim: float, state: Heights) -> Landing | None:
        footings = self._space.footings
        spans = [footings[spot.run].span(state) for spot in leap.ahead]
        if min(spans[: leap.gap + 1])[0] >= aim - STEP:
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

    def _survey(self, area: int) -> dict[int, _Prospect]:
        footings = self._space.footings
        cells = self._terrain.areas[area]
        links = (link for cell in cells for link in cell.links)
        beside = {area} | {link.target.area for link in links if link.here.floors == link.there.floors}
        prospects: dict[int, _Prospect] = {}
        for cell in cells:
            if not (cell.ledges or cell.brinks) or cell.footing.drifts:
                continue
            middle, moves = cell.middle, bool(cell.footing.floors)
            top = (
                math.inf
                if moves
                else max((footings[each.run].floor for each in cell.ledges), default=-math.inf)
            )
            brinks = {(below + STEP, footings[spot.run].floor + STEP) for spot, below in cell.brinks}
            for other, lowest in self._around(_tile(middle), 3 if cell.ledges else 1):
                if other.area in beside:
                    continue
                if lowest <= top + STEP or any(low < lowest <= high for low, high in brinks):
                    drop = min(max(top - lowest, -STEP / 2), 64 if moves or other.footing.floors else 512)
                    if (apart := distance(middle, other.middle)) < _range(drop) + _SLACK:
                        prospect = prospects.get(other.area) or prospects.setdefault(
                            other.area, _Prospect(lowest)
                        )
                        prospect.lowest = min(prospect.lowest, lowest)
                        prospect.pairs.append((apart, cell, other))
        for prospect in prospects.values():
            prospect.pairs = sorted(prospect.pairs, key=lambda pair: pair[0])[:4]
        return prospects

    def _around(self, tile: tuple[int, int], reach: int) -> list[tuple[Cell, float]]:
        tiles = (
            (tile[0] + a, tile[1] + b)
            for a in range(-reach, reach + 1)
            for b in range(-reach, reach + 1)
            if abs(a * b) < 6
        )
        around = [each for tile in tiles for each in self._by_tile.get(tile, ())]
        self.work += len(around) // 8
        return around

    def _best(self, pairs: list[tuple[Cell, Cell]]) -> Iterator[Leap]:
        """The shortest ways, and those that go straight along an axis, which mostly have the best run-up."""
        footings = self._space.footings
        ways: dict[tuple[Spot, Point], tuple[float, Cell, Footing]] = {}
        for cell, other in pairs:
            for end in other.ledges:
                there = footings[end.run]
                for start in (*cell.ledges, *(spot for spot, low in cell.brinks if low + STEP < there.floor)):
                    if (
                        _STRIDE
                        < (apart := distance(start.point, end.point))
                        < _reach(footings[start.run], there)
                    ):
                        x, y = end.point[0] - start.point[0], end.point[1] - start.point[1]
                        ways.setdefault((start, (x / apart, y / apart)), (apart, cell, there))
                        axis = (math.copysign(1, x), 0.0) if abs(x) > abs(y) else (0.0, math.copysign(1, y))
                        if min(abs(x), abs(y)) < 64:
                            ways.setdefault((start, axis), (max(abs(x), abs(y)) * 0.8, cell, there))
        kept = 0
        for (start, heading), (_, cell, there) in sorted(ways.items(), key=lambda way: way[1][0])[:_TRIES]:
            if kept < _KEPT and (leap := self._trace(cell, start, heading, there)):
                is_fixed = not leap.reads
                if not is_fixed or self.land(leap, ()):
                    kept += 1 + is_fixed
                    yield leap

    def _trace(self, cell: Cell, start: Spot, heading: Point, there: Footing) -> Leap | None:
        self.work += 5
        footings = self._space.footings
        here, gap = footings[start.run], 0
        highest = math.inf if here.floors else here.floor + STEP
        ahead: list[Spot] = []
        longest = _reach(here, there) // _STRIDE + 1
        for spot in self._along(start.point, heading, (_FARTHEST + _OVERSHOOT) // _STRIDE):
            footing = footings[spot.run]
            if footing.floor > highest or len(ahead) > (gap + _OVERSHOOT // _STRIDE if gap else longest):
                break
            # A leap starts at the very edge.
            if len(ahead) == 1 and footing.floors == here.floors and footing.floor >= here.floor:
                return None
            if ahead and not gap and footing.floors == there.floors and footing.floor >= there.floor:
                gap = len(ahead)
            ahead.append(spot)
        if not gap:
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
        every = {footings[spot.run] for spot in (*behind, *ahead)}
        reads = tuple({slot for footing in every for slot in footing.floors + footing.ceilings})
        return Leap(cell, start, behind[1:], ahead, gap, slots, reads)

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
        # The player moves a whole tic at a time, and may cross the edge early or late in the first.
        tics = (at + 1) * _STRIDE / speed
        high, low = start[0] - fall(max(tics - 2, 0)), start[0] - fall(math.ceil(tics) - 1)
        if ceiling - max(high, floor) < HEIGHT or floor > low + STEP:
            return None
        if floor >= low:
            beyond = spans[at : at + 1 + round(speed * speed / 4 / _STRIDE)]
            return at if at >= gap and min(beyond)[0] >= floor - STEP else None
    return None


def _reach(here: Footing, there: Footing) -> float:
    return _FARTHEST if here.floors or there.floors else _range(here.floor - there.floor)


@lru_cache(maxsize=4096)
def _range(drop: float) -> float:
    """The widest gap that can be cleared to a ledge this much lower."""
    room = drop + STEP
    return 0 if room < 0 else min(_FARTHEST, _SPEEDS[-1] * (fall_time(room) // 1 + 1))


@cache
def _strides_for(speed: float) -> int:
    return next(n for n in range(1, 200) if speed_after(n * _STRIDE) >= speed)


def _tile(point: Point) -> tuple[int, int]:
    return int(point[0] // TILE), int(point[1] // TILE)
