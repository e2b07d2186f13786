"""What the overlay's token is shown. It ends up on a stream, so all of it is picked by name."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode

from apbridge.control.conversation import Command, send, stream
from apbridge.feed import Changed, Chat, CommandError, Death, Feed, Find, Goal, HintGiven, Message

_LEVEL_REQUEST = '{"command":"level"}'
_LEVEL_INTERVAL = 1.0


async def show(feed: Feed, connection: ServerConnection, commands: Mapping[str, Command]) -> None:
    """Until the client leaves, or says anything but one request for the current map's picture."""

    def state() -> dict[str, object]:
        return {"progress": _progress(feed)}

    async with asyncio.TaskGroup() as tasks:
        showing = [
            tasks.create_task(stream(feed, connection, state, everything=False, recent=False, edit=_public))
        ]
        with suppress(ConnectionClosed):
            if await connection.recv() == _LEVEL_REQUEST:
                showing.append(tasks.create_task(_show_level(feed, connection, commands)))
                await connection.recv()
        for task in showing:
            task.cancel()
    await connection.close(CloseCode.POLICY_VIOLATION, "The overlay is read-only.")


async def _show_level(feed: Feed, connection: ServerConnection, commands: Mapping[str, Command]) -> None:
    """Its checks go without their names, and a failure without its reason, which may name a file."""

    async def answer(command: str, *arguments: str) -> Any:
        with suppress(CommandError):
            return await commands[command](*arguments) if command in commands else None
        return None

    drawn, marked = None, None
    with suppress(ConnectionClosed), feed.events() as events:
        while True:
            snapshot = feed.snapshot()
            name = snapshot.game.map if snapshot.game else ""
            here = next((each for each in feed.maps() if each.name == name), None)
            if (level := (snapshot.game, bool(here))) != drawn:
                drawn, marked = level, None
                await send(connection, {"picture": await answer("picture", name) if here else None})
            if here and (standing := (here, snapshot.hints)) != marked:
                marked = standing
                checks = [
                    {"id": check["id"], "state": check["state"], "holds": bool(check["holds"])}
                    for check in (await answer("inquire", "map", name) or {}).get("checks", ())
                ]
                await send(connection, {"checks": checks})
                await asyncio.sleep(_LEVEL_INTERVAL)
            while not isinstance(await anext(events), Changed):
                pass


def _progress(feed: Feed) -> dict[str, object] | None:
    snapshot = feed.snapshot()
    if not (game := snapshot.game):
        return None
    maps = [
        {
            "name": each.name,
            "access": each.access,
            "cleared": each.cleared,
            "has_exit": each.has_exit,
            "keys": each.keys,
            "checked": each.checked,
            "locations": each.locations,
            "in_logic": sum(location.in_logic for location in each.reachable),
        }
        for each in feed.maps()
    ]
    return {
        "slot": game.slot,
        "wad": game.wad,
        "map": game.map,
        "checked": snapshot.checked,
        "locations": snapshot.locations,
        "goal_reached": snapshot.goal_reached,
        "go_mode": bool(snapshot.go_mode),
        "tracking": snapshot.tracking,
        "maps": maps,
    }


def _public(event: Message) -> Message | None:
    """Announcements are left out as well: any text of the room's that has no known type is one."""
    match event:
        case Find():
            return Find(spans=event.spans, time=event.time, for_you=event.for_you)
        case HintGiven() | Goal() | Death():
            return type(event)(spans=event.spans, time=event.time)
        case Chat() if not event.said.lstrip().startswith("!"):
            return Chat(spans=event.spans, time=event.time, sender=event.sender, said=event.said)
    return None
