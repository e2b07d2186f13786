"""The smallest sets of keys for each goal, each with a route.

Every waypoint of the search is a real state of the level, reached by real moves, so whatever it finds is
sound. There are too many states to try them all. It follows one playthrough for as long as that finds
something new, goes back for what that playthrough spoiled, and stops when a run of tries finds nothing.
"""

import heapq
import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Set
from dataclasses import dataclass, field
from itertools import combinations, count
from typing import NamedTuple

from apbridge.tune import locks
from apbridge.tune.flood import Flood, Flooder, Lead, Unraced
from apbridge.tune.hopes import Fact, is_hopeful
from apbridge.tune.steps import Changes
from apbridge.tune.terrain import Spot

Keys = frozenset[str]

MOST_WORK = 5_000_000
_WORK_WITH_PATIENCE = 400_000
"""Past this, the search has less patience."""
_LEAST_PATIENCE, _PATIENCE = 8, 32
"""How many fruitless tries in a row end the search for one set of keys: with no hope, and with some."""
_START_REACH = 12
_DAMAGE_OF_NOTE = 8
_MOST_VALUES = 16


@dataclass(slots=True, eq=False)
class Waypoint:
    """Where the player stands after changing the level."""

    parent: "Waypoint | None"
    lead: Lead | None
    """The last of the moves from the parent."""
    keys: Keys
    """Those of the search that found it."""
    changed: dict[int, float]
    spot: Spot
    damage: float
    facts: frozenset[Fact]
    """All that have held on the way here."""
    depth: int = 0


class Claim(NamedTuple):
    goal: int
    keys: Keys
    waypoint: Waypoint
    """From where the goal is reached with no further change."""


@dataclass(slots=True)
class _Knowledge:
    """What is known of one set of keys."""

    goals: set[int] = field(default_factory=set)
    areas: set[int] = field(default_factory=set)
    facts: set[Fact] = field(default_factory=set)
    values: Counter[int] = field(default_factory=Counter)
    """By slot: how many of the facts this search has added."""
    at_locks: dict[int, list[Waypoint]] = field(default_factory=dict)
    """By lock: the first and the farthest waypoints from which it was reached."""
    farthest: Waypoint | None = None


@dataclass(slots=True)
class _Branches:
    waypoint: Waypoint
    starts: list[Unraced]
    leads: list[Lead]
    stale: int
    """How many waypoints ago its playthrough last found something new."""
    taken: int = 0
    raced: set[Changes] = field(default_factory=set)


@dataclass(slots=True)
class _Tour:
    """The search for one set of keys."""

    keys: Keys
    knowledge: _Knowledge
    queue: list[tuple[float, int, _Branches]] = field(default_factory=list)
    serial: Iterator[int] = field(default_factory=count)
    tried: set[object] = field(default_factory=set)
    snatched: set[tuple[Changes, int]] = field(default_factory=set)
    """The changes during which goals have been raced for, each with its area."""
    fruitless: int = 0
    has_hope: bool = False


class Search:
    def __init__(self, flooder: Flooder, keys: Collection[str]) -> None:
        self._flooder, self._openings = flooder, flooder.openings
        self._stage = stage = self._openings.stage
        self._locks = sorted({action.lock for action in self._openings.actions.values()} - {0})
        self._keys = sorted(key for key in keys if any(key in locks.keys_for(lock) for lock in self._locks))
        self._lock_areas = {lock: self._openings.areas_at_lock(lock) for lock in self._locks}
        self._goals = frozenset(range(len(self._openings.goals)))
        self.claims: list[Claim] = []
        sizes = range(len(self._keys) + 1)
        self.key_sets = [frozenset(keys) for size in sizes for keys in combinations(self._keys, size)]
        self._opened = {
            keys: frozenset(lock for lock in self._locks if locks.opens(keys, lock)) for keys in self.key_sets
        }
        self._smallest: dict[frozenset[frozenset[int]], list[Keys]] = {}
        self.is_cut_short = False
        self._known: dict[Keys, _Knowledge] = {}
        self._patience = _PATIENCE + len(set(self._openings.actions.values())) // 4
        self._impatient_at = flooder.work + _WORK_WITH_PATIENCE
        point = stage.start.x, stage.start.y
        self.start = self._openings.terrain.spot_near(
            point, stage.layout.heights[0][stage.sector_at(point)], _START_REACH
        )
        waited = self.start and flooder.stepper.wait_for_dolls(self.start, self._openings.first_state)
        self.prelude = waited.scene if waited else None
        """What voodoo dolls do as the level begins. Every route waits for its end."""
        for slot, value in self.prelude.ends.items() if self.prelude else ():
            self._openings.first_state[slot] = value

    def run(self, known: Collection[tuple[int, Keys]] = ()) -> None:
        """Makes no claim that follows from a `known` goal and set of keys."""
        if self.start is None:
            return
        self._flooder.last_work = self._flooder.work + MOST_WORK // (4 if known else 1)
        root = Waypoint(None, None, frozenset(), {}, self.start, 0, frozenset())
        first_to_open: dict[frozenset[int], Keys] = {}
        for keys in self.key_sets:
            first_to_open.setdefault(self.opened(keys), keys)
        self.claims = []
        # A set is searched after every set that opens only some of its locks.
        for opened, keys in sorted(first_to_open.items(), key=lambda each: len(each[0])):
            lesser = {other: self._known[first] for other, first in first_to_open.items() if other < opened}
            knowledge = self._known[keys] = _Knowledge()
            for each in lesser.values():
                knowledge.goals |= each.goals
                knowledge.areas |= each.areas
                knowledge.facts |= each.facts
            knowledge.goals.update(goal for goal, other in known if self.opened(other) <= opened)
            barred = {lock for each in lesser.values() for lock in each.at_locks}
            if idle := next(
                (each for other, each in lesser.items() if barred.isdisjoint(opened - other)), None
            ):
                # No playthrough with fewer keys came to a lock that the others open.
                knowledge.at_locks, knowledge.farthest = idle.at_locks, idle.farthest
                continue
            self._explore(keys, knowledge, [root, *self._seeds(opened, lesser)])

    def opened(self, keys: Keys) -> frozenset[int]:
        return self._opened[keys]

    def smallest(self, sets: Iterable[Keys]) -> list[Keys]:
        """A route holds for every set of keys that opens all the locks that its own set does."""
        needs = frozenset(map(self.opened, sets))
        if needs not in self._smallest:
            enough = [keys for keys in self.key_sets if any(need <= self.opened(keys) for need in needs)]
            self._smallest[needs] = [keys for keys in enough if not any(other < keys for other in enough)]
        return self._smallest[needs]

    def areas_by_keys(self) -> Iterator[tuple[Keys, set[int]]]:
        return ((keys, knowledge.areas) for keys, knowledge in self._known.items())

    def state_at(self, waypoint: Waypoint, keys: Keys) -> list[float]:
        state = list(self._openings.first_state)
        for slot, value in waypoint.changed.items():
            state[slot] = value
        for lock in self.opened(keys):
            state[self._stage.lock_slot(lock)] = 1
        return state

    def flood_from(
        self, waypoint: Waypoint, keys: Keys, wanted: Set[int], *, at_any_cost: bool = False
    ) -> Flood:
        area = self._openings.terrain.cell_of[waypoint.spot.run].area
        return self._flooder.flood(
            self.state_at(waypoint, keys), area, waypoint.damage, wanted, at_any_cost=at_any_cost
        )

    def _seeds(self, opened: frozenset[int], lesser: dict[frozenset[int], _Knowledge]) -> Iterator[Waypoint]:
        """Where playthroughs with fewer keys got to, which need not be played again."""
        seeds: dict[Waypoint, None] = {}
        for other, knowledge in lesser.items():
            if not any(other < third for third in lesser):
                at_locks = [
                    each for lock in sorted(opened - other) for each in knowledge.at_locks.get(lock, ())
                ]
                seeds |= dict.fromkeys(filter(None, [*at_locks, knowledge.farthest]))
        return iter(sorted(seeds, key=lambda seed: seed.depth))

    def _explore(self, keys: Keys, knowledge: _Knowledge, seeds: list[Waypoint]) -> None:
        tour = _Tour(keys, knowledge)
        queue, goals = tour.queue, len(self._openings.goals)
        for seed in seeds:
            if len(knowledge.goals) < goals:
                self._visit(tour, seed, 0)
        while queue and len(knowledge.goals) < goals:
            if self._flooder.work > self._flooder.last_work:
                self.is_cut_short = True
                return
            queued, order, branches = heapq.heappop(queue)
            if not branches.leads:
                continue
            ranks = [self._rank(lead, branches, knowledge) for lead in branches.leads]
            rank = min(ranks)
            if rank[0] > queued and queue and (rank[0], order) > queue[0][:2]:
                heapq.heappush(queue, (rank[0], order, branches))
                continue
            if self._gives_up(tour, is_new=rank[0] < 1):
                return
            lead = branches.leads.pop(ranks.index(rank))
            branches.taken += rank[0] >= 1
            if self._follow(tour, branches, lead):
                heapq.heappush(queue, (0, -next(tour.serial), branches))
            else:
                heapq.heappush(queue, (rank[0], order, branches))

    def _gives_up(self, tour: _Tour, *, is_new: bool) -> bool:
        if is_new or tour.fruitless < _LEAST_PATIENCE:
            return tour.fruitless >= self._patience
        if tour.fruitless >= (
            self._patience if self._flooder.work < self._impatient_at else 2 * _LEAST_PATIENCE
        ):
            return True
        if not tour.has_hope:
            known = tour.knowledge
            tour.has_hope = is_hopeful(self._openings, known.areas, known.goals, known.facts)
        return not tour.has_hope

    def _follow(self, tour: _Tour, branches: _Branches, lead: Lead) -> bool:
        """Says whether making the same change on the run would lead somewhere new."""
        if (
            after := self._visit(tour, self._after(branches.waypoint, lead, tour.keys), branches.stale)
        ) is None:
            return False
        changes = lead.move.changes
        branches.leads = [
            each
            for each in branches.leads
            if each.move.changes != changes
            or each.move.area not in after.came
            or after.damage_at(each.move.area) > each.damage + _DAMAGE_OF_NOTE
        ]
        if changes in branches.raced:
            return False
        branches.raced.add(changes)
        stakes = {
            goal for _, start, _ in branches.starts if start.changes == changes for goal in start.stakes.goals
        }
        if (wanted := stakes - tour.knowledge.goals) and (changes, lead.area) not in tour.snatched:
            tour.snatched.add((changes, lead.area))
            flood = self.flood_from(branches.waypoint, tour.keys, wanted, at_any_cost=True)
            self._learn(tour.knowledge, branches.waypoint, tour.keys, flood)
        state = self.state_at(branches.waypoint, tour.keys)
        racers = list(self._flooder.racers(state, branches.starts, changes, after.came))
        branches.leads += racers
        return any(each.move.area not in tour.knowledge.areas for each in racers)

    def _visit(self, tour: _Tour, waypoint: Waypoint, stale: int) -> Flood | None:
        """None if it has been tried."""
        area = self._openings.terrain.cell_of[waypoint.spot.run].area
        if (key := (frozenset(waypoint.changed.items()), area, waypoint.damage // 16)) in tour.tried:
            return None
        tour.tried.add(key)
        flood = self.flood_from(waypoint, tour.keys, self._goals - tour.knowledge.goals)
        if self._learn(tour.knowledge, waypoint, tour.keys, flood):
            tour.fruitless, tour.has_hope, stale = 0, False, 0
        else:
            tour.fruitless, stale = tour.fruitless + 1, stale + 1
        heapq.heappush(
            tour.queue, (0, -next(tour.serial), _Branches(waypoint, flood.starts, flood.changers, stale))
        )
        return flood

    def _rank(self, lead: Lead, branches: _Branches, knowledge: _Knowledge) -> tuple[float, bool, int]:
        """Lowest first: what is new to all, then what is new to this playthrough, then the rest."""
        move, ceilings = lead.move, range(self._stage.count, 2 * self._stage.count)
        state = branches.waypoint.changed
        shuts = any(
            math.isinf(value)
            or (slot in ceilings and value < state.get(slot, self._openings.first_state[slot]))
            for slot, value in move.changes
        )
        hurt = lead.damage // 16 / 8
        # A floor that rises a little at each press would be new for ever.
        news = (each for each in move.changes if each not in knowledge.facts)
        if move.area not in knowledge.areas or any(knowledge.values[slot] < _MOST_VALUES for slot, _ in news):
            return hurt, shuts, move.risk // 3
        is_old = branches.waypoint.facts.issuperset(move.changes)
        return 1 + hurt + is_old + branches.taken + branches.stale / 8, shuts, move.risk // 3

    def _after(self, waypoint: Waypoint, lead: Lead, keys: Keys) -> Waypoint:
        move, first = lead.move, self._openings.first_state
        changed = {
            slot: value
            for slot, value in (waypoint.changed | dict(move.changes)).items()
            if value != first[slot]
        }
        assert move.spot
        facts = waypoint.facts.union(move.changes)
        return Waypoint(waypoint, lead, keys, changed, move.spot, lead.damage, facts, waypoint.depth + 1)

    def _learn(self, knowledge: _Knowledge, waypoint: Waypoint, keys: Keys, flood: Flood) -> bool:
        before = len(knowledge.goals), len(knowledge.areas)
        is_fruitful = False
        self.claims += (Claim(goal, keys, waypoint) for goal in flood.goals if goal not in knowledge.goals)
        knowledge.goals.update(flood.goals)
        knowledge.areas.update(flood.came)
        for slot, _ in waypoint.facts - knowledge.facts:
            knowledge.values[slot] += 1
            is_fruitful = is_fruitful or knowledge.values[slot] <= _MOST_VALUES
        knowledge.facts.update(waypoint.facts)
        is_fruitful = is_fruitful or before != (len(knowledge.goals), len(knowledge.areas))
        if knowledge.farthest is None or len(waypoint.facts) > len(knowledge.farthest.facts):
            knowledge.farthest = waypoint
        for lock, areas in self._lock_areas.items():
            if any(area in flood.came for area in areas):
                seen = knowledge.at_locks.setdefault(lock, [waypoint, waypoint])
                if len(waypoint.facts) > len(seen[1].facts):
                    seen[1] = waypoint
        return is_fruitful
