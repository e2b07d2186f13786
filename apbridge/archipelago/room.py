"""What is known of a room after logging in to it."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from copy import copy

from apbridge.archipelago.packets import Alias, Connected, Hint, NamePackage, SlotInfo
from apbridge.archipelago.requests import STATUS_GOAL

SERVER = SlotInfo("Archipelago", "Archipelago", frozenset())

_UNIVERSAL_ITEMS = {-1: "Nothing"}
_UNIVERSAL_LOCATIONS = {-1: "Cheat Console", -2: "Server"}


class Room:
    def __init__(self, connected: Connected, game: str, checksums: dict[str, str]) -> None:
        self.team = connected.team
        self.slot = connected.slot
        self.game = game
        self.checksums = checksums
        self.slot_data = connected.slot_data
        self.slots = connected.slots
        self.hint_points = connected.hint_points
        self.hint_percent: int | None = None
        self.checked = set(connected.checked)
        self.missing = set(connected.missing) - self.checked
        self.totals: Counter[int] = Counter()
        self._received = array("q")
        self.hints: list[Hint] = []
        self.statuses: dict[int, int] = {}
        self.joined: set[int] = set()
        self.names: dict[str, NamePackage] = {}
        self._aliases: dict[int, str] = {}
        self.rename(connected.aliases)

    def copy(self) -> "Room":
        """One that another thread can read while this one changes."""
        other = copy(self)
        vars(other).update({name: copy(value) for name, value in vars(self).items()})
        return other

    def receive(self, item: int, finder: int, location: int) -> None:
        self.totals[item] += 1
        self._received.extend((item, finder, location))

    def forget_items(self) -> None:
        self.totals, self._received = Counter(), array("q")

    def received(self) -> Iterator[tuple[int, int, int]]:
        """Each item, its finder and its location, in the order of arrival."""
        return zip(self._received[::3], self._received[1::3], self._received[2::3], strict=True)

    def hint_cost(self) -> int | None:
        """In points. The room's own sum, with its float."""
        if not self.hint_percent:
            return self.hint_percent
        return max(1, int(self.hint_percent * 0.01 * (len(self.checked) + len(self.missing))))

    def rename(self, aliases: Iterable[Alias]) -> None:
        self._aliases.update({each.slot: each.alias for each in aliases if each.team == self.team})

    def is_mine(self, slot: int | None) -> bool:
        """Whether a slot is this one, or an item link that this one belongs to."""
        return slot == self.slot or (slot in self.slots and self.slot in self.slots[slot].members)

    def is_online(self, slot: int) -> bool:
        """The status of a slot that has reached its goal stays at that, so for those only joins tell."""
        status = self.statuses.get(slot, 0)
        return slot == self.slot or (slot in self.joined if status == STATUS_GOAL else status != 0)

    def has_location(self, location: int) -> bool:
        return location in self.missing or location in self.checked

    def players(self) -> list[int]:
        return sorted({self.slot, *(slot for slot, info in self.slots.items() if not info.members)})

    def player_name(self, slot: int) -> str:
        if slot == 0:
            return SERVER.name
        return self._aliases.get(slot) or (self.slots[slot].name if slot in self.slots else f"Player {slot}")

    def game_of(self, slot: int) -> str:
        return self.game if slot == self.slot else self.slots.get(slot, SERVER).game

    def known_item(self, item: int, receiver: int) -> str | None:
        package = self.names.get(self.game_of(receiver))
        return (package.items.get(item) if package else None) or _UNIVERSAL_ITEMS.get(item)

    def known_location(self, location: int, finder: int) -> str | None:
        package = self.names.get(self.game_of(finder))
        return (package.locations.get(location) if package else None) or _UNIVERSAL_LOCATIONS.get(location)

    def item_name(self, item: int, receiver: int) -> str:
        return self.known_item(item, receiver) or f"item {item}"

    def location_name(self, location: int, finder: int) -> str:
        return self.known_location(location, finder) or f"location {location}"
