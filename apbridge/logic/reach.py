"""A loaded tracker. This and `circuit` are all that a running bridge imports of the package."""

from collections.abc import Mapping, Sequence
from typing import Literal

from apbridge.logic.circuit import IN_LOGIC, Circuit, Condition


class Tracker:
    def __init__(
        self,
        source: str,
        keys: Mapping[str, tuple[int, ...]],
        circuit: Circuit,
        locations: Mapping[Condition, Sequence[int]],
    ) -> None:
        self.source = source
        """The apworld or folder that the logic came from."""
        self.keys = keys
        """The ids of the keys of each map that has a location in the slot. A hub's maps share theirs."""
        self._circuit = circuit
        self._locations = locations

    def reach(self, totals: Mapping[int, int]) -> dict[int, Literal["IL", "OOL"]]:
        """The slot's reachable locations, checked or not, given how many of each item have been received."""
        values = self._circuit.evaluate(totals)
        reached: dict[int, Literal["IL", "OOL"]] = {}
        for condition, ids in self._locations.items():
            if value := values[condition]:
                reached.update(dict.fromkeys(ids, "IL" if value == IN_LOGIC else "OOL"))
        return reached

    def has_rules_of(self, other: "Tracker") -> bool:
        return self._locations == other._locations
