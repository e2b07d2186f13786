import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from apbridge.cli._options import dir_flag, load_settings
from apbridge.cli._terminal import Failure, echo
from apbridge.folder import Folder
from apbridge.launch import LaunchError
from apbridge.launch.flags import engine_flags
from apbridge.settings import Settings

if TYPE_CHECKING:
    from apbridge.launch.service import Job, Manager

_START_PATIENCE = 10.0


@click.group()
def command() -> None:
    """Keep a bridge running in the background, from each login."""


@command.command()
@dir_flag
@click.option("--log", metavar="FILE", help="The engine's log, or its folder, if not in DIR.")
@click.option("--print", "only_print", is_flag=True, help="Show the definition, and install nothing.")
def install(only_print: bool, **flags: Any) -> None:
    """Register the service and start it. Its other settings come from the settings file."""
    settings = load_settings(flags)
    folder = Folder(settings.dir)
    with _manager() as manager:
        job = _job(settings, manager)
        if only_print:
            click.echo(manager.definition(job), nl=False)
            return
        is_taken = manager.state() is None and folder.has_bridge()
        manager.install(job)
    echo(f"Installed with {manager.title}. The bridge will start at each login, and again if it fails.")
    if is_taken:
        echo(f"Another bridge is running on {folder.path}. The service takes over when that one ends.")
    elif not _comes_up(folder):
        echo("It has not started yet. `apbridge service status` shows how it is doing.", err=True)
    echo("`apbridge play` will use it. A launcher needs these flags, after the WAD, the mod and your patch:")
    echo(f"\n{engine_flags(settings)}")


@command.command()
def uninstall() -> None:
    """Stop the service and remove it. Checks, addresses and settings are kept."""
    with _manager() as manager:
        if manager.state() is None:
            echo("The service is not installed.")
            return
        manager.uninstall()
    echo("The service is removed.")


@command.command()
@dir_flag
def status(**flags: Any) -> None:
    """Say whether the service is installed and its bridge runs. Fails unless both."""
    folder = Folder(load_settings(flags).dir)
    with _manager() as manager:
        if (state := manager.state()) is None:
            raise Failure("The service is not installed. `apbridge service install` does that.")
        is_running = folder.has_bridge()
    echo(f"Service: installed with {manager.title}, {state}")
    echo(f"Bridge:  {'running' if is_running else 'not running'} on {folder.path}")
    echo(f"Journal: {folder.journal}")
    if not is_running:
        raise Failure(
            "`apbridge service install` starts it again, and `apbridge run` shows why it might not start. "
            "If it was installed with --dir, give that here too."
        )


@contextmanager
def _manager() -> Iterator["Manager"]:
    from apbridge.launch.service import manager_here

    try:
        yield manager_here()
    except LaunchError as error:
        raise Failure(error) from None
    except OSError as error:
        raise Failure(f"Cannot use {error.filename}: {error.strerror}.") from None


def _job(settings: Settings, manager: "Manager") -> "Job":
    from apbridge.launch.service import job_for

    job = job_for(settings)
    unseen = [
        source
        for name, source in settings.sources.items()
        if source.startswith("APBRIDGE_") and name not in ("dir", "log")
    ]
    if not manager.passes_environment:
        unseen += job.environment
    if unseen:
        echo(
            f"The service does not get {', '.join(unseen)} from this terminal. It reads the settings file.",
            err=True,
        )
    return job


def _comes_up(folder: Folder) -> bool:
    deadline = time.monotonic() + _START_PATIENCE
    while not (is_up := folder.has_bridge()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return is_up
