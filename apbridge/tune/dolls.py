"""What voodoo dolls set off once their gates open.

Their timing is known only between bounds, so the player waits until they have all stopped. A height that
would depend on the very tic becomes unknown, as does all that a doll may yet move once its place is in doubt.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

from apbridge.tune.firing import Outcome
from apbridge.tune.movers import Motion
from apbridge.tune.openings import Openings
from apbridge.tune.scenes import STILL, Moment, Scene
from apbridge.tune.space import can_step
from apbridge.tune.stage import Heights, Stage
from apbridge.wads.maps.actions import Action, Kind, Target

_GETTING_GOING = 16
_SPARE = 0.1
"""Of a conveyor's speed."""
_LEAST_WINDOW = 8
_DEEPEST_DROP = 8
"""A doll may fly over whatever lies beyond a deeper one."""
_FIRST_STRIDE = 8


class _Deadly(Exception):
    """A doll may end the level or the player, or nothing more can be said of what the dolls do."""


class _Ride(NamedTuple):
    """A doll on its way to its next stop."""

    early: float
    late: float
    doll: int
    leg: int
    """Within one leg, a delay puts off all that follows."""


class Dolls:
    def __init__(self, openings: Openings) -> None:
        self._openings, stage = openings, openings.stage
        self._watchers: dict[int, list[int]] = defaultdict(list)
        for doll, track in enumerate(stage.tracks):
            for slot in _slots(stage, track.sectors):
                self._watchers[slot].append(doll)

    def at_start(self, before: Heights) -> Outcome | None:
        return _Cascade(self._openings, self._watchers, STILL, before).run(self._watchers, 0)

    def after(self, outcome: Outcome, earlier: Scene, time: float, before: Heights) -> Outcome | None:
        """The outcome of one of the player's steps, with all that the dolls make of it."""
        courses = outcome.scene.courses
        moved = [
            n for n in courses.keys() & self._watchers.keys() if courses[n] is not earlier.courses.get(n)
        ]
        if not moved or outcome.exits:
            return outcome
        later = _Cascade(self._openings, self._watchers, outcome.scene, before).run(moved, time)
        return later and later._replace(landing=outcome.landing)


class _Cascade:
    def __init__(
        self, openings: Openings, watchers: dict[int, list[int]], scene: Scene, before: Heights
    ) -> None:
        self._openings, self._stage, self._watchers = openings, openings.stage, watchers
        self._scene, self._before = scene, before
        self._rides: list[_Ride] = []
        self._legs = itertools.count()
        self._movers: dict[int, _Ride] = {}
        """By slot: the ride that last moved it."""
        self._readers: dict[int, dict[int, float]] = defaultdict(dict)
        """By slot and doll: the latest time at which it may have mattered."""
        self._until = scene.until

    def run(self, moved: Iterable[int], time: float) -> Outcome | None:
        first, exit_time = self._scene, math.inf
        self._wake(moved, time, time)
        try:
            # Until it has surely left, a doll may yet be stopped by another.
            while self._rides and self._rides[0].early <= exit_time:
                exit_time = min(exit_time, self._go_on(heapq.heappop(self._rides)))
        except _Deadly:
            return None
        if self._scene is first:
            return Outcome(first)
        return Outcome(replace(self._scene, until=self._until, is_vague=True), exits=exit_time < math.inf)

    @property
    def _last(self) -> Heights:
        """When all that has been set off is still."""
        return self._scene.at(math.inf, self._before)

    def _passed(self, doll: int) -> int:
        return int(self._last[self._stage.doll_slot(doll)])

    def _set(self, slot: int, value: float) -> None:
        self._scene = self._scene.then([Motion(slot, (), value)], 0)

    def _wake(self, moved: Iterable[int], early: float, late: float) -> None:
        dolls = {doll for slot in moved for doll in self._watchers.get(slot, ())}
        for doll in sorted(dolls - {ride.doll for ride in self._rides}):
            if self._passed(doll) < len(self._stage.tracks[doll].stops):
                heapq.heappush(self._rides, _Ride(early, late + _GETTING_GOING, doll, next(self._legs)))

    def _go_on(self, ride: _Ride) -> float:
        """Past one stop. Gives the time by which that has ended the level, if it does."""
        track, at = self._stage.tracks[ride.doll], self._passed(ride.doll)
        stop, here = track.stops[at], track.stops[at - 1].sectors if at else frozenset({track.home})
        if self._is_shut(ride, here, stop.sectors):
            self._wait(ride, here, at)
            return math.inf
        if (through := self._through(ride, here, stop.sectors)) is None:
            self._lose(ride, at, strays=stop.slants)
            return math.inf
        ride = through
        for slot in _slots(self._stage, here | stop.sectors):
            self._readers[slot][ride.doll] = ride.late
        self._until = max(self._until, ride.late)
        if at + 1 < len(track.stops):
            way, speeds = track.stops[at + 1].along - stop.along, track.speeds
            slowest = min(speeds[sector] for sector in stop.sectors if sector in speeds)
            early = ride.early + way / max(speeds.values()) * (1 - _SPARE)
            heapq.heappush(
                self._rides, ride._replace(early=early, late=ride.late + way / slowest * (1 + _SPARE))
            )
        self._set(self._stage.doll_slot(ride.doll), at + 1)
        action = None if stop.line is None else self._openings.actions.get(stop.line)
        if action and action.kind is Kind.EXIT:
            return ride.late
        if action and stop.line is not None:
            self._set_off(action, stop.line, ride)
        if at + 1 == len(track.stops) and track.is_open:
            self._lose(ride, at + 1, strays=True)
        return math.inf

    def _wait(self, ride: _Ride, here: frozenset[int], at: int) -> None:
        """At a gate that is shut, unless the doll may not keep its place."""
        stops = self._stage.tracks[ride.doll].stops
        gate = stops[at]
        near = [n for n, each in enumerate(stops) if abs(each.along - gate.along) < 1]
        is_by_a_line = any(stops[n].line is not None for n in near)
        may_work_loose = not at and any(
            each.along < _FIRST_STRIDE and gate.sectors - each.sectors for each in stops
        )
        if gate.slants or is_by_a_line or may_work_loose or self._unsettled(_slots(self._stage, here), ride):
            self._lose(ride, near[0], strays=gate.slants)

    def _unsettled(self, slots: Iterable[int], ride: _Ride) -> dict[int, float]:
        """Those that may still be moving when the doll comes, each with how late it may be."""
        delays = {}
        for slot in self._scene.courses.keys() & slots:
            mover = self._movers.get(slot)
            delay = mover.late - mover.early if mover else 0
            end = self._scene.courses[slot][-1][0] + (0 if mover and mover.leg == ride.leg else delay)
            if end + 1 > ride.early:
                delays[slot] = delay
        return delays

    def _span(self, sectors: Collection[int], state: Heights) -> tuple[float, float]:
        return max(state[each] for each in sectors), min(
            state[self._stage.ceiling_slot(each)] for each in sectors
        )

    def _turns(self, slots: Iterable[int]) -> list[float]:
        return sorted({math.inf, *(time for slot in slots for time, _ in self._scene.courses[slot])})

    def _is_shut(self, ride: _Ride, here: frozenset[int], there: frozenset[int]) -> bool:
        """Whether the doll is sure to stay where it is."""
        moving = self._unsettled(_slots(self._stage, here | there), ride)
        for time in self._turns(moving):
            state = self._scene.at(time, self._before)
            near, far = self._span(here, state), self._span(there, state)
            if can_step(near, far) or not all(map(math.isfinite, (*near, *far))):
                return False
        return len(moving) <= 1

    def _through(self, ride: _Ride, here: frozenset[int], there: frozenset[int]) -> _Ride | None:
        """The ride as it passes from the one to the other, if it is sure to."""
        speeds = self._stage.tracks[ride.doll].speeds

        def is_open(time: float) -> bool:
            state = self._scene.at(time, self._before)
            near, far = self._span(here, state), self._span(there, state)
            is_carried = any(state[sector] == far[0] for sector in there if sector in speeds)
            return is_carried and near[0] - far[0] <= _DEEPEST_DROP and can_step(near, far)

        moving = self._unsettled(_slots(self._stage, here | there), ride)
        delay = max(moving.values(), default=0)
        for opens, shuts in itertools.pairwise(
            [*self._turns(moving)[:-1], math.inf] if moving else [0, math.inf]
        ):
            late = max(ride.late, opens + delay + _GETTING_GOING * bool(moving))
            if late + _LEAST_WINDOW <= shuts and is_open(opens if moving else shuts) and is_open(shuts):
                return ride._replace(late=late)
        return None

    def _set_off(self, action: Action, line: int, ride: _Ride) -> None:
        stage, movers = self._stage, self._openings.movers
        if action.kind is Kind.UNKNOWN:
            raise _Deadly
        is_counted = action.alternates or not action.repeats
        uses = self._last[stage.switch_slot(line)] if is_counted else 0
        if uses and not action.repeats:
            return
        if is_counted:
            self._set(stage.switch_slot(line), 1 - uses)
        slots, read = self._openings.moved[line], Moment(self._scene, math.inf, self._before)
        motions = movers.start(action, line, read, uses)
        for slot in read:
            self._readers[slot][ride.doll] = ride.late
        # A floor and its ceiling get in each other's way.
        slots += tuple(self._unsettled(map(stage.opposite_slot, slots), ride).keys() - slots)
        is_doubtful = bool(action.lock or self._unsettled(slots, ride))
        if not is_doubtful and (moving := self._unsettled(read, ride)):
            # It is no matter if the result is the same wherever they have got to.
            is_doubtful = action.target in (Target.NEXT_FLOOR, Target.NEXT_CEILING) or any(
                movers.start(action, line, self._with_each(choose, moving), uses) != motions
                for choose in (min, max)
            )
        self._move([each for slot in slots for each in self._unknown(slot)] if is_doubtful else motions, ride)

    def _with_each(self, choose: Callable[[Iterable[float]], float], slots: Iterable[int]) -> Heights:
        state = Moment(self._scene, math.inf, self._before)
        state.update((slot, choose(height for _, height in self._scene.courses[slot])) for slot in slots)
        return state

    def _lose(self, ride: _Ride, first: int, *, strays: bool) -> None:
        """Gives up on a doll, which may cross any line from that stop on, at any time."""
        track, actions = self._stage.tracks[ride.doll], self._openings.actions
        lines = [stop.line for stop in track.stops[first:] if stop.line is not None]
        if strays or track.is_open:
            if track.is_deadly:
                raise _Deadly
            lines += track.beyond
        self._set(self._stage.doll_slot(ride.doll), len(track.stops))
        crossed = {stop.line for stop in track.stops[:first]}
        # The doll itself may be in their way.
        slots = set(self._unsettled(_slots(self._stage, track.sectors), ride))
        for line in filter(actions.__contains__, lines):
            action, moved = actions[line], self._openings.moved[line]
            if action.kind in (Kind.EXIT, Kind.UNKNOWN):
                raise _Deadly
            if self._stage.workings.actions[line].repeats or line not in crossed:
                slots.update(moved)
        slots.update(self._unsettled(map(self._stage.opposite_slot, slots), ride))
        self._move([each for slot in sorted(slots) for each in self._unknown(slot)], ride)

    def _unknown(self, slot: int) -> list[Motion]:
        height = self._openings.movers.unknown(slot)
        return [Motion(slot, ((0, height),), height), Motion(self._stage.cycle_slot(slot), (), 0)]

    def _move(self, motions: list[Motion], ride: _Ride) -> None:
        whole = []
        for slot, course, end in motions:
            if course:
                if any(doll != ride.doll and time > ride.early for doll, time in self._readers[slot].items()):
                    raise _Deadly
                self._movers[slot] = ride
                self._until = max(self._until, ride.late + course[-1][0])
                later = tuple((ride.early + time, height) for time, height in course)
                course = (*self._scene.courses.get(slot, ()), *later)
            whole.append(Motion(slot, course, end))
        self._scene = self._scene.then(whole, 0)
        self._wake((motion.slot for motion in motions), ride.early, ride.late)


def _slots(stage: Stage, sectors: Iterable[int]) -> set[int]:
    return {slot for sector in sectors for slot in (sector, stage.ceiling_slot(sector))}
