from typing import Any

import click

from apbridge.cli._inquiry import inquire, json_flag
from apbridge.cli._options import dir_flag


@click.command(short_help="List the names of your game's items or locations.")
@dir_flag
@click.argument("kind", type=click.Choice(["items", "locations"]))
@click.argument("words", nargs=-1)
@json_flag
def command(kind: str, words: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """List the names of your game's items or locations: all, or those with these WORDS."""
    inquire(kind, words, flags, as_json=as_json)
