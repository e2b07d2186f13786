"""Where the middle of the player's box can be, and what the box touches there.

Every line is grown by the player's radius, so that the player is a point. The map is then sampled along
rows, and each row is cut exactly into runs, along each of which the box touches the same things. A grown line
is at least 32 thick, so no step from one row to the next can pass through one.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from apbridge.tune.player import HEIGHT, RADIUS, STEP, TRUE_RADIUS, Point
from apbridge.tune.stage import Heights, Segment, Stage

SPACING = 8
TILE = 128
"""No run crosses a multiple of this."""
MOST_RUNS = 800_000
_OFF_GRID = 0.125
"""Keeps rows off the vertices."""
_SLIVER = 0.2


class TooLarge(Exception):
    """A map that is past a budget."""


class Footing(NamedTuple):
    """What the player's box touches."""

    floor: float
    ceiling: float
    """The highest floor and the lowest ceiling of those that never move."""
    damage: float
    drifts: int
    floors: tuple[int, ...]
    ceilings: tuple[int, ...]
    """The slots of those that can."""
    sides: tuple[tuple[int, int], ...]
    """The lines that walking sets off, each with the side that the box's middle is on."""

    @property
    def is_fixed(self) -> bool:
        return not (self.floors or self.ceilings)

    def span(self, state: Heights) -> tuple[float, float]:
        floor, ceiling, _, _, floors, ceilings, _ = self
        for slot in floors:
            if (height := state[slot]) > floor:
                floor = height
        for slot in ceilings:
            if (height := state[slot]) < ceiling:
                ceiling = height
        return floor, ceiling

    def top(self, state: Heights) -> float:
        """Just the floor."""
        floor = self.floor
        for slot in self.floors:
            if (height := state[slot]) > floor:
                floor = height
        return floor


def can_step(here: tuple[float, float], there: tuple[float, float]) -> bool:
    """From one span to another, dropping any distance."""
    (floor, ceiling), (other_floor, other_ceiling) = here, there
    if other_floor > floor:
        if other_floor - floor > STEP:
            return False
        floor = other_floor
    return ceiling - floor >= HEIGHT and other_ceiling - floor >= HEIGHT


class Space:
    """Runs are numbered along each row from west to east, and row by row from south to north."""

    def __init__(self, stage: Stage, moving: Collection[int], triggers: Collection[int]) -> None:
        """`moving` are slots, and `triggers` lines. Raises TooLarge."""
        self.stage = stage
        self.lefts: list[float] = []
        self.rights: list[float] = []
        self.rows: list[int] = []
        self.footings: list[Footing] = []
        self._firsts = [0]
        self._grounds = [self._ground(sector, moving) for sector in range(stage.count)]
        self._known: dict[Footing, Footing] = {}
        self._touches: list[tuple[Footing, ...]] = []
        self._by_touches: dict[tuple[frozenset[int], Footing | None], Footing | None] = {}
        self._real: set[int] = set()
        """The touches that show which sector the box's middle is in."""
        _check_size(stage)
        self.ys = self._choose_rows()
        walls, marks, edges = self._draw(triggers)
        for row in range(len(self.ys)):
            self._cut(row, _between(walls[row], edges[row]), marks[row])
            self._firsts.append(len(self.lefts))
            if len(self.lefts) > MOST_RUNS:
                raise TooLarge(f"its floor makes more than {MOST_RUNS:,} strips")

    def in_row(self, row: int, left: float, right: float) -> range:
        """The runs that overlap a stretch of a row."""
        if not 0 <= row < len(self.ys):
            return range(0)
        first, last = self._firsts[row], self._firsts[row + 1]
        return range(
            bisect_right(self.rights, left, first, last), bisect_left(self.lefts, right, first, last)
        )

    def within(self, left: float, bottom: float, right: float, top: float) -> Iterator[int]:
        for row in range(bisect_left(self.ys, bottom), bisect_right(self.ys, top)):
            yield from self.in_row(row, left, right)

    def run_at(self, x: float, y: float) -> int | None:
        """On the nearest row."""
        ys = self.ys
        row = bisect_left(ys, y, 1, len(ys) - 1)
        if y - ys[row - 1] < ys[row] - y:
            row -= 1
        last = self._firsts[row + 1]
        run = bisect_right(self.rights, x, self._firsts[row], last)
        return run if run < last and self.lefts[run] <= x else None

    def nearest_in(self, run: int, x: float, margin: float = 4) -> Point:
        left, right = self.lefts[run], self.rights[run]
        margin = min(margin, (right - left) / 2)
        return min(max(x, left + margin), right - margin), self.ys[self.rows[run]]

    def is_sliver(self, run: int) -> bool:
        """Whether it may be there only because `RADIUS` is a little more than the player's."""
        return self.rights[run] - self.lefts[run] <= 2 * (RADIUS - TRUE_RADIUS)

    def around(self, run: int) -> Iterator[int]:
        """The runs that one can step to, heights aside."""
        left, right, row = self.lefts[run], self.rights[run], self.rows[run]
        if run > self._firsts[row] and self.rights[run - 1] == left:
            yield run - 1
        if run + 1 < self._firsts[row + 1] and self.lefts[run + 1] == right:
            yield run + 1
        for other in (row - 1, row + 1):
            for each in self.in_row(other, left, right):
                if min(right, self.rights[each]) - max(left, self.lefts[each]) > _SLIVER:
                    yield each

    def contacts(self) -> Iterator[tuple[int, int]]:
        """Each pair that `around` gives, once."""
        lefts, rights, firsts = self.lefts, self.rights, self._firsts
        for row in range(len(self.ys) - 1):
            above, end = firsts[row + 1], firsts[row + 2]
            last = above - 1
            for run in range(firsts[row], above):
                left, right = lefts[run], rights[run]
                if run < last and lefts[run + 1] == right:
                    yield run, run + 1
                while above < end and rights[above] <= left + _SLIVER:
                    above += 1
                other = above
                while other < end and lefts[other] < right - _SLIVER:
                    if right - left > _SLIVER < rights[other] - lefts[other]:
                        yield run, other
                    other += 1

    def passage(self, run: int, other: int) -> tuple[Point, Point]:
        """A point in each of two runs that are in contact."""
        if self.rows[run] == self.rows[other]:
            x = self.rights[min(run, other)]
            return self.nearest_in(run, x, 2), self.nearest_in(other, x, 2)
        x = (max(self.lefts[run], self.lefts[other]) + min(self.rights[run], self.rights[other])) / 2
        return (x, self.ys[self.rows[run]]), (x, self.ys[self.rows[other]])

    def _ground(self, sector: int, moving: Collection[int]) -> Footing:
        """What a box has that touches this sector alone."""
        stage = self.stage
        above, ground = stage.ceiling_slot(sector), stage.workings.grounds[sector]
        floor, ceiling = (heights[sector] for heights in stage.layout.heights)
        if sector in stage.shunned or ground.damage == math.inf:
            return Footing(math.inf, -math.inf, 0, False, (), (), ())
        return Footing(
            -math.inf if sector in moving else floor,
            math.inf if above in moving else floor if ground.closes else ceiling,
            0 if sector in moving else ground.damage,
            ground.drifts,
            (sector,) if sector in moving else (),
            (above,) if above in moving else (),
            (),
        )

    def _choose_rows(self) -> list[float]:
        stage = self.stage
        low, high = min(stage.layout.ys, default=0), max(stage.layout.ys, default=0)
        ys = [
            n * SPACING + SPACING / 2 + _OFF_GRID
            for n in range(int(low // SPACING) - 1, int(high // SPACING) + 2)
        ]
        most = 2 * len(ys)
        secrets = ((box[1], box[3]) for box in map(stage.box_of, sorted(stage.layout.secrets)))
        for bottom, top in (*secrets, *self._narrows()):
            if len(ys) < most and (at := bisect_right(ys, bottom)) < len(ys) and ys[at] >= top > bottom:
                ys.insert(at, (bottom + top) / 2 + _OFF_GRID)
        return ys

    def _narrows(self) -> Iterator[tuple[float, float]]:
        """The ways from west to east that are so tight that the usual rows could miss them."""
        stage, floors = self.stage, self.stage.layout.heights[0]
        edges: dict[int, list[tuple[float, float]]] = defaultdict(list)
        for line, (x1, y1, x2, y2) in enumerate(stage.segments):
            front, back = stage.beside[line]
            if front is None or back is None or abs(floors[front] - floors[back]) > STEP:
                for x, y in ((x1, y1), (x2, y2)):
                    edges[round(y)].append((min(x1, x2), max(x1, x2)) if y1 == y2 else (x, x))
        for x, y, radius in stage.obstacles:
            for each in (y - radius, y + radius):
                edges[round(each)].append((x - radius, x + radius))
        for y, lower in sorted(edges.items()):
            for gap in range(33, 33 + SPACING):
                bottom, top = y + RADIUS, y + gap - RADIUS
                if (SPACING / 2 + _OFF_GRID - bottom) % SPACING >= top - bottom and any(
                    a - 32 < d and c < b + 32 for c, d in edges.get(y + gap, ())[:40] for a, b in lower[:40]
                ):
                    yield bottom, top

    def _draw(
        self, triggers: Collection[int]
    ) -> tuple[
        list[list[tuple[float, float]]], list[list[tuple[float, int]]], list[list[tuple[float, bool]]]
    ]:
        """By row: the stretches that are walled off; where each touch starts and, negated, ends; and where
        the map's edge crosses the row, with whether the inside lies to the east.
        """
        stage, ys, grounds = self.stage, self.ys, self._grounds
        walls: list[list[tuple[float, float]]] = [[] for _ in ys]
        marks: list[list[tuple[float, int]]] = [[] for _ in ys]
        edges: list[list[tuple[float, bool]]] = [[] for _ in ys]
        numbers: dict[tuple[Footing, ...], int] = {(): 0}

        def number(*touched: Footing) -> int:
            return numbers.setdefault(touched, len(numbers))

        for line, segment in enumerate(stage.segments):
            front, back = stage.beside[line]
            x1, y1, x2, y2 = segment
            if (x1, y1) == (x2, y2):
                continue
            if front is None or back is None or line in stage.workings.blocking:
                for row, left, right in self._grown(segment):
                    walls[row].append((left, right))
                    if (front is None or back is None) and (y1 < ys[row]) != (y2 < ys[row]):
                        edges[row].append(
                            (x1 + (ys[row] - y1) * (x2 - x1) / (y2 - y1), (y2 > y1) == (back is None))
                        )
                continue
            if front == back or grounds[front] != grounds[back]:
                touch = number(grounds[front]) if front == back else number(grounds[front], grounds[back])
                if front != back:
                    self._real.add(touch)
                for row, left, right in self._grown(segment):
                    marks[row] += ((left, touch), (right, -touch))
            if line in triggers:
                touches = [
                    number(Footing(-math.inf, math.inf, 0, False, (), (), ((line, n),))) for n in (0, 1)
                ]
                for row, left, right in self._grown(segment):
                    across = right if y1 == y2 else x1 + (ys[row] - y1) * (x2 - x1) / (y2 - y1)
                    across = min(max(across, left), right)
                    for a, b in ((left, across), (across, right)):
                        if a < b:
                            touch = touches[stage.side_of(line, ((a + b) / 2, ys[row]))]
                            marks[row] += ((a, touch), (b, -touch))
        for x, y, radius in stage.obstacles:
            reach = radius + RADIUS
            for row in range(bisect_left(ys, y - reach), bisect_right(ys, y + reach)):
                walls[row].append((x - reach, x + reach))
        self._touches = list(numbers)
        return walls, marks, edges

    def _grown(self, segment: Segment) -> list[tuple[int, float, float]]:
        """The stretch of each row along which the box touches a line."""
        x1, y1, x2, y2 = segment
        if y1 > y2:
            x1, y1, x2, y2 = x2, y2, x1, y1
        ys = self.ys
        rows = range(bisect_left(ys, y1 - RADIUS), bisect_right(ys, y2 + RADIUS))
        if x1 == x2 or y1 == y2:
            left, right = min(x1, x2) - RADIUS, max(x1, x2) + RADIUS
            return [(row, left, right) for row in rows]
        slant = (x2 - x1) / (y2 - y1)
        stretches = []
        for row in rows:
            low, high = ys[row] - RADIUS, ys[row] + RADIUS
            a = x1 if low <= y1 else x1 + (low - y1) * slant
            b = x2 if high >= y2 else x1 + (high - y1) * slant
            stretches.append((row, a - RADIUS, b + RADIUS) if a < b else (row, b - RADIUS, a + RADIUS))
        return stretches

    def _cut(self, row: int, stretches: list[tuple[float, float]], marks: list[tuple[float, int]]) -> None:
        marks.sort()
        marks.append((math.inf, 0))
        touching: dict[int, int] = {}
        at, y = 0, self.ys[row]
        for left, end in stretches:
            start, last = left, None
            while left < end:
                while marks[at][0] <= left:
                    touch = marks[at][1]
                    at += 1
                    if touch > 0:
                        touching[touch] = touching.get(touch, 0) + 1
                    elif touching[-touch] == 1:
                        del touching[-touch]
                    else:
                        touching[-touch] -= 1
                right = min(marks[at][0], end)
                footing = self._footing(frozenset(touching), (left + right) / 2, y)
                if footing is not last:
                    self._add(row, start, left, last)
                    start, last = left, footing
                left = right
            self._add(row, start, end, last)

    def _add(self, row: int, left: float, end: float, footing: Footing | None) -> None:
        while footing and left < end:
            right = min(end, (left // TILE + 1) * TILE)
            self.lefts.append(left)
            self.rights.append(right)
            self.rows.append(row)
            self.footings.append(footing)
            left = right

    def _footing(self, touching: frozenset[int], x: float, y: float) -> Footing | None:
        """None where the player could never fit."""
        under = self._grounds[self.stage.finder.sector_at(x, y)] if self._real.isdisjoint(touching) else None
        key = touching, under
        if key not in self._by_touches:
            parts = {part for touch in touching for part in self._touches[touch]} | (
                {under} if under else set()
            )
            floor, ceiling = max(part.floor for part in parts), min(part.ceiling for part in parts)
            footing = Footing(
                floor,
                ceiling,
                max(part.damage for part in parts if part.floor == floor),
                max(part.drifts for part in parts),
                tuple(sorted({slot for part in parts for slot in part.floors})),
                tuple(sorted({slot for part in parts for slot in part.ceilings})),
                tuple(sorted(side for part in parts for side in part.sides)),
            )
            fits = ceiling - floor >= HEIGHT
            self._by_touches[key] = self._known.setdefault(footing, footing) if fits else None
        return self._by_touches[key]


def _check_size(stage: Stage) -> None:
    """Before anything is drawn."""
    heights = [abs(y2 - y1) for _, y1, _, y2 in stage.segments] + [
        2 * each.radius for each in stage.obstacles
    ]
    if not (sum(heights) + 2 * RADIUS * len(heights)) / SPACING <= 3 * MOST_RUNS:
        raise TooLarge(f"its lines make more than {3 * MOST_RUNS:,} strips")


def _between(walls: list[tuple[float, float]], edges: list[tuple[float, bool]]) -> list[tuple[float, float]]:
    """The stretches of a row that are clear of walls and inside the map."""
    walls.sort()
    edges.sort()
    stretches = []
    reached = walls[0][1] if walls else 0
    for left, right in walls:
        if left > reached:
            at = bisect_left(edges, (left,))
            if (at > 0 and edges[at - 1][1]) or (at < len(edges) and not edges[at][1]):
                stretches.append((reached, left))
        if right > reached:
            reached = right
    return stretches
