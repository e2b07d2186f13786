"""Everything that a player can do from each cell, and whether the heights of the moment allow it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from apbridge.tune.leaps import Leap, Leaps
from apbridge.tune.movers import Movers
from apbridge.tune.player import HEIGHT, Point
from apbridge.tune.reach import Aim, Grip, Reach
from apbridge.tune.space import Footing, Space, can_step
from apbridge.tune.stage import Exit, Goal, Heights, Pickup, Secret, Segment, Stage
from apbridge.tune.teleports import Teleports
from apbridge.tune.terrain import Cell, Link, Spot, Terrain
from apbridge.wads.maps.actions import Action, Kind, Trigger

_AIMS_KEPT = 2


@dataclass(slots=True, eq=False)
class Switch:
    """A line to press or shoot, or a boss to kill."""

    start: Spot
    number: int
    line: int | None
    aim: Aim
    is_shot: bool
    slots: frozenset[int]


@dataclass(slots=True, eq=False)
class Visit:
    start: Spot
    goal: int
    grip: Grip
    slots: frozenset[int]


@dataclass(slots=True, eq=False)
class Vigil:
    """Waiting beside a crusher or a perpetual lift for the start of its cycle."""

    start: Spot
    slot: int
    is_high: bool


Opening = Link | Leap | Switch | Visit | Vigil


def slots_of(footing: Footing) -> tuple[int, ...]:
    return footing.floors + footing.ceilings


def apart(point: Point, box: Segment) -> float:
    (x, y), (left, bottom, right, top) = point, box
    return math.hypot(
        left - x if x < left else x - right if x > right else 0,
        bottom - y if y < bottom else y - top if y > top else 0,
    )


class Openings:
    def __init__(self, stage: Stage, goals: Sequence[Goal]) -> None:
        """Raises TooLarge."""
        self.stage, self.goals = stage, goals
        self.movers = Movers(stage)
        self.first_state = stage.first_state()
        self.moved = {
            line: tuple(self.movers.slots(action, line)) for line, action in stage.workings.actions.items()
        }
        """By line."""
        self._moving = {slot for slots in self.moved.values() for slot in slots}
        for action in (action for boss in stage.bosses for action in boss.actions):
            self._moving.update(self.movers.slots(action, None))
        self.actions = self._live_actions()
        triggers = {line for line, action in self.actions.items() if action.trigger is Trigger.WALK}
        self.space = Space(stage, self._moving, triggers)
        self.terrain = Terrain(self.space)
        self.leaps, self.reach = Leaps(self.terrain), Reach(self.terrain)
        self.teleports = Teleports(self.terrain)
        self.exit = next((n for n, goal in enumerate(goals) if isinstance(goal, Exit)), None)
        self.boxes = {slot: stage.box_of(slot % stage.count) for slot in self._moving}
        self.others: dict[Cell, list[Switch | Visit | Vigil]] = defaultdict(list)
        self.shunned: set[Opening] = set()
        """Those at which the proof's walker failed."""
        self._add_switches()
        self._add_visits()
        self._add_vigils()

    def of_area(self, area: int) -> list[Opening]:
        """One of each that would come to the same for a player who has all the time in the world."""
        kept: dict[object, Opening] = {}
        switches: dict[object, list[Switch]] = defaultdict(list)
        for cell in self.terrain.areas[area]:
            for link in cell.links:
                if link.target.area != area and link not in self.shunned:
                    heights = (
                        None
                        if link.here.is_fixed and link.there.is_fixed
                        else (link.here[:2], link.there[:2])
                    )
                    key = link.target.area, heights
                    rival = kept.get(key)
                    if not isinstance(rival, Link) or _drop(link) < _drop(rival):
                        kept[key] = link
            for other in self.others.get(cell, ()):
                if other in self.shunned:
                    continue
                if isinstance(other, Switch):
                    action = self.actions.get(other.number)
                    same = (action, self.moved[other.number]) if action and action.repeats else other.number
                    switches[same, other.slots, other.aim.before].append(other)
                else:
                    kept[other] = other
        nearest = (sorted(each, key=self._lead)[:_AIMS_KEPT] for each in switches.values())
        return [*kept.values(), *(switch for each in nearest for switch in each)]

    def areas_at_lock(self, lock: int) -> set[int]:
        lines = {line for line, action in self.actions.items() if action.lock == lock}
        areas = {
            cell.area
            for cell, others in self.others.items()
            if any(isinstance(other, Switch) and other.line in lines for other in others)
        }
        return areas | {
            cell.area for cell in self.terrain.cells if any(line in lines for line, _ in cell.footing.sides)
        }

    def allows(self, opening: Opening, state: Heights) -> bool:
        if isinstance(opening, Link):
            return can_step(opening.here.span(state), opening.there.span(state))
        if isinstance(opening, Leap):
            return self.leaps.land(opening, state) is not None
        if isinstance(opening, Visit):
            return self.reach.holds(opening.grip, state)
        floor, ceiling = self.space.footings[opening.start.run].span(state)
        if ceiling - floor < HEIGHT:
            return False
        if isinstance(opening, Vigil):
            return state[self.stage.cycle_slot(opening.slot)] > 0
        if opening.is_shot:
            return self.reach.shot_height(opening.aim, opening.line, state) is not None
        return self.reach.can_press(opening.aim, state)

    def _lead(self, switch: Switch) -> float:
        """How far it is from what it moves."""
        boxes = [self.boxes[slot] for slot in self.moved.get(switch.number, ())[:8]]
        return min((apart(switch.start.point, box) for box in boxes), default=0)

    def _live_actions(self) -> dict[int, Action]:
        """Without those that move nothing. One that can only ever have one result need not be counted."""
        stage = self.stage
        kinds: dict[int, set[object]] = defaultdict(set)
        for line, slots in self.moved.items():
            for slot in slots:
                kinds[slot].add(
                    replace(stage.workings.actions[line], trigger=Trigger.USE, repeats=False, speed=0, lock=0)
                )
        for action in (action for boss in stage.bosses for action in boss.actions):
            for slot in self.movers.slots(action, None):
                kinds[slot].add(None)
        actions = {}
        for line, action in stage.workings.actions.items():
            if slots := self.moved[line]:
                is_alone = all(len(kinds[slot]) == 1 for slot in slots)
                if not action.repeats and is_alone and self._has_one_result(action, line):
                    action = replace(action, repeats=True)
                actions[line] = action
            elif action.teleports or action.kind in (Kind.EXIT, Kind.UNKNOWN):
                actions[line] = action
        return actions

    def _has_one_result(self, action: Action, line: int) -> bool:
        if action.wait or action.change or action.kind not in (Kind.DOOR, Kind.FLOOR, Kind.CEILING):
            return False
        state = View(self.first_state)
        state |= {motion.slot: motion.end for motion in self.movers.start(action, line, state)}
        return all(
            motion.end == state[motion.slot] for motion in self.movers.start(action, line, state)
        ) and (self._moving.isdisjoint(state.keys() - self.moved[line]))

    def _add_switches(self) -> None:
        in_the_way: set[int] = set()
        for line, action in self.actions.items():
            if action.trigger is not Trigger.WALK and action.kind is not Kind.UNKNOWN:
                is_shot = action.trigger is Trigger.SHOOT
                aims = list(self.reach.shots_at_line(line) if is_shot else self.reach.presses(line))
                self._add_aims(aims, line, line, is_shot)
                in_the_way.update(each for aim in aims for each in aim.before)
        for line in in_the_way:
            self.actions[line] = self.stage.workings.actions[line]
        things = (thing for boss in self.stage.bosses for thing in boss.things)
        for number, thing in enumerate(things, len(self.stage.segments)):
            self._add_aims(self.reach.shots_at_boss(thing), number, None, True)

    def _add_aims(self, aims: Iterable[Aim], number: int, line: int | None, is_shot: bool) -> None:
        stage = self.stage
        for aim in aims:
            if not self.actions.keys() >= set(aim.before):
                continue
            sectors = {sector for _, each in aim.through for sector in stage.beside[each]}
            if line is None:
                sectors.add(stage.sector_at(aim.target))
            elif is_shot:
                sectors.update(
                    stage.beside[line] if aim.is_backed else [stage.sector_facing(line, aim.spot.point)]
                )
            slots = {
                slot
                for sector in sectors
                if sector is not None
                for slot in (sector, stage.ceiling_slot(sector))
            }
            switch = Switch(aim.spot, number, line, aim, is_shot, self._that_move(slots, aim.spot))
            if switch.slots or self.allows(switch, View(self.first_state)):
                self.others[self.terrain.cell_of[aim.spot.run]].append(switch)

    def _add_visits(self) -> None:
        exits = [sector for sector, ground in enumerate(self.stage.workings.grounds) if ground.exits]
        for number, goal in enumerate(self.goals):
            if isinstance(goal, Pickup):
                grips = [
                    grip for grip in self.reach.grips_on_item(goal) if grip.sector not in self.stage.carrying
                ]
            else:
                sectors = [goal.sector] if isinstance(goal, Secret) else exits
                grips = [grip for sector in sectors for grip in self.reach.grips_on_sector(sector)]
            for grip in grips:
                visit = Visit(
                    grip.spot, number, grip, self._that_move({grip.sector, *grip.overlapped}, grip.spot)
                )
                is_known = self.stage.shunned.keys().isdisjoint((grip.sector, *grip.overlapped))
                if is_known and (visit.slots or self.allows(visit, View(self.first_state))):
                    self.others[self.terrain.cell_of[grip.spot.run]].append(visit)

    def _add_vigils(self) -> None:
        cycling = {
            slot
            for line, action in self.actions.items()
            if action.kind in (Kind.CRUSHER, Kind.PERPETUAL)
            for slot in self.moved[line]
        }
        if not cycling:
            return
        for cell in self.terrain.cells:
            beside = {slot: link for link in cell.links for slot in slots_of(link.there) if slot in cycling}
            for slot, link in beside.items():
                if slot not in slots_of(cell.footing):
                    self.others[cell] += (Vigil(link.start, slot, is_high) for is_high in (False, True))

    def _that_move(self, slots: set[int], spot: Spot) -> frozenset[int]:
        return frozenset(slots & self._moving).union(slots_of(self.space.footings[spot.run]))


class View(dict[int, float]):
    """A level's state, of which it holds just what has been read, so that a result can be kept by that."""

    __slots__ = ("_state",)

    def __init__(self, state: Sequence[float]) -> None:
        self._state = state

    def __missing__(self, slot: int) -> float:
        value = self[slot] = self._state[slot]
        return value


def _drop(link: Link) -> float:
    return abs(link.here.floor - link.there.floor)
