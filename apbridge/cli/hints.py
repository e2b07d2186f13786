from typing import Any

import click

from apbridge.cli._options import dir_flag
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, coloured, echo


@click.command()
@dir_flag
@click.option("--all", "found_too", is_flag=True, help="Include those already found.")
def command(found_too: bool, **flags: Any) -> None:
    """List the hints for your items and your locations."""
    from apbridge.feed import Span

    with running_bridge(flags) as bridge:
        status = bridge.ask("status")
    if not status["locations"]:
        raise Failure("The room has not been reached yet. See `apbridge status`.")
    hints = [hint for hint in status["hints"] if found_too or not hint["found"]]
    for hint in hints:
        spans = [
            Span(
                "Your " if hint["for_you"] else f"{hint['receiver']}'s ",
                None if hint["for_you"] else "yellow",
            ),
            Span(hint["item"], "cyan"),
            Span(" is at "),
            Span(hint["location"], "green"),
            Span(f" ({hint['entrance']})" if hint["entrance"] else "", "blue"),
            Span(" in your world" if hint["in_your_world"] else f" in {hint['finder']}'s world"),
            Span(f" ({hint['status']})"),
        ]
        click.echo(coloured(spans))
    if not hints:
        echo("There are no open hints. Ask for one with: apbridge say '!hint ITEM'")
