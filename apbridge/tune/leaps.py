"""Running over a gap, from one ledge to another."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from apbridge.tune.ledges import FARTHEST, FASTEST, Ledges, widest_gap
from apbridge.tune.player import HEIGHT, STEP, Point, distance, fall, speed_after
from apbridge.tune.space import Footing, can_step
from apbridge.tune.stage import Heights
from apbridge.tune.terrain import Cell, Crossed, Spot, Terrain
from apbridge.wads.maps.workings import IN_WIND

_STRIDE = 6
_SPEEDS = (4, 6, 8, 10, 11.5, 13, 14, 14.5, 15, 15.5, FASTEST)
_FULL_TILT = 13
_LONGEST_RUN_UP = 396
_OVERSHOOT = 96
_SPARE_LENGTH, _LANE = 3, 8
_TRIES, _KEPT = 10, 3
"""For each pair of areas."""


class Landing(NamedTuple):
    run_up: Spot
    """Where to set out from."""
    speed: float
    spot: Spot
    crossed: Crossed
    tics: float
    is_tight: bool
    """Whether it may take a few tries, as with Doom's usual gap of 128."""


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
    is_broad: bool
    """Whether it does no harm to be a little to either side."""
    landings: dict[tuple[float, ...], Landing | None] = field(default_factory=dict)


class Leaps:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain, self._space = terrain, terrain.space
        self.ledges = Ledges(terrain)
        self._found: dict[tuple[int, int], list[Leap]] = {}
        self._work = 0

    @property
    def work(self) -> int:
        return self._work + self.ledges.work

    def between(self, area: int, other: int) -> list[Leap]:
        """`other` must be among the area's targets."""
        if (key := (area, other)) not in self._found:
            self._found[key] = list(self._best(self.ledges.prospects[area][other].pairs))
        return self._found[key]

    def land(self, leap: Leap, state: Heights) -> Landing | None:
        """At the lowest speed that clears the gap."""
        footings = self._space.footings
        start, aim = footings[leap.start.run].span(state), footings[leap.ahead[leap.gap].run].top(state)
        if start[1] - start[0] < HEIGHT or not leap.gap * _STRIDE <= widest_gap(start[0] - aim):
            return None
        heights = tuple(state[slot] for slot in leap.reads)
        if heights not in leap.landings:
            self._work += 10
            leap.landings[heights] = self._land(leap, start, aim, state)
        return leap.landings[heights]

    def _land(self, leap: Leap, start: tuple[float, float], aim: float, state: Heights) -> Landing | None:
        footings = self._space.footings
        spans = [footings[spot.run].span(state) for spot in leap.ahead]
        if min(spans[: leap.gap + 1])[0] >= aim - STEP:
            return None
        run_up = self._run_up(leap, start, state)
        speeds = [speed for speed in _SPEEDS if _strides_for(speed) <= run_up]
        is_plain = leap.is_broad and aim <= start[0]
        tight = [(speed, True) for speed in speeds[-1:] if is_plain and speed >= _FULL_TILT]
        for speed, is_tight in (*((speed, False) for speed in speeds), *tight):
            flight = _fly(start, spans, speed, leap.gap, is_tight)
            if flight is not None and (crossings := self._crossings(leap, spans, flight, speed)):
                crossed, end = crossings
                strides = _strides_for(speed)
                begin = leap.behind[(run_up if is_tight else min(strides + 2, run_up)) - 1]
                tics = 2.5 * strides * _STRIDE / speed + end * _STRIDE / speed
                return Landing(begin, speed, leap.ahead[end], crossed, tics, is_tight)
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

    def _crossings(
        self, leap: Leap, spans: list[tuple[float, float]], flight: int, speed: float
    ) -> tuple[Crossed, int] | None:
        """The lines that are crossed, and the index at which the leap ends. None if that is not certain.

        A player who could slide over a line while stopping goes on over it.
        """
        footings = self._space.footings
        crossed: Crossed = ()
        end, spots = flight, [leap.start, *leap.ahead[: flight + 1 + _strides_to_stop(speed)]]
        if spans[flight + 1 : flight + 2] == [spans[flight]]:
            end += 1  # nobody stops on the very edge
        for at, (a, b) in enumerate(itertools.pairwise(spots)):
            if (more := self._terrain.crossed(footings[a.run], footings[b.run], a.point, b.point)) is None:
                return None
            if more:
                crossed, end = crossed + more, max(end, at)
        is_open = all(itertools.starmap(can_step, itertools.pairwise(spans[flight : end + 1])))
        return (crossed, end) if is_open else None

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
        kept, tries = 0, _TRIES // 2 if any(each.footing.floors for each in pairs[0]) else _TRIES
        for (start, heading), (_, cell, there) in sorted(ways.items(), key=lambda way: way[1][0])[:tries]:
            if kept < _KEPT and (leap := self._trace(cell, start, heading, there)):
                is_fixed = not leap.reads
                landing = self.land(leap, ()) if is_fixed else None
                if landing or not is_fixed:
                    kept += 1 if landing and landing.is_tight else 2
                    yield leap

    def _trace(self, cell: Cell, start: Spot, heading: Point, there: Footing) -> Leap | None:
        self._work += 20
        footings = self._space.footings
        here, gap = footings[start.run], 0
        highest = math.inf if here.floors else here.floor + STEP
        ahead: list[Spot] = []
        longest = _reach(here, there) // _STRIDE + 1
        for spot in self._along(start.point, heading, (FARTHEST + _OVERSHOOT) // _STRIDE):
            footing = footings[spot.run]
            if footing.drifts >= IN_WIND and not gap:
                return None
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
            if footing is not footings[last.run]:
                crossed = self._terrain.crossed(footings[last.run], footing, last.point, spot.point)
                if footing.drifts or footing.damage > here.damage or crossed != ():
                    break
            behind.append(spot)
        self._work += 20
        over = {footings[spot.run] for spot in (start, *ahead[: gap + 1])}
        slots = frozenset(slot for footing in over for slot in footing.floors + footing.ceilings)
        is_broad = all(self._is_broad(spot, heading) for spot in (start, ahead[min(gap + 1, len(ahead) - 1)]))
        every = {footings[spot.run] for spot in (*behind, *ahead)}
        reads = tuple({slot for footing in every for slot in footing.floors + footing.ceilings})
        return Leap(cell, start, behind[1:], ahead, gap, slots, reads, is_broad)

    def _is_broad(self, spot: Spot, heading: Point) -> bool:
        space, (x, y) = self._space, spot.point
        footing = space.footings[spot.run]
        runs = (space.run_at(x + heading[1] * aside, y - heading[0] * aside) for aside in (-_LANE, _LANE))
        others = (None if run is None else space.footings[run] for run in runs)
        return all(each and (each.floor, each.floors) == (footing.floor, footing.floors) for each in others)

    def _along(self, point: Point, heading: Point, count: int) -> Iterator[Spot]:
        run_at = self._space.run_at
        for n in range(1, count + 1):
            x, y = point[0] + heading[0] * _STRIDE * n, point[1] + heading[1] * _STRIDE * n
            if (run := run_at(x, y)) is None:
                return
            yield Spot((x, y), run)


def _fly(
    start: tuple[float, float], spans: list[tuple[float, float]], speed: float, gap: int, is_tight: bool
) -> int | None:
    """The index of the span in which the player lands, if that is past the gap and has room to stop."""
    for at, (floor, ceiling) in enumerate(spans):
        # The player moves a whole tic at a time, and may cross the edge early or late in the first.
        tics = (at + 1) * _STRIDE / speed
        fallen = max(math.ceil(tics + _SPARE_LENGTH / speed) - 2, 0) if is_tight else math.ceil(tics) - 1
        high, low = start[0] - fall(max(tics - 2, 0)), start[0] - fall(fallen)
        if ceiling - max(high, floor) < HEIGHT or floor > low + STEP:
            return None
        if floor >= low:
            beyond = spans[at : at + 1 + _strides_to_stop(speed)]
            return at if at >= gap and min(beyond)[0] >= floor - STEP else None
    return None


def _reach(here: Footing, there: Footing) -> float:
    return FARTHEST if here.floors or there.floors else widest_gap(here.floor - there.floor)


def _strides_to_stop(speed: float) -> int:
    return round(speed * speed / 4 / _STRIDE)


@cache
def _strides_for(speed: float) -> int:
    return next(n for n in range(1, 200) if speed_after(n * _STRIDE) >= speed)
