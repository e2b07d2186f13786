"""How floors and ceilings move once an action is set off."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from apbridge.tune.stage import UNKNOWN_CEILING, UNKNOWN_FLOOR, Heights, Stage
from apbridge.wads.maps.actions import DOWN, UP, Action, Change, Kind, Target

Course = tuple[tuple[float, float], ...]
"""Times and heights, between which a floor or a ceiling moves steadily."""

_DOOR_LIP, _CRUSHER_GAP = 4, 8
# Such a floor never moves again, which its cycle slot records.
_LOCKS_IN_HERETIC, _LOCKED = (Kind.FLOOR, Target.NEXT_FLOOR, Change.CLEAR), -0.5
_MOVES_CEILING = frozenset({Kind.DOOR, Kind.CLOSE, Kind.CEILING, Kind.CRUSHER, Kind.STOP_CEILING})


class Motion(NamedTuple):
    slot: int
    course: Course
    """Empty for a slot that is not a height."""
    end: float
    """What the slot holds afterwards."""


class Cycle(NamedTuple):
    """A crusher's or a perpetual lift's."""

    low: float
    high: float
    speed: float
    wait: int

    def course(self, start: float) -> Course:
        """From `start`, which is `low` or `high`, to the other and back."""
        other = self.low + self.high - start
        way = (self.high - self.low) / self.speed
        times = (0, way, way + self.wait, 2 * way + self.wait, 2 * (way + self.wait))
        return tuple(zip(times, (start, other, other, start, start), strict=True))


def height_at(course: Course, time: float) -> float:
    before, height = course[0]
    if time <= before:
        return height
    for after, then in course:
        if time < after:
            return height + (then - height) * (time - before) / (after - before)
        before, height = after, then
    return height


class Movers:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._neighbours: dict[int, list[int]] = {}
        self.cycles: list[Cycle] = []
        """A cycle slot holds an index in this, plus 1, and negated while the cycle is stopped."""

    def slots(self, action: Action, line: int | None) -> Iterator[int]:
        """Every floor and ceiling that the action could move."""
        stage = self._stage
        taken: set[int] = set()
        for sector in stage.sectors_of(action, line):
            if action.kind is Kind.STAIRS:
                yield from self._steps(sector, action, taken)
            elif action.kind is Kind.DONUT:
                yield from self._donut(sector)[:2]
            elif action.kind is not Kind.UNKNOWN:
                if action.kind in _MOVES_CEILING or action.kind in (Kind.PART, Kind.ELEVATOR):
                    yield stage.ceiling_slot(sector)
                if action.kind not in _MOVES_CEILING or action.change:
                    yield sector

    def start(self, action: Action, line: int | None, state: Heights, uses: float = 0) -> list[Motion]:
        """`uses` is how often the line was set off before."""
        stage = self._stage
        motions: dict[int, Motion] = {}
        taken: set[int] = set()
        for sector in stage.sectors_of(action, line):
            if action.kind is Kind.STAIRS:
                found = self._build(sector, action, state, -action.way if uses else action.way, taken)
            else:
                found = self._move(sector, action, line, state)
            for motion in found:
                motions.setdefault(motion.slot, motion)
        return list(motions.values())

    def _move(self, sector: int, action: Action, line: int | None, state: Heights) -> Iterator[Motion]:
        stage, kind, speed = self._stage, action.kind, action.speed
        above = stage.ceiling_slot(sector)
        slot = above if kind in _MOVES_CEILING else sector
        if self._is_locked(slot, state):
            return
        if kind in (Kind.STOP_FLOOR, Kind.STOP_CEILING, Kind.PERPETUAL, Kind.CRUSHER):
            yield from self._cycle(sector, slot, action, state)
            return
        now = state[slot]
        if not math.isfinite(now):
            return
        match kind:
            case Kind.DOOR:
                top = self._target(Target.LOWEST_CEILING, sector, slot, UP, state) - _DOOR_LIP
                stops = (top, state[sector]) if action.wait else (top,)
                yield self._motion(slot, now, UP, speed, action.wait, *stops)
            case Kind.CLOSE:
                stops = (state[sector], now) if action.wait else (state[sector],)
                yield self._motion(slot, now, DOWN, speed, action.wait, *stops)
            case Kind.FLOOR | Kind.CEILING:
                end = self._destination(action, sector, slot, line, state)
                yield self._motion(
                    slot, now, action.way, speed, 0, self._within(slot, action.way, end, state)
                )
                if stage.is_heretic and (kind, action.target, action.change) == _LOCKS_IN_HERETIC:
                    yield Motion(stage.cycle_slot(slot), (), _LOCKED)
                if action.change:
                    yield Motion(
                        stage.damage_slot(sector), (), self._damage(action, sector, line, end, state)
                    )
            case Kind.LIFT:
                end = self._destination(action, sector, slot, line, state)
                end = now if (end - now) * action.way < 0 else self._within(slot, action.way, end, state)
                back = self._within(slot, -action.way, now, state)
                yield self._motion(slot, now, action.way, speed, action.wait, end, back)
            case Kind.PART:
                low = self._target(Target.LOWEST_FLOOR, sector, sector, DOWN, state)
                high = self._target(Target.HIGHEST_CEILING, sector, above, UP, state)
                yield self._motion(sector, now, DOWN, speed, 0, low)
                yield self._motion(above, state[above], UP, speed, 0, high)
            case Kind.ELEVATOR:
                rise = self._destination(action, sector, slot, line, state) - now
                for each in (sector, above):
                    yield self._motion(
                        each, state[each], UP if rise > 0 else DOWN, speed, 0, state[each] + rise
                    )
            case Kind.TOGGLE:
                end = stage.layout.heights[0][sector] if now == state[above] else state[above]
                yield self._motion(slot, now, UP, math.inf, 0, end)
            case Kind.DONUT if len(parts := self._donut(sector)) == 3:
                _, pool, model = parts
                yield self._motion(sector, now, DOWN, speed, 0, state[model])
                yield self._motion(pool, state[pool], UP, speed, 0, state[model])
                yield Motion(stage.damage_slot(pool), (), 0)

    def _is_locked(self, slot: int, state: Heights) -> bool:
        return self._stage.is_heretic and state[self._stage.cycle_slot(slot)] == _LOCKED

    def _within(self, slot: int, way: int, end: float, state: Heights) -> float:
        """A rising floor stops at its ceiling, and a falling ceiling at its floor."""
        count = self._stage.count
        if (slot < count) != (way == UP) or "compat_floormove" in self._stage.flags or not math.isfinite(end):
            return end
        limit = state[self._stage.opposite_slot(slot)]
        return min(end, limit) if slot < count else max(end, limit)

    def _motion(self, slot: int, now: float, way: int, speed: float, wait: int, *stops: float) -> Motion:
        if not all(map(math.isfinite, (now, *stops))):
            unknown = self.unknown(slot)
            return Motion(slot, ((0, unknown),), unknown)
        course = [(0.0, now)]
        time = 0.0
        for stop in stops:
            # What is sent the wrong way gets there at once.
            time += max(1, (stop - now) * way / speed)
            course += [(time, stop), (time + wait, stop)]
            time, now, way = time + wait, stop, -way
        return Motion(slot, tuple(course[:-1]), now)

    def unknown(self, slot: int) -> float:
        return UNKNOWN_FLOOR if slot < self._stage.count else UNKNOWN_CEILING

    def _cycle(self, sector: int, slot: int, action: Action, state: Heights) -> Iterator[Motion]:
        """While a sector is on a cycle, or has been stopped somewhere along it, its height is unknown."""
        cycle_slot = self._stage.cycle_slot(slot)
        if number := state[cycle_slot]:
            stops = action.kind in (Kind.STOP_FLOOR, Kind.STOP_CEILING)
            if stops == (number > 0):
                yield Motion(cycle_slot, (), -number)
            return
        if action.kind is Kind.CRUSHER:
            cycle = Cycle(state[sector] + _CRUSHER_GAP, state[slot], action.speed, 0)
        elif action.kind is Kind.PERPETUAL:
            low = min(
                self._target(Target.LOWEST_FLOOR, sector, slot, DOWN, state) + action.amount, state[slot]
            )
            high = max(self._target(Target.HIGHEST_FLOOR, sector, slot, UP, state), state[slot])
            cycle = Cycle(low, high, action.speed, action.wait)
        else:
            return
        unknown = self.unknown(slot)
        if not (math.isfinite(cycle.high - cycle.low) and cycle.low <= cycle.high):
            yield Motion(slot, ((0, unknown),), unknown)
            return
        if cycle not in self.cycles:
            self.cycles.append(cycle)
        yield Motion(cycle_slot, (), self.cycles.index(cycle) + 1)
        # A lift sets out up or down by chance.
        yield Motion(
            slot, cycle.course(cycle.high) if action.kind is Kind.CRUSHER else ((0, unknown),), unknown
        )

    def _destination(self, action: Action, sector: int, slot: int, line: int | None, state: Heights) -> float:
        stage, now = self._stage, state[slot]
        match action.target:
            case Target.ITSELF:
                return now + action.way * action.amount
            case Target.TEXTURE:
                return now + action.way * self._shortest_texture(sector, upper=slot != sector)
            case Target.TRIGGER_FLOOR:
                front = None if line is None else stage.beside[line][0]
                return math.nan if front is None else state[front]
        height = self._target(action.target, sector, slot, action.way, state)
        if action.target is Target.HIGHER_FLOOR and height == now:
            return now
        if action.target is Target.LOWEST_CEILING and slot == sector and action.way == UP:
            height = min(height, state[stage.ceiling_slot(sector)])
        return height + action.amount

    def _target(self, target: Target, sector: int, slot: int, way: int, state: Heights) -> float:
        """Not finite if it depends on a height that is unknown."""
        count = self._stage.count
        if target in (Target.OWN_FLOOR, Target.OWN_CEILING):
            return state[sector if target is Target.OWN_FLOOR else count + sector]
        if sector not in self._neighbours:
            self._neighbours[sector] = list(set(self._stage.neighbours(sector)))
        offset = count if target.endswith("ceiling") else 0
        around = [state[offset + each] for each in self._neighbours[sector]]
        if not all(map(math.isfinite, around)):
            return math.nan
        match target:
            case Target.LOWEST_FLOOR:
                return min([*around, state[sector]])
            case Target.LOWEST_CEILING:
                return min(around, default=math.nan)
            case Target.NEXT_FLOOR | Target.NEXT_CEILING:
                now = state[slot]
                beyond = (height for height in around if (height - now) * way > 0)
                return min(beyond, key=lambda height: height * way, default=now)
        return max(around, default=math.nan)

    def _shortest_texture(self, sector: int, upper: bool) -> float:
        stage = self._stage
        names = [
            stage.workings.textures[sides[line]][upper]
            for line in stage.joining_lines(sector)
            for sides in stage.layout.sides
        ]
        heights = [stage.texture_heights.get(name, -1) for name in names if name not in ("-", "")]
        return min(heights) if heights and min(heights) >= 0 else math.nan

    def _damage(self, action: Action, sector: int, line: int | None, end: float, state: Heights) -> float:
        stage = self._stage
        models: list[int | None] = []
        if action.change is Change.CLEAR:
            return 0
        if action.change is Change.TRIGGER and line is not None:
            models = [stage.beside[line][0]]
        elif action.change is Change.MODEL:
            at_ceiling = action.kind is Kind.CEILING or action.target.endswith("ceiling")
            models = [n for n in stage.neighbours(sector) if state[n + at_ceiling * stage.count] == end]
        return state[stage.damage_slot(next((each for each in models if each is not None), sector))]

    def _steps(self, sector: int, action: Action, taken: set[int]) -> Iterator[int]:
        """Each step lies behind the first line that faces the step before and has the same flat behind it."""
        stage = self._stage
        flats = stage.workings.flats
        step: int | None = sector
        while step is not None and step not in taken:
            taken.add(step)
            yield step
            behind = (
                back
                for front, back in map(stage.beside.__getitem__, stage.joining_lines(step))
                if front == step
            )
            step = next(
                (
                    back
                    for back in behind
                    if back is not None
                    and back not in taken
                    and (action.any_flat or flats[back] == flats[sector])
                ),
                None,
            )

    def _build(
        self, sector: int, action: Action, state: Heights, way: int, taken: set[int]
    ) -> Iterator[Motion]:
        height = state[sector]
        for step in self._steps(sector, action, taken):
            height += way * action.amount
            end = math.nan if self._is_locked(step, state) else self._within(step, way, height, state)
            yield self._motion(step, state[step], way, action.speed, 0, end)

    def _donut(self, pillar: int) -> list[int]:
        """The pillar, the pool around it, and the sector beyond, as far as there are such."""
        stage = self._stage
        first = stage.beside[stage.lines_of[pillar][0]] if stage.lines_of[pillar] else (None,)
        pool = (
            None
            if stage.joining_lines(pillar)[:1] != stage.lines_of[pillar][:1]
            else next((each for each in first if each != pillar), None)
        )
        if pool is None:
            return [pillar]
        beyond = (stage.beside[line][1] for line in stage.joining_lines(pool))
        return [pillar, pool, *[each for each in beyond if each is not None and each != pillar][:1]]
