"""What the overlay's token is shown. It ends up on a stream, so all of it is picked by name."""

import asyncio
from contextlib import suppress

from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode

from apbridge.control.conversation import stream
from apbridge.feed import Chat, Death, Feed, Find, Goal, HintGiven, Message


async def show(feed: Feed, connection: ServerConnection) -> None:
    """Until the client leaves, or says anything at all."""

    def state() -> dict[str, object]:
        return {"progress": _progress(feed)}

    async with asyncio.TaskGroup() as tasks:
        showing = tasks.create_task(
            stream(feed, connection, state, everything=False, recent=False, edit=_public)
        )
        with suppress(ConnectionClosed):
            await connection.recv()
        showing.cancel()
    await connection.close(CloseCode.POLICY_VIOLATION, "The overlay is read-only.")


def _progress(feed: Feed) -> dict[str, object] | None:
    snapshot = feed.snapshot()
    if not (game := snapshot.game):
        return None
    maps = [
        {
            "name": each.name,
            "access": each.access,
            "cleared": each.cleared,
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
