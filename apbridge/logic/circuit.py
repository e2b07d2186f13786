"""Conditions on an inventory, shared between all who ask for them and evaluated in one pass.

A condition's value is NO, OUT_OF_LOGIC or IN_LOGIC. With those in that order, "all of" is the least value
and "any of" the greatest, so one pass gives both answers.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

NO, OUT_OF_LOGIC, IN_LOGIC = range(3)
NEVER, ONLY_OUT_OF_LOGIC, ALWAYS = range(3)
"""The first conditions of every circuit are its constants."""

Condition = int


class Has(NamedTuple):
    item: int
    copies: int


class AtLeast(NamedTuple):
    needed: int
    parts: tuple[Condition, ...]


class Thresholds(NamedTuple):
    needs: list[int]
    """For each condition, how many of its parts, or copies of its item, make it true."""
    dependents: list[list[Condition]]
    """For each condition, those that it is a part of."""
    by_item: dict[int, list[Condition]]


class Circuit:
    """Conditions that are built alike are equal."""

    def __init__(self) -> None:
        self._gates: dict[Has | AtLeast, Condition] = {}

    def has(self, item: int, copies: int = 1) -> Condition:
        return self._add(Has(item, copies))

    def all_of(self, parts: Iterable[Condition]) -> Condition:
        distinct = set(parts)
        return self.at_least(len(distinct), distinct)

    def any_of(self, parts: Iterable[Condition]) -> Condition:
        return self.at_least(1, set(parts))

    def at_least(self, needed: int, parts: Iterable[Condition]) -> Condition:
        given = sorted(parts)
        needed -= given.count(ALWAYS)
        open_parts = tuple(part for part in given if part not in (ALWAYS, NEVER))
        if needed <= 0:
            return ALWAYS
        if needed > len(open_parts):
            return NEVER
        return open_parts[0] if len(open_parts) == 1 else self._add(AtLeast(needed, open_parts))

    def for_balance(self, condition: Condition) -> Condition:
        """Where this is not met, a place can still be reached, but out of logic."""
        return self.any_of([condition, ONLY_OUT_OF_LOGIC])

    def evaluate(self, totals: Mapping[int, int]) -> list[int]:
        """The value of every condition."""
        values = [NO, OUT_OF_LOGIC, IN_LOGIC]
        for gate in self._gates:
            if isinstance(gate, Has):
                values.append(IN_LOGIC if totals.get(gate.item, 0) >= gate.copies else NO)
            else:
                values.append(sorted([values[part] for part in gate.parts])[-gate.needed])
        return values

    def in_logic(self) -> "Thresholds":
        """The same conditions for one who asks only what is in logic, as an inventory grows."""
        needs, dependents = [1, 1, 0], list[list[Condition]]([[], [], []])
        by_item: dict[int, list[Condition]] = {}
        for gate, condition in self._gates.items():
            dependents.append([])
            if isinstance(gate, Has):
                needs.append(gate.copies)
                by_item.setdefault(gate.item, []).append(condition)
            else:
                needs.append(gate.needed)
                for part in gate.parts:
                    dependents[part].append(condition)
        return Thresholds(needs, dependents, by_item)

    def gates(self) -> Iterable[tuple[Has | AtLeast, Condition]]:
        """Each after its parts."""
        return self._gates.items()

    def _add(self, gate: Has | AtLeast) -> Condition:
        return self._gates.setdefault(gate, len(self._gates) + ALWAYS + 1)
