"""Answering the player's questions beside the loop. This is imported at the first one."""

import asyncio
import logging
from collections.abc import Callable, Iterable
from pathlib import Path

from apbridge.advice import lists, why
from apbridge.advice.standing import Answer, Standing
from apbridge.bridge import events
from apbridge.bridge.name_lookup import PATIENCE
from apbridge.bridge.slot import Slot
from apbridge.daemon.aside import ask_child, in_thread
from apbridge.daemon.tracking import Tracking
from apbridge.feed import CommandError

_TRACKER_PATIENCE = 10.0
_HOW_TO_SHOW_THE_PATCH = "Start the game from apbridge, or give your launcher the patch's full path."
_ANSWERS: dict[str, Callable[[Standing, str], Answer]] = {
    "explain": why.explain,
    "next": why.next_items,
    "map": why.checks_of_map,
    "received": lists.received,
    "missing": lists.missing,
    "reachable": lists.reachable,
    "items": lists.item_names,
    "locations": lists.location_names,
}


async def answer(
    name: str, words: str, slot: Slot | None, tracking: Tracking, dispatch: Callable[[events.Event], object]
) -> Answer:
    """Raises `CommandError`."""
    if name not in _ANSWERS:
        raise CommandError("The bridge does not know this question. Restart it after an upgrade.")
    if not slot:
        raise CommandError("No game has been started yet.")
    await _until(lambda: not (slot.files.is_unsettled() or tracking.is_loading), _TRACKER_PATIENCE)
    if not (room := slot.progress):
        raise CommandError(
            "The room has not been reached yet. See `apbridge status`."
            if slot.has_room()
            else "This game's patch was not found, and a one-player game has nothing else to tell from. "
            + _HOW_TO_SHOW_THE_PATCH
        )
    if name == "received" and slot.connection.room:
        titles = frozenset(room.game_of(finder) for _, finder, _ in room.received()) - {"Archipelago"}
        dispatch(events.NamesWanted(slot.game, titles))
        await _until(lambda: titles <= room.names.keys(), PATIENCE)
    state = tracking.state()
    standing = Standing(room.copy(), slot.files.rules, tracking.tracker(), state.problem, state.note)
    try:
        return await in_thread(lambda: _ANSWERS[name](standing, words))
    except events.Declined as declined:
        raise CommandError(str(declined)) from None
    except Exception:  # the game can do without an answer, so no failure here may end the bridge
        logging.getLogger("apbridge").exception("An answer has failed.")
        raise CommandError(
            "That failed on a fault of apbridge's own. Please report it, with its log."
        ) from None


async def picture(slot: Slot | None, map_name: str, working_folders: Iterable[Path]) -> Answer:
    """Raises `CommandError`."""
    if slot:
        await _until(lambda: not slot.files.is_unsettled(), _TRACKER_PATIENCE)
    if not (slot and slot.files.loaded):
        raise CommandError("The game's patch and WAD are not known yet. They are once the game has started.")
    if not slot.files.patch:
        raise CommandError(f"The game's patch was not found. {_HOW_TO_SHOW_THE_PATCH}")
    question = {"patch": slot.files.patch, "map_name": map_name, "files": slot.files.loaded}
    drawn = await ask_child(
        "apbridge.launch.drawing", question | {"working_folders": list(map(str, working_folders))}
    )
    if "paths" not in drawn:
        raise CommandError(drawn.get("problem", "The map could not be drawn. logs/apbridge.log says why."))
    return drawn


async def _until(condition: Callable[[], bool], patience: float) -> None:
    deadline = asyncio.get_running_loop().time() + patience
    while not condition() and asyncio.get_running_loop().time() < deadline:
        await asyncio.sleep(0.02)
