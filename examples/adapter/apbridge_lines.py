"""An example adapter: the multiworld as plain lines over TCP, for `nc` or a script.

Install this folder with pip, beside apbridge, and add to the settings:

    [adapters.lines]
    listen = 4000

A line that starts with `/` is a command, such as `/help`. Any other is chat.
"""

import asyncio
from collections.abc import AsyncIterator

from apbridge.adapters import Connection, Context, Options, Run, plain_lines
from apbridge.feed import Event, Message


def adapter(options: Options) -> Run:
    address = options.listen()
    name = options.text("name", "guest")
    if options.text("password"):
        raise options.error("password", "is not supported, so listen on loopback only")
    return lambda context: context.listen(address, lambda connection: serve(context, connection, name))


async def serve(context: Context, connection: Connection, name: str) -> None:
    def show(text: str) -> None:
        for line in plain_lines(text):
            connection.write(line.encode() + b"\n")

    async def announce(events: AsyncIterator[Event]) -> None:
        async for event in events:
            if isinstance(event, Message):
                show(event.text)

    guest = context.person(name)
    with context.events() as events:
        async with asyncio.TaskGroup() as tasks:
            announcer = tasks.create_task(announce(events))
            async for data in connection.lines():
                line = data.decode(errors="replace")
                is_command = line.startswith("/")
                for answer in context.command(guest, line[1:]) if is_command else context.chat(guest, line):
                    show(answer)
            announcer.cancel()
