"""Keeping the core told of which locations are reachable, without holding up the loop."""

import asyncio
import logging
import os
import pickle
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from apbridge import game_files
from apbridge.archipelago.packets import NamePackage
from apbridge.archipelago.room import Room
from apbridge.bridge import events
from apbridge.bridge.saved import GameKey
from apbridge.bridge.slot import Slot
from apbridge.children import start_python
from apbridge.folder import Folder

if TYPE_CHECKING:
    from apbridge.logic.reach import Tracker

T = TypeVar("T")

# The loop waits this long for the interpreter's lock after each system call, and the default is 5 ms.
_SWITCH_INTERVAL = 0.0001


@dataclass(frozen=True, slots=True)
class _Basis:
    """All that a tracker is made from, but for what the files hold."""

    game: GameKey
    slot_data: dict[str, Any]
    names: NamePackage
    locations: frozenset[int]
    places: tuple[tuple[Path, ...], ...]
    """To be tried in turn. An empty one stands for Archipelago's own folders."""


class Tracking:
    def __init__(
        self,
        places: tuple[Path, ...],
        folder: Folder,
        current: Callable[[], Slot | None],
        dispatch: Callable[[events.Event], object],
        notify: Callable[[str], None],
    ) -> None:
        self._places = places
        self._folder = folder
        self._current = current
        self._dispatch = dispatch
        self._notify = notify
        self._due = asyncio.Event()
        self._room: Room | None = None
        self._basis: _Basis | None = None
        self._tracker: Tracker | None = None
        self._problem = ""
        self._last_said = ""

    def state(self) -> tuple[bool, str]:
        """Whether the current game is tracked, and else why not."""
        if (slot := self._current()) and self._basis and self._basis.game == slot.game:
            return self._tracker is not None, self._problem
        return False, ""

    def keys(self) -> Mapping[str, tuple[int, ...]]:
        """The keys of each map of the current game, while it is tracked."""
        return self._tracker.keys if self._tracker and self.state()[0] else {}

    def update_soon(self) -> None:
        self._due.set()

    async def find_apworld(self) -> None:
        """Look again, as at a login, since the player has given the game one."""
        self._room = None
        self.update_soon()

    async def run(self) -> None:
        while True:
            await self._due.wait()
            await asyncio.sleep(0)  # after the lump has been written
            self._due.clear()
            if (slot := self._current()) and (room := slot.last_room) and room.game in room.names:
                await self._update(slot, room)

    async def _update(self, slot: Slot, room: Room) -> None:
        if room is not self._room:
            # Each login is a chance to find an apworld that was missing.
            self._room, locations = room, frozenset(room.checked | room.missing)
            basis = _Basis(
                slot.game, room.slot_data, room.names[room.game], locations, self._places_for(slot)
            )
            if basis != self._basis or not self._tracker:
                loaded = await _load(basis)
                self._tracker, self._problem = (None, loaded) if isinstance(loaded, str) else (loaded, "")
                self._basis = basis
                self._say_state()
        if tracker := self._tracker:
            totals = dict(room.totals)
            reachable = await _in_thread(lambda: tracker.reach(totals))
            if room is slot.last_room:
                self._dispatch(events.Reachable(slot.game, reachable))

    def _places_for(self, slot: Slot) -> tuple[tuple[Path, ...], ...]:
        """Those that the player has named, then those that `play` or the page found for this game."""
        files = game_files.recall(self._folder, game_files.game_id(*slot.game))
        remembered = tuple(filter(os.path.exists, files.apworlds)) if files else ()
        return tuple(dict.fromkeys(filter(None, (self._places, remembered)))) or ((),)

    def _say_state(self) -> None:
        tracker = self._tracker
        text = f"Tracking with {tracker.source}." if tracker else f"Tracking is off. {self._problem}"
        if text != self._last_said:
            self._last_said = text
            self._notify(text)


async def _load(basis: _Basis) -> "Tracker | str":
    """The game can do without a tracker, so no failure here is the bridge's."""
    names = basis.names
    question = pickle.dumps(
        (basis.places, basis.game.wad, basis.slot_data, names.items, names.locations, basis.locations)
    )
    try:
        loader = start_python("apbridge.daemon.logic_loader")
    except OSError as error:
        return f"Its loader could not be started: {error.strerror}."
    try:
        answer, complaint = await asyncio.to_thread(loader.communicate, question)
    finally:
        loader.kill()
    if loader.returncode:
        logging.getLogger("apbridge").error("The tracker has failed.\n%s", complaint.decode(errors="replace"))
        return "It failed on a fault of its own. Please report this, with logs/apbridge.log."
    loaded: Tracker | str = await _in_thread(lambda: pickle.loads(answer))
    return loaded


async def _in_thread(work: Callable[[], T]) -> T:
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        return await asyncio.to_thread(work)
    finally:
        sys.setswitchinterval(usual)
