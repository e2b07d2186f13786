from typing import Any

import click

from apbridge.cli._inquiry import WITH_NUMBERS, inquire, json_flag, words_argument
from apbridge.cli._options import dir_flag


@click.command(short_help="Say what a location, or the goal, still needs.", context_settings=WITH_NUMBERS)
@dir_flag
@words_argument(required=True, metavar="LOCATION")
@json_flag
def command(words: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """Say what stands in the way of LOCATION, of which a few words will do, or of `goal`."""
    inquire("explain", words, flags, as_json=as_json)
