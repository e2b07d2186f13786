import sys
from typing import Any

import click

from apbridge.cli._options import dir_flag, load_settings
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, echo
from apbridge.folder import Folder

_PATIENCE = 15.0


@click.command()
@dir_flag
@click.option("--yes", "-y", is_flag=True, help="Do not ask, even if that hangs up on a game.")
def command(yes: bool, **flags: Any) -> None:
    """End the running bridge. What it owes is kept for the next."""
    import time
    from contextlib import suppress

    from websockets.exceptions import ConnectionClosed

    with running_bridge(flags) as bridge:
        warning = bridge.ask("status").get("stop_warning")
    if warning:
        echo(f"Warning: {warning}", err=True)
        if not yes and _is_declined():
            raise Failure("The bridge was not stopped.")
    with running_bridge(flags) as bridge, suppress(ConnectionClosed):
        bridge.ask("stop")
    folder, deadline = Folder(load_settings(flags).dir), time.monotonic() + _PATIENCE
    while folder.has_bridge():
        if time.monotonic() > deadline:
            raise Failure(f"The bridge was told to stop, but is still running. See {folder.journal}.")
        time.sleep(0.05)
    echo("The bridge has stopped.")


def _is_declined() -> bool:
    """A script has no terminal, and is not asked."""
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        return False
    click.echo("Stop it anyway? [y/N] ", nl=False, err=True)
    answer = sys.stdin.readline()
    if not answer and sys.platform == "win32":
        return False  # NUL passes for a terminal there.
    return answer.strip().lower() not in ("y", "yes")
