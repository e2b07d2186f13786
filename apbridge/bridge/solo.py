"""A one-player game's progress, as its room would have it if it had one.

The mod hands out the items itself, by a table in the patch. So the checks that were made give the inventory.
"""

from collections.abc import Iterable

from apbridge.archipelago.packets import Connected, NamePackage, SlotInfo
from apbridge.archipelago.room import Room
from apbridge.bridge.saved import GameKey
from apbridge.bridge.seed import SoloSeed

_SLOT, _SERVER, _STARTING_INVENTORY = 1, 0, -2


class Solo:
    def __init__(self, game: GameKey, seed: SoloSeed) -> None:
        self._contents = {location: item for location, _, item in seed.locations}
        slots = {_SLOT: SlotInfo(game.slot, game.wad, frozenset())}
        self.room = Room(
            Connected(0, _SLOT, list(self._contents), [], slots, [], None, seed.options), game.wad, {}
        )
        names = {location: name for location, name, _ in seed.locations}
        self.room.names[game.wad] = NamePackage("", dict(seed.items), names)
        for item in seed.starting_items:
            self.room.receive(item, _SERVER, _STARTING_INVENTORY)

    def check(self, locations: Iterable[int]) -> bool:
        """Tell whether any was new."""
        room, before = self.room, len(self.room.checked)
        for location in locations:
            if location in room.missing:
                room.missing.remove(location)
                room.checked.add(location)
                room.receive(self._contents[location], _SLOT, location)
        return len(room.checked) > before
