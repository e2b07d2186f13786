from itertools import groupby
from typing import Any

import click

from apbridge.cli._inquiry import WITH_NUMBERS, inquire, json_flag, words_argument
from apbridge.cli._options import dir_flag
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, coloured, echo


@click.command(
    short_help="List the unchecked locations that you can reach, by map.", context_settings=WITH_NUMBERS
)
@dir_flag
@words_argument()
@json_flag
def command(words: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """List the unchecked locations that you can reach: all, one map's, or those with these WORDS."""
    from apbridge.feed import Span

    if as_json:
        inquire("reachable", words, flags, as_json=True)
        return
    with running_bridge(flags) as bridge:
        if not (status := bridge.ask("status"))["locations"]:
            waiting = "It starts once the room has been reached. See `apbridge status`."
            raise Failure(f"Tracking is off. {status['tracking_problem'] or waiting}")
        found = bridge.ask("inquire", name="reachable", words=" ".join(words))["locations"]
    if not found:
        narrowed = " with those words" * bool(words)
        echo(f"Nothing unchecked{narrowed} can be reached with the items that you have.")
    for map_name, its_own in groupby(found, key=lambda place: place["map"]):
        places = sorted(its_own, key=lambda place: place["state"])
        in_logic = sum(place["state"] == "in logic" for place in places)
        beyond = f", {len(places) - in_logic} out of logic" if in_logic < len(places) else ""
        echo(f"{map_name}: {in_logic} in logic{beyond}")
        for place in places:
            name = place["name"].removeprefix(map_name).removeprefix(" -").strip()
            span = (
                Span(name, "cyan")
                if place["state"] == "in logic"
                else Span(f"{name} (out of logic)", "yellow")
            )
            click.echo(f"  {coloured([span])}")
