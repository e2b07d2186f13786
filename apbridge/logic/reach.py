"""A loaded tracker. This and `circuit` are all that a running bridge imports until it is asked why."""

from collections.abc import Container, Mapping, Sequence
from typing import Literal, NamedTuple

from apbridge.logic.circuit import IN_LOGIC, Circuit, Condition


class Exit(NamedTuple):
    location: int
    condition: Condition
    token: int
    """The item that says that the level is cleared. It always lies here."""


class Tracker:
    def __init__(
        self,
        source: str,
        keys: Mapping[str, tuple[int, ...]],
        circuit: Circuit,
        locations: Mapping[Condition, Sequence[int]],
        exits: Sequence[Exit],
        absent: frozenset[int],
    ) -> None:
        self.source = source
        """The apworld or folder that the logic came from."""
        self.keys = keys
        """The ids of the keys of each map that has a location in the slot. A hub's maps share theirs."""
        self.circuit = circuit
        self.locations = locations
        self.exits = exits
        self.absent = absent
        """Items that a rule may name, though this seed does not have them."""

    def reach(self, totals: Mapping[int, int]) -> dict[int, Literal["IL", "OOL"]]:
        """The slot's reachable locations, checked or not, given how many of each item have been received."""
        values = self.circuit.evaluate(totals)
        reached: dict[int, Literal["IL", "OOL"]] = {}
        for condition, ids in self.locations.items():
            if value := values[condition]:
                reached.update(dict.fromkeys(ids, "IL" if value == IN_LOGIC else "OOL"))
        return reached

    def tokens_in_logic(self, totals: Mapping[int, int], checked: Container[int]) -> set[int]:
        """The clear tokens that are held, or can be fetched one after another with no other new item."""
        tokens = {each.token for each in self.exits if totals.get(each.token) or each.location in checked}
        while True:
            values = self.circuit.evaluate({**totals, **dict.fromkeys(tokens, 1)})
            if not (
                more := {each.token for each in self.exits if values[each.condition] == IN_LOGIC} - tokens
            ):
                return tokens
            tokens |= more

    def has_rules_of(self, other: "Tracker") -> bool:
        return self.locations == other.locations
