"""The player's options that the rules depend on, as the room's `slot_data` gives them."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from apbridge.logic.formats import Format
from apbridge.logic.model import Location

_CATEGORIES = "included_item_categories"
_RANGES = {
    Format.STABLE: {
        "spawn_filter": range(1, 9),
        "level_order_bias": range(101),
        "local_weapon_bias": range(101),
        "carryover_weapon_bias": range(101),
    },
    Format.NEXT: {
        "spawn_filter": range(1, 9),
        "per_map_weapons": range(2),
        "combat_logic_mode": range(4),
        "combat_logic_secrets": range(2),
    },
}


class UnknownOptions(ValueError):
    """They are not those of a release whose rules are known here."""


class Combat(IntEnum):
    OFF = 0
    MANUAL = 1
    PER_LEVEL = 2
    PER_EPISODE = 3


@dataclass(frozen=True, slots=True)
class Options:
    format: Format
    categories: tuple[tuple[frozenset[str], str], ...] = ()
    """Pairs of what a location must be and what is done with it. The first that fits applies."""
    spawn_filter: int = 3
    level_order_bias: int = 0
    local_weapon_bias: int = 0
    carryover_weapon_bias: int = 0
    per_map_weapons: int = 0
    combat_logic_mode: int = Combat.OFF
    combat_logic_secrets: int = 0
    are_partial: bool = False
    """They are from a patch, which gives no balancing, and names only what is in its game."""

    @classmethod
    def from_slot_data(cls, slot_data: Mapping[str, Any]) -> "Options":
        if slot_data.get("from_patch"):
            return cls._from_patch(slot_data)
        format = Format.NEXT if "combat_logic_mode" in slot_data else Format.STABLE
        ranges = _RANGES[format]
        expected = {*ranges, _CATEGORIES}
        if missing := expected - slot_data.keys():
            raise UnknownOptions(f"it lacks the option {min(missing)}")
        if unknown := slot_data.keys() - expected:
            raise UnknownOptions(f"it has an option {min(unknown)}")
        for name, values in ranges.items():
            if not isinstance(slot_data[name], int) or slot_data[name] not in values:
                raise UnknownOptions(f"its {name} is {slot_data[name]!r:.40}")
        entries = slot_data[_CATEGORIES]
        if not isinstance(entries, list | tuple) or not all(
            isinstance(entry, str) and entry.count(":") == 1 for entry in entries
        ):
            raise UnknownOptions(f"its {_CATEGORIES} is not a list of category:amount")
        pairs = (entry.split(":") for entry in ("ap_level:all", *entries, "ap_flag:all"))
        categories = tuple((frozenset(words.split("-")), amount) for words, amount in pairs)
        numbers: dict[str, Any] = {name: int(slot_data[name]) for name in ranges}
        return cls(format, categories, **numbers)

    @classmethod
    def _from_patch(cls, given: Mapping[str, int]) -> "Options":
        return cls(
            Format.NEXT if "per_map_weapons" in given else Format.STABLE,
            ((frozenset({"*"}), "vanilla"),) * given["pretuning"],
            spawn_filter=min(max(given["spawn_filter"], 1), 8),
            per_map_weapons=given.get("per_map_weapons", 0),
            are_partial=True,
        )

    @property
    def skill_bit(self) -> int:
        return 1 << self.spawn_filter - 1

    @property
    def keys_stay_put(self) -> bool:
        return self._amount(None, frozenset({"key"})) == "vanilla"

    @property
    def may_be_pretuning(self) -> bool:
        """The room does not say, but pretuning always sets these categories."""
        return self.keys_stay_put and (frozenset({"*"}), "vanilla") in self.categories

    def amount_for(self, location: Location) -> str:
        """One of all, none, vanilla, start and shuffle, or a percentage."""
        return self._amount(location.item.typename if location.item else None, location.categories)

    def _amount(self, typename: str | None, categories: frozenset[str]) -> str:
        for words, amount in self.categories:
            if words <= categories or (len(words) == 1 and ("*" in words or typename in words)):
                return amount
        return "none"
