"""Which further items would meet a condition, and what each would open.

Many inventories are tried in one pass over the circuit: bit n of a condition's value is for the nth of them.
"""

from collections import Counter
from collections.abc import Callable, Collection, Container, Iterable, Mapping, Sequence
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from apbridge.logic.circuit import ALWAYS, NEVER, ONLY_OUT_OF_LOGIC, AtLeast, Condition, Has
from apbridge.logic.reach import Tracker

Totals = dict[int, int]
"""By item, how many copies must be held."""

_COST_OF_HINTED, _COST_OF_ABSENT = 0.9, 1e6
_COST_OF_TOKEN_IN_LOGIC, _COST_OF_OTHER_TOKEN = 0.5, 3.0


class Gain(NamedTuple):
    item: int
    further_copies: int
    in_logic: int
    out_of_logic: int


class Needs:
    def __init__(
        self, tracker: Tracker, totals: Mapping[int, int], checked: Container[int], hinted: Iterable[int] = ()
    ) -> None:
        """Of several answers, one with items that are hinted or within reach is preferred."""
        self._tracker = tracker
        self._totals = Counter(totals)
        self._checked = checked
        self._gates = list(tracker.circuit.gates())
        self._costs = (
            dict.fromkeys(hinted, _COST_OF_HINTED)
            | {each.token: _COST_OF_OTHER_TOKEN for each in tracker.exits}
            | dict.fromkeys(tracker.tokens_in_logic(totals, checked), _COST_OF_TOKEN_IN_LOGIC)
            | dict.fromkeys(tracker.absent, _COST_OF_ABSENT)
        )
        self._cheap: list[Totals | None] = []

    def of(self, condition: Condition) -> Totals | None:
        """Further copies that put it in logic, of which none can be left out. None if no items can."""
        self._cheap = self._cheap or self._cheap_ways(self._totals)
        if (way := self._cheap[condition]) is None:
            return None
        return self._pruned(way, lambda tries: self._evaluate(tries)[condition])

    def only_for_logic(self, condition: Condition, needs: Totals) -> set[int]:
        """Those of its needs without which it can still be reached, though out of logic."""
        items, totals = list(needs), self._totals + Counter(needs)
        tries = [{each: totals[each] for each in items if each != item} for item in items]
        bits = self._evaluate(tries, out_of_logic=True)[condition]
        return {item for bit, item in enumerate(items) if bits >> bit & 1}

    def of_goal(self, levels: int, required: Collection[int]) -> Totals | None:
        """Likewise for `levels` clear tokens, with the `required` among them. It names no token."""
        exits = self._tracker.exits
        way: Totals = {}
        all_tokens = {each.token for each in exits}
        while True:
            totals = self._totals | Counter(way)
            tokens = self._tracker.tokens_in_logic(totals, self._checked)
            if len(tokens) >= levels and tokens.issuperset(required):
                return self._pruned(way, lambda tries: self._wins(tries, levels, required))
            cheap = self._cheap_ways(totals | Counter(tokens), without=all_tokens - tokens)
            steps = [
                (each.token not in required, self._cost(step), each.location, step)
                for each in exits
                if each.token not in tokens and (step := cheap[each.condition]) is not None
            ]
            if not steps:
                return None
            way = _joined([way, min(steps)[-1]])

    def gains(self) -> list[Gain]:
        """What each item would open by itself, among the unchecked locations. The best first."""
        wanted = sorted(
            gate
            for gate, _ in self._gates
            if isinstance(gate, Has) and gate.copies > self._totals[gate.item]
            if gate.item not in self._tracker.absent
        )
        tries = [{}, *({item: copies} for item, copies in wanted)]
        in_logic, any_way = self._evaluate(tries), self._evaluate(tries, out_of_logic=True)
        opened: tuple[Counter[int], Counter[int]] = Counter(), Counter()
        for condition, locations in self._tracker.locations.items():
            sure, maybe = in_logic[condition], any_way[condition]
            if not sure & 1 and (count := sum(each not in self._checked for each in locations)):
                opened[0][sure] += count
                opened[1][0 if maybe & 1 else maybe & ~sure] += count
        best: dict[int, Gain] = {}
        for bit, (item, copies) in enumerate(wanted, start=1):
            sure, maybe = (sum(n for bits, n in counts.items() if bits >> bit & 1) for counts in opened)
            if sure or maybe:
                best.setdefault(item, Gain(item, copies - self._totals[item], sure, maybe))
        return sorted(best.values(), key=lambda gain: (-gain.in_logic, -gain.out_of_logic, gain.item))

    def _cost(self, way: Totals) -> float:
        return sum(self._costs.get(item, 1.0) for item in way)

    def _cheap_ways(self, totals: Counter[int], without: Container[int] = ()) -> list[Totals | None]:
        """For each condition a way to meet it, though perhaps with more than it takes."""
        ways: list[Totals | None] = [None, None, {}]
        for gate, _ in self._gates:
            if isinstance(gate, Has):
                is_held = totals[gate.item] >= gate.copies
                ways.append({} if is_held else None if gate.item in without else {gate.item: gate.copies})
            else:
                possible = [way for part in gate.parts if (way := ways[part]) is not None]
                if len(possible) > gate.needed:
                    possible = sorted(possible, key=self._cost)[: gate.needed]
                ways.append(_joined(possible) if len(possible) == gate.needed else None)
        return ways

    def _pruned(self, way: Totals, suffices: Callable[[Sequence[Totals]], int]) -> Totals:
        while True:
            costliest_first = sorted(way, key=lambda item: -self._costs.get(item, 1.0))
            tries = [
                {**way, item: way[item] - 1} for item in costliest_first if way[item] > self._totals[item]
            ]
            if not (tries and (bits := suffices(tries))):
                return dict(Counter(way) - self._totals)
            way = tries[(bits & -bits).bit_length() - 1]

    def _wins(self, tries: Sequence[Totals], levels: int, required: Collection[int]) -> int:
        every, exits = (1 << len(tries)) - 1, self._tracker.exits
        held = {each.token for each in exits if self._totals[each.token] or each.location in self._checked}
        tokens = {each.token: every * (each.token in held) for each in exits}
        supplied = self._supplied(tries)
        while True:
            values, before = self._run(supplied, tokens, every, out_of_logic=False), dict(tokens)
            for each in exits:
                tokens[each.token] |= values[each.condition]
            if tokens == before:
                enough = _at_least(levels, list(tokens.values()), every)
                return reduce(and_, (tokens.get(token, 0) for token in required), enough)

    def _evaluate(self, tries: Sequence[Totals], *, out_of_logic: bool = False) -> list[int]:
        return self._run(self._supplied(tries), {}, (1 << len(tries)) - 1, out_of_logic=out_of_logic)

    def _supplied(self, tries: Sequence[Totals]) -> dict[Has, int]:
        """Each try adds its items to those held."""
        by_item: dict[int, list[tuple[int, int]]] = {}
        for bit, added in enumerate(tries):
            for item, copies in added.items():
                by_item.setdefault(item, []).append((1 << bit, copies))
        return {
            gate: (1 << len(tries)) - 1
            if self._totals[gate.item] >= gate.copies
            else sum(bit for bit, copies in by_item.get(gate.item, ()) if copies >= gate.copies)
            for gate, _ in self._gates
            if isinstance(gate, Has)
        }

    def _run(
        self, supplied: Mapping[Has, int], tokens: Mapping[int, int], every: int, *, out_of_logic: bool
    ) -> list[int]:
        constants = {NEVER: 0, ONLY_OUT_OF_LOGIC: every * out_of_logic, ALWAYS: every}
        values = [constants[condition] for condition in sorted(constants)]
        for gate, _ in self._gates:
            if isinstance(gate, AtLeast):
                values.append(_at_least(gate.needed, [values[part] for part in gate.parts], every))
            else:
                values.append(supplied[gate] | tokens.get(gate.item, 0) * (gate.copies == 1))
        return values


def _at_least(needed: int, parts: list[int], every: int) -> int:
    if needed == 1:
        return reduce(or_, parts, 0)
    if needed == len(parts):
        return reduce(and_, parts, every)
    reached = [every] + [0] * needed
    for part in filter(None, parts):
        for count in range(needed, 0, -1):
            reached[count] |= reached[count - 1] & part
    return reached[needed]


def _joined(ways: Iterable[Totals]) -> Totals:
    joined: Totals = {}
    for way in ways:
        for item, copies in way.items():
            joined[item] = max(copies, joined.get(item, 0))
    return joined
