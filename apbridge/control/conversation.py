"""Answering one client that has shown the owner's token."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import orjson
from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed

from apbridge.feed import Changed, CommandError, Feed, Message

Command = Callable[..., Awaitable[object]]

SNAPSHOT_INTERVAL = 0.25


class Conversation:
    def __init__(
        self, feed: Feed, connection: ServerConnection, more_commands: Mapping[str, Command]
    ) -> None:
        self._feed = feed
        self._connection = connection
        self._more_commands = more_commands
        self._watching: asyncio.Task[None] | None = None

    async def run(self) -> None:
        try:
            with suppress(ConnectionClosed):
                async for frame in self._connection:
                    await send(self._connection, await self._answer(frame))
        finally:
            if self._watching:
                self._watching.cancel()

    async def _answer(self, frame: str | bytes) -> dict[str, object]:
        try:
            return {"result": await self._obey(orjson.loads(frame))}
        except orjson.JSONDecodeError:
            return {"error": "The request is not JSON."}
        except CommandError as error:
            return {"error": str(error)}

    async def _obey(self, request: Any) -> object:
        feed = self._feed
        match request:
            case {"command": "status"}:
                return feed.snapshot()
            case {"command": "maps"}:
                return feed.maps()
            case {"command": "names"}:
                return feed.names()
            case {"command": "say", "text": str(text)}:
                feed.say(text)
            case {"command": "connect", "address": str(address), "password": str() | None as password}:
                feed.connect(address, password)
            case {"command": "resync", "keys": bool(keys), "send_held": bool(send_held)}:
                feed.resync(keys=keys, send_held=send_held)
            case {"command": "stop"}:
                feed.stop()
            case {"command": "watch"} if not self._watching:
                wishes = {name: request.get(name) is True for name in ("everything", "recent", "snapshots")}
                self._watching = asyncio.create_task(self._watch(**wishes))
            case {"command": str(name)} if name in self._more_commands:
                try:
                    pending = self._more_commands[name](**{k: request[k] for k in request if k != "command"})
                except TypeError:
                    raise CommandError(f"The arguments of {name} are wrong.") from None
                return await pending
            case _:
                raise CommandError("The bridge does not know this request. Restart it after an upgrade.")
        return None

    async def _watch(self, *, everything: bool, recent: bool, snapshots: bool) -> None:
        def state() -> dict[str, object]:
            return {"snapshot": self._feed.snapshot(), "maps": self._feed.maps()}

        await stream(
            self._feed, self._connection, state if snapshots else None, everything=everything, recent=recent
        )


async def stream(
    feed: Feed,
    connection: ServerConnection,
    state: Callable[[], dict[str, object]] | None,
    *,
    everything: bool,
    recent: bool,
    wanted: Callable[[Message], bool] = lambda message: True,
) -> None:
    """Send messages as they come, and `state` when it has changed, until the client leaves."""
    changed = asyncio.Event()

    async def send_states(state: Callable[[], dict[str, object]]) -> None:
        loop, last = asyncio.get_running_loop(), None
        while True:
            changed.clear()
            began = loop.time()
            now = state()
            cost = loop.time() - began
            if now != last:
                await send(connection, last := now)
            await asyncio.sleep(max(SNAPSHOT_INTERVAL, 20 * cost))  # a huge game is shown less often
            await changed.wait()

    try:
        with feed.events(everything=everything, recent=recent) as events:
            async with asyncio.TaskGroup() as tasks:
                if state:
                    tasks.create_task(send_states(state))
                async for event in events:
                    if isinstance(event, Changed):
                        changed.set()
                    elif wanted(event):
                        await send(connection, {"message": asdict(event) | {"kind": event.kind}})
    except* ConnectionClosed:
        pass


async def send(connection: ServerConnection, fields: Mapping[str, object]) -> None:
    try:
        data = orjson.dumps(fields)
    except orjson.JSONEncodeError:
        import json  # which, unlike orjson, copes with a file name that is not Unicode

        data = json.dumps(fields, default=asdict).encode()
    await connection.send(data, text=True)
