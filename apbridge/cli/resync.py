from typing import Any

import click

from apbridge.cli._options import dir_flag
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, echo
from apbridge.control.debts import in_words


@click.command()
@dir_flag
@click.option("--keys", is_flag=True, help="Send keys again too. The game counts each as one more.")
@click.option("--send-held", is_flag=True, help="Instead, send the checks and goal held back. No undo.")
def command(keys: bool, send_held: bool, **flags: Any) -> None:
    """Tell the game its items, checks and hints again."""
    with running_bridge(flags) as bridge:
        before = bridge.ask("status")
        bridge.ask("resync", keys=keys, send_held=send_held)
    if send_held:
        held = in_words(before["checks_held"], before.get("goal_held", False))
        echo(f"No longer held back: {held}." if held else "Nothing is held back.")
    elif not before["locations"]:
        raise Failure(
            "The room has not been reached yet, so there is nothing to tell. See `apbridge status`."
        )
    else:
        echo("The game is being told everything again" + ("." if keys else ", except keys."))
