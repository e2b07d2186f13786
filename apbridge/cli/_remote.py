"""What the commands that talk to a running bridge share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from apbridge.cli._options import load_settings
from apbridge.cli._terminal import Failure
from apbridge.folder import Folder

if TYPE_CHECKING:
    from apbridge.control.client import Client


@contextmanager
def running_bridge(flags: Mapping[str, Any]) -> Iterator["Client"]:
    from apbridge._errors import CommandError
    from apbridge.control.client import talk_to

    try:
        with talk_to(Folder(load_settings(flags).dir)) as client:
            yield client
    except CommandError as error:
        raise Failure(error) from None
    except PermissionError as error:
        raise Failure(
            f"Cannot read {error.filename}. Only the user who runs a bridge may talk to it."
        ) from None


def print_message(message: Mapping[str, Any]) -> None:
    import click

    from apbridge.cli._console import line_for
    from apbridge.feed import Span

    spans = tuple(Span(span["text"], span["colour"]) for span in message["spans"])
    click.echo(line_for(spans, message.get("level"), message["time"]))
