import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apbridge.cli import _start
from apbridge.cli._options import bridge_flags, load_settings
from apbridge.cli._remote import print_message
from apbridge.cli._terminal import Failure, echo
from apbridge.folder import Folder, Taken, locked
from apbridge.launch import LaunchError
from apbridge.settings import Settings

if TYPE_CHECKING:
    from apbridge.launch.plan import Plan, Wishes
    from apbridge.launch.session import Session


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
        with _only_game(folder, force=force):
            plan = _plan(wishes, settings, forget=forget)
            _gather_saves(plan, settings, arguments)
            _play(plan, _with_apworlds_in(wishes.patch.parent, settings), flags, arguments)
    except (LaunchError, CommandError) as error:
        raise Failure(error) from None
    except OSError as error:
        from apbridge.daemon.faults import explain

        raise Failure(explain(f"Cannot write to {error.filename or folder.path}", error)) from None


def _absolute(path: str) -> Path:
    return Path(os.path.abspath(os.path.expanduser(path)))


def _warn(text: str) -> None:
    echo(f"Warning: {text}", err=True)


@contextmanager
def _only_game(folder: Folder, *, force: bool) -> Iterator[None]:
    from apbridge.launch.process import is_engine_running

    remedy = "Two games cannot share a folder. Quit that game, or give this one another --dir."
    try:
        with locked(folder.state / "play.lock"):
            if is_engine_running(folder) and not force:
                raise Failure(
                    f"The engine that an earlier `apbridge play` started on {folder.path} is still running. "
                    f"{remedy} `apbridge run` reconnects it. If it has in fact ended, use --force."
                )
            yield
    except Taken as taken:
        raise Failure(
            f"`apbridge play` is already running on {folder.path}, as process {taken.pid or 'unknown'}. "
            + remedy
        ) from None


def _plan(wishes: "Wishes", settings: Settings, *, forget: bool) -> "Plan":
    from apbridge.launch.memory import Memory, memory_path
    from apbridge.launch.plan import Planner

    path = memory_path(Folder(settings.dir))
    if forget:
        path.unlink(missing_ok=True)
    memory = Memory.read(path)
    if memory.was_unreadable or memory.is_from_later_release:
        _warn(f"The choices remembered in {path} are damaged or from a later apbridge, so they are not used.")
    try:
        plan = Planner(wishes, settings, memory).plan()
    finally:
        # A good --engine need not be typed again because the WAD was missing.
        try:
            memory.write(path)
        except OSError as error:
            _warn(f"These choices will not be remembered. Cannot write to {path}: {error.strerror}.")
    for warning in plan.warnings:
        _warn(warning)
    return plan


def _gather_saves(plan: "Plan", settings: Settings, arguments: Sequence[str]) -> None:
    from apbridge.launch.saves.gathering import gather_saves

    for news in gather_saves(plan, Folder(settings.dir), settings.save_folders, arguments):
        echo(news, err=True)


def _with_apworlds_in(folder: Path, settings: Settings) -> Settings:
    """A player with no Archipelago keeps the WAD's apworld where the other downloads are."""
    if settings.apworld or not (found := sorted(folder.glob("zdoom_*.apworld"))):
        return settings
    from apbridge.logic.sources import usual_places

    return replace(settings, apworld=(*found, *filter(os.path.isdir, usual_places())))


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
    from apbridge.launch.session import Session

    folder = Folder(settings.dir)
    echo(f"Playing {plan.patch.wad} as {plan.patch.slot}, seed {plan.patch.seed}.")
    rows = [("Engine", plan.engine), ("IWAD", plan.iwad), *(("File", path) for path in plan.files)]
    for label, what in (*rows, ("Mod", plan.mod), ("Patch", plan.patch.path)):
        echo(f"  {label + ':':<8}{what}")
    echo("In the game, choose New Game or load your save.")
    session = Session(plan, folder, arguments)
    try:
        if is_guest := folder.has_bridge():
            _visit(session, settings, flags)
        if not is_guest or session.final_status is None:
            _host(session, settings)
    finally:
        if session.engine and session.engine.is_running():
            bridged = "" if folder.has_bridge() else " Its checks wait in the log for `apbridge run`."
            echo(f"The game is still running.{bridged}")
    if session.final_status:
        echo(_outcome(session.final_status, bridge_stays=folder.has_bridge()))
    if session.engine and (failure := session.engine.failure()):
        raise Failure(failure)


def _host(session: "Session", settings: Settings) -> None:
    from apbridge.launch.session import OwnBridge

    async def host(bridge: OwnBridge) -> None:
        try:
            await session.host(bridge)
        except LaunchError as error:
            raise Failure(error) from None

    with _start.claimed(settings) as lump:
        _start.run_bridge(settings, lump, [host])


def _visit(session: "Session", settings: Settings, flags: Mapping[str, Any]) -> None:
    echo(f"Using the bridge that is running on {settings.dir}.")
    context = click.get_current_context()
    unheard = [
        "/".join((*option.opts, *option.secondary_opts))
        for option in context.command.params
        if option.name in flags.keys() - {"dir", "server", "password"}
        and context.get_parameter_source(option.name) is click.core.ParameterSource.COMMANDLINE
    ]
    if unheard:
        _warn(f"That bridge keeps its own settings, so {', '.join(unheard)} will have no effect.")
    server = settings.server
    address = flags["server"] or (server and (server.page or str(server))) or ""
    session.visit(address, settings.password or (server.password if server else None), print_message, _warn)


def _outcome(status: Mapping[str, Any], *, bridge_stays: bool) -> str:
    from apbridge.control.debts import in_words, owed_by_current_game

    owed = in_words(*owed_by_current_game(status))
    if not owed and (status["game"] or {}).get("solo") and not status["locations"]:
        return "The game has ended."
    if not owed:
        return "The game has ended, and nothing is owed to the room."
    if status["faults"]:
        return (
            f"The game has ended with {owed} undelivered. {' '.join(status['faults'])} "
            "Mend that, and use `apbridge run` before the next game overwrites the log."
        )
    then = "The bridge keeps trying." if bridge_stays else "The next `apbridge play` or `run` tries again."
    return f"The game has ended. Stored, but not yet delivered: {owed}. {then}"
