from typing import Any

import click

from apbridge.cli import _start
from apbridge.cli._options import bridge_flags, load_settings
from apbridge.cli._terminal import echo
from apbridge.launch.flags import engine_flags
from apbridge.launch.memory import known_engine

_ENGINE_UNKNOWN = " Then set `engine` in the settings, or give its folder with --log."


@click.command(short_help="Run the bridge alone, for a game that you start.")
@bridge_flags
def command(**flags: Any) -> None:
    """Run the bridge in the foreground, for whichever game is started."""
    _start.stop_quietly_on_signals()
    settings = load_settings(flags)
    with _start.claimed(settings) as lump:
        echo("Start the engine with these flags, after the WAD, the mod and your patch:")
        echo(f"\n{engine_flags(settings)}")
        echo()
        echo(
            "For UZDoom 5, use `+logfile gzdoom.log` instead."
            + _ENGINE_UNKNOWN * (not known_engine(settings))
        )
        _start.run_bridge(settings, lump, [_start.say_what_is_awaited])
