"""Everywhere that a player can go without changing the level for good."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from itertools import count
from operator import itemgetter
from typing import Any, NamedTuple

from apbridge.tune.openings import Opening, Openings, Switch, View
from apbridge.tune.player import HEIGHT, MOST_DAMAGE
from apbridge.tune.races import Race
from apbridge.tune.stage import Heights
from apbridge.tune.stakes import Appraiser, Stakes
from apbridge.tune.steps import Changes, Found, Move, Stepper
from apbridge.tune.terrain import Link

State = Sequence[float]

_REMEMBERED = 6
_TRIES = 3
"""In one flood, of races from one line."""
_RISK_OF_DAMAGE = 20
"""A hit point lost is as bad as this much risk."""
_RISK_OF_RACING, _RISK_OF_LEAPING, _RISK_OF_ONE_CHANCE = 0.5, 40, 200


class Lead(NamedTuple):
    """A move, from an area that the flood reached."""

    area: int
    move: Move
    damage: float
    """In all, by the end of the move."""


class Start(NamedTuple):
    """An opening that sets the level moving."""

    opening: Opening
    stakes: Stakes
    line: object
    """Whatever tells which line it sets off."""
    changes: Changes
    can_stay: bool
    """Whether it does no harm to stand and wait."""


class Unraced(NamedTuple):
    """A start that would change the level, in an area that the flood reached with this much damage."""

    area: int
    start: Start
    damage: float


@dataclass(slots=True)
class Flood:
    state: State
    damage: float
    wanted: Set[int]
    came: dict[int, Lead | None] = field(default_factory=dict)
    goals: dict[int, Lead] = field(default_factory=dict)
    changers: list[Lead] = field(default_factory=list)
    """The moves that would change the level, nearest first."""
    starts: list[Unraced] = field(default_factory=list)

    def damage_at(self, area: int) -> float:
        return lead.damage if (lead := self.came[area]) else self.damage

    def route(self, last: Lead) -> list[Move]:
        moves = [last.move]
        while lead := self.came[last.area]:
            moves.append(lead.move)
            last = lead
        return moves[::-1]


class _Kept(NamedTuple):
    """Moves, and all of the state that they depend on."""

    read: Callable[[State], Any]
    values: Any
    slots: tuple[int, ...]
    moves: list[Move]
    starts: list[Start]
    skipped: Collection[int]
    """The areas that a race took to be within reach."""


def _nothing(state: State) -> None:
    return None


def _line_of(opening: Opening) -> object:
    if isinstance(opening, Switch):
        return opening.number
    return opening.crossed if isinstance(opening, Link) else opening


class Flooder:
    def __init__(self, openings: Openings) -> None:
        self.openings = openings
        self.stepper = Stepper(openings)
        self._appraiser = Appraiser(openings)
        self._footings = [cells[0].footing for cells in openings.terrain.areas]
        self._of_area: dict[int, list[Opening]] = {}
        self._kept: dict[Hashable, list[_Kept]] = {}
        self._futile: dict[Opening, float] = {}
        self._visits = 0
        self.last_work = math.inf
        """Past this, no more races or leaps are worked out."""

    @property
    def work(self) -> int:
        """Roughly in units of 5 microseconds."""
        return self._visits + self.stepper.work + self.openings.leaps.work

    def shun(self, opening: Opening) -> None:
        """No later flood makes a move that takes this opening."""
        self.openings.shunned.add(opening)
        self._of_area.clear()
        for key, remembered in list(self._kept.items()):
            steps = (step for kept in remembered for move in kept.moves for step in move.steps)
            if isinstance(key, int) or any(step.opening is opening for step in steps):
                del self._kept[key]

    def flood(
        self, state: State, area: int, damage: float, wanted: Set[int], *, at_any_cost: bool = False
    ) -> Flood:
        """Only the `wanted` goals are raced for. `at_any_cost` includes the races that change the level."""
        flood = Flood(state, damage, wanted)
        came, goals, changers, serial = flood.came, flood.goals, flood.changers, count()
        cheapest: dict[int, float] = {}
        # Races and leaps are dear to work out, so they wait their turn, and are dropped if no longer of use.
        queue: list[tuple[float, int, int, Lead | Start | bool | None]] = [(0, -1, area, None)]
        ledges = self.openings.leaps.ledges.sources
        won: set[Stakes] = set()
        tries: Counter[object] = Counter()
        while queue:
            cost, _, area, what = heapq.heappop(queue)
            if what is True:
                moves = self._leaps(area, state, came)
            elif type(what) is Start:
                if not self._is_worth_racing(what, flood, won, tries):
                    continue
                moves = self._race(what.opening, state, () if what.changes else came)
            elif area in came:
                continue
            else:
                came[area] = what  # type: ignore[assignment]
                _, _, _, moves, starts, _ = self._recall(area, state) or self._survey(area, state)
                for start in starts:
                    if start.changes and start.can_stay:
                        flood.starts.append(Unraced(area, start, flood.damage_at(area)))
                        if not at_any_cost:
                            continue
                    if start.stakes not in won:
                        risk = _RISK_OF_ONE_CHANCE if start.changes else _RISK_OF_RACING
                        heapq.heappush(queue, (cost + risk, next(serial), area, start))
                if area in ledges:
                    heapq.heappush(queue, (cost + _RISK_OF_LEAPING, next(serial), area, True))
            so_far = lead.damage if (lead := came[area]) else damage
            for move in moves:
                _, harm, risk, _, end, changes, goal = move
                if (end in came and not changes) or (total := so_far + harm) > MOST_DAMAGE:
                    continue
                if changes:
                    changers.append(Lead(area, move, total))
                elif goal is None:
                    further = cost + 0.1 + risk + harm * _RISK_OF_DAMAGE
                    if end not in cheapest or further < cheapest[end]:
                        cheapest[end] = further
                        heapq.heappush(queue, (further, next(serial), end, Lead(area, move, total)))
                elif goal not in goals or risk < goals[goal].move.risk:
                    goals[goal] = Lead(area, move, total)
        self._visits += next(serial) + len(flood.changers) + len(state) // 1000
        return flood

    def racers(
        self, state: State, starts: list[Unraced], changes: Changes, reached: Collection[int] = ()
    ) -> Iterator[Lead]:
        """The ways to make a change on the run, and to end outside the areas `reached` by standing still."""
        after = View(state)
        after.update(changes)
        ends = set(reached)
        tries: Counter[object] = Counter()
        for area, start, damage in starts:
            if start.changes != changes or tries[start.line] == _TRIES:
                continue
            if self._has_room(start.stakes.areas - ends, after):
                tries[start.line] += 1
                for move in self._race(start.opening, state, reached):
                    total = damage + move.damage
                    if (
                        move.changes
                        and total <= MOST_DAMAGE
                        and (move.area not in ends or move.changes != changes)
                    ):
                        ends.add(move.area)
                        yield Lead(area, move, total)

    def _is_worth_racing(self, start: Start, flood: Flood, won: set[Stakes], tries: Counter[object]) -> bool:
        stakes = start.stakes
        if tries[start.line] == _TRIES:
            return False
        if start.can_stay and (stakes.goals & flood.wanted) <= flood.goals.keys():
            if start.changes or stakes in won:
                return False
            if not self._has_room(stakes.areas.difference(flood.came), flood.state):
                if not stakes.sets_off_more or tries[stakes] == _TRIES:
                    won.add(stakes)
                    return False
                tries[stakes] += 1
        tries[start.line] += 1
        return True

    def _has_room(self, areas: Iterable[int], state: Heights) -> bool:
        for area in areas:
            floor, ceiling = self._footings[area].span(state)
            if ceiling - floor >= HEIGHT and math.isfinite(floor):
                return True
        return False

    def _survey(self, area: int, state: State) -> _Kept:
        if area not in self._of_area:
            self._of_area[area] = self.openings.of_area(area)
        parts = [self._part(opening, state) for opening in self._of_area[area]]
        best: dict[object, Move] = {}
        for move in (move for part in parts for move in part.moves):
            key = move.area, move.changes, move.goal
            if key not in best or (move.damage, move.risk) < (best[key].damage, best[key].risk):
                best[key] = move
        slots = {slot for part in parts for slot in part.slots}
        self._visits += len(parts)
        return self._keep(area, slots, state, best.values(), (each for part in parts for each in part.starts))

    def _part(self, opening: Opening, state: State) -> _Kept:
        if kept := self._recall(opening, state):
            return kept
        view, starts = View(state), []
        found: Found = {}
        if runner := self.stepper.begin(opening, view, found):
            can_stay = self.stepper.settle(runner, view, found)
            if runner.scene.until > runner.time:
                changes = runner.scene.changes(view)
                hurts = changes and self.stepper.harm(self.openings.space.footings[runner.spot.run], view)
                starts.append(
                    Start(
                        opening,
                        self._appraiser.stakes(runner.scene),
                        _line_of(opening),
                        changes,
                        can_stay and not hurts,
                    )
                )
        area = self.openings.terrain.cell_of[opening.start.run].area
        moves = (move for move in found.values() if move.area != area or move.changes)
        return self._keep(opening, view, state, moves, starts)

    def _race(self, opening: Opening, state: State, known: Collection[int]) -> list[Move]:
        for kept in self._kept.get((opening,), ()):
            if kept.read(state) == kept.values and all(area in known for area in kept.skipped):
                return kept.moves
        if self.work > self.last_work or self._is_passed_over(opening):
            return []
        view = View(state)
        race = Race(self.openings, self.stepper, view, known)
        moves = race.run(opening)
        if any(move.changes or move.area not in known for move in moves):
            self._futile[opening] = -math.inf
        return self._keep((opening,), view, state, moves, skipped=race.skipped).moves

    def _is_passed_over(self, opening: Opening) -> bool:
        """A race that has never won anything is run in ever fewer of the states that come."""
        times = self._futile[opening] = self._futile.get(opening, 0) + 1
        return times > 2 and not math.log2(times).is_integer()

    def _leaps(self, area: int, state: State, came: Collection[int]) -> list[Move]:
        if self.work > self.last_work:
            return []
        leaps, moves = self.openings.leaps, []
        if not (others := leaps.ledges.near(area).difference(came)):
            return []
        self._visits += len(others) // 2
        floor = self._footings[area].top(state) if self._footings[area].floors else None
        for other in leaps.ledges.targets(area, floor, state, others):
            if self._has_room((other,), state):
                for leap in leaps.between(area, other):
                    self._visits += 1
                    moves += self._part(leap, state).moves
        return moves

    def _recall(self, key: Hashable, state: State) -> _Kept | None:
        remembered = self._kept.get(key, ())
        for kept in remembered:
            if kept.read(state) == kept.values:
                return kept
        return None

    def _keep(
        self,
        key: Hashable,
        slots: Iterable[int],
        state: State,
        moves: Iterable[Move],
        starts: Iterable[Start] = (),
        skipped: Collection[int] = (),
    ) -> _Kept:
        slots = tuple(slots)
        read = itemgetter(*slots) if slots else _nothing
        kept = _Kept(read, read(state), slots, list(moves), list(starts), skipped)
        self._kept[key] = [kept, *self._kept.get(key, [])[: _REMEMBERED - 1]]
        return kept
