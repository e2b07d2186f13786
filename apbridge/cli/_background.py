"""`python -m apbridge.cli._background FLAGS` is the bridge that `play` starts when it finds none.

It has `run`'s flags. It ends once `play` and the game have both ended, whichever is the later, unless
`apbridge app` has asked it to stay.
"""

import time
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from apbridge.cli import _start
from apbridge.cli._options import bridge_flags, load_settings
from apbridge.folder import Folder
from apbridge.launch.delivery import is_worth_waiting
from apbridge.launch.process import is_game_under_way

if TYPE_CHECKING:
    from apbridge.daemon.main import Daemon

_POLL_INTERVAL = 1.0


@click.command()
@bridge_flags
def _serve(**flags: Any) -> None:
    _start.stop_quietly_on_signals()
    settings = load_settings(flags)
    with _start.claimed(settings) as lump:
        _start.run_bridge(settings, lump, [_Stay(Folder(settings.dir)).for_the_game])


class _Stay:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._is_for_good = False

    async def for_the_game(self, daemon: "Daemon") -> None:
        import asyncio

        async def stay() -> None:
            self._is_for_good = True

        async def dismiss() -> bool:
            """`play` has seen the game and its checks through. Tell whether the bridge ends."""
            if not self._is_for_good:
                asyncio.get_running_loop().call_soon(daemon.stop)
            return not self._is_for_good

        daemon.offer("stay", stay)
        daemon.offer("dismiss", dismiss)
        while not self._is_for_good:
            if not is_game_under_way(self._folder):
                await daemon.catch_up()
                ended = time.monotonic()
                while is_worth_waiting(asdict(daemon.snapshot()), ended):
                    await asyncio.sleep(0.05)
                if not is_game_under_way(self._folder):  # the next may have begun meanwhile
                    await dismiss()
            await asyncio.sleep(_POLL_INTERVAL)


if __name__ == "__main__":
    _serve.main(prog_name="apbridge", windows_expand_args=False)
