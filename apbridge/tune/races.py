"""From one thing that a player does, to everywhere that they can be standing when the level is still again.

A door that will close and a lift that will rise again are races against the clock, so this is a search by
time over cells. Each race ends with the player waiting until nothing moves. So whatever comes before and
after it needs no clock.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from apbridge.tune.firing import Firing, Outcome
from apbridge.tune.leaps import Landing, Leap
from apbridge.tune.openings import Opening, Openings, Switch, Vigil, Visit, apart, slots_of
from apbridge.tune.player import HEIGHT, MOST_DAMAGE, PACE, START_UP, STEP, WINDOW, distance, fall_time
from apbridge.tune.scenes import STILL, Scene
from apbridge.tune.space import Footing
from apbridge.tune.stage import Heights
from apbridge.tune.terrain import Cell, Link, Spot

Changes = tuple[tuple[int, float], ...]
"""Slots, and what they now hold."""

_TELEPORT_FREEZE = 20
_SHOT_TIME = 20
_MOST_AT_ONCE = 4
_CELLS_TO_A_TIMED_WAY, _CELLS_TO_A_RISING_FLOOR, _CELLS_NEARBY, _CELLS_OUT_OF_HARM = 300, 80, 8, 40
"""How many cells that do not move a race may search."""
_MOST_CELLS = 1500


class Step(NamedTuple):
    opening: Opening
    scene: Scene
    """As it is before the step."""
    time: float
    outcome: Outcome
    landing: Landing | None = None
    """A leap's."""


class Move(NamedTuple):
    steps: tuple[Step, ...]
    damage: float
    risk: int = 0
    """Lower for a move that is easier to make."""
    spot: Spot | None = None
    area: int = -1
    """Where it ends. One that reaches a goal ends nowhere."""
    changes: Changes = ()
    goal: int | None = None


class _Runner(NamedTuple):
    time: float
    spot: Spot
    scene: Scene
    damage: float
    steps: tuple[Step, ...]
    has_gained: bool = False
    """Whether it has been where only this race could bring it."""


@dataclass(slots=True)
class _Hunt:
    """The moving sectors that a scene's runners have yet to get to, and how far they may go to try."""

    unmet: set[int]
    cells: int
    cells_in_harm: int = _CELLS_OUT_OF_HARM


class Races:
    def __init__(self, openings: Openings) -> None:
        self._openings, self._stage = openings, openings.stage
        self._footings, self._cell_of = openings.space.footings, openings.terrain.cell_of
        self.firing = Firing(openings)
        self._hurts = any(ground.damage for ground in self._stage.workings.grounds)
        self.work = 0

    def moves(self, first: Opening, state: Heights) -> list[Move]:
        self.work += 1
        cell = self._cell_of[first.start.run]
        lead = self._harm(cell.footing, state) * distance(cell.middle, first.start.point) / PACE
        found: dict[object, Move] = {}
        runner = self._take(_Runner(0, first.start, STILL, lead, ()), first, state, found)
        if runner and runner.scene.until <= runner.time:
            self._settle(runner, state, found)
        elif runner:
            self._race(runner, state, found)
        return [move for move in found.values() if move.area != cell.area or move.changes]

    def opens_at(self, step: Step, state: Heights) -> float:
        """The earliest time from which a step's way stays open until it is taken."""
        opens = step.time
        for time in reversed(step.scene.times(self._slots(step.opening))):
            if time < step.time:
                if not self._openings.allows(step.opening, step.scene.at(time, state)):
                    return opens
                opens = time
        return 0

    def _race(self, first: _Runner, state: Heights, found: dict[object, Move]) -> None:
        serial = count()
        queue = [(0.0, next(serial), first)]
        seen: set[tuple[Cell, Scene]] = set()
        hunts: dict[Scene, _Hunt] = {}
        fired: set[tuple[Scene, object]] = set()
        started_in_harm = self._harm(self._footings[first.spot.run], state) > 0
        while queue and len(seen) < _MOST_CELLS:
            runner = heapq.heappop(queue)[2]
            cell, scene = self._cell_of[runner.spot.run], runner.scene
            if (cell, scene) in seen:
                continue
            seen.add((cell, scene))
            self.work += 8
            hunt = hunts.get(scene) or hunts.setdefault(scene, self._hunt(scene, state))
            met = scene.zone.intersection(slots_of(cell.footing))
            if met:
                runner = runner._replace(has_gained=True)
                hunt.unmet -= met
                hunt.cells = hunt.cells if hunt.unmet else min(hunt.cells, _CELLS_NEARBY)
            if runner.has_gained or runner is first or started_in_harm:
                self._settle(runner, state, found)
            if runner.time >= scene.until:
                continue
            if not met:
                if self._harm(cell.footing, state) and hunt.cells_in_harm:
                    hunt.cells_in_harm -= 1
                elif hunt.cells and (hunt.unmet or not runner.has_gained):
                    hunt.cells -= 1
                else:
                    continue
            boxes = [self._openings.boxes[slot] for slot, _ in zip(hunt.unmet, range(6), strict=False)]
            for opening in self._onward(cell, runner, bool(met), seen):
                if (after := self._take(runner, opening, state, found)) is None:
                    continue
                if after.scene is not scene:
                    way = (
                        opening.number
                        if isinstance(opening, Switch)
                        else opening.crossed
                        if isinstance(opening, Link)
                        else opening
                    )
                    if (scene, way) in fired or after.scene.depth > _MOST_AT_ONCE:
                        continue
                    if not (met or runner.has_gained) and self._changes(after.scene, state) != self._changes(
                        scene, state
                    ):
                        continue
                    fired.add((scene, way))
                ahead = min((apart(after.spot.point, box) for box in boxes), default=0)
                heapq.heappush(queue, (after.time + 1.5 * ahead / PACE, next(serial), after))

    def _hunt(self, scene: Scene, state: Heights) -> _Hunt:
        floors = self._stage.count
        cells = 0
        for slot in scene.zone:
            heights = [height for _, height in scene.courses[slot]]
            # Openness grows as a ceiling rises, or a floor sinks.
            if len(heights) > 2:
                cells = max(cells, _CELLS_TO_A_TIMED_WAY)
            elif slot < floors and heights[-1] > heights[0]:
                cells = max(cells, _CELLS_TO_A_RISING_FLOOR)
            elif slot < floors or heights[-1] < heights[0]:
                cells = max(cells, _CELLS_NEARBY)
        return _Hunt(set(scene.zone), cells if scene.depth < 3 else min(cells, _CELLS_NEARBY))

    def _onward(
        self, cell: Cell, runner: _Runner, is_in_zone: bool, seen: set[tuple[Cell, Scene]]
    ) -> Iterator[Opening]:
        scene, openings = runner.scene, self._openings
        for link in cell.links:
            if link.crossed or (link.target, scene) not in seen:
                yield link
        for other in openings.others.get(cell, ()):
            if isinstance(other, Vigil):
                continue
            if not scene.zone.isdisjoint(other.slots):
                yield other
            elif isinstance(other, Switch) and other.line is not None and not is_in_zone and scene.depth == 1:
                # A door or a lift on the way.
                action, moved = openings.actions[other.line], openings.moved[other.line]
                if action.wait and action.repeats and apart(other.start.point, openings.boxes[moved[0]]) < 64:
                    yield other
        if cell.ledges:
            for leap in openings.leaps.of(cell.area):
                if leap.source is cell and not scene.zone.isdisjoint(leap.slots):
                    yield leap

    def _take(
        self, runner: _Runner, opening: Opening, state: Heights, found: dict[object, Move]
    ) -> _Runner | None:
        """Goes to an opening, waits for it if need be, and takes it. A goal is added to `found`."""
        scene, footing = runner.scene, self._footings[opening.start.run]
        arrival = runner.time + distance(runner.spot.point, opening.start.point) / PACE * (1 + footing.drifts)
        if (time := self._chance(opening, scene, arrival, state)) is None:
            return None
        now = scene.at(time, state)
        spot, after, landing = opening.start, time, None
        outcome: Outcome | None = Outcome(scene)
        if isinstance(opening, Link):
            spot = opening.end
            after += distance(opening.start.point, spot.point) / PACE + (
                START_UP / 2 if time > arrival else 0
            )
            if (drop := opening.here.span(now)[0] - opening.there.span(now)[0]) > STEP:
                after += fall_time(drop)
            if opening.crossed:
                outcome = self.firing.cross(opening.crossed, spot.point, scene, time, state)
        elif isinstance(opening, Leap):
            landing = self._openings.leaps.land(opening, now)
            assert landing
            spot, after = landing.spot, time + landing.tics
            if scene.zone and not self._openings.allows(opening, scene.at(after, state)):
                return None
            outcome = self.firing.cross(landing.crossed, spot.point, scene, after, state)
            if outcome and (
                outcome.landing or not (outcome.scene.zone - scene.zone).isdisjoint(opening.slots)
            ):
                return None
        elif isinstance(opening, Switch):
            time += START_UP / 2 if runner.steps else 0
            outcome = self.firing.use(opening, scene, time, state)
            after = time + START_UP + _SHOT_TIME * opening.is_shot
            if outcome == (scene, None, False):
                return None
        elif isinstance(opening, Vigil):
            outcome, after = self.firing.watch(opening, scene, state), START_UP
            if self._harm(footing, state):
                return None
        if outcome is None:
            return None
        damage = runner.damage + self._harm(footing, now) * (after - runner.time)
        if damage > MOST_DAMAGE:
            return None
        steps = (*runner.steps, Step(opening, scene, time, outcome, landing))
        if outcome.exits or isinstance(opening, Visit):
            goal = opening.goal if isinstance(opening, Visit) else self._openings.exit
            if goal is not None:
                found.setdefault(goal, Move(steps, damage, _risk(steps), goal=goal))
            return None
        if outcome.landing:
            spot, after = outcome.landing, after + _TELEPORT_FREEZE + START_UP
        if outcome.landing or outcome.scene is not scene:
            floor, ceiling = self._footings[spot.run].span(outcome.scene.at(after, state))
            if ceiling - floor < HEIGHT and outcome.landing:
                return None
        return _Runner(after, spot, outcome.scene, damage, steps, runner.has_gained)

    def _chance(self, opening: Opening, scene: Scene, arrival: float, state: Heights) -> float | None:
        allows = self._openings.allows
        if scene.zone.isdisjoint(slots := self._slots(opening)):
            return arrival if allows(opening, scene.at(arrival, state)) else None
        footing = self._footings[opening.start.run]
        for time in (arrival, *(time for time in scene.times(slots) if time > arrival)):
            self.work += 1
            now = scene.at(time, state)
            if allows(opening, now) and allows(opening, scene.at(time + WINDOW, state)):
                return time
            floor, ceiling = footing.span(now)
            if ceiling - floor < HEIGHT:
                break
        return None

    def _settle(self, runner: _Runner, state: Heights, found: dict[object, Move]) -> None:
        scene, cell, footing = runner.scene, self._cell_of[runner.spot.run], self._footings[runner.spot.run]
        harm = 0.0
        turns = [
            time
            for slot in slots_of(footing)
            for time, _ in scene.courses.get(slot, ())
            if time > runner.time
        ]
        for time in (runner.time, *turns, math.inf):
            now = scene.at(time, state)
            floor, ceiling = footing.span(now)
            if not ceiling - floor >= HEIGHT:
                return
            harm = max(harm, self._harm(footing, now))
        wait = max(scene.until - runner.time, 0) + distance(runner.spot.point, cell.middle) / PACE
        damage, changes = runner.damage + harm * wait, self._changes(scene, state)
        rival = found.get((cell.area, changes))
        if damage <= MOST_DAMAGE and (rival is None or damage < rival.damage):
            found[cell.area, changes] = Move(
                runner.steps, damage, _risk(runner.steps), runner.spot, cell.area, changes
            )

    def _changes(self, scene: Scene, state: Heights) -> Changes:
        return tuple(sorted((slot, end) for slot, end in scene.ends.items() if state[slot] != end))

    def _slots(self, opening: Opening) -> frozenset[int] | tuple[int, ...]:
        if isinstance(opening, Link):
            return slots_of(opening.here) + slots_of(opening.there)
        return () if isinstance(opening, Vigil) else opening.slots

    def _harm(self, footing: Footing, state: Heights) -> float:
        """In a tic."""
        if not (footing.floors and self._hurts):
            return footing.damage / 32
        floor = footing.span(state)[0]
        damages = [state[self._stage.damage_slot(slot)] for slot in footing.floors if state[slot] == floor]
        return max([*damages, footing.damage * (footing.floor == floor)]) / 32


def _risk(steps: tuple[Step, ...]) -> int:
    risk = len(steps) // 4
    for step in steps:
        risk += 8 * isinstance(step.opening, Vigil) + (
            2 + int(step.landing.speed) // 2 if step.landing else 0
        )
    return risk
