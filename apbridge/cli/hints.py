from typing import Any

import click

from apbridge.cli._inquiry import WITH_NUMBERS, order, words_argument
from apbridge.cli._options import dir_flag
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, coloured, echo


@click.command(short_help="List the hints for your items and your locations.", context_settings=WITH_NUMBERS)
@dir_flag
@click.option("--all", "found_too", is_flag=True, help="Include those already found.")
@click.option("--priority", type=click.Choice(["high", "low", "avoid"]), help="Mark the hint with WORDS.")
@words_argument()
def command(found_too: bool, priority: str | None, words: tuple[str, ...], **flags: Any) -> None:
    """List the hints for your items and your locations: all, or those with these WORDS."""
    from apbridge.bridge.matching import has_words
    from apbridge.feed import Span

    if priority:
        order(" ".join(("/priority", priority, *words)), flags)
        return
    with running_bridge(flags) as bridge:
        status = bridge.ask("status")
    if (game := status["game"]) and game.get("solo") and status["room"]["state"] == "idle":
        echo("A one-player game has no room to ask for hints. `apbridge next` says what would open the most.")
        return
    if not status["locations"]:
        raise Failure("The room has not been reached yet. See `apbridge status`.")
    fits, names = has_words(" ".join(words)), ("item", "receiver", "location", "finder")
    hints = [
        hint
        for hint in status["hints"]
        if (found_too or not hint["found"]) and fits(" ".join(map(hint.get, names)))
    ]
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
        echo(
            "No hint has those words."
            if words
            else "There are no open hints. Ask for one with: apbridge say '!hint ITEM'"
        )
