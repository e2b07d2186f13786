"""Writing other people's text to a terminal or a log file, where it must stay text."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from apbridge.feed import Span

# Controls, line separators, direction overrides and lone surrogates.
_UNSAFE = re.compile("[\0-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_TERMINAL_COLOURS = {
    "black": "bright_black",
    "plum": "bright_magenta",
    "slateblue": "bright_blue",
    "salmon": "red",
}


def safe(text: str) -> str:
    """Without escape sequences. Later lines are indented, so that none passes for a message of its own."""
    return _UNSAFE.sub(" ", text).replace("\n", "\n    ")


def coloured(spans: Iterable["Span"]) -> str:
    """For `click.echo`, which drops the colours where they would not show."""
    return "".join(
        click.style(safe(span.text), fg=_TERMINAL_COLOURS.get(span.colour, span.colour))
        if span.colour
        else safe(span.text)
        for span in spans
    )


def echo(text: str = "", *, err: bool = False) -> None:
    """Print one line."""
    click.echo(safe(text), err=err)


def warn(text: str) -> None:
    echo(f"Warning: {text}", err=True)


class Failure(click.ClickException):
    """Ends a command with its message and status 1."""

    def __init__(self, reason: object) -> None:
        super().__init__(safe(str(reason)))
