"""`play`'s time with one game: it starts the engine, and shows what the bridge says until the game ends.

The bridge is always another process, so that nothing which befalls the terminal can end it.
"""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import click

from apbridge.cli._remote import print_message
from apbridge.cli._remote_keyboard import RemoteKeyboard
from apbridge.cli._terminal import Failure, echo, warn
from apbridge.control.client import Client, NoBridge, talk_to
from apbridge.control.debts import Status, in_words, owed_by_current_game
from apbridge.feed import CommandError
from apbridge.folder import Folder
from apbridge.launch.background import BackgroundBridge
from apbridge.launch.plan import Plan
from apbridge.launch.process import EngineProcess
from apbridge.launch.session import POLL_INTERVAL, follow_game, start_game
from apbridge.settings import Settings

_SECRETS = ("server", "password")
_STOP_PATIENCE = 15.0


class Sitting:
    def __init__(
        self, plan: Plan, settings: Settings, flags: Mapping[str, Any], arguments: Sequence[str]
    ) -> None:
        self._plan = plan
        self._settings = settings
        self._folder = Folder(settings.dir)
        self._flags = flags
        self._arguments = arguments
        self._keyboard = RemoteKeyboard(self._folder)
        self._engine: EngineProcess | None = None
        self._own_bridge: BackgroundBridge | None = None

    def run(self) -> None:
        if self._folder.has_bridge():
            self._say_what_is_unheard()
        else:
            self._start_bridge()
        try:
            with self._keyboard.listening():
                status = self._see_through()
        finally:
            if self._engine and self._engine.is_running():
                with suppress(OSError):  # the terminal may be what has gone
                    echo(f"The game is still running. {self._who_relays()}")
            elif self._own_bridge:
                self._dismiss(self._own_bridge)
        if status:
            echo(_outcome(status, bridge_stays=self._folder.has_bridge()))
        if self._engine and (failure := self._engine.failure()):
            raise Failure(failure)

    def _see_through(self) -> Status | None:
        """None if `play`'s own bridge was told to stop."""
        try:
            return self._follow()
        except NoBridge:
            if self._own_bridge:
                if failure := self._own_bridge.failure(_STOP_PATIENCE):
                    raise Failure(failure) from None
                return None
            if not (engine := self._engine):
                raise
        warn("The bridge has stopped. Checks wait in the log, until it is back or the game ends.")
        while engine.is_running() or self._folder.has_bridge():
            time.sleep(POLL_INTERVAL)
            with suppress(NoBridge):
                return self._follow()
        self._start_bridge()
        return self._see_through()

    def _follow(self) -> Status:
        with talk_to(self._folder) as bridge:

            def show(message: Mapping[str, Any]) -> None:
                print_message(message)
                if message["kind"] == "notice":  # as whenever the room's state changes
                    self._keyboard.ask_for_password_if_due(bridge)

            bridge.ask("watch", recent=self._own_bridge is not None)
            self._engine = self._engine or self._start_game(bridge)
            self._keyboard.ask_for_password_if_due(bridge)
            return follow_game(self._engine, bridge, show, warn)

    def _start_game(self, bridge: Client) -> EngineProcess:
        address, password = "", None
        if not self._own_bridge:
            server = self._settings.server
            address = self._flags["server"] or (server and (server.page or str(server))) or ""
            password = self._settings.password or (server.password if server else None)
        return start_game(self._plan, self._folder, self._arguments, bridge, address, password)

    def _start_bridge(self) -> None:
        words = ["apbridge.cli._background", "--dir", str(self._folder.path)]
        for option in self._given_options():
            value = self._flags[str(option.name)]
            if isinstance(value, bool):
                words.append((option.opts if value else option.secondary_opts)[0])
            else:
                words += [f"{option.opts[0]}={each}" for each in (value if option.multiple else [value])]
        secrets = {f"APBRIDGE_{name.upper()}": self._flags[name] for name in _SECRETS if self._flags[name]}
        self._own_bridge = BackgroundBridge(self._folder, words, secrets)

    def _dismiss(self, own_bridge: BackgroundBridge) -> None:
        with suppress(CommandError), talk_to(self._folder) as bridge:
            if not bridge.ask("dismiss"):
                return
        own_bridge.failure(_STOP_PATIENCE)

    def _say_what_is_unheard(self) -> None:
        echo(f"Using the bridge that is running on {self._folder.path}.")
        if unheard := ["/".join((*option.opts, *option.secondary_opts)) for option in self._given_options()]:
            warn(f"That bridge keeps its own settings, so {', '.join(unheard)} will have no effect.")

    def _given_options(self) -> list[click.Parameter]:
        """The bridge's flags on this command line, but for those that any bridge can be told."""
        context = click.get_current_context()
        return [
            option
            for option in context.command.params
            if option.name in self._flags.keys() - {"dir", *_SECRETS}
            and context.get_parameter_source(option.name) is click.core.ParameterSource.COMMANDLINE
        ]

    def _who_relays(self) -> str:
        if not self._folder.has_bridge():
            return "Its checks wait in the log for `apbridge run`."
        return f"The bridge goes on in the background{' until the game ends' * bool(self._own_bridge)}."


def _outcome(status: Status, *, bridge_stays: bool) -> str:
    owed = in_words(*owed_by_current_game(status))
    if not owed and (status["game"] or {}).get("solo") and not status["locations"]:
        return "The game has ended."
    if not owed:
        return "The game has ended, and nothing is owed to the room."
    if status["faults"]:
        return (
            f"The game has ended with {owed} undelivered. {' '.join(status['faults'])} "
            "Mend that, and use `apbridge run` before the next game overwrites the log."
        )
    then = "The bridge keeps trying." if bridge_stays else "The next `apbridge play` or `run` tries again."
    return f"The game has ended. Stored, but not yet delivered: {owed}. {then}"
