from typing import Any

import click

from apbridge.cli._inquiry import order
from apbridge.cli._options import dir_flag


@click.command()
@dir_flag
def command(**flags: Any) -> None:
    """Leave the room until `connect`. Checks are kept."""
    order("/disconnect", flags)
