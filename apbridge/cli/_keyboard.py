"""Typed lines as chat or commands, and asking for a password, where the bridge has a terminal."""

import asyncio
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Thread
from typing import TYPE_CHECKING

from apbridge.bridge.typed import is_command
from apbridge.feed import Changed, CommandError

if TYPE_CHECKING:
    from apbridge.daemon.main import Daemon


def is_present() -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    if sys.platform == "win32":
        return True
    try:
        # Reading from the background would suspend the whole bridge.
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except OSError:
        return False


async def take_input(feed: "Daemon") -> None:
    loop = asyncio.get_running_loop()
    asking = False

    async def on_line(line: str) -> None:
        nonlocal asking
        try:
            if asking and not is_command(line):
                asking = False
                echo(True)
                feed.connect(password=line)
            elif line.strip() and (answer := await feed.enter(line)):
                feed.notify(answer)
        except CommandError as error:
            feed.notify(str(error), "warning")

    with echo_switch() as echo, feed.events() as events:
        Thread(
            target=read_lines,
            args=(lambda line: asyncio.run_coroutine_threadsafe(on_line(line), loop),),
            daemon=True,
        ).start()
        async for event in events:
            if isinstance(event, Changed) and asking != feed.snapshot().room.needs_password:
                asking = not asking
                echo(not asking)
                if asking:
                    feed.notify("Type the room's password, and press Enter.", "warning")
            await asyncio.sleep(0.05 * isinstance(event, Changed))  # a snapshot is not free


def read_lines(deliver: Callable[[str], object]) -> None:
    # Not through sys.stdin's buffer, whose lock a blocked thread would hold while the interpreter exits.
    with suppress(OSError, RuntimeError), open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as raw:
        encoding = "utf-8" if sys.platform == "win32" else sys.stdin.encoding
        while line := raw.readline():
            deliver(line.decode(encoding, "replace").rstrip("\r\n"))


@contextmanager
def echo_switch() -> Iterator[Callable[[bool], None]]:
    try:
        yield _set_echo
    finally:
        _set_echo(True)


def _set_echo(on: bool) -> None:
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        console, mode = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno())), ctypes.c_ulong()
        if ctypes.windll.kernel32.GetConsoleMode(console, ctypes.byref(mode)):
            ctypes.windll.kernel32.SetConsoleMode(console, mode.value | 4 if on else mode.value & ~4)
    elif is_present():
        import termios

        with suppress(termios.error):
            modes = termios.tcgetattr(sys.stdin)
            modes[3] = modes[3] | termios.ECHO if on else modes[3] & ~termios.ECHO
            termios.tcsetattr(sys.stdin, termios.TCSANOW, modes)
