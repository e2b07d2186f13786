from typing import Any

import click

from apbridge.cli._inquiry import order
from apbridge.cli._options import dir_flag
from apbridge.cli._remote import print_message, running_bridge

_PATIENCE = 2.0
_PAUSE_THAT_ENDS_AN_ANSWER = 0.5
_LONGEST_ANSWER = 6.0


@click.command(short_help="Say something in the room, or give a command.")
@dir_flag
@click.argument("text", nargs=-1, required=True)
def command(text: tuple[str, ...], **flags: Any) -> None:
    """Say TEXT in the room, or give a command such as '!hint' or /status, and print its answer."""
    from time import monotonic

    line = " ".join(text).strip()
    if line.startswith(("'!", "'/")) and line.endswith("'"):
        line = line[1:-1]  # Command Prompt passes single quotes on, which would make chat of a command
    if line.startswith("/"):
        order(line, flags)
        return
    with running_bridge(flags) as bridge:
        bridge.ask("watch")
        bridge.ask("say", text=line)
        wait, deadline = _PATIENCE, monotonic() + _LONGEST_ANSWER
        while line.startswith("!") and monotonic() < deadline and (message := bridge.next_message(wait)):
            if message["kind"] != "chat":
                print_message(message)
                wait = _PAUSE_THAT_ENDS_AN_ANSWER
