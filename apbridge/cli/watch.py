from contextlib import suppress
from typing import Any

import click

from apbridge.cli._options import dir_flag
from apbridge.cli._remote import print_message, running_bridge


@click.command()
@dir_flag
@click.option("--all", "everything", is_flag=True, help="Include what others find for others.")
def command(everything: bool, **flags: Any) -> None:
    """Follow the live feed, until Ctrl-C."""
    with suppress(KeyboardInterrupt), running_bridge(flags) as bridge:
        bridge.ask("watch", recent=True, everything=everything)
        while True:
            # On Windows only a wait with a time limit lets Ctrl-C through.
            if message := bridge.next_message(timeout=1):
                print_message(message)
