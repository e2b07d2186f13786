"""Findings about the bridge and its room."""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from apbridge.control.client import NoBridge, talk_to
from apbridge.control.debts import debts_of_other_games, owed_by_current_game
from apbridge.feed import CommandError
from apbridge.folder import Folder
from apbridge.launch.doctor import Finding, note, ok, problem
from ipc.logs import LogPlace

_CONNECT_PATIENCE = 5.0
_CONNECT = "`apbridge connect ADDRESS`, with the host:port or the link of the room's page"
_ROOM_REMEDIES = {
    "unreachable": f"If the room has moved, give {_CONNECT}. Checks are kept meanwhile.",
    "wrong seed": f"A hosted room's old port may be somebody else's room by now. Give {_CONNECT}.",
    "refused": "Once that is mended, `apbridge connect` tries again at once.",
}


@dataclass(frozen=True, slots=True)
class Answer:
    finding: Finding
    status: Mapping[str, Any] | None = None
    logs: Path | None = None
    """Where the latest game's log is, or would be."""


def ask_bridge(folder: Folder) -> Answer:
    try:
        with talk_to(folder) as bridge:
            bridge.ask("catch_up")
            deadline = time.monotonic() + _CONNECT_PATIENCE
            while (status := bridge.ask("status"))["room"]["state"] == "connecting":
                if time.monotonic() > deadline:
                    break
                time.sleep(0.1)
            logs = _latest_place(bridge.ask("places"))
    except NoBridge:
        return Answer(
            problem(
                f"No bridge is running on {folder.path}, so the room was not checked.",
                "Start one with `apbridge play YOUR_PATCH.pk3` or `apbridge run`. A game that has the flags "
                "need not be restarted. If the bridge was given --dir, give that here too.",
            )
        )
    except CommandError as error:
        return Answer(problem(str(error), "End that bridge, and start it again."))
    except PermissionError as error:
        return Answer(problem(f"Cannot read {error.filename}.", "Run this as the user who runs the bridge."))
    return Answer(ok(f"A bridge is running on {folder.path}."), status, logs)


def _latest_place(places: Mapping[str, Any]) -> Path:
    usual, beside_engine = Path(places["logs"]), list(map(Path, places.get("beside_engine", ())))
    with suppress(OSError):
        if (
            latest := max([*LogPlace(usual).logs(), *beside_engine], key=os.path.getmtime, default=usual)
        ) in beside_engine:
            return latest
    return usual


def examine_status(status: Mapping[str, Any]) -> Iterator[Finding]:
    for fault in status["faults"]:
        yield problem(fault, "The bridge goes on by itself once that is mended.")
    for warning in status.get("warnings", ()):
        cause, _, remedy = warning.partition(" If so, ")
        yield problem(cause, f"If so, {remedy}")
    room = status["room"]
    if (status["game"] or {}).get("solo") and not room["address"]:
        yield ok("This is a one-player game, which needs no room.")
    elif room["state"] == "connected":
        yield ok(f"The room at {room['address']} is connected, and has the game's seed.")
    elif room["state"] in _ROOM_REMEDIES:
        yield problem(room["problem"], _ROOM_REMEDIES[room["state"]])
    elif room["state"] == "connecting":
        yield problem(f"The room at {room['address']} has not answered yet.", _ROOM_REMEDIES["unreachable"])
    elif room["state"] == "no address" and status["game"]:
        yield problem(
            "The room's address is not known. Only a patch from a room's page holds one.",
            f"Give {_CONNECT}.",
        )
    if room["state"] != "connected" and (owed := owed_by_current_game(status)[0]):
        yield note(f"Checks stored but not yet delivered: {owed:,}.", "They are sent once the room connects.")
    for debt in debts_of_other_games(status):
        yield note(
            debt, "The bridge keeps trying. If that game is over, drop it with `apbridge games forget`."
        )
    if held := status["checks_held"]:
        yield note(
            f"Checks held back from a room that seems to have started afresh: {held:,}.",
            "If it should have them, send them with `apbridge resync --send-held`.",
        )
