from typing import Any

import click

from apbridge.cli._options import dir_flag
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, coloured, echo


@click.command()
@dir_flag
def command(**flags: Any) -> None:
    """List the unchecked locations that you can reach, by map."""
    from apbridge.feed import Span

    with running_bridge(flags) as bridge:
        status, maps = bridge.ask("status"), bridge.ask("maps")
    if not status["tracking"]:
        waiting = "It starts once the room has been reached. See `apbridge status`."
        raise Failure(f"Tracking is off. {status['tracking_problem'] or waiting}")
    if not (open_maps := [each for each in maps if each["reachable"]]):
        echo("Nothing unchecked can be reached with the items that you have.")
    for each in open_maps:
        places = sorted(each["reachable"], key=lambda place: not place["in_logic"])
        in_logic = sum(place["in_logic"] for place in places)
        beyond = f", {len(places) - in_logic} out of logic" if in_logic < len(places) else ""
        echo(f"{each['name']}: {in_logic} in logic{beyond}")
        for place in places:
            name = place["name"].removeprefix(each["name"]).removeprefix(" -").strip()
            span = Span(name, "green") if place["in_logic"] else Span(f"{name} (out of logic)", "yellow")
            click.echo(f"  {coloured([span])}")
