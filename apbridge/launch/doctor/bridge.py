"""Findings about the bridge and its room."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from apbridge.control.client import NoBridge, talk_to
from apbridge.feed import CommandError
from apbridge.folder import Folder
from apbridge.launch.doctor import Finding, note, ok, problem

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


def ask_bridge(folder: Folder) -> Answer:
    try:
        with talk_to(folder) as bridge:
            bridge.ask("catch_up")
            deadline = time.monotonic() + _CONNECT_PATIENCE
            while (status := bridge.ask("status"))["room"]["state"] == "connecting":
                if time.monotonic() > deadline:
                    break
                time.sleep(0.1)
            logs = Path(bridge.ask("places")["logs"])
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


def examine_status(status: Mapping[str, Any]) -> Iterator[Finding]:
    for fault in status["faults"]:
        yield problem(fault, "The bridge goes on by itself once that is mended.")
    room = status["room"]
    if room["state"] == "connected":
        yield ok(f"The room at {room['address']} is connected, and has the game's seed.")
    elif remedy := _ROOM_REMEDIES.get(room["state"]):
        yield problem(room["problem"], remedy)
    elif room["state"] == "connecting":
        yield problem(f"The room at {room['address']} has not answered yet.", _ROOM_REMEDIES["unreachable"])
    elif room["state"] == "no address" and status["game"]:
        yield problem(
            "The room's address is not known. Only a patch from a room's page holds one.",
            f"Give {_CONNECT}. A one-player game needs no room.",
        )
    if room["state"] != "connected" and (owed := status["checks_owed"]):
        yield note(f"Checks stored but not yet delivered: {owed:,}.", "They are sent once the room connects.")
    if held := status["checks_held"]:
        yield note(
            f"Checks held back from a room that seems to have started afresh: {held:,}.",
            "If it should have them, send them with `apbridge resync --send-held`.",
        )
