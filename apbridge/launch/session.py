"""One game from start to finish, beside a bridge in this process or in another."""

import asyncio
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, Protocol

from apbridge.control.client import Client, NoBridge, talk_to
from apbridge.control.debts import owed_by_current_game
from apbridge.feed import CommandError, Feed
from apbridge.folder import Folder
from apbridge.launch.command import command_for, named_save_folder
from apbridge.launch.plan import Plan
from apbridge.launch.process import EngineProcess
from ipc.logs import LogPlace

Status = Mapping[str, Any]

_POLL_INTERVAL = 0.25
_DELIVERY_PATIENCE = {"connecting": 15.0, "connected": 5.0}
"""By the room's state. In any other, waiting is no use. What stays owed is stored."""


class OwnBridge(Feed, Protocol):
    async def expect(self, seed: str, slot: str, wad: str, addresses: list[str]) -> object: ...

    async def locate(self, patch: str, saves: str) -> None: ...

    async def catch_up(self) -> None: ...

    async def places(self) -> dict[str, Any]: ...


class Session:
    def __init__(self, plan: Plan, folder: Folder, arguments: Sequence[str]) -> None:
        self.engine: EngineProcess | None = None
        self.final_status: Status | None = None
        """The bridge's, once it has dealt with all that the game wrote."""
        self._plan = plan
        self._folder = folder
        self._arguments = arguments
        patch = plan.patch
        self._expected: dict[str, Any] = {
            "seed": patch.seed,
            "slot": patch.slot,
            "wad": patch.wad,
            "addresses": patch.addresses(),
        }
        self._located = {"patch": str(patch.path), "saves": str(named_save_folder(arguments) or "")}

    async def host(self, bridge: OwnBridge) -> None:
        """Start the game unless that is done, and stop the bridge after it."""
        if not self.engine:
            await bridge.expect(**self._expected)
            await bridge.locate(**self._located)
        engine = self.engine or self._start(await bridge.places())
        while True:
            is_running = engine.is_running()
            if warning := engine.take_warning():
                bridge.notify(warning, "warning")
            if not is_running:
                break
            await asyncio.sleep(_POLL_INTERVAL)
        await bridge.catch_up()
        ended = time.monotonic()
        while _is_worth_waiting(status := asdict(bridge.snapshot()), ended):
            await asyncio.sleep(0.05)
        self.final_status = status
        bridge.stop()

    def visit(
        self, address: str, password: str | None, show: Callable[[Status], None], warn: Callable[[str], None]
    ) -> None:
        """Start the game beside another process's bridge, and follow it to its end.

        If that bridge is not there to see the end, `final_status` stays None.
        """
        try:
            with talk_to(self._folder) as bridge:
                bridge.ask("watch")
                bridge.ask("expect", **self._expected)
                with suppress(CommandError):  # a bridge of an earlier release reads no saves
                    bridge.ask("locate", **self._located)
                if address or password:
                    bridge.ask("connect", address=address, password=password)
                self._follow(bridge, self._start(bridge.ask("places")), show, warn)
        except NoBridge:
            if not (engine := self.engine):
                raise
            warn("The bridge has stopped. Checks wait in the log, until it is back or the game ends.")
            while self.final_status is None and (engine.is_running() or self._folder.has_bridge()):
                time.sleep(_POLL_INTERVAL)
                with suppress(NoBridge), talk_to(self._folder) as bridge:
                    bridge.ask("watch")
                    self._follow(bridge, engine, show, warn)

    def _follow(
        self,
        bridge: Client,
        engine: EngineProcess,
        show: Callable[[Status], None],
        warn: Callable[[str], None],
    ) -> None:
        is_running = True
        while is_running:
            if message := bridge.next_message(_POLL_INTERVAL):
                show(message)
            is_running = engine.is_running()
            if warning := engine.take_warning():
                warn(warning)
        bridge.ask("catch_up")
        ended = time.monotonic()
        while self.final_status is None:
            if not _is_worth_waiting(status := bridge.ask("status"), ended):
                self.final_status = status
            until = time.monotonic() + _POLL_INTERVAL
            while time.monotonic() < until and (message := bridge.next_message(0.05)):
                show(message)

    def _start(self, places: Mapping[str, str]) -> EngineProcess:
        logs = LogPlace(Path(places["logs"]))
        command = command_for(self._plan, self._folder, logs.flag_value(), self._arguments)
        self.engine = EngineProcess(command, self._folder, logs)
        return self.engine


def _is_worth_waiting(status: Status, ended: float) -> bool:
    patience = _DELIVERY_PATIENCE.get(status["room"]["state"], 0)
    return any(owed_by_current_game(status)) and time.monotonic() - ended < patience
