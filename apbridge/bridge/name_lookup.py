"""Getting games' names when they are first needed: from the cache, or else from the room."""

from collections.abc import Iterable

from apbridge.archipelago import requests
from apbridge.archipelago.packets import NamePackage
from apbridge.archipelago.room import Room
from apbridge.bridge.context import Context
from apbridge.bridge.effects import LoadNames, SaveNames, Send
from apbridge.bridge.saved import GameKey

PATIENCE = 5.0
"""Seconds for which text waits for a name, before it makes do with an id."""


class NameLookup:
    def __init__(self, context: Context, game: GameKey, room: Room) -> None:
        self._context = context
        self._game = game
        self._room = room
        self._asked_at: dict[str, float] = {}

    def are_settled(self, titles: Iterable[str], patience: float = PATIENCE) -> bool:
        """Ask for any that are missing, and tell whether there is none left to wait for."""
        waiting = [title for title in titles if self._is_awaited(title, patience)]
        return not waiting

    def loaded(self, title: str, package: NamePackage | None) -> None:
        if package is None:
            self._context.emit(Send(self._game, requests.get_names(title)))
        elif package.checksum == self._room.checksums.get(title):
            self._room.names[title] = package

    def received(self, title: str, package: NamePackage) -> None:
        self._room.names[title] = package
        if package.checksum and package.checksum == self._room.checksums.get(title):
            self._context.emit(SaveNames(title, package))

    def _is_awaited(self, title: str, patience: float) -> bool:
        if title in self._room.names or title == "Archipelago":
            return False
        if title not in self._asked_at:
            self._asked_at[title] = self._context.now
            if checksum := self._room.checksums.get(title):
                self._context.emit(LoadNames(self._game, title, checksum))
            else:
                self.loaded(title, None)
        return self._context.is_within(patience, self._asked_at[title])
