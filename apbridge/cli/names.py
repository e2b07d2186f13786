from typing import Any

import click

from apbridge.cli._inquiry import WITH_NUMBERS, inquire, json_flag, words_argument
from apbridge.cli._options import dir_flag


@click.command(short_help="List the names of your game's items or locations.", context_settings=WITH_NUMBERS)
@dir_flag
@click.argument("kind", type=click.Choice(["items", "locations"]))
@words_argument()
@json_flag
def command(kind: str, words: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """List the names of your game's items or locations: all, or those with these WORDS."""
    inquire(kind, words, flags, as_json=as_json)
