"""Taking one opening: when it can be done, how long it takes, what it sets off and how much it hurts."""

import math
from bisect import bisect_right
from typing import NamedTuple

from apbridge.tune.dolls import Dolls
from apbridge.tune.firing import Firing, Outcome
from apbridge.tune.leaps import Landing, Leap
from apbridge.tune.openings import Opening, Openings, Switch, Vigil, Visit, slots_of
from apbridge.tune.player import HEIGHT, MOST_DAMAGE, PACE, START_UP, STEP, WINDOW, Point, distance, fall_time
from apbridge.tune.scenes import STILL, Scene
from apbridge.tune.space import Footing
from apbridge.tune.stage import Heights
from apbridge.tune.terrain import Link, Spot

Changes = tuple[tuple[int, float], ...]
"""Slots, and what they now hold."""

_TELEPORT_FREEZE = 20
_SHOT_TIME = 20
_RISK_OF_A_TIGHT_LEAP = 100


class Step(NamedTuple):
    opening: Opening
    scene: Scene
    """As it is before the step."""
    time: float
    outcome: Outcome
    landing: Landing | None = None
    """A leap's."""


class Move(NamedTuple):
    """Steps that begin and end with the level still."""

    steps: tuple[Step, ...]
    damage: float
    risk: int = 0
    """Lower for a move that is easier to make."""
    spot: Spot | None = None
    area: int = -1
    """Where it ends. One that reaches a goal ends nowhere."""
    changes: Changes = ()
    goal: int | None = None


class Runner(NamedTuple):
    """The player, part of the way through a move."""

    time: float
    spot: Spot
    scene: Scene
    damage: float
    steps: tuple[Step, ...]
    has_gained: bool = False
    """Whether it has been where only this race could bring it."""


Found = dict[object, Move]


class Stepper:
    def __init__(self, openings: Openings) -> None:
        self._openings, self._stage = openings, openings.stage
        self._footings, self._cell_of = openings.space.footings, openings.terrain.cell_of
        self._firing, self._dolls = Firing(openings), Dolls(openings)
        self._hurts = any(ground.damage for ground in self._stage.workings.grounds)
        self._bounded: tuple[Scene, Heights, Heights, Heights] = STILL, (), (), ()
        self.work = 0

    def wait_for_dolls(self, start: Spot, state: Heights) -> Runner | None:
        """As the level begins. None if the player would not live to see them stop, unhurt."""
        outcome = self._dolls.at_start(state)
        if outcome is None or outcome.exits:
            return None
        runner, found = Runner(0, start, outcome.scene, 0, ()), Found()
        if not outcome.scene.is_vague:
            return runner
        return (
            runner
            if self.settle(runner, state, found) and not any(each.damage for each in found.values())
            else None
        )

    def begin(self, opening: Opening, state: Heights, found: Found) -> Runner | None:
        cell = self._cell_of[opening.start.run]
        lead = self.harm(cell.footing, state) * _time_across(cell.footing, cell.middle, opening.start.point)
        return self.take(Runner(0, opening.start, STILL, lead, ()), opening, state, found)

    def take(self, runner: Runner, opening: Opening, state: Heights, found: Found) -> Runner | None:
        """Goes to an opening, waits for it if need be, and takes it. A goal is added to `found`."""
        self.work += 1
        if opening in self._openings.shunned or runner.scene.is_vague:
            return None
        scene, footing = runner.scene, self._footings[opening.start.run]
        arrival = runner.time + _time_across(footing, runner.spot.point, opening.start.point)
        if isinstance(opening, Link) and opening.is_plain:
            return self._stroll(runner, opening, arrival)
        self.work += 3
        if (time := self._chance(opening, scene, arrival, state)) is None:
            return None
        now = scene.at(time, state)
        spot, after, landing = opening.start, time, None
        outcome: Outcome | None = Outcome(scene)
        if isinstance(opening, Link):
            spot = opening.end
            after += _time_over(opening, opening.here.top(now) - opening.there.top(now))
            after += START_UP / 2 if time > arrival else 0
            if opening.crossed:
                outcome = self._firing.cross(opening.crossed, spot.point, scene, time, state)
        elif isinstance(opening, Leap):
            landing = self._openings.leaps.land(opening, now)
            assert landing
            spot, after = landing.spot, time + landing.tics
            if scene.zone and not self._openings.allows(opening, scene.at(after, state)):
                return None
            outcome = self._firing.cross(landing.crossed, spot.point, scene, after, state)
            if outcome and (outcome.landing or (outcome.scene.zone - scene.zone) & opening.slots):
                return None
        elif isinstance(opening, Switch):
            time += START_UP / 2 if runner.steps else 0
            outcome = self._firing.use(opening, scene, time, state)
            after = time + START_UP + _SHOT_TIME * opening.is_shot
            # A boss takes a long time to kill.
            if outcome == (scene, None, False) or (opening.line is None and self.harm(footing, now)):
                return None
        elif isinstance(opening, Vigil):
            outcome, after = self._firing.watch(opening, scene, state), START_UP
            if self.harm(footing, state):
                return None
        if outcome and outcome.scene is not scene and self._stage.tracks:
            outcome = self._dolls.after(outcome, scene, time, state)
        damage = runner.damage + self.harm(footing, now) * (after - runner.time)
        if outcome is None or damage > MOST_DAMAGE:
            return None
        steps = (*runner.steps, Step(opening, scene, time, outcome, landing))
        if outcome.exits and outcome.scene.is_vague:
            waiting = Runner(after, outcome.landing or spot, outcome.scene, damage, steps)
            if not self.settle(waiting, state, {}):
                return None
        if outcome.exits or isinstance(opening, Visit):
            goal = opening.goal if isinstance(opening, Visit) else self._openings.exit
            if goal is not None:
                found.setdefault(goal, Move(steps, damage, _risk(steps), goal=goal))
            return None
        if outcome.landing:
            spot, after = outcome.landing, after + _TELEPORT_FREEZE + START_UP
            floor, ceiling = self._footings[spot.run].span(outcome.scene.at(time, state))
            if ceiling - floor < HEIGHT:
                return None
        return Runner(after, spot, outcome.scene, damage, steps, runner.has_gained)

    def settle(self, runner: Runner, state: Heights, found: Found) -> bool:
        """Adds the move that ends by waiting here until the level is still, if the player would live."""
        self.work += 2
        scene, cell, footing = runner.scene, self._cell_of[runner.spot.run], self._footings[runner.spot.run]
        if scene.until > runner.time and cell.ledges and self._openings.space.is_sliver(runner.spot.run):
            return False
        harm = footing.damage / 32
        if not footing.is_fixed:
            courses = (scene.courses.get(slot, ()) for slot in slots_of(footing))
            turns = {time for course in courses for time, _ in course if time > runner.time}
            harm = 0
            for time in (runner.time, *turns, math.inf):
                now = scene.at(time, state)
                floor, ceiling = footing.span(now)
                if not ceiling - floor >= HEIGHT:
                    return False
                harm = max(harm, self.harm(footing, now))
        wait = max(scene.until - runner.time, 0) + _time_across(footing, runner.spot.point, cell.middle)
        damage, changes = runner.damage + harm * wait, scene.changes(state)
        rival = found.get((cell.area, changes))
        if damage <= MOST_DAMAGE and (rival is None or damage < rival.damage):
            steps = runner.steps
            found[cell.area, changes] = Move(steps, damage, _risk(steps), runner.spot, cell.area, changes)
        return damage <= MOST_DAMAGE

    def opens_at(self, step: Step, state: Heights) -> float:
        """The earliest time from which a step's way stays open until it is taken."""
        opens = step.time
        for time in reversed(step.scene.times(_slots(step.opening))):
            if time < step.time:
                if not self._openings.allows(step.opening, step.scene.at(time, state)):
                    return opens
                opens = time
        return 0

    def harm(self, footing: Footing, state: Heights) -> float:
        """In a tic."""
        if not (footing.floors and self._hurts):
            return footing.damage / 32
        floor = footing.top(state)
        damages = [state[self._stage.damage_slot(slot)] for slot in footing.floors if state[slot] == floor]
        return max([*damages, footing.damage * (footing.floor == floor)]) / 32

    def _stroll(self, runner: Runner, link: Link, arrival: float) -> Runner | None:
        """Most links are always open, and set nothing off."""
        scene, after = runner.scene, arrival + _time_over(link, link.here.floor - link.there.floor)
        if (damage := runner.damage + link.here.damage / 32 * (after - runner.time)) > MOST_DAMAGE:
            return None
        steps = (*runner.steps, Step(link, scene, arrival, Outcome(scene)))
        return Runner(after, link.end, scene, damage, steps, runner.has_gained)

    def _may_ever_open(self, link: Link, scene: Scene, state: Heights) -> bool:
        low, high = self.bounds(scene, state)
        (here, ceiling), other = link.here.span(high), link.there.span(high)[1]
        floor = link.there.top(low)
        return floor - here <= STEP and min(ceiling, other) - floor >= HEIGHT

    def bounds(self, scene: Scene, state: Heights) -> tuple[Heights, Heights]:
        """Each height at its lowest, and at its highest."""
        if self._bounded[0] is not scene or self._bounded[1] is not state:
            self._bounded = scene, state, scene.extreme(min, state), scene.extreme(max, state)
        return self._bounded[2:]

    def _chance(self, opening: Opening, scene: Scene, arrival: float, state: Heights) -> float | None:
        allows = self._openings.allows
        if scene.zone.isdisjoint(slots := _slots(opening)):
            return arrival if allows(opening, scene.at(arrival, state)) else None
        if isinstance(opening, Link) and not self._may_ever_open(opening, scene, state):
            return None
        footing = self._footings[opening.start.run]
        may_be_crushed = not scene.zone.isdisjoint(slots_of(footing))
        is_shot = isinstance(opening, Switch) and opening.is_shot
        times = scene.rests(slots) if is_shot or isinstance(opening, Leap) else scene.times(slots)
        window = _SHOT_TIME if is_shot else WINDOW
        for time in (arrival, *times[bisect_right(times, arrival) :]):
            self.work += 1
            now = scene.at(time, state)
            if allows(opening, now) and allows(opening, scene.at(time + window, state)):
                return time
            if may_be_crushed:
                floor, ceiling = footing.span(now)
                if ceiling - floor < HEIGHT:
                    break
        return None


def _time_across(footing: Footing, start: Point, end: Point) -> float:
    return distance(start, end) / PACE * (1 + footing.drifts)


def _time_over(link: Link, drop: float) -> float:
    return _time_across(link.here, link.start.point, link.end.point) + (fall_time(drop) if drop > STEP else 0)


def _slots(opening: Opening) -> frozenset[int]:
    return frozenset() if isinstance(opening, Vigil) else opening.slots


def _risk(steps: tuple[Step, ...]) -> int:
    risk = len(steps) // 4 + 8 * any(isinstance(step.opening, Vigil) for step in steps[:1])
    return risk + sum(
        2 + int(step.landing.speed) // 2 + _RISK_OF_A_TIGHT_LEAP * step.landing.is_tight
        for step in steps
        if step.landing
    )
