from typing import Any

import click

from apbridge.cli._inquiry import inquire, json_flag
from apbridge.cli._options import dir_flag


@click.command()
@dir_flag
@json_flag
def command(as_json: bool, **flags: Any) -> None:
    """Rank your missing items by the checks that each would open."""
    inquire("next", (), flags, as_json=as_json)
