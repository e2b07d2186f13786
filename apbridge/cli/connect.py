from typing import Any

import click

from apbridge.cli._options import dir_flag
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, echo

_PATIENCE = 20.0


@click.command(short_help="Take the running bridge to a room.")
@dir_flag
@click.argument("address", default="")
@click.option("--password", metavar="[P]", is_flag=False, flag_value="", help="Without P, it is asked for.")
def command(address: str, password: str | None, **flags: Any) -> None:
    """Take the running bridge to the room at ADDRESS, or try the same room again."""
    from time import monotonic

    with running_bridge(flags) as bridge:
        if password == "":
            password = click.prompt("The room's password", hide_input=True)
        bridge.ask("watch")
        bridge.ask("connect", address=address, password=password)
        deadline = monotonic() + _PATIENCE
        while (status := bridge.ask("status"))["room"]["state"] == "connecting" and monotonic() < deadline:
            bridge.next_message(timeout=0.5)
    room = status["room"]
    if room["state"] == "connected":
        echo(f"Connected to the room at {room['address']}.")
    elif room["state"] == "no address":
        raise Failure(
            "The room's address is not known. Give it, as in `apbridge connect archipelago.gg:38281`."
        )
    elif not status["game"] or (room["state"] == "wrong seed" and not status["game"]["running"]):
        echo("The bridge will connect there when the next game starts.")
    else:
        raise Failure(f"{room['problem'] or 'The room has not answered yet.'} The bridge keeps trying.")
