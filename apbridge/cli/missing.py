from typing import Any

import click

from apbridge.cli._inquiry import inquire, json_flag
from apbridge.cli._options import dir_flag


@click.command(short_help="List your unchecked locations.")
@dir_flag
@click.argument("words", nargs=-1)
@json_flag
def command(words: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """List your unchecked locations: all, one map's, or those with these WORDS."""
    inquire("missing", words, flags, as_json=as_json)
