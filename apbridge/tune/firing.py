"""What comes of crossing lines, pressing a switch, or killing a boss."""

import itertools
from typing import NamedTuple

from apbridge.tune.movers import Motion
from apbridge.tune.openings import Openings, Switch, Vigil
from apbridge.tune.player import Point
from apbridge.tune.scenes import Moment, Scene
from apbridge.tune.stage import Heights
from apbridge.tune.terrain import Crossed, Spot
from apbridge.wads.maps.actions import Action, Kind


class Outcome(NamedTuple):
    scene: Scene
    landing: Spot | None = None
    """Where a teleporter puts the player."""
    exits: bool = False


class Firing:
    """Each method gives None where the result is not certain."""

    def __init__(self, openings: Openings) -> None:
        self._openings, self._stage, self._movers = openings, openings.stage, openings.movers

    def cross(
        self, crossed: Crossed, point: Point, scene: Scene, time: float, before: Heights
    ) -> Outcome | None:
        outcome: Outcome | None = Outcome(scene)
        for line, side in crossed:
            action = self._openings.actions[line]
            if outcome is None or (side and (action.teleports or line in self._stage.workings.front_only)):
                continue
            later = self._set_off(action, line, point, outcome.scene, time, before)
            if later and outcome[1:] != (None, False):
                # The order of lines that are crossed in one stride is the engine's affair.
                later = (
                    outcome
                    if later.scene is outcome.scene and later[1:] in (outcome[1:], (None, False))
                    else None
                )
            elif later and later.landing and outcome.scene is not scene:
                later = None
            outcome = later
        return outcome

    def use(self, switch: Switch, scene: Scene, time: float, before: Heights) -> Outcome | None:
        if switch.line is not None:
            return self._press(switch, switch.line, scene, time, before)
        stage, state = self._stage, scene.at(time, before)
        if state[stage.switch_slot(switch.number)]:
            return Outcome(scene)
        first = len(stage.segments)
        for boss in stage.bosses:
            numbers = range(first, first := first + len(boss.things))
            if switch.number in numbers:
                break
        scene = scene.then([Motion(stage.switch_slot(switch.number), (), 1)], time)
        if not all(state[stage.switch_slot(number)] for number in numbers if number != switch.number):
            return Outcome(scene)
        if any(action.kind is Kind.EXIT for action in boss.actions):
            return Outcome(scene, exits=True)
        for action in boss.actions:
            scene = scene.then(self._movers.start(action, None, scene.at(time, before)), time)
        return Outcome(scene)

    def watch(self, vigil: Vigil, scene: Scene, before: Heights) -> Outcome:
        """Crushers that one line starts on one cycle keep in step. Lifts set out by chance."""
        stage, openings = self._stage, self._openings
        number = before[stage.cycle_slot(vigil.slot)]
        cycle = self._movers.cycles[int(number) - 1]
        slots = {vigil.slot}
        if vigil.slot >= stage.count:
            tag = stage.layout.sector_tags[vigil.slot - stage.count]
            others = map(stage.ceiling_slot, stage.tagged[tag] if tag else ())
            slots.update(
                slot for slot in others if slot in openings.boxes and before[stage.cycle_slot(slot)] == number
            )
        course = cycle.course(cycle.high if vigil.is_high else cycle.low)
        return Outcome(scene.then((Motion(slot, course, before[slot]) for slot in slots), 0))

    def _press(self, switch: Switch, line: int, scene: Scene, time: float, before: Heights) -> Outcome | None:
        actions, point = self._openings.actions, switch.start.point
        for other in switch.aim.before:
            if other in self._stage.workings.passing_use:
                outcome = self._set_off(actions[other], other, point, scene, time, before)
                if outcome is None or outcome.landing or outcome.exits:
                    return None
                scene = outcome.scene
            elif not scene.at(time, before)[self._stage.switch_slot(other)]:
                return None
        return self._set_off(actions[line], line, point, scene, time, before)

    def _set_off(
        self, action: Action, line: int, point: Point, scene: Scene, time: float, before: Heights
    ) -> Outcome | None:
        stage, state = self._stage, scene.at(time, before)
        count = stage.switch_slot(line)
        uses = state[count] if action.alternates or not action.repeats else 0
        if uses and not action.repeats:
            return Outcome(scene)
        if action.lock and not state[stage.lock_slot(action.lock)]:
            return Outcome(scene)
        counted = [Motion(count, (), 1 - uses)] if action.alternates or not action.repeats else []
        match action.kind:
            case Kind.UNKNOWN:
                return None
            case Kind.EXIT:
                return Outcome(scene, exits=True)
            case Kind.TELEPORT | Kind.LINE_TELEPORT:
                if self._openings.teleports.is_idle(action):
                    return Outcome(scene)
                landing = self._openings.teleports.landing(action, line, point)
                return landing and Outcome(scene.then(counted, time) if counted else scene, landing)
        moved = self._openings.moved[line]
        if all(scene.is_busy(slot, time) for slot in moved) and action.kind not in (
            Kind.STOP_FLOOR,
            Kind.STOP_CEILING,
        ):
            return Outcome(scene)
        read = Moment(scene, time, before)
        motions = self._movers.start(action, line, read, uses)
        # A height that is taken from something in motion would depend on the very tic.
        if any(
            slot in scene.zone and scene.is_busy(slot, time) and _is_moving(scene, slot, time)
            for slot in read
        ):
            return None
        # A floor and its ceiling get in each other's way.
        if any(scene.is_busy(each, time) for slot in moved for each in (slot, stage.opposite_slot(slot))):
            return None
        motions = [motion for motion in motions if not _is_idle(motion, state)]
        return Outcome(scene.then(motions + counted, time) if motions or counted else scene)


def _is_moving(scene: Scene, slot: int, time: float) -> bool:
    """Or at rest for too short a while to count on."""
    course = scene.courses[slot]
    return not any(
        a <= time < b - 16 and here == there for (a, here), (b, there) in itertools.pairwise(course)
    )


def _is_idle(motion: Motion, state: Heights) -> bool:
    is_brief = not motion.course or motion.course[-1][0] <= 1
    return is_brief and motion.end == state[motion.slot]
