"""What `scan` and `tune` share."""

import sys
import time
from pathlib import Path

import click

from apbridge.cli._terminal import Failure, safe

PATH = click.Path(path_type=Path)
GAMES = ("doom", "doom2", "tnt", "plutonia", "heretic", "chex")


def map_names(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(" ".join(values).replace(",", " ").upper().split())


class Progress:
    """One line that changes on a terminal, and a line for each map elsewhere."""

    def __init__(self, quiet_seconds: float, verb: str = "Scanning") -> None:
        self._verb = verb
        self._from = time.monotonic() + quiet_seconds
        self._width = 0

    def __enter__(self) -> "Progress":
        return self

    def show(self, name: str, done: int, total: int) -> None:
        if time.monotonic() < self._from:
            return
        text = safe(f"{self._verb} {name} ({done + 1} of {total})")
        if sys.stderr.isatty():
            self._width = max(self._width, len(text))
            click.echo(f"\r{text:{self._width}}", nl=False, err=True)
        else:
            click.echo(text, err=True)

    def __exit__(self, *_: object) -> None:
        if self._width:
            click.echo(f"\r{'':{self._width}}\r", nl=False, err=True)


def check_output(output: Path | None, inputs: list[Path]) -> None:
    """Before the work, which may be long."""
    if output is None or str(output) == "-":
        return
    try:
        if not output.parent.is_dir():
            raise Failure(f"{output}: cannot be written: there is no folder {output.parent}")
        if output.is_file() and any(path.exists() and output.samefile(path) for path in inputs):
            raise Failure(f"{output} is one of the files to read. Give another name with -o")
    except OSError as error:
        raise Failure(f"{output}: cannot be written: {error.strerror or error}") from None
