"""Running along a line of corners, as fast as they allow."""

import math
from collections.abc import Callable, Sequence

from apbridge.tune.player import STEP, USE_REACH, Point, distance
from apbridge.tune.proof.engine import Engine
from apbridge.tune.proof.paths import Corner
from apbridge.tune.space import Space

_BRAKING = 1.4
_FULL_SPEED, _TIGHT_SPEED = 16.7, 9
_ARRIVED = 0.4
_STUCK_TICS = 80
_LONGEST_STRETCH = 1000
"""In tics."""
_ASTRAY = 96
_TELEPORTED = 40


class Stumble(Exception):
    def __init__(self, step: int, problem: str) -> None:
        super().__init__(problem)
        self.step = step


class Legs:
    def __init__(self, engine: Engine, space: Space) -> None:
        self._engine, self._space = engine, space
        self.top_speed = _FULL_SPEED
        self.daring = 1.0
        """How much faster than is safe to take corners and tight places."""
        self.zero = 0.0
        """The tic at which the present race began."""

    def run(
        self, corners: Sequence[Corner], passed: Callable[[Corner], None], *, teleports: bool = False
    ) -> None:
        """Ends at rest on the last corner, or else as soon as a teleporter has acted. Raises Stumble."""
        engine = self._engine
        speeds = self._speeds(corners, teleports)
        for at in range(1, len(corners)):
            corner = corners[at]
            is_last = at == len(corners) - 1
            gate = next((n for n in range(at, min(at + 6, len(corners))) if corners[n].not_before), None)
            nearest, since = math.inf, engine.tic
            opens = 0 if gate is None else self.zero + corners[gate].not_before
            deadline = max(engine.tic, opens) + _LONGEST_STRETCH
            while not engine.is_over:
                if corner.presses and distance(engine.point, corner.presses) <= USE_REACH:
                    engine.press(corner.presses, on_the_run=True)
                    break
                left, aside, heading = _bearing(corners[at - 1].spot.point, corner.spot.point, engine.point)
                speed = min(self._cruise(corner), math.sqrt(speeds[at] ** 2 + 2 * _BRAKING * max(left, 0)))
                pace = math.hypot(engine.speed_x, engine.speed_y)
                is_held = False
                if gate is not None and (delay := self.zero + corners[gate].not_before - engine.tic) > 0:
                    way = max(left, 0) + sum(_length(corners, n) for n in range(at + 1, gate + 1))
                    if delay * max(pace, 4) > way:
                        speed, is_held, since = (
                            min(speed, math.sqrt(2 * _BRAKING * way)),
                            gate == at,
                            engine.tic,
                        )
                stops = is_held or not speeds[at]
                is_there = engine.is_on_ground and math.hypot(left, aside) <= _ARRIVED
                if not stops and (
                    left <= _ARRIVED or (speeds[at] > 3 and left < pace / 2 and not corner.fires)
                ):
                    if engine.is_on_ground or not corner.drops:
                        break
                elif stops and not is_held and is_there and pace < 0.6:
                    break
                if stops or speeds[at] <= 3:
                    speed = max(min(speed, left), -2 if stops else _ARRIVED)
                miss = math.hypot(left, aside)
                if miss < nearest - 0.5 or not engine.is_on_ground:
                    nearest, since = min(miss, nearest), engine.tic
                elif engine.tic - since > (12 if miss < 3 else _STUCK_TICS):
                    if miss < 3:
                        break
                    raise Stumble(corner.step, "got stuck")
                if engine.tic > deadline:
                    raise Stumble(corner.step, "found no footing")
                if abs(aside) > _ASTRAY and engine.is_on_ground:
                    raise Stumble(corner.step, "went astray")
                before = engine.point
                self._steer(heading, speed, aside)
                if distance(before, engine.point) > _TELEPORTED:
                    if teleports and (
                        corner.step == corners[-1].step or distance(before, corners[-1].spot.point) < _ASTRAY
                    ):
                        passed(corners[-1])
                        return
                    raise Stumble(corner.step, "was teleported")
            if engine.is_over:
                return
            footing = self._space.footings[corner.spot.run]
            if engine.is_on_ground and engine.z < footing.floor - 2 * STEP:
                raise Stumble(corner.step, "fell")
            passed(corner)
            if is_last and teleports:
                self.halt()

    def leap(self, start: Point, edge: Point, width: float, speed: float, step: int) -> None:
        """From rest, along the line from `start` through `edge`, until the player lands. Raises Stumble."""
        engine, since = self._engine, self._engine.tic
        has_flown = False
        while not engine.is_over:
            left, aside, heading = _bearing(start, edge, engine.point)
            has_flown = has_flown or (left < 0 and not engine.is_on_ground)
            if engine.is_on_ground and (has_flown or left < -width):
                break
            if engine.tic - since > 2 * _STUCK_TICS:
                raise Stumble(step, "got stuck")
            self._steer(heading, speed, aside)
        self.halt()

    def halt(self) -> None:
        engine = self._engine
        for _ in range(_STUCK_TICS):
            if engine.is_over or (engine.is_on_ground and math.hypot(engine.speed_x, engine.speed_y) < 0.05):
                return
            engine.push(-engine.speed_x, -engine.speed_y)

    def stay(self, point: Point, until: float, drifts: int) -> None:
        engine = self._engine
        while drifts and engine.tic < until and not engine.is_over:
            engine.push(
                (point[0] - engine.x) / 4 - engine.speed_x, (point[1] - engine.y) / 4 - engine.speed_y
            )
        if engine.tic < until:
            self.halt()
            engine.wait(until - engine.tic)

    def _steer(self, heading: Point, speed: float, aside: float) -> None:
        engine = self._engine
        back = -math.copysign(min(abs(aside), math.sqrt(abs(aside)), 5), aside)
        east, north = heading[0] * speed - heading[1] * back, heading[1] * speed + heading[0] * back
        engine.push(east - engine.speed_x, north - engine.speed_y)

    def _cruise(self, corner: Corner) -> float:
        """On the stretch that leads to it."""
        speed = self.top_speed * (1 if corner.is_roomy else min(1, self.daring * _TIGHT_SPEED / 12))
        return min(speed, corner.top_speed) if corner.drops else speed

    def _speeds(self, corners: Sequence[Corner], runs_through: bool) -> list[float]:
        """The most at each corner from which every later one can still be made."""
        speeds = [0.0] * len(corners)
        speeds[-1] = 4 if runs_through else 0
        for at in range(len(corners) - 2, 0, -1):
            a, b, c = (corners[n].spot.point for n in (at - 1, at, at + 1))
            turn = math.atan2(c[1] - b[1], c[0] - b[0]) - math.atan2(b[1] - a[1], b[0] - a[0])
            swerve = (5.5 if corners[at + 1].is_roomy else 2.5) * self.daring * self.top_speed / _FULL_SPEED
            speeds[at] = min(
                corners[at].top_speed,
                self._cruise(corners[at + 1]),
                max(swerve / max(2 * abs(math.sin(turn / 2)), 0.01), 1),
                math.sqrt(speeds[at + 1] ** 2 + 2 * _BRAKING * distance(b, c)),
            )
        return speeds


def _length(corners: Sequence[Corner], at: int) -> float:
    return distance(corners[at - 1].spot.point, corners[at].spot.point)


def _bearing(start: Point, end: Point, point: Point) -> tuple[float, float, Point]:
    """How far a point is short of `end`, how far to the left of the line it is, and the line's heading."""
    length = distance(start, end)
    east, north = ((end[0] - start[0]) / length, (end[1] - start[1]) / length) if length else (1.0, 0.0)
    x, y = point[0] - end[0], point[1] - end[1]
    return -(x * east + y * north), y * east - x * north, (east, north)
