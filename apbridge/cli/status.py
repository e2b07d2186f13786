from collections.abc import Iterator
from typing import Any

import click

from apbridge.cli._options import dir_flag
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import echo
from apbridge.control.debts import debts_of_other_games, in_words, owed_by_current_game


@click.command()
@dir_flag
@click.option("--json", "as_json", is_flag=True, help="Print all of it, as JSON.")
def command(as_json: bool, **flags: Any) -> None:
    """Show game, room, progress and what is owed. Fails when no bridge runs."""
    import json

    with running_bridge(flags) as bridge:
        status = bridge.ask("status")
    if as_json:
        click.echo(json.dumps(status, indent=2))
        return
    for label, text in _rows(status):
        echo(f"{label + ':':<13}{text}")


def _rows(status: dict[str, Any]) -> Iterator[tuple[str, str]]:
    game, room = status["game"], status["room"]
    if game:
        # Not "not running": the engine may be at its title screen.
        state = (
            f"running, on {game['map']}" if game["map"] else "running" if game["running"] else "not in play"
        )
        yield "Game", f"{game['slot']} in {game['wad']}, {state} (seed {game['seed']})"
    else:
        yield "Game", "none yet"
    if game and game.get("solo") and not room["address"]:
        yield "Room", "none needed, for one player"
    else:
        yield "Room", room["problem"] or f"{room['state']}{', ' * bool(room['address'])}{room['address']}"
    if status["locations"]:
        goal = ", goal reached" * status["goal_reached"]
        yield "Progress", f"{status['checked']:,} of {status['locations']:,} locations{goal}"
    yield "Owed", in_words(*owed_by_current_game(status)) or "nothing"
    yield from (("Other games", debt) for debt in debts_of_other_games(status))
    if held := in_words(status["checks_held"], status.get("goal_held", False)):
        yield "Held back", f"{held}, until `apbridge resync --send-held`"
    yield from (("Warning", warning) for warning in status.get("warnings", ()))
    if status["tracking"] or status["tracking_problem"]:
        yield (
            "Tracking",
            f"on. {note}"
            if (note := status.get("tracking_note"))
            else "on"
            if status["tracking"]
            else f"off. {status['tracking_problem']}",
        )
    if status.get("outlook") and not status["goal_reached"]:
        yield "Goal", status["outlook"]
    if status["waiting_for"]:
        yield "Waiting for", status["waiting_for"]
    yield from (("Fault", fault) for fault in status["faults"])
    yield from status["adapters"].items()
