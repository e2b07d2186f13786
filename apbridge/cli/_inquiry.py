"""Commands that put a question or an order to the running bridge, and print its answer."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, safe

json_flag = click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON.")


def inquire(name: str, words: Sequence[str], flags: Mapping[str, Any], *, as_json: bool) -> None:
    import json

    with running_bridge(flags) as bridge:
        answer = bridge.ask("inquire", name=name, words=" ".join(words))
    lines = answer.pop("lines")
    click.echo(json.dumps(answer, indent=2) if as_json else "\n".join(map(safe, lines)))


def order(line: str, flags: Mapping[str, Any]) -> None:
    """Give a `/` command."""
    with running_bridge(flags) as bridge:
        # A bridge of an earlier release, whose status has no debts, would say it aloud.
        if "debts" not in bridge.ask("status"):
            raise Failure("That was not sent: the running bridge is an older one. Restart it.")
        if answer := bridge.ask("say", text=line):
            click.echo("\n".join(map(safe, answer.split("\n"))))
