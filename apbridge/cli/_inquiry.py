"""Commands that put a question or an order to the running bridge, and print its answer."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import click

from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, safe

Command = TypeVar("Command", bound=Callable[..., Any])

WITH_NUMBERS = {"ignore_unknown_options": True}
json_flag = click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON.")


def words_argument(**options: Any) -> Callable[[Command], Command]:
    """For a command with `WITH_NUMBERS`: names hold coordinates, as in `Shotgun [-2336,960]`."""

    def refuse_flags(context: click.Context, _: click.Parameter, words: tuple[str, ...]) -> tuple[str, ...]:
        if flag := next((word for word in words if re.match(r"--?[A-Za-z]", word)), None):
            raise click.NoSuchOption(flag, ctx=context)
        return words

    return click.argument("words", nargs=-1, callback=refuse_flags, **options)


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
