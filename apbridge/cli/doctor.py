from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import click

from apbridge import settings as configuration
from apbridge.cli._options import dir_flag
from apbridge.cli._terminal import echo, safe

if TYPE_CHECKING:
    from apbridge.launch.doctor import Finding

_COLOURS = {"ok": "green", "note": "yellow", "problem": "red"}
_MARGIN = 9


@click.command()
@dir_flag
@click.option("--log", metavar="FILE", help="The engine's log, or its folder, if no bridge is running.")
def command(**flags: Any) -> None:
    """Say why nothing is happening, and what to do. Fails if it finds a problem."""
    problems = 0
    for finding in _findings(flags):
        problems += finding.level == "problem"
        click.echo(click.style(finding.level.ljust(_MARGIN), fg=_COLOURS[finding.level]) + safe(finding.text))
        for number, line in enumerate(finding.remedy.splitlines()):
            echo(f"{'' if number else '-> ':>{_MARGIN + 3}}{line}")
    echo()
    echo(f"{problems} problem{'s' * (problems > 1)} found." if problems else "No problem found.")
    if problems:
        raise SystemExit(1)


def _findings(flags: Mapping[str, Any]) -> Iterator["Finding"]:
    from apbridge.launch.doctor import problem
    from apbridge.launch.doctor.examination import examine

    try:
        settings = configuration.load(flags)
    except configuration.SettingsError as error:
        yield problem(str(error), "No bridge starts until that setting is corrected.")
        return
    yield from examine(settings)
