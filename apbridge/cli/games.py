import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from apbridge.cli._options import dir_flag, load_settings
from apbridge.cli._remote import running_bridge
from apbridge.cli._terminal import Failure, echo, safe
from apbridge.control.debts import in_words
from apbridge.folder import Folder, Taken, locked

_Game = Mapping[str, Any]


@click.group(invoke_without_command=True)
@dir_flag
@click.option("--json", "as_json", is_flag=True, help="Print all of it, as JSON.")
@click.pass_context
def command(context: click.Context, /, as_json: bool, **flags: Any) -> None:
    """List the known games, with what each owes its room."""
    import json

    context.obj = flags
    if context.invoked_subcommand:
        return
    games = _known_games(flags)
    if as_json:
        click.echo(json.dumps(games, indent=2))
    elif not games:
        echo("No game is known yet.")
    for game in () if as_json else games:
        echo(_title(game))
        echo(f"  {'; '.join(_facts(game))}")


@command.command()
@dir_flag
@click.argument("words", nargs=-1, metavar="[GAME]")
@click.option("--yes", "-y", is_flag=True, help="Do not ask.")
@click.pass_obj
def forget(outer_flags: Mapping[str, Any], /, words: tuple[str, ...], yes: bool, **flags: Any) -> None:
    """Drop a game and what it owes. GAME is any part of its seed, slot or WAD. Its saves stay."""
    flags = {name: value or outer_flags[name] for name, value in flags.items()}
    game = _chosen(_known_games(flags), " ".join(words).casefold().split())
    if lost := in_words(game["checks_owed"] + game["checks_held"], game["goal_owed"] or game["goal_held"]):
        echo(f"Its room has not got {lost}, and then never will from this bridge.", err=True)
    if not yes and not _is_agreed(f"Forget {_title(game)}?"):
        raise Failure("Nothing was forgotten. A script must give --yes.")
    _forget(game["seed"], game["slot"], game["wad"], flags)
    echo(f"Forgot {_title(game)}. Its saves are kept.")


def _known_games(flags: Mapping[str, Any]) -> list[_Game]:
    from apbridge.daemon.stored_games import list_games

    folder = Folder(load_settings(flags).dir)
    if folder.has_bridge():
        with running_bridge(flags) as bridge:
            bridge.ask("catch_up")
            return list(bridge.ask("games"))
    if not folder.store.exists():
        return []
    with _sole_use_of(folder):
        return list(list_games(folder, _warn_of_damage))


def _forget(seed: str, slot: str, wad: str, flags: Mapping[str, Any]) -> None:
    from apbridge import game_files
    from apbridge.bridge.saved import GameKey
    from apbridge.daemon.stored_games import forget_game

    folder = Folder(load_settings(flags).dir)
    if folder.has_bridge():
        with running_bridge(flags) as bridge:
            bridge.ask("forget", seed=seed, slot=slot, wad=wad)
    else:
        with _sole_use_of(folder):
            forget_game(folder, GameKey(seed, slot, wad), _warn_of_damage)
    game_files.forget(folder, game_files.game_id(seed, slot, wad))


@contextmanager
def _sole_use_of(folder: Folder) -> Iterator[None]:
    from apbridge.bridge.events import Declined
    from apbridge.store import StoreError

    try:
        with locked(folder.bridge_lock):
            yield
    except Taken:
        raise Failure("A bridge is just starting. Try again.") from None
    except OSError as error:
        raise Failure(f"Cannot use {error.filename or folder.state}: {error.strerror}.") from None
    except (StoreError, Declined) as error:
        raise Failure(error) from None


def _warn_of_damage(aside: Path) -> None:
    from apbridge.store import damage_notice

    echo(f"Warning: {damage_notice(aside)}", err=True)


def _chosen(games: list[_Game], words: list[str]) -> _Game:
    if not games:
        raise Failure("No game is known.")
    fitting = [game for game in games if all(word in _title(game).casefold() for word in words)]
    # One name may be part of another, as Marine is of Marine2.
    exact = [game for game in fitting if set(words) <= set(_title(game).casefold().replace(",", "").split())]
    if len(candidates := exact or fitting) == 1:
        return candidates[0]
    problem = (
        "Name one of these games, as by its seed:"
        if candidates
        else "No game has that name. These are known:"
    )
    raise Failure("\n".join([problem, *map(_title, candidates or games)]))


def _is_agreed(question: str) -> bool:
    click.echo(f"{safe(question)} [y/N] ", nl=False, err=True)
    return bool(sys.stdin) and sys.stdin.readline().strip().lower() in ("y", "yes")


def _title(game: _Game) -> str:
    return f"{game['slot']} in {game['wad']}, seed {game['seed']}"


def _facts(game: _Game) -> Iterator[str]:
    import time

    if game["running"]:
        yield "being played"
    elif game["played_at"]:
        yield time.strftime("played %Y-%m-%d", time.localtime(game["played_at"]))
    progress = (
        f"{game['checked']:,} of {game['locations']:,}" if game["locations"] else f"{game['checked']:,}"
    )
    yield f"{progress} checked" + ", goal reached" * game["goal_reached"]
    yield game["address"] or ("one player, no room" if game["solo"] else "no address")
    yield f"owes {in_words(game['checks_owed'], game['goal_owed']) or 'nothing'}"
    if held := in_words(game["checks_held"], game["goal_held"]):
        yield f"holds back {held}"
