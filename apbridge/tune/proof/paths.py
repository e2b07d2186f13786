"""From a route's links to a line that a player can run along."""

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from apbridge.tune.player import STEP, Point, distance
from apbridge.tune.space import SPACING, Footing, can_step
from apbridge.tune.terrain import Spot, Terrain, are_level

_ELBOW_ROOM = 7
_LOOK = 4
"""How far apart a straight stretch is checked."""
_LONGEST_STRETCH, _LONGEST_TIGHT_STRETCH = 640, 96


@dataclass(slots=True)
class Corner:
    spot: Spot
    step: int
    """The index of the step that it leads up to."""
    is_fixed: bool = False
    """Not to be cut."""
    is_roomy: bool = False
    """Whether the stretch that leads here has room on both sides."""
    top_speed: float = math.inf
    not_before: float = 0
    """In the time of its race."""
    fires: bool = False
    drops: bool = False
    presses: Point | None = None
    """What to press on the run, as soon as it is in reach."""


class Paths:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain, self._space = terrain, terrain.space
        self.wariness = 0.0
        """How far to go out of the way to keep one step clear of an edge."""

    def between(self, start: Spot, end: Spot) -> list[Spot]:
        """Within one area, along rows and from row to row, keeping clear of its edges. Without `start`."""
        space, cell_of, footings = self._space, self._terrain.cell_of, self._space.footings
        area = cell_of[end.run].area
        came: dict[int, tuple[Point, int]] = {}
        queue = [(0.0, 0.0, start.run, start.point, -1)]
        while queue and end.run not in came:
            _, cost, run, point, before = heapq.heappop(queue)
            if run in came:
                continue
            came[run] = point, before
            for other in space.around(run):
                if (
                    other in came
                    or cell_of[other].area != area
                    or not are_level(footings[run], footings[other])
                ):
                    continue
                there = self._entry(run, other, point[0])
                tight = sum(
                    not self._is_safe(footings[other], there[0] + x, there[1] + y)
                    for x, y in ((0, SPACING), (0, -SPACING), (_ELBOW_ROOM, 0), (-_ELBOW_ROOM, 0))
                )
                further = cost + distance(point, there) + self.wariness * tight
                heapq.heappush(
                    queue, (further + 1.3 * distance(there, end.point), further, other, there, run)
                )
        spots, run = [end], end.run
        while run in came and run != start.run:
            point, before = came[run]
            spots.append(Spot(point, run))
            if space.rows[before] != space.rows[run]:
                spots.append(Spot((point[0], space.ys[space.rows[before]]), before))
            run = before
        return spots[::-1]

    def straighten(self, corners: list[Corner]) -> list[Corner]:
        corners = [
            corner
            for corner, after in zip(corners, [*corners[1:], None], strict=True)
            if corner.is_fixed or after is None or corner.spot.point != after.spot.point
        ]
        kept, at = corners[:1], 0
        while at < len(corners) - 1:
            roomy = self._farthest(corners, at, _ELBOW_ROOM, _LONGEST_STRETCH)
            is_short = roomy == at or distance(corners[at].spot.point, corners[roomy].spot.point) < 16
            tight = self._farthest(corners, at, 0, _LONGEST_TIGHT_STRETCH) if is_short else at
            at = max(roomy, tight, at + 1)
            corners[at].is_roomy = at == roomy
            kept.append(corners[at])
        return kept

    def _entry(self, run: int, other: int, x: float) -> Point:
        space = self._space
        if space.rows[run] == space.rows[other]:
            return space.nearest_in(other, x, 10)
        left, right = max(space.lefts[run], space.lefts[other]), min(space.rights[run], space.rights[other])
        margin = min(10, (right - left) / 2)
        return min(max(x, left + margin), right - margin), space.ys[space.rows[other]]

    def _farthest(self, corners: list[Corner], at: int, room: float, longest: float) -> int:
        last = at + 1
        while last < len(corners) - 1 and not corners[last].is_fixed:
            if distance(corners[at].spot.point, corners[last + 1].spot.point) > longest:
                break
            last += 1
        best, stride, misses = at, 1, 0
        while best < last and misses < 4:
            reach = min(best + stride, last)
            if self._is_clear(corners[at : reach + 1], room):
                best, stride = reach, stride * 2
            else:
                stride, misses = max(stride // 4, 1) + misses % 2, misses + 1
        return best

    def _is_clear(self, corners: Sequence[Corner], room: float) -> bool:
        """Whether the straight line from the first to the last does just what going by all of them does."""
        space, terrain = self._space, self._terrain
        spots = [corner.spot for corner in corners]
        order = {space.footings[spot.run]: at for at, spot in enumerate(spots)}
        areas = {terrain.cell_of[spot.run].area for spot in spots}
        (x, y), end = spots[0].point, spots[-1].point
        if not (length := distance((x, y), end)):
            return True
        east, north = (end[0] - x) / length, (end[1] - y) / length
        looks = math.ceil(length / _LOOK)
        line = spots[:1]
        for along in (length * n / looks for n in range(1, looks + 1)):
            point = x + east * along, y + north * along
            if (run := space.run_at(*point)) is None:
                return False
            here, there = space.footings[line[-1].run], space.footings[run]
            if here is not there:
                if here.is_fixed and there.is_fixed:
                    is_open = can_step(here[:2], there[:2]) and here.floor - there.floor <= STEP
                    is_open = is_open and (there.damage <= here.damage or terrain.cell_of[run].area in areas)
                else:
                    is_open = here[:6] == there[:6] or order.get(here, math.inf) <= order.get(there, -1)
                if not is_open:
                    return False
            aside = min(room, along, length - along)
            sides = (
                ((north * aside, -east * aside), (-north * aside, east * aside))
                if room
                else ((0, 3), (0, -3))
            )
            if not all(self._is_safe(there, point[0] + a, point[1] + b, order, bool(room)) for a, b in sides):
                return False
            line.append(Spot(point, run))
        return self._crossings(line) == self._crossings(spots) is not None

    def _crossings(self, spots: list[Spot]) -> list[tuple[int, int]] | None:
        footings = self._space.footings
        crossings: list[tuple[int, int]] = []
        for a, b in itertools.pairwise(spots):
            if (crossed := self._terrain.crossed(footings[a.run], footings[b.run], a.point, b.point)) is None:
                return None
            crossings += crossed
        return crossings

    def _is_safe(
        self,
        footing: Footing,
        x: float,
        y: float,
        on_path: Sequence[Footing] | dict[Footing, int] = (),
        minds_walls: bool = True,
    ) -> bool:
        """Whether straying from that footing to that point does no harm."""
        if (run := self._space.run_at(x, y)) is None:
            return not minds_walls
        other = self._space.footings[run]
        if other is footing or other in on_path:
            return True
        if (
            other.floors != footing.floors
            or other.ceilings != footing.ceilings
            or other.damage > footing.damage
        ):
            return False
        sides = dict(footing.sides)
        if any(sides.get(line, side) != side for line, side in other.sides):
            return False
        rise = other.floor - footing.floor if other.floor != footing.floor else 0
        return rise >= -STEP and (rise <= STEP or not minds_walls)
