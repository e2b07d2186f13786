from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from apbridge.cli._terminal import Failure, echo
from apbridge.folder import Folder

if TYPE_CHECKING:
    from apbridge.sim.engine import Engine
    from apbridge.sim.server import RoomServer


@click.command(short_help="Show a short multiworld, with no game or room.")
@click.option("--page", is_flag=True, help="Keep playing, with the status page up, until Ctrl-C.")
def command(page: bool) -> None:
    """Show a short multiworld, between a stand-in game and a stand-in room."""
    from tempfile import TemporaryDirectory

    from apbridge.cli._start import stop_quietly_on_signals
    from apbridge.sim.demo import DemoFailed, play
    from apbridge.sim.engine import Engine
    from apbridge.sim.game import GameBroken
    from apbridge.sim.game_files import write_game_files
    from apbridge.sim.moonbase import MoonbaseRoom, moonbase
    from apbridge.sim.room import Room
    from apbridge.sim.server import RoomServer
    from apbridge.sim.world import small_world

    echo("Both ends are stand-ins: this game is not gzDoom, and this room is not an Archipelago server.")
    echo("Between them runs the real bridge, with a real log, lump and websocket.")
    echo()
    if page:
        stop_quietly_on_signals()
    room = MoonbaseRoom(moonbase().world) if page else Room(small_world())
    with (
        TemporaryDirectory(prefix="apbridge-demo-", ignore_cleanup_errors=True) as scratch,
        closing(RoomServer(room)) as server,
        _bridge(Path(scratch), server.address, room.world.wad) as folder,
    ):
        files = write_game_files(folder.path, room.world) if page else ()
        engine = Engine(room.world, folder.ipc, folder.path / "gzdoom.log", files=files)
        try:
            for step in play(engine, server, to_the_goal=not page):
                way = click.style(step.direction, fg="cyan" if step.direction[0] == "g" else "magenta")
                click.echo(f"  {click.style('ok', fg='green')}  {way}  {step.what}")
            echo()
            echo("Every message arrived. To play for real: apbridge play YOUR_PATCH.pk3")
            if page:
                _keep_playing(folder, engine, server)
        except (DemoFailed, GameBroken) as error:
            said = (folder.path / "output.txt").read_text(errors="replace")
            raise Failure(f"{error}\nThe bridge said:\n{said}") from None


def _keep_playing(folder: Folder, engine: "Engine", server: "RoomServer") -> None:
    """Until the bridge is stopped."""
    from apbridge.cli._browser import open_in_browser
    from apbridge.control.client import talk_to
    from apbridge.feed import CommandError
    from apbridge.sim.troupe import play_on

    try:
        with talk_to(folder) as bridge:
            card, ticket = bridge.card, bridge.ask("ticket")
    except CommandError as error:
        raise Failure(error) from None
    echo()
    echo(f"Status page: {card.page_link()}")
    echo(f"Overlay:     {card.overlay_link()}")
    echo("The stand-ins play on until you press Ctrl-C. Try `!hint` in the page's chat box.")
    open_in_browser(ticket)
    for _ in play_on(engine, server, folder.ipc, folder.path / "gzdoom.log"):
        if not folder.has_bridge():
            raise Failure("The bridge has stopped.")


@contextmanager
def _bridge(scratch: Path, address: str, wad: str) -> Iterator[Folder]:
    """`apbridge run` in another process, untouched by the player's own settings."""
    import os
    import subprocess
    import sys
    import time

    from apbridge.sim.levels import write_logic

    folder = Folder(scratch)
    write_logic(scratch / "logic", wad)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("APBRIDGE_")}
    environment["APBRIDGE_CONFIG"] = str(scratch / "no settings")
    environment["APBRIDGE_APWORLD"] = str(scratch / "logic")
    run = [sys.executable, "-m", "apbridge", "run", "--dir", str(scratch), "--server", address]
    with (
        (scratch / "output.txt").open("wb") as output,
        subprocess.Popen(
            run, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=environment
        ) as process,
    ):
        try:
            deadline = time.monotonic() + 30
            while not folder.control.exists():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise Failure(
                        f"The bridge did not start: {Path(output.name).read_text(errors='replace')}"
                    )
                time.sleep(0.02)
            yield folder
        finally:
            process.terminate()
