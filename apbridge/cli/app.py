import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import click

from apbridge.cli._options import dir_flag, load_settings
from apbridge.cli._terminal import Failure, echo
from apbridge.folder import Folder
from apbridge.launch import LaunchError
from apbridge.settings import Settings, config_path

_NO_TERMINAL = "--no-terminal"


class _App(click.Command):
    """From a menu there is no terminal, and a failure must be seen all the same."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _failures_shown(sys.stderr is None or _NO_TERMINAL in args):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _failures_shown(sys.stderr is None or ctx.params["no_terminal"]):
            return super().invoke(ctx)


@contextmanager
def _failures_shown(in_a_dialog: bool) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not in_a_dialog or isinstance(error, click.exceptions.Exit):
            raise
        from apbridge.app.dialogs import show_failure

        is_foreseen = isinstance(error, click.ClickException)
        show_failure(str(error) if is_foreseen else f"apbridge has failed on a fault of its own: {error!r}.")
        raise


@click.command(cls=_App, short_help="Open the page on which you add games and press Play.")
@click.argument("patch", required=False)
@dir_flag
@click.option("--print", "only_print", is_flag=True, help="Print the page's link, and start no browser.")
@click.option("--install", is_flag=True, help="Add apbridge to the desktop's menu, on Linux.")
@click.option("--uninstall", is_flag=True, help="Take it out of that menu.")
@click.option(_NO_TERMINAL, is_flag=True, hidden=True)
def command(
    patch: str | None, only_print: bool, install: bool, uninstall: bool, no_terminal: bool, **flags: Any
) -> None:
    """Start a bridge in the background if none is running, and open its page.

    PATCH is your .pk3, the AP_….zip that holds it, or a room's archipelago:// link.
    """
    from apbridge.feed import CommandError

    if (install or uninstall) and (patch or only_print or install == uninstall):
        raise click.UsageError("--install and --uninstall take no PATCH, and no other flag than --dir.")
    try:
        if install or uninstall:
            _change_menu(load_settings(flags) if install else None)
        else:
            _open(load_settings(flags), _understood(patch) if patch else None, only_print=only_print)
    except (LaunchError, CommandError) as error:
        raise Failure(error) from None
    except OSError as error:
        from apbridge.daemon.faults import explain

        raise Failure(explain(f"Cannot use {error.filename}", error)) from None


def _understood(argument: str) -> Path | str:
    """A file, or a room's link."""
    from urllib.parse import unquote, urlsplit

    if argument.lower().startswith("file://"):  # as a Linux desktop may give it
        argument = unquote(urlsplit(argument).path, errors="surrogateescape")
    elif "://" in argument:
        return argument
    if not os.path.isfile(path := os.path.abspath(os.path.expanduser(argument))):
        raise Failure(f"There is no file {path}.")
    return Path(path)


def _open(settings: Settings, what: Path | str | None, *, only_print: bool) -> None:
    from apbridge.app.desktop import note_session
    from apbridge.app.offers import make_offer
    from apbridge.cli._browser import open_in_browser
    from apbridge.control.client import NoBridge, talk_to
    from apbridge.feed import CommandError
    from apbridge.launch.background import BackgroundBridge

    (folder := Folder(settings.dir)).create()
    note_session(folder)
    if not folder.has_bridge():
        # In a folder of its own, since Windows cannot remove a process's working directory.
        variables = {"APBRIDGE_CONFIG": str(config_path())} if os.environ.get("APBRIDGE_CONFIG") else {}
        BackgroundBridge(folder, ["apbridge", "run", "--dir", str(folder.path)], variables, folder.path)
        echo(
            "A bridge is now running in the background. The page's Quit, or `apbridge stop`, ends it.",
            err=True,
        )
    with talk_to(folder) as bridge:
        try:
            bridge.ask("has_errands")
        except NoBridge:
            raise
        except CommandError:
            raise Failure(
                f"The bridge that is running on {folder.path} is of an earlier release. "
                "End it with `apbridge stop`, and start this again."
            ) from None
        with suppress(CommandError):  # only the bridge that `play` starts would end by itself
            bridge.ask("stay")
        offer = make_offer(folder, what) if what else ""
        if only_print:
            echo(bridge.card.page_link(offer))
            return
        ticket = bridge.ask("ticket", offer=offer)
    if not open_in_browser(ticket):
        raise Failure("Found no browser to start. `apbridge app --print` prints the link, to paste into one.")
    echo("The page is opening in your browser. If it does not, use `apbridge app --print`.")


def _change_menu(settings: Settings | None) -> None:
    """Without settings, the entry is removed."""
    from apbridge.app import desktop

    if sys.platform in ("win32", "darwin"):
        raise Failure("That is for Linux. On Windows the installer adds apbridge to the Start menu.")
    if settings:
        is_named = settings.sources.get("dir") in ("--dir", "APBRIDGE_DIR")
        desktop.install_entry(["--dir", str(settings.dir)] * is_named)
        echo(f"apbridge is in your desktop's menu, as {desktop.entry_path()}.")
    elif desktop.uninstall_entry():
        echo("apbridge is no longer in your desktop's menu. Games and settings are kept.")
    else:
        echo("apbridge is not in your desktop's menu.")
