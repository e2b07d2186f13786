import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apbridge.cli import _start
from apbridge.cli._options import bridge_flags, load_settings
from apbridge.cli._terminal import Failure, echo, warn
from apbridge.folder import Folder
from apbridge.launch import LaunchError
from apbridge.settings import Settings

if TYPE_CHECKING:
    from apbridge.launch.plan import Plan, Wishes


class _Play(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            if error.option_name.startswith("--"):
                raise
            # click would name only the first letter of a flag such as -loadgame.
            ctx.fail(
                "The flags of `play` have two dashes, as in --iwad. The engine's go last, after a lone --, "
                "as in `apbridge play PATCH -- -fast`."
            )


@click.command(cls=_Play)
@click.argument("patch")
@click.argument("arguments", nargs=-1, metavar="[-- ENGINE ARGUMENTS]")
@click.option("--slot", metavar="NAME", help="Whose patch to take from an archive that holds several.")
@click.option("--engine", metavar="PROGRAM", help="A path, a command or a Flatpak's id. Remembered.")
@click.option("--mod", metavar="PK3", help="The Archipelago mod. Remembered.")
@click.option("--iwad", metavar="WAD", help="The game, such as doom2.wad. Remembered for this patch's WAD.")
@click.option("--file", "files", metavar="FILE", multiple=True, help="A map pack or other mod. Likewise.")
@click.option("--forget", is_flag=True, help="Drop all remembered choices first.")
@click.option("--force", is_flag=True, help="Start in spite of a wrong WAD or mod.")
@click.option("--print", "only_print", is_flag=True, help="Show the engine's command instead of running it.")
@bridge_flags
def command(
    patch: str,
    arguments: tuple[str, ...],
    slot: str | None,
    engine: str | None,
    mod: str | None,
    iwad: str | None,
    files: tuple[str, ...],
    forget: bool,
    force: bool,
    only_print: bool,
    **flags: Any,
) -> None:
    """Start the bridge and the game. PATCH is your .pk3, or the AP_….zip that holds it."""
    from apbridge.feed import CommandError
    from apbridge.launch.command import check_arguments
    from apbridge.launch.plan import Wishes
    from apbridge.launch.process import only_game

    _start.stop_quietly_on_signals()
    settings = load_settings(flags)
    folder = Folder(settings.dir)
    wishes = Wishes(
        patch=_absolute(patch),
        slot=slot,
        engine=engine,
        mod=_absolute(mod) if mod else None,
        iwad=_absolute(iwad) if iwad else None,
        files=tuple(map(_absolute, files)),
        force=force,
    )
    try:
        check_arguments(arguments)
        folder.create()
        if only_print:
            plan = _plan(wishes, settings, forget=forget)
            _gather_saves(plan, settings, arguments)
            _print(plan, settings, arguments)
            return
        with only_game(folder, force=force):
            plan = _plan(wishes, settings, forget=forget)
            _gather_saves(plan, settings, arguments)
            _play(plan, settings, flags, arguments)
    except (LaunchError, CommandError) as error:
        raise Failure(error) from None
    except OSError as error:
        from apbridge.daemon.faults import explain

        raise Failure(explain(f"Cannot write to {error.filename or folder.path}", error)) from None


def _absolute(path: str) -> Path:
    return Path(os.path.abspath(os.path.expanduser(path)))


def _plan(wishes: "Wishes", settings: Settings, *, forget: bool) -> "Plan":
    from apbridge.game_files import forget_apworlds
    from apbridge.launch.memory import Memory, memory_path
    from apbridge.launch.plan import Planner

    path = memory_path(folder := Folder(settings.dir))
    if forget:
        path.unlink(missing_ok=True)
        forget_apworlds(folder)
    memory = Memory.read(path)
    if memory.was_unreadable or memory.is_from_later_release:
        warn(f"The choices remembered in {path} are damaged or from a later apbridge, so they are not used.")
    survey = Planner(wishes, settings, memory).survey()
    # Also if something is missing: a good --engine need not be typed again, and the page can take over.
    try:
        memory.write(path)
        survey.files.save(folder)
    except OSError as error:
        warn(f"These choices will not be remembered. Cannot write to {folder.state}: {error.strerror}.")
    plan = survey.plan()
    for warning in plan.warnings:
        warn(warning)
    return plan


def _gather_saves(plan: "Plan", settings: Settings, arguments: Sequence[str]) -> None:
    from apbridge.launch.saves.gathering import gather_saves

    for news in gather_saves(plan, Folder(settings.dir), settings.save_folders, arguments):
        echo(news, err=True)


def _print(plan: "Plan", settings: Settings, arguments: Sequence[str]) -> None:
    from apbridge.control.client import NoBridge, talk_to
    from apbridge.launch.command import command_for
    from ipc.logs import LogPlace

    folder = Folder(settings.dir)
    try:
        with talk_to(folder) as bridge:
            logs = Path(bridge.ask("places")["logs"])
    except NoBridge:
        logs = settings.log or settings.dir
        echo("Start `apbridge run`, or the service, before this:", err=True)
    echo(str(command_for(plan, folder, LogPlace(logs).flag_value(), arguments)))


def _play(plan: "Plan", settings: Settings, flags: Mapping[str, Any], arguments: Sequence[str]) -> None:
    from apbridge.cli._sitting import Sitting

    echo(f"Playing {plan.patch.wad} as {plan.patch.slot}, seed {plan.patch.seed}.")
    rows = [("Engine", plan.engine), ("IWAD", plan.iwad), *(("File", path) for path in plan.files)]
    for label, what in (*rows, ("Mod", plan.mod), ("Patch", plan.patch.path)):
        echo(f"  {label + ':':<8}{what}")
    echo("In the game, choose New Game or load your save.")
    Sitting(plan, settings, flags, arguments).run()
