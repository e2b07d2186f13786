"""Playing a route's moves in the engine."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from apbridge.tune.flood import Flooder
from apbridge.tune.leaps import Leap
from apbridge.tune.openings import Switch, Vigil, Visit
from apbridge.tune.player import GUN_HEIGHT, STEP, distance
from apbridge.tune.proof.engine import Engine
from apbridge.tune.proof.legs import Legs, Stumble
from apbridge.tune.proof.paths import Corner, Paths
from apbridge.tune.scenes import STILL
from apbridge.tune.stage import Exit, Heights
from apbridge.tune.steps import Move, Step
from apbridge.tune.terrain import Link, Spot

_FULL_SPEED, _CAREFUL_SPEED = 16.7, 6
_SPARE_TICS = 4
_WARINESS = (12, 60, 200)
_RECOVERIES = 2
_RASH = 2.5
_TOO_NEAR_TO_STOP = 48
_TELEPORT_FREEZE = 18
_SHOT_DELAY, _SHOT_TICS = 5, 20
_SHOTS_AT_A_BOSS = 3
_LONGEST_WAIT_TO_LEAVE = 400
LEAP_SPEEDS = (1.02, 1.1, 0.95, 1.25, 0.85, 1.5)
"""As parts of the speed that was planned."""


class Manner(NamedTuple):
    care: int = 0
    """1 is slow where there is no hurry, and 2 is slow everywhere."""
    delay: float = 0
    """The part of a cycle to wait beside a crusher or a perpetual lift, whose timing it cannot see."""
    is_rash: bool = False
    """Whether to cut corners in a race."""
    leap: int = 0
    """Which of the `LEAP_SPEEDS` to leap at."""
    is_eager: bool = False
    """Whether to set each thing off as soon as it can, and to time what follows from then."""


class Walker:
    def __init__(self, engine: Engine, flooder: Flooder) -> None:
        self._engine, self._stepper, self._openings = engine, flooder.stepper, flooder.openings
        self._terrain, self._footings = self._openings.terrain, self._openings.space.footings
        self._paths, self._legs = Paths(self._terrain), Legs(engine, self._openings.space)
        self._corners: list[Corner] = []
        self._steps: list[Step] = []
        self._still_at = 0.0
        self._manner = Manner()

    def walk(self, start: Spot, moves: Sequence[Move], state: Heights, manner: Manner) -> Spot:
        """Gives where the player ends up. Raises Stumble, whose `step` counts through all the moves."""
        self._corners, self._steps, self._manner = [Corner(start, 0)], [], manner
        care = manner.care
        self._still_at, self._paths.wariness = 0, _WARINESS[care]
        is_owed_a_wait = False
        for move, after in zip_longest(moves, moves[1:]):
            is_race = move.steps[-1].outcome.scene.until > 0
            is_hurried = (is_race and len(move.steps) > 1) or move.damage > 0
            speed = _CAREFUL_SPEED if care > is_hurried else _FULL_SPEED
            daring = _RASH if manner.is_rash and is_hurried else 1
            if (speed, daring) != (self._legs.top_speed, self._legs.daring):
                self._run()
                self._legs.top_speed, self._legs.daring = speed, daring
            for step in move.steps:
                self._steps.append(step)
                self._take(step, state)
                if self._engine.is_over:
                    return start
            is_owed_a_wait = (is_owed_a_wait or is_race) and move.spot is not None
            if move.steps[-1].outcome.scene.is_vague or (is_owed_a_wait and not _is_swept_on(move, after)):
                is_owed_a_wait = False
                self._run()
                self._stay(self._still_at + _SPARE_TICS)
        self._run()
        spot = self._corners[-1].spot
        if moves and moves[-1].spot and not self._engine.is_over:
            floor = self._footings[spot.run].span(moves[-1].steps[-1].outcome.scene.at(math.inf, state))[0]
            if abs(self._engine.z - floor) > STEP:
                raise Stumble(len(self._steps) - 1, f"stood at height {self._engine.z:g}, not {floor:g}")
        return spot

    def _take(self, step: Step, state: Heights) -> None:
        opening, engine = step.opening, self._engine
        opens = 0.0 if step.scene is STILL else self._stepper.opens_at(step, state)
        if step.scene is not STILL and step.outcome.scene is not step.scene and not self._manner.is_eager:
            opens = step.time
        opens += 2 * self._manner.care if opens else 0
        if isinstance(opening, Leap):
            self._leap(opening, step, opens, state)
            return
        self._go_to(opening.start)
        if isinstance(opening, Link):
            self._cross(opening, step, opens, state)
            return
        if isinstance(opening, Switch) and self._may_press_on_the_run(opening, step, opens):
            self._corners[-1] = Corner(
                opening.start, len(self._steps) - 1, True, fires=True, presses=opening.aim.target
            )
            return
        self._run()
        self._stay(self._legs.zero + opens if opens else 0)
        if isinstance(opening, Switch):
            # From a lift, a switch may be within reach for only a moment.
            rise = engine.z - self._footings[opening.start.run].top(step.scene.at(step.time, state))
            if (abs(rise) if opening.is_shot else rise) > 2 * STEP:
                raise Stumble(len(self._steps) - 1, "came too late")
        if isinstance(opening, Switch) and opening.is_shot:
            self._legs.halt()
            height = self._openings.reach.shot_height(
                opening.aim, opening.line, step.scene.at(step.time, state)
            )
            assert height is not None
            for _ in range(1 if opening.line is not None or self._manner.is_eager else _SHOTS_AT_A_BOSS):
                engine.shoot(opening.aim.target, height - engine.z - GUN_HEIGHT)
                engine.wait(_SHOT_DELAY if opening.line is not None else _SHOT_TICS)
        elif isinstance(opening, Switch):
            engine.press(opening.aim.target)
        elif isinstance(opening, Vigil):
            self._stay(engine.tic + self._manner.delay * step.outcome.scene.until)
        else:
            self._touch(opening)
        self._fired(step)
        if step.outcome.exits:
            engine.wait(_SHOT_TICS)
        elif step.outcome.landing:
            self._arrive(step.outcome.landing, _TELEPORT_FREEZE)

    def _may_press_on_the_run(self, switch: Switch, step: Step, opens: float) -> bool:
        is_plain = not (switch.is_shot or opens or step.outcome.exits or step.outcome.landing)
        return is_plain and self._manner.is_eager and self._manner.is_rash and step.scene is not STILL

    def _go_to(self, spot: Spot) -> None:
        index = len(self._steps) - 1
        self._corners += (Corner(each, index) for each in self._paths.between(self._corners[-1].spot, spot))

    def _cross(self, link: Link, step: Step, opens: float, state: Heights) -> None:
        index, outcome = len(self._steps) - 1, step.outcome
        now = step.scene.at(step.time, state)
        # Even off a low step, nobody can brake until they land.
        drops = link.here.top(now) - link.there.top(now) > (STEP if self._manner.care < 2 else 0)
        fires = outcome.scene is not step.scene
        leaves = outcome.exits or outcome.landing is not None
        near = self._corners[-1]
        near.is_fixed, near.not_before = near.is_fixed or bool(opens or drops or leaves or fires), opens
        far = Corner(self._deeper(link) if drops or leaves else link.end, index, drops or fires or leaves)
        far.fires, far.drops = fires, drops
        if drops and not (self._manner.is_rash and self._manner.is_eager):
            near.top_speed = far.top_speed = (5, 2, 0.7)[self._manner.care]
        self._corners.append(far)
        if leaves:
            self._run(teleports=outcome.landing is not None)
        if outcome.exits:
            self._engine.wait(_SPARE_TICS)
        elif outcome.landing:
            is_silent = math.hypot(self._engine.speed_x, self._engine.speed_y) > 0
            self._arrive(outcome.landing, 0 if is_silent else _TELEPORT_FREEZE)

    def _leap(self, leap: Leap, step: Step, opens: float, state: Heights) -> None:
        landing, index = step.landing, len(self._steps) - 1
        assert landing
        run_up, speed = leap.behind.index(landing.run_up), landing.speed * LEAP_SPEEDS[self._manner.leap]
        if landing.is_tight:
            # Where the last stride falls depends on where the first one starts.
            run_up, speed = max(run_up - self._manner.leap, 0), _FULL_SPEED
        self._go_to(self._back_from_the_edge(leap, run_up))
        self._corners[-1].is_fixed, self._corners[-1].top_speed = True, 0
        if opens and self._footings[leap.behind[run_up].run].floors != leap.source.footing.floors:
            self._run()
            self._stay(self._legs.zero + opens)
        self._corners.append(Corner(leap.behind[run_up], index))
        self._run()
        self._stay(self._legs.zero + opens if opens else 0)
        width = distance(leap.start.point, leap.ahead[leap.gap].point)
        self._legs.leap(leap.behind[run_up].point, leap.start.point, width, speed, index)
        self._fired(step)
        if not self._engine.is_over:
            low = self._stepper.bounds(step.scene, state)[0]
            if self._engine.z < self._footings[landing.spot.run].top(low) - STEP:
                raise Stumble(index, "fell")
            self._arrive(landing.spot, 0)

    def _back_from_the_edge(self, leap: Leap, run_up: int) -> Spot:
        """The farthest spot of the run-up that is in the edge's own area."""
        cell_of, spot = self._terrain.cell_of, leap.start
        for each in leap.behind[: run_up + 1]:
            if cell_of[each.run].area != leap.source.area:
                break
            spot = each
        return spot

    def _touch(self, visit: Visit) -> None:
        """The engine looks for items only as the player moves."""
        engine = self._engine
        if visit.grip.item:
            engine.push(0.15, 0.15)
            engine.push(-0.3, -0.3)
        self._legs.halt()
        engine.wait(_LONGEST_WAIT_TO_LEAVE if isinstance(self._openings.goals[visit.goal], Exit) else 1)

    def _deeper(self, link: Link) -> Spot:
        """Far enough past the link that the player is sure to have left its near side."""
        (x1, y1), (x2, y2) = link.start.point, link.end.point
        length = distance(link.start.point, link.end.point)
        for further in (4, 2):
            point = x2 + (x2 - x1) * further / length, y2 + (y2 - y1) * further / length
            run = self._openings.space.run_at(*point)
            if run is not None and self._terrain.cell_of[run] is link.target:
                return Spot(point, run)
        return link.end

    def _arrive(self, spot: Spot, tics: int) -> None:
        """Takes up the route from wherever a leap or a teleporter has really put the player."""
        engine, cell_of, index = self._engine, self._terrain.cell_of, len(self._steps) - 1
        engine.wait(tics)
        self._legs.halt()
        run = self._openings.space.run_at(*engine.point)
        if run is not None and cell_of[run].area == cell_of[spot.run].area:
            self._corners = [Corner(Spot(engine.point, run), index)]
        elif distance(engine.point, spot.point) < 128:
            self._corners = [Corner(Spot(engine.point, spot.run), index), Corner(spot, index, is_fixed=True)]
        else:
            raise Stumble(index, "came down elsewhere")

    def _run(self, *, teleports: bool = False) -> None:
        corners, self._corners = self._corners, [Corner(self._corners[-1].spot, self._corners[-1].step)]
        for tries_left in range(_RECOVERIES, -1, -1) if len(corners) > 1 else ():
            try:
                return self._legs.run(self._paths.straighten(corners), self._passed, teleports=teleports)
            except Stumble as stumble:
                if not (tries_left and (corners := self._recover(corners, stumble.step))):
                    raise
        return None

    def _recover(self, corners: list[Corner], step: int) -> list[Corner]:
        """A new way to the step, for a player who has strayed but is still in its area."""
        engine, cell_of = self._engine, self._terrain.cell_of
        self._legs.halt()
        here, target = self._terrain.spot_near(engine.point, engine.z), self._steps[step].opening.start
        at = next((n for n, each in enumerate(corners) if each.step == step and each.spot == target), None)
        if here is None or at is None or cell_of[here.run].area != cell_of[target.run].area:
            return []
        self._paths.wariness = _WARINESS[-1]
        way = [Spot(engine.point, here.run), *self._paths.between(here, target)[:-1]]
        return [*(Corner(spot, step) for spot in way), *corners[at:]]

    def _passed(self, corner: Corner) -> None:
        if corner.fires:
            self._fired(self._steps[corner.step])

    def _fired(self, step: Step) -> None:
        if step.outcome.scene is not step.scene:
            if step.scene is STILL or self._manner.is_eager:
                self._legs.zero = self._engine.tic - step.time
            self._still_at = max(self._still_at, self._engine.tic + step.outcome.scene.until - step.time)

    def _stay(self, until: float) -> None:
        spot = self._corners[-1].spot
        self._legs.stay(spot.point, until, self._footings[spot.run].drifts)


def _is_swept_on(move: Move, after: Move | None) -> bool:
    """Whether a move ends so near the next one's teleporter that nobody could stop between them."""
    if after is None or move.spot is None:
        return False
    step = after.steps[0]
    is_teleport = isinstance(step.opening, Link) and step.outcome.landing is not None
    return is_teleport and distance(move.spot.point, step.opening.start.point) < _TOO_NEAR_TO_STOP
