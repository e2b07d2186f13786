"""Typed lines as chat or commands, and asking for a password, for a bridge that is another process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Thread

from apbridge.bridge.typed import is_command
from apbridge.cli import _keyboard
from apbridge.cli._terminal import echo, warn
from apbridge.control.client import Client, talk_to
from apbridge.feed import CommandError
from apbridge.folder import Folder


class RemoteKeyboard:
    """It does nothing without a terminal."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._is_asking = False
        self._show_typing: Callable[[bool], None] | None = None

    @contextmanager
    def listening(self) -> Iterator[None]:
        if not _keyboard.is_present():
            yield
            return
        with _keyboard.echo_switch() as self._show_typing:
            Thread(target=_keyboard.read_lines, args=(self._take,), daemon=True).start()
            yield

    def ask_for_password_if_due(self, bridge: Client) -> None:
        if self._show_typing and self._is_asking != bridge.ask("status")["room"]["needs_password"]:
            self._set_asking(not self._is_asking)
            if self._is_asking:
                echo("Type the room's password, and press Enter.")

    def _set_asking(self, is_asking: bool) -> None:
        assert self._show_typing
        self._is_asking = is_asking
        self._show_typing(not is_asking)

    def _take(self, line: str) -> None:
        try:
            with talk_to(self._folder) as bridge:
                self._send(line, bridge)
        except CommandError as error:
            warn(str(error))

    def _send(self, line: str, bridge: Client) -> None:
        status = bridge.ask("status")
        if (self._is_asking or status["room"]["needs_password"]) and not is_command(line):
            self._set_asking(False)
            bridge.ask("connect", address="", password=line)
        elif "debts" not in status:
            # Such a bridge would say a command aloud, password and all.
            warn("That was not sent: the running bridge is an older one. Restart it.")
        elif line.strip() and (answer := bridge.ask("say", text=line)):
            for each in answer.splitlines():
                echo(each)
