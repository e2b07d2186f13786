"""Answering one client that has shown the owner's token."""

import asyncio
import inspect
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
            return {"error": "The request is not JSON, or holds text that is not Unicode."}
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
                if enter := self._more_commands.get("say"):
                    return await enter(text)
                feed.say(text)
            case {"command": "connect", "address": str(address), "password": str() | None as password}:
                feed.connect(address, password)
            case {"command": "resync", "keys": bool(keys), "send_held": bool(send_held)}:
                feed.resync(keys=keys, send_held=send_held)
            case {"command": "stop"}:
                feed.stop()
            case {"command": "watch"}:
                if self._watching:
                    raise CommandError("This connection is watching already.")
                wishes = {name: request.get(name) is True for name in ("everything", "recent", "snapshots")}
                self._watching = asyncio.create_task(self._watch(**wishes))
            case {"command": str(name)} if name in self._more_commands:
                arguments = {key: value for key, value in request.items() if key != "command"}
                command = self._more_commands[name]
                if "connection" in inspect.signature(command).parameters:  # to take an upload from it
                    arguments["connection"] = self._connection
                if not arguments_fit(command, arguments):
                    raise CommandError(f"The arguments of {name} are wrong.")
                return await command(**arguments)
            case {"command": "say" | "connect" | "resync" as name}:
                raise CommandError(f"The arguments of {name} are wrong.")
            case _:
                raise CommandError("The bridge does not know this request. Restart it after an upgrade.")
        return None

    async def _watch(self, *, everything: bool, recent: bool, snapshots: bool) -> None:
        def state() -> dict[str, object]:
            return {"snapshot": self._feed.snapshot(), "maps": self._feed.maps()}

        await stream(
            self._feed, self._connection, state if snapshots else None, everything=everything, recent=recent
        )


def arguments_fit(command: Callable[..., object], arguments: Mapping[str, object]) -> bool:
    """Whether these are the arguments that `command` takes, with the types that it declares."""
    signature = inspect.signature(command)
    try:
        signature.bind(**arguments)
    except TypeError:
        return False
    declared = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    return all(_is_a(declared.get(name), value) for name, value in arguments.items())


def _is_a(declared: object, value: object) -> bool:
    if declared == list[str]:
        return isinstance(value, list) and all(isinstance(each, str) for each in value)
    return declared not in (str, bool, int) or type(value) is declared


async def stream(
    feed: Feed,
    connection: ServerConnection,
    state: Callable[[], dict[str, object]] | None,
    *,
    everything: bool,
    recent: bool,
    edit: Callable[[Message], Message | None] = lambda message: message,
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
                    elif message := edit(event):
                        await send(connection, {"message": asdict(message) | {"kind": message.kind}})
    except* ConnectionClosed:
        pass


async def send(connection: ServerConnection, fields: Mapping[str, object]) -> None:
    try:
        data = orjson.dumps(fields)
    except orjson.JSONEncodeError:
        import json  # which, unlike orjson, copes with a file name that is not Unicode

        data = json.dumps(fields, default=asdict).encode()
    await connection.send(data, text=True)
