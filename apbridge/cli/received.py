from typing import Any

import click

from apbridge.cli._inquiry import WITH_NUMBERS, inquire, json_flag, words_argument
from apbridge.cli._options import dir_flag


@click.command(short_help="List your items in order, with finder and place.", context_settings=WITH_NUMBERS)
@dir_flag
@words_argument()
@json_flag
def command(words: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """List your items in order, with who found them and where: all, or those with these WORDS."""
    inquire("received", words, flags, as_json=as_json)
