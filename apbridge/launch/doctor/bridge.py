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
from apbridge.launch.apworlds import why_apworld_is_wrong
from apbridge.launch.doctor import Finding, note, ok, problem
from apbridge.launch.doctor.advice import Advice
from ipc.logs import LogPlace

_CONNECT_PATIENCE = 5.0


@dataclass(frozen=True, slots=True)
class Answer:
    finding: Finding
    status: Mapping[str, Any] | None = None
    logs: Path | None = None
    """Where the latest game's log is, or would be."""


def ask_bridge(folder: Folder, advice: Advice) -> Answer:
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
        text = f"No bridge is running on {folder.path}, so the room was not checked."
        return Answer(problem(text, advice.start_bridge()))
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


def examine_status(status: Mapping[str, Any], advice: Advice) -> Iterator[Finding]:
    """A bridge of an earlier release lacks some of the fields."""
    for fault in status["faults"]:
        yield problem(fault, "The bridge goes on by itself once that is mended.")
    for warning in status.get("warnings", ()):
        cause, _, remedy = warning.partition(" If so, ")
        if advice.on_page:
            remedy = remedy.replace("`apbridge resync --send-held`", "the button in the Status view")
        yield problem(cause, f"If so, {remedy}")
    yield from _room(status, advice)
    yield from _owed(status, advice)
    if status["tracking"]:
        yield ok("The tracker is on.")
    elif cause := why_apworld_is_wrong(status["tracking_problem"]):
        means = advice.choose(terminal="the page of `apbridge app`, or give --apworld", page="this page")
        remedy = f"You can play without it. Drop the apworld that this game was generated with on {means}."
        yield note(f"Tracking is off. {cause}", remedy)
    elif status["tracking_problem"]:
        yield note(f"Tracking is off. {status['tracking_problem']}", "You can play without it.")


def _room(status: Mapping[str, Any], advice: Advice) -> Iterator[Finding]:
    room, game, address = status["room"], status["game"], advice.give_address()
    if_moved = f"If the room has moved, give {address}. Checks are kept meanwhile."
    match room["state"]:
        case "connected":
            yield ok(f"The room at {room['address']} is connected, and has the game's seed.")
        case "connecting":
            yield problem(f"The room at {room['address']} has not answered yet.", if_moved)
        case "unreachable":
            yield problem(room["problem"], if_moved)
        case "wrong seed":
            remedy = f"A hosted room's old port may be somebody else's room by now. Give {address}."
            yield problem(room["problem"], remedy)
        case "refused":
            again = advice.choose(terminal="`apbridge connect`", page="Connect, under Room at the top,")
            yield problem(room["problem"], f"Once that is mended, {again} tries again at once.")
        case _ if game and game.get("solo") and not room["address"]:
            yield ok("This is a one-player game, which needs no room.")
        case "no address" if game:
            yield problem(
                "The room's address is not known. Only a patch from a room's page holds one.",
                f"Give {address}.",
            )


def _owed(status: Mapping[str, Any], advice: Advice) -> Iterator[Finding]:
    if status["room"]["state"] != "connected" and (owed := owed_by_current_game(status)[0]):
        yield note(f"Checks stored but not yet delivered: {owed:,}.", "They are sent once the room connects.")
    if held := status["checks_held"]:
        means = advice.choose(terminal="with `apbridge resync --send-held`", page="from the Status view")
        yield note(
            f"Checks held back from a room that seems to have started afresh: {held:,}.",
            f"If it should have them, send them {means}.",
        )
    for debt in debts_of_other_games(status):
        forget = advice.choose(terminal="`apbridge games forget`", page="Forget")
        yield note(debt, f"The bridge keeps trying. If that game is over, drop it with {forget}.")
