"""From one thing that a player sets off, to everywhere that they can be standing when the level is still.

A door that will close and a lift that will rise again are races against the clock, so this is a search by
time over cells. Each race ends with the player waiting until nothing moves. So whatever comes before and
after it needs no clock.
"""

import heapq
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import count, islice

from apbridge.tune.leaps import Leap
from apbridge.tune.openings import Opening, Openings, Switch, Vigil, apart, slots_of
from apbridge.tune.player import PACE
from apbridge.tune.scenes import Scene
from apbridge.tune.stage import Heights
from apbridge.tune.steps import Found, Move, Runner, Stepper
from apbridge.tune.terrain import Cell

_MOST_AT_ONCE = 4
_TRIES = 2
"""How many ways of setting off one more thing are followed."""
_CELLS_TO_A_TIMED_WAY, _CELLS_TO_A_RISING_FLOOR, _CELLS_ONWARD, _CELLS_NEARBY = 200, 80, 40, 8
_CELLS_OUT_OF_HARM, _CELLS_AT_HAND = 40, 20
"""How many cells that do not move a race may search."""
_MOST_WORK, _WORK_AT_A_LEDGE = 4000, 10
_TIME_TO_A_DEPTH = 200
"""Puts the simpler scenes first."""


@dataclass(slots=True)
class _Hunt:
    """The moving sectors that a scene's runners have yet to get to, and how far they may go to try."""

    unmet: set[int]
    cells: int
    cells_in_harm: int = _CELLS_OUT_OF_HARM


class Race:
    def __init__(self, openings: Openings, stepper: Stepper, state: Heights, known: Container[int]) -> None:
        """No leap is made from what moves to an area that is `known` to be within reach anyway."""
        self._openings, self._stepper, self._state, self._known = openings, stepper, state, known
        self.skipped: set[int] = set()
        """The known areas that this has made a difference for."""
        self._cell_of = openings.terrain.cell_of
        self._found: Found = {}
        self._queue: list[tuple[float, int, Runner]] = []
        self._serial = count()
        self._seen: set[tuple[Cell, Scene]] = set()
        self._areas: set[int] = set()
        self._hunts: dict[Scene, _Hunt] = {}
        self._fired: Counter[object] = Counter()
        self._at_ledges: list[Runner] = []
        self._moving: dict[Scene, set[int]] = {}
        """The areas that each scene moves."""

    def run(self, opening: Opening) -> list[Move]:
        stepper, queue = self._stepper, self._queue
        last_work = stepper.work + _MOST_WORK
        if first := stepper.begin(opening, self._state, self._found):
            self._hunts[first.scene] = _Hunt(
                set(first.scene.zone), self._cells_for(first.scene.zone, first.scene)
            )
            if len(first.scene.zone) == 1 and self._is_at_hand(first):
                self._hunts[first.scene].cells = min(self._hunts[first.scene].cells, _CELLS_AT_HAND)
            footing = self._cell_of[first.spot.run].footing
            is_safe = stepper.settle(first, self._state, self._found) and not stepper.harm(
                footing, self._state
            )
            self._expand(first, is_safe)
            # Leaps are dear to try, so they are left for where no walk leads.
            while (queue or self._at_ledges) and stepper.work < last_work:
                if queue:
                    self._expand(heapq.heappop(queue)[2], is_safe)
                else:
                    runner = self._at_ledges.pop(0)
                    stepper.work += _WORK_AT_A_LEDGE
                    self._take_all(runner, self._leaps(runner))
        return list(self._found.values())

    def _is_at_hand(self, runner: Runner) -> bool:
        """Whether the player has pressed the very door that opens."""
        opening = runner.steps[0].opening
        return (
            isinstance(opening, Switch)
            and opening.line is not None
            and not self._openings.actions[opening.line].tag
        )

    def _expand(self, runner: Runner, began_safe: bool) -> None:
        cell, scene = self._cell_of[runner.spot.run], runner.scene
        if (cell, scene) in self._seen:
            return
        self._seen.add((cell, scene))
        self._areas.add(cell.area)
        hunt = self._hunts[scene]
        if met := scene.zone.intersection(slots_of(cell.footing)):
            runner = runner._replace(has_gained=True)
            hunt.unmet -= met
            hunt.cells = hunt.cells if hunt.unmet else min(hunt.cells, _CELLS_NEARBY)
        if runner.has_gained or not began_safe:
            self._stepper.settle(runner, self._state, self._found)
        if runner.time >= scene.until:
            return
        if not met:
            if hunt.cells_in_harm and self._stepper.harm(cell.footing, self._state):
                hunt.cells_in_harm -= 1
            elif hunt.cells and (hunt.unmet or not runner.has_gained):
                hunt.cells -= 1
            else:
                return
        if (cell.ledges or cell.brinks) and (met or min(scene.zone, default=0) < self._openings.stage.count):
            self._at_ledges.append(runner)
        self._take_all(runner, self._onward(cell, scene, bool(met)))

    def _take_all(self, runner: Runner, ways: Iterator[Opening]) -> None:
        boxes = [self._openings.boxes[slot] for slot in islice(self._hunts[runner.scene].unmet, 4)]
        for opening in ways:
            after = self._stepper.take(runner, opening, self._state, self._found)
            if after and (after.scene is runner.scene or self._follows(runner, after)):
                ahead = min([apart(after.spot.point, box) for box in boxes], default=0)
                heapq.heappush(
                    self._queue,
                    (
                        after.time
                        + 1.5 * ahead / PACE
                        + _TIME_TO_A_DEPTH * after.scene.depth * after.has_gained,
                        next(self._serial),
                        after,
                    ),
                )

    def _follows(self, runner: Runner, after: Runner) -> bool:
        """Whether to go on with a scene in which one more thing has been set off."""
        scene, later, hunt = runner.scene, after.scene, self._hunts[runner.scene]
        started, changes = later.zone - scene.zone, later.changes(self._state)
        is_lasting = changes != scene.changes(self._state)
        if later.depth > _MOST_AT_ONCE or not (started or is_lasting):
            return False
        # What can as well be done before the race, or after it, is left until then.
        opening = after.steps[-1].opening
        is_apart = isinstance(opening, Vigil) or scene.zone.isdisjoint(opening.slots)
        if is_apart and (not hunt.unmet or (is_lasting and not runner.has_gained)):
            return False
        self._fired[key := (scene, started, changes)] += 1
        if self._fired[key] > _TRIES:
            return False
        cells = min(self._cells_for(started, later), _CELLS_ONWARD) if runner.has_gained else hunt.cells // 2
        self._hunts[later] = _Hunt(
            hunt.unmet | started, min(cells, _CELLS_NEARBY) if later.depth > 3 else cells
        )
        return True

    def _cells_for(self, slots: frozenset[int], scene: Scene) -> int:
        cells = 0
        for slot in slots:
            course, is_floor = scene.courses[slot], slot < self._openings.stage.count
            if len(course) > 2:
                return _CELLS_TO_A_TIMED_WAY
            if is_floor == (course[-1][1] > course[0][1]):
                cells = _CELLS_TO_A_RISING_FLOOR
            elif is_floor:
                cells = max(cells, _CELLS_NEARBY * 3)
        return cells

    def _onward(self, cell: Cell, scene: Scene, is_in_zone: bool) -> Iterator[Opening]:
        openings = self._openings
        for link in cell.links:
            if link.crossed or (link.target, scene) not in self._seen:
                yield link
        for other in openings.others.get(cell, ()):
            if isinstance(other, Vigil):
                continue
            if not scene.zone.isdisjoint(other.slots):
                yield other
            elif isinstance(other, Switch) and other.line is not None and not is_in_zone and scene.depth <= 2:
                # A door or a lift on the way.
                action, moved = openings.actions[other.line], openings.moved[other.line]
                if action.wait and action.repeats and apart(other.start.point, openings.boxes[moved[0]]) < 64:
                    yield other

    def _leaps(self, runner: Runner) -> Iterator[Leap]:
        """From what is moving, or onto it."""
        cell, scene, leaps = self._cell_of[runner.spot.run], runner.scene, self._openings.leaps
        if scene not in self._moving:
            cells_on = self._openings.terrain.cells_on
            self._moving[scene] = {each.area for slot in scene.zone for each in cells_on[slot]}
        moving, near = self._moving[scene], leaps.ledges.near(cell.area) - self._areas
        others = near & moving
        if cell.area in moving:
            skipped = {area for area in near - moving if area in self._known}
            self.skipped |= skipped
            others = near - skipped
        if others:
            low, high = self._stepper.bounds(scene, self._state)
            top = cell.footing.top(high) if cell.footing.floors else None
            for area in leaps.ledges.targets(cell.area, top, low, others):
                yield from (leap for leap in leaps.between(cell.area, area) if leap.source is cell)
