"""Keeping the core told of which locations are reachable, without holding up the loop."""

import asyncio
import logging
import os
import pickle
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from apbridge import game_files
from apbridge.archipelago.packets import NamePackage
from apbridge.archipelago.room import Room
from apbridge.bridge import events
from apbridge.bridge.outlook import outlook
from apbridge.bridge.saved import GameKey
from apbridge.bridge.slot import Slot
from apbridge.children import start_python
from apbridge.daemon.aside import in_thread
from apbridge.folder import Folder

if TYPE_CHECKING:
    from apbridge.logic.reach import Tracker

_SOLO_NOTE = "A patch does not give the options that balance a game, so only access and keys are counted."
_TOO_OLD = "This game is from an older release of the mod. Games of 0.8.5 and later can be tracked."


@dataclass(frozen=True, slots=True)
class State:
    is_on: bool = False
    problem: str = ""
    note: str = ""
    is_go_mode: bool | None = None
    outlook: str = ""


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
        on_change: Callable[[], None],
    ) -> None:
        self._places = places
        self._folder = folder
        self._current = current
        self._dispatch = dispatch
        self._notify = notify
        self._on_change = on_change
        self._due = asyncio.Event()
        self._room: Room | None = None
        self._basis: _Basis | None = None
        self._tracker: Tracker | None = None
        self._state = State()
        self.is_loading = False
        self._last_said = ""

    def state(self) -> State:
        """Of the current game."""
        slot = self._current()
        return self._state if slot and self._basis and self._basis.game == slot.game else State()

    def tracker(self) -> "Tracker | None":
        return self._tracker if self.state().is_on else None

    def update_soon(self) -> None:
        self.is_loading |= not self._tracker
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
            if (slot := self._current()) and (room := slot.progress) and room.game in room.names:
                await self._update(slot, room)
            self.is_loading = False

    async def _update(self, slot: Slot, room: Room) -> None:
        if room is not self._room:
            # Each login is a chance to find an apworld that was missing.
            self._room, locations = room, frozenset(room.checked | room.missing)
            basis = _Basis(
                slot.game, room.slot_data, room.names[room.game], locations, self._places_for(slot)
            )
            if basis != self._basis or not self._tracker:
                self.is_loading = True
                loaded = await _load(basis)
                if isinstance(loaded, str) and _is_too_old(room):
                    loaded = _TOO_OLD
                self._tracker, self._basis = None if isinstance(loaded, str) else loaded, basis
                note = _SOLO_NOTE * ("from_patch" in room.slot_data)
                self._state = (
                    State(problem=loaded) if isinstance(loaded, str) else State(is_on=True, note=note)
                )
                self._say_state(slot)
                self._on_change()
        if tracker := self._tracker:
            now, rules = room.copy(), slot.files.rules
            reachable, (is_go_mode, text) = await in_thread(
                lambda: (tracker.reach(now.totals), outlook(rules, tracker, now))
            )
            if room is slot.progress:
                self._state = replace(self._state, is_go_mode=is_go_mode, outlook=text)
                self._dispatch(events.Reachable(slot.game, reachable, bool(is_go_mode)))

    def _places_for(self, slot: Slot) -> tuple[tuple[Path, ...], ...]:
        """Those that the player has named, then those that `play` or the page found for this game."""
        files = game_files.recall(self._folder, game_files.game_id(*slot.game))
        remembered = tuple(filter(os.path.exists, files.apworlds)) if files else ()
        return tuple(dict.fromkeys(filter(None, (self._places, remembered)))) or ((),)

    def _say_state(self, slot: Slot) -> None:
        tracker, state = self._tracker, self._state
        text = (
            f"Tracking with {tracker.source}. {state.note}".strip()
            if tracker
            else f"Tracking is off. {state.problem}"
        )
        # One who plays alone has asked for nothing, so only `status` and the page say what is missing.
        if text != self._last_said and (tracker or slot.has_room()):
            self._last_said = text
            self._notify(text)


def _is_too_old(room: Room) -> bool:
    """Then no apworld would help, and the player should not be sent to look for one."""
    return room.game.lower().startswith("gzdoom") or "before_0_8" in room.slot_data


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
    loaded: Tracker | str = await in_thread(lambda: pickle.loads(answer))
    return loaded
