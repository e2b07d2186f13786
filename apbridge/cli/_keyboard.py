"""Typed lines as chat, and asking for a password, where the bridge has a terminal."""

import asyncio
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Thread

from apbridge.feed import Changed, CommandError, Feed

_COMMANDS = "The only command here is /connect ADDRESS. The room's commands start with !, as in !help."
# Notices advise these, and one that went out as chat could hold the password.
_SHELL_COMMAND = re.compile(
    r"[\s`]*apbridge\s+(connect|doctor|hints|open|reachable|resync|say|status|stop)\b"
)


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


async def take_input(feed: Feed) -> None:
    loop = asyncio.get_running_loop()
    asking = False

    def on_line(line: str) -> None:
        nonlocal asking
        try:
            if _SHELL_COMMAND.match(line):
                feed.notify(f"That was not sent: `apbridge` commands go in another terminal. {_COMMANDS}")
            elif asking and not line.startswith("/connect "):
                asking = False
                echo(True)
                feed.connect(password=line)
            elif line.startswith("/connect"):
                feed.connect(line.removeprefix("/connect"))
            elif line.startswith("/"):
                feed.notify(_COMMANDS)
            elif line.strip() and feed.snapshot().room.state == "no address":
                feed.notify("There is no room to say that in. Type /connect ADDRESS first.", "warning")
            elif line.strip():
                feed.say(line)
        except CommandError as error:
            feed.notify(str(error), "warning")

    with _echo_switch() as echo, feed.events() as events:
        Thread(
            target=_read_lines, args=(lambda line: loop.call_soon_threadsafe(on_line, line),), daemon=True
        ).start()
        async for event in events:
            if isinstance(event, Changed) and asking != feed.snapshot().room.needs_password:
                asking = not asking
                echo(not asking)
                if asking:
                    feed.notify("Type the room's password, and press Enter.", "warning")
            await asyncio.sleep(0.05 * isinstance(event, Changed))  # a snapshot is not free


def _read_lines(deliver: Callable[[str], object]) -> None:
    # Not through sys.stdin's buffer, whose lock a blocked thread would hold while the interpreter exits.
    with suppress(OSError, RuntimeError), open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as raw:
        encoding = "utf-8" if sys.platform == "win32" else sys.stdin.encoding
        while line := raw.readline():
            deliver(line.decode(encoding, "replace").rstrip("\r\n"))


@contextmanager
def _echo_switch() -> Iterator[Callable[[bool], None]]:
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
