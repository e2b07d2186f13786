"""Where to stand to press a switch, shoot at something, pick an item up or find a secret."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from apbridge.tune.player import GUN_HEIGHT, HEIGHT, PICKUP_BELOW, RADIUS, USE_REACH, Point, distance
from apbridge.tune.space import SPACING
from apbridge.tune.stage import Heights, Pickup
from apbridge.tune.terrain import Spot, Terrain
from apbridge.wads.maps.actions import Trigger
from apbridge.wads.maps.layout import Thing

_BLOCK = 128
_RANGES = (40, 80, 128, 192, 288, 416, 576, 768, 1024, 1400)
_GUN_RANGE = 8192
_BOSS_MIDDLE = 32
_SPARE = 3
"""Left between a shot and the floors and ceilings that it passes."""
_TRIES = 4
_PAST_REACH = 70
_TOUCH = 15
"""Of the player's radius of 16."""


class Aim(NamedTuple):
    """A line of sight from where the player stands to a line or a boss."""

    spot: Spot
    target: Point
    through: tuple[tuple[float, int], ...]
    """The two-sided lines between, each after how much of the way."""
    before: tuple[int, ...] = ()
    """Those of them that take a press too."""
    is_backed: bool = False
    """Whether a shot that went on through the line could set off another."""


class Grip(NamedTuple):
    """A place from which a goal is reached, if the heights allow."""

    spot: Spot
    sector: int
    """That of the item or the secret."""
    item: Pickup | None = None
    overlapped: tuple[int, ...] = ()
    """The other sectors on which the item could come to rest."""


class Reach:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain, self._space, self._stage = terrain, terrain.space, terrain.space.stage
        self._hanging = {
            (each.x, each.y) for boss in self._stage.bosses if boss.hangs for each in boss.things
        }
        self._blocks: dict[tuple[int, int], list[int]] = defaultdict(list)
        for line, (x1, y1, x2, y2) in enumerate(self._stage.segments):
            for block in _blocks_along((x1, y1), (x2, y2)):
                self._blocks[block].append(line)

    def presses(self, line: int) -> Iterator[Aim]:
        """The nearest in each cell."""
        space, stage = self._space, self._stage
        x1, y1, x2, y2 = stage.segments[line]
        if not (length := math.hypot(x2 - x1, y2 - y1)):
            return
        along_x, along_y, end = (x2 - x1) / length, (y2 - y1) / length, min(6, length / 2)
        box = (
            min(x1, x2) - USE_REACH,
            min(y1, y2) - USE_REACH,
            max(x1, x2) + USE_REACH,
            max(y1, y2) + USE_REACH,
        )
        choices: dict[object, list[tuple[float, Spot, Point]]] = defaultdict(list)
        for run in space.within(*box):
            y = space.ys[space.rows[run]]
            level = min(max((y - y1) / (y2 - y1), 0), 1) if abs(along_y) > 0.3 else 0.5
            x, y = point = space.nearest_in(run, x1 + (x2 - x1) * level + 24 * along_y)
            along = min(max((x - x1) * along_x + (y - y1) * along_y, end), length - end)
            target = x1 + along_x * along, y1 + along_y * along
            before = (x - x1) * along_y - (y - y1) * along_x
            if before >= 4 and (apart := distance(point, target)) <= USE_REACH:
                awkward = abs(apart - 28) + (apart - before) + abs(along - length / 2) / 16
                choices[self._terrain.cell_of[run]].append((awkward, Spot(point, run), target))
        for found in choices.values():
            found.sort()
            for _, spot, target in found[:: max(1, len(found) // _TRIES)]:
                if aim := self._press(spot, target, line):
                    yield aim
                    break

    def _press(self, spot: Spot, target: Point, line: int) -> Aim | None:
        (x, y), workings = spot.point, self._stage.workings
        if self._is_on_a_line(spot) or (through := self._sight(spot.point, target, line)) is None:
            return None
        before = tuple(each for _, each in through if self._takes_press(each, spot.point))
        for each in before:
            action = workings.actions.get(each)
            if action and action.trigger is not Trigger.USE:
                return None
            # A switch that works only once is out of the way afterwards.
            if each not in workings.passing_use and (action is None or action.repeats):
                return None
        if line in workings.passing_use:
            # Whatever lies behind would be pressed too, and has an aim of its own.
            further = _PAST_REACH / distance(spot.point, target)
            end = x + (target[0] - x) * further, y + (target[1] - y) * further
            behind = (each for _, each in self._crossings(target, end) if each != line)
            if any(each in workings.actions and self._takes_press(each, spot.point) for each in behind):
                return None
        return Aim(spot, target, through, tuple(each for each in before if each in workings.actions))

    def _is_on_a_line(self, spot: Spot) -> bool:
        """Whether nobody could stand there and be sure not to cross one that walking sets off."""
        (x, y), side_of = spot.point, self._stage.side_of
        return any(
            side_of(line, (x + a, y + b)) != side
            for line, side in self._space.footings[spot.run].sides
            for a in (-1, 1)
            for b in (-1, 1)
        )

    def can_press(self, aim: Aim, state: Heights) -> bool:
        return all(top > bottom for bottom, top in (self._opening(line, state) for _, line in aim.through))

    def shots_at_line(self, line: int) -> Iterator[Aim]:
        x1, y1, x2, y2 = self._stage.segments[line]
        facing = math.atan2(x1 - x2, y2 - y1)
        has_back = None not in self._stage.beside[line] and line not in self._stage.workings.front_only
        turns = (0, math.pi) if has_back and not self._stage.workings.actions[line].teleports else (0,)
        angles = [facing + turn + n * math.pi / 14 for turn in turns for n in range(-5, 6)]
        return self._shots(((x1 + x2) / 2, (y1 + y2) / 2), angles, line)

    def shots_at_boss(self, boss: Thing) -> Iterator[Aim]:
        return self._shots((boss.x, boss.y), [n * math.pi / 8 for n in range(16)], None)

    def shot_height(self, aim: Aim, line: int | None, state: Heights) -> float | None:
        """How high to aim at a line, or with no line at a boss. None if something is in the way."""
        stage = self._stage
        gun = self._space.footings[aim.spot.run].top(state) + GUN_HEIGHT
        sector = stage.sector_at(aim.target) if line is None else stage.sector_facing(line, aim.spot.point)
        if sector is None:
            return None
        low, high = state[sector] + _SPARE, state[stage.ceiling_slot(sector)] - _SPARE
        if line is None and aim.target in self._hanging:
            low = max(low, high - _BOSS_MIDDLE - _SPARE)
        elif line is None:
            low, high = low + _SPARE, min(high, low + _BOSS_MIDDLE + _SPARE)
        for part, between in aim.through:
            bottom, top = self._opening(between, state)
            low, high = (
                max(low, gun + (bottom + _SPARE - gun) / part),
                min(high, gun + (top - _SPARE - gun) / part),
            )
        # Half of 45 degrees either way is within the engine's own aim, for players who cannot look up.
        steepest = distance(aim.spot.point, aim.target) / 2
        low, high = max(low, gun - steepest), min(high, gun + steepest)
        if aim.is_backed and line is not None:
            # The line itself must stop the shot, below its opening or above it.
            bottom, top = self._opening(line, state)
            if bottom < top and low <= bottom - _SPARE:
                high = min(high, bottom - _SPARE)
            elif bottom < top:
                low = max(low, top + _SPARE)
        if not low <= high:
            return None
        return gun if low + _SPARE <= gun <= high - _SPARE else (low + high) / 2

    def grips_on_item(self, item: Pickup) -> Iterator[Grip]:
        space, stage = self._space, self._stage
        point, reach = (item.x, item.y), item.radius + _TOUCH
        sector = stage.sector_at(point)
        overlapped = tuple(sorted(self._overlapped(item) - {sector}))
        best: dict[object, tuple[float, Spot]] = {}
        for run in space.within(
            item.x - reach, item.y - reach - SPACING, item.x + reach, item.y + reach + SPACING
        ):
            x, y = space.nearest_in(run, item.x, 2)
            if abs(x - item.x) > reach:
                x, y = space.nearest_in(run, item.x, 0.5)
            apart = max(abs(x - item.x), abs(y - item.y))
            key = self._terrain.cell_of[run].area, space.footings[run].floor
            if abs(x - item.x) <= reach and apart < best.get(key, (math.inf,))[0]:
                best[key] = apart, Spot((x, y), run)
        for apart, spot in sorted(best.values()):
            # The nearest row may fall just short of where the player can stand.
            nearer = spot.point[0], item.y + math.copysign(reach, spot.point[1] - item.y)
            if apart <= reach:
                yield Grip(spot, sector, item, overlapped)
            elif self._is_alike(spot.point, nearer):
                yield Grip(Spot(nearer, spot.run), sector, item, overlapped)

    def _is_alike(self, point: Point, other: Point) -> bool:
        """Whether the player's box touches nothing at the other point that it does not at the first."""
        x, y = other
        things = self._stage.obstacles
        return self._touched(other, RADIUS) <= self._touched(point, RADIUS) and not any(
            abs(each.x - x) < each.radius + RADIUS > abs(each.y - y) for each in things
        )

    def grips_on_sector(self, sector: int) -> Iterator[Grip]:
        """The middle of the player's box must be in it."""
        space, stage = self._space, self._stage
        left, bottom, right, top = stage.box_of(sector)
        segments = [stage.segments[line] for line in stage.lines_of[sector]]
        best: dict[object, tuple[float, Spot]] = {}
        cuts: dict[float, list[float]] = {}
        for run in space.within(left, bottom, right, top):
            y = space.ys[space.rows[run]]
            if y not in cuts:
                cuts[y] = sorted(
                    x1 + (y - y1) * (x2 - x1) / (y2 - y1)
                    for x1, y1, x2, y2 in segments
                    if (y1 < y) != (y2 < y)
                )
            key = self._terrain.cell_of[run].area, space.footings[run].floor
            for a, b in zip(cuts[y], cuts[y][1:], strict=False):
                a, b = max(a, space.lefts[run]), min(b, space.rights[run])
                room = min(b - a, 2 * (y - bottom), 2 * (top - y), 32)
                if room > best.get(key, (0,))[0] and stage.sector_at(((a + b) / 2, y)) == sector:
                    best[key] = room, Spot(((a + b) / 2, y), run)
        return (Grip(spot, sector) for _, spot in sorted(best.values(), reverse=True))

    def holds(self, grip: Grip, state: Heights) -> bool:
        floor, ceiling = self._space.footings[grip.spot.run].span(state)
        if ceiling - floor < HEIGHT:
            return False
        own = state[grip.sector]
        if grip.item is None:
            return floor == own
        rests = [own]
        first = self._stage.layout.heights[0]
        # Once a floor under it has moved, an item may hang on the highest that it overlaps.
        if any(state[each] != first[each] for each in (grip.sector, *grip.overlapped)):
            rests.append(max(state[each] for each in (grip.sector, *grip.overlapped)))
        below = min(PICKUP_BELOW, grip.item.height - 1)
        return all(-below <= rest + lift - floor < HEIGHT for rest in rests for lift in (0, grip.item.lift))

    def _overlapped(self, item: Pickup) -> set[int]:
        lines = self._touched((item.x, item.y), item.radius)
        return {sector for line in lines for sector in self._stage.beside[line] if sector is not None}

    def _touched(self, point: Point, radius: float) -> set[int]:
        """The lines that cross a box."""
        x, y = point
        blocks = {_block((x + a * radius, y + b * radius)) for a in (-1, 1) for b in (-1, 1)}
        lines = {line for block in blocks for line in self._blocks.get(block, ())}
        return set(self._stage.crossing_box(lines, point, radius))

    def _shots(self, target: Point, angles: list[float], line: int | None) -> Iterator[Aim]:
        space = self._space
        counts: dict[object, int] = defaultdict(int)
        for apart in _RANGES if line is not None else _RANGES[1:]:
            for angle in list(angles):
                x, y = target[0] + apart * math.cos(angle), target[1] + apart * math.sin(angle)
                if (run := space.run_at(x, y)) is None or counts[
                    area := self._terrain.cell_of[run].area
                ] >= _TRIES:
                    continue
                point = space.nearest_in(run, x)
                if (through := self._sight(point, target, line)) is None:
                    angles.remove(angle)
                elif not (
                    any(self._takes_shot(each) for _, each in through) or self._is_on_a_line(Spot(point, run))
                ):
                    counts[area] += 1
                    if line is None:
                        yield Aim(Spot(point, run), target, through)
                    elif not self._grazes(point, target, line, through):
                        yield Aim(Spot(point, run), target, through, (), self._is_backed(point, target, line))

    def _is_backed(self, start: Point, target: Point, line: int) -> bool:
        stage, further = self._stage, _GUN_RANGE / distance(start, target)
        end = start[0] + (target[0] - start[0]) * further, start[1] + (target[1] - start[1]) * further
        actions = stage.workings.actions
        for _, each in sorted(self._crossings(target, end)) if None not in stage.beside[line] else ():
            if each in actions and actions[each].trigger is Trigger.SHOOT and actions[each] != actions[line]:
                return True
            if None in stage.beside[each]:
                break
        return False

    def _grazes(self, start: Point, end: Point, line: int, through: tuple[tuple[float, int], ...]) -> bool:
        """Whether a shot from a little to either side would meet a wall, or another sector."""
        x1, y1, x2, y2 = self._stage.segments[line]
        length = math.hypot(x2 - x1, y2 - y1) or 1
        shifts = (((x2 - x1) * way / length, (y2 - y1) * way / length) for way in (-_SPARE, _SPARE))
        sights = (
            self._sight((start[0] + x, start[1] + y), (end[0] + x, end[1] + y), line) for x, y in shifts
        )
        beside = self._stage.beside
        passed = {sector for _, each in through for sector in beside[each]}
        return any(
            sight is None or not all(passed.issuperset(beside[each]) for _, each in sight) for sight in sights
        )

    def _sight(self, start: Point, end: Point, skipped: int | None) -> tuple[tuple[float, int], ...] | None:
        """None if a wall is in the way."""
        stage = self._stage
        through = tuple(sorted(each for each in self._crossings(start, end) if each[1] != skipped))
        for _, line in through:
            if line in stage.workings.opaque or any(
                each is None or each in stage.shunned for each in stage.beside[line]
            ):
                return None
        return through

    def _crossings(self, start: Point, end: Point) -> Iterator[tuple[float, int]]:
        (x, y), segments = start, self._stage.segments
        dx, dy = end[0] - x, end[1] - y
        for line in {line for block in _blocks_along(start, end) for line in self._blocks.get(block, ())}:
            x1, y1, x2, y2 = segments[line]
            a, b = (x1 - x) * dy - (y1 - y) * dx, (x2 - x) * dy - (y2 - y) * dx
            if (
                a * b <= 0
                and a != b
                and 0 < (part := ((x1 - x) * (y2 - y1) - (y1 - y) * (x2 - x1)) / (a - b)) <= 1
            ):
                yield part, line

    def _opening(self, line: int, state: Heights) -> tuple[float, float]:
        stage = self._stage
        sectors = [sector for sector in stage.beside[line] if sector is not None]
        return max(state[each] for each in sectors), min(state[stage.ceiling_slot(each)] for each in sectors)

    def _takes_press(self, line: int, point: Point) -> bool:
        stage = self._stage
        if line not in stage.workings.with_special:
            return False
        action = stage.workings.actions.get(line)
        is_switch = action is None or action.trigger is Trigger.USE
        return "compat_useblocking" in stage.flags or (is_switch and stage.side_of(line, point) == 0)

    def _takes_shot(self, line: int) -> bool:
        action = self._stage.workings.actions.get(line)
        return line in self._stage.workings.unflagged or (
            action is not None and action.trigger is Trigger.SHOOT
        )


def _block(point: Point) -> tuple[int, int]:
    return int(point[0] // _BLOCK), int(point[1] // _BLOCK)


def _blocks_along(start: Point, end: Point) -> Iterator[tuple[int, int]]:
    (x1, y1), (x2, y2) = sorted((start, end))
    for column in range(int(x1 // _BLOCK), int(x2 // _BLOCK) + 1):
        ys = [y1, y2]
        if x1 != x2:
            ys = [
                y1 + (x - x1) * (y2 - y1) / (x2 - x1)
                for x in (max(x1, column * _BLOCK), min(x2, (column + 1) * _BLOCK))
            ]
        for band in range(int(min(ys) // _BLOCK), int(max(ys) // _BLOCK) + 1):
            yield column, band
