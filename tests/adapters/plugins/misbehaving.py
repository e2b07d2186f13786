"""Adapters that do what none should. `adapter` does the deed named by `does` when the room says "now"."""

import asyncio
import os
import re
import signal
import socket
import sys
import threading
import time
from contextlib import suppress

from apbridge.feed import Chat, CommandError


def adapter(options):
    deed = globals()[options.text("does", "nothing")]
    options.text("password")

    async def run(context):
        with context.events() as events:
            context.report(f"process {os.getpid()}")
            async for event in events:
                if isinstance(event, Chat) and event.said == "now":
                    break
        (context.folder() / "began").touch()
        await deed(context)
        await asyncio.Event().wait()

    return run


def hangs_on_options(options):
    _backtrack()


def hangs_with_a_port(options):
    with socket.create_server(("127.0.0.1", int(options.text("port")))):
        _backtrack()


def exits_on_options(options):
    sys.exit(0)


def crashes_on_options(options):
    return {}[options.text("password")]


def refuses_late(options):
    time.sleep(1)
    raise options.error("colour", "must be red")


def _backtrack():
    re.match("(a+)+$", "a" * 100 + "b")


async def nothing(context):
    pass


async def sleep(context):
    time.sleep(3600)


async def sleep_until_woken(context):
    while not (context.folder() / "wake").exists():
        time.sleep(0.01)


async def spin(context):
    while True:
        pass


async def spin_in_c(context):
    _backtrack()


async def spin_in_c_in_a_thread(context):
    await asyncio.to_thread(_backtrack)


async def freeze(context):
    os.kill(os.getpid(), signal.SIGSTOP)


async def fill_executor(context):
    await asyncio.gather(*(asyncio.to_thread(time.sleep, 3600) for _ in range(64)))


async def ignore_cancellation(context):
    while True:
        with suppress(asyncio.CancelledError):
            await asyncio.sleep(3600)


async def exit_in_callback(context):
    asyncio.get_running_loop().call_soon(sys.exit, 0)


async def exit_in_task(context):
    async def leave():
        sys.exit(0)

    await asyncio.wait([asyncio.create_task(leave())])


async def exit_hard(context):
    os._exit(0)


async def exit_hard_in_thread(context):
    threading.Thread(target=os._exit, args=(7,)).start()


async def exit_and_leave_a_fork(context):
    if os.fork():
        os._exit(3)
    time.sleep(3600)


async def interrupt(context):
    raise KeyboardInterrupt


async def leak_memory(context):
    context.hoard = b"x" * 250 * 10**6


async def leak_descriptors(context):
    import resource

    resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))
    with suppress(OSError):
        while True:
            os.dup(2)


async def leak_threads(context):
    for _ in range(600):
        threading.Thread(target=time.sleep, args=(3600,)).start()


async def flood_chat(context):
    while True:
        with suppress(CommandError):
            context.feed.say("spam")


async def flood_notices(context):
    while True:
        context.feed.notify("spam")


async def flood_questions(context):
    while True:
        context.feed.maps()
        context.feed.snapshot()


async def flood_output(context):
    while True:
        print("spam")
