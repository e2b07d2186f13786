from typing import Any

import click

from apbridge.cli._inquiry import order
from apbridge.cli._options import dir_flag


@click.command()
@dir_flag
def command(**flags: Any) -> None:
    """Tell the room that you are ready, or no longer."""
    order("/ready", flags)
