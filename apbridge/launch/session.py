"""Starting a game beside a running bridge, and following it to its end."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from apbridge.control.client import Client
from apbridge.control.debts import Status
from apbridge.feed import CommandError
from apbridge.folder import Folder
from apbridge.launch.command import command_for, named_save_folder
from apbridge.launch.delivery import is_worth_waiting
from apbridge.launch.plan import Plan
from apbridge.launch.process import EngineProcess
from ipc.logs import LogPlace

POLL_INTERVAL = 0.25


def start_game(
    plan: Plan, folder: Folder, arguments: Sequence[str], bridge: Client, address: str, password: str | None
) -> EngineProcess:
    patch = plan.patch
    bridge.ask("expect", seed=patch.seed, slot=patch.slot, wad=patch.wad, addresses=patch.addresses())
    with suppress(CommandError):  # a bridge of an earlier release reads no saves
        wads = [str(path) for path in (plan.iwad, *plan.files)]
        bridge.ask("locate", patch=str(patch.path), saves=str(named_save_folder(arguments) or ""), wads=wads)
    if address or password:
        bridge.ask("connect", address=address, password=password)
    logs = LogPlace(Path(bridge.ask("places")["logs"]))
    return EngineProcess(command_for(plan, folder, logs.flag_value(), arguments), folder, logs)


def follow_game(
    engine: EngineProcess, bridge: Client, show: Callable[[Status], None], warn: Callable[[str], None]
) -> Status:
    """After `watch`. Returns the bridge's status once it has dealt with all that the game wrote."""
    is_running = True
    while is_running:
        if message := bridge.next_message(POLL_INTERVAL):
            show(message)
        is_running = engine.is_running()
        if warning := engine.take_warning():
            warn(str(warning))
    bridge.ask("catch_up")
    ended = time.monotonic()
    while True:
        status: Status = bridge.ask("status")
        until = time.monotonic() + POLL_INTERVAL
        while time.monotonic() < until and (message := bridge.next_message(0.05)):
            show(message)
        if not is_worth_waiting(status, ended):
            return status
