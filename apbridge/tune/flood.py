"""Everywhere that a player can go without changing the level for good."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any, NamedTuple

from apbridge.tune.openings import Opening, Openings, View
from apbridge.tune.player import MOST_DAMAGE
from apbridge.tune.races import Move, Races

_REMEMBERED = 6
_RISK_OF_DAMAGE = 20
"""A hit point lost is as bad as this much risk."""


class Lead(NamedTuple):
    """A move, from an area that the flood reached."""

    area: int
    move: Move
    damage: float
    """In all, by the end of the move."""


@dataclass(slots=True)
class Flood:
    came: dict[int, Lead | None] = field(default_factory=dict)
    goals: dict[int, Lead] = field(default_factory=dict)
    changers: list[Lead] = field(default_factory=list)
    """The moves that would change the level, nearest first."""

    def route(self, last: Lead) -> list[Move]:
        moves = [last.move]
        while lead := self.came[last.area]:
            moves.append(lead.move)
            last = lead
        return moves[::-1]


class _Kept(NamedTuple):
    """Moves, and all of the state that they depend on."""

    read: Callable[[Sequence[float]], Any]
    values: Any
    slots: tuple[int, ...]
    moves: list[Move]


def _nothing(state: Sequence[float]) -> None:
    return None


class Flooder:
    def __init__(self, openings: Openings) -> None:
        self.openings = openings
        self.races = Races(openings)
        self._of_area: dict[int, list[Opening]] = {}
        self._kept: dict[int | Opening, list[_Kept]] = {}
        self._shunned: set[Opening] = set()
        self._visits = 0

    @property
    def work(self) -> int:
        """Roughly in units of 10 microseconds."""
        return self._visits // 4 + self.races.work

    def shun(self, opening: Opening) -> None:
        """No later flood makes a move that takes this opening."""
        self._shunned.add(opening)
        for area in self._of_area:
            self._kept.pop(area, None)

    def flood(self, state: Sequence[float], area: int, damage: float) -> Flood:
        flood = Flood()
        came, goals, kept = flood.came, flood.goals, self._kept
        queue: list[tuple[float, int, int, Lead | None]] = [(0, 0, area, None)]
        serial = 0
        while queue:
            cost, _, area, lead = heapq.heappop(queue)
            if area in came:
                continue
            came[area] = lead
            so_far = lead.damage if lead else damage
            last = kept[area][0] if area in kept else None
            for move in last.moves if last and last.read(state) == last.values else self._moves(area, state):
                if (move.area in came and not move.changes) or (total := so_far + move.damage) > MOST_DAMAGE:
                    continue
                if move.changes:
                    flood.changers.append(Lead(area, move, total))
                elif move.goal is None:
                    serial += 1
                    further = cost + 0.1 + move.risk + move.damage * _RISK_OF_DAMAGE
                    heapq.heappush(queue, (further, serial, move.area, Lead(area, move, total)))
                elif move.goal not in goals or move.risk < goals[move.goal].move.risk:
                    goals[move.goal] = Lead(area, move, total)
        self._visits += len(came)
        return flood

    def _moves(self, area: int, state: Sequence[float]) -> list[Move]:
        if kept := self._recall(area, state):
            return kept.moves
        if area not in self._of_area:
            self._of_area[area] = self.openings.of_area(area)
        parts = list(self._parts(area, state))
        best: dict[object, Move] = {}
        for move in (move for part in parts for move in part.moves):
            if self._shunned and any(step.opening in self._shunned for step in move.steps):
                continue
            key = move.area, move.changes, move.goal
            if key not in best or (move.damage, move.risk) < (best[key].damage, best[key].risk):
                best[key] = move
        slots = tuple({slot for part in parts for slot in part.slots})
        self._visits += len(parts)
        return self._keep(area, slots, list(best.values()), state).moves

    def _parts(self, area: int, state: Sequence[float]) -> Iterator[_Kept]:
        for opening in self._of_area[area]:
            if (kept := self._recall(opening, state)) is None:
                view = View(state)
                moves = self.races.moves(opening, view)
                kept = self._keep(opening, tuple(view), moves, state)
            yield kept

    def _recall(self, key: int | Opening, state: Sequence[float]) -> _Kept | None:
        remembered = self._kept.get(key, [])
        for at, kept in enumerate(remembered):
            if kept.read(state) == kept.values:
                remembered[0], remembered[at] = kept, remembered[0]
                return kept
        return None

    def _keep(
        self, key: int | Opening, slots: tuple[int, ...], moves: list[Move], state: Sequence[float]
    ) -> _Kept:
        read = itemgetter(*slots) if slots else _nothing
        kept = _Kept(read, read(state), slots, moves)
        self._kept[key] = [kept, *self._kept.get(key, [])[: _REMEMBERED - 1]]
        return kept
