from typing import Any

import click

from apbridge.cli._options import dir_flag, load_settings
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, echo
from apbridge.folder import Folder

_PATIENCE = 15.0


@click.command()
@dir_flag
def command(**flags: Any) -> None:
    """End the running bridge. What it owes is kept for the next."""
    import time
    from contextlib import suppress

    from websockets.exceptions import ConnectionClosed

    with running_bridge(flags) as bridge, suppress(ConnectionClosed):
        bridge.ask("stop")
    folder, deadline = Folder(load_settings(flags).dir), time.monotonic() + _PATIENCE
    while folder.has_bridge():
        if time.monotonic() > deadline:
            raise Failure(f"The bridge was told to stop, but is still running. See {folder.journal}.")
        time.sleep(0.05)
    echo("The bridge has stopped.")
