from typing import Any

import click

from apbridge.cli._options import dir_flag, load_settings
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, echo
from apbridge.folder import Folder


@click.command()
@dir_flag
@click.option("--overlay", is_flag=True, help="The read-only overlay for streaming, instead of the page.")
@click.option("--print", "only_print", is_flag=True, help="Print the link, and start no browser.")
def command(overlay: bool, only_print: bool, **flags: Any) -> None:
    """Open the status page in a browser."""
    from apbridge.app.desktop import note_session
    from apbridge.cli._browser import open_in_browser

    with running_bridge(flags) as bridge:
        note_session(Folder(load_settings(flags).dir))
        link = bridge.card.overlay_link() if overlay else bridge.card.page_link()
        if only_print:
            echo(link)
            return
        ticket = bridge.ask("ticket", overlay=overlay)
    opened = open_in_browser(ticket)
    if overlay:
        echo("Add this link to your streaming program as a browser source, 480 wide and 720 high:")
        echo(link)
    elif opened:
        echo("The status page is opening in your browser. If it does not, use `apbridge open --print`.")
    else:
        raise Failure(
            "Found no browser to start. `apbridge open --print` prints the link, to paste into one."
        )
