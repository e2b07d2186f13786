from collections.abc import Iterator
from typing import Any

import click

from apbridge.cli._options import bridge_flags, load_settings
from apbridge.cli._terminal import echo
from apbridge.folder import Folder
from apbridge.settings import config_path
from apbridge.settings.values import READERS


@click.command(short_help="Show the settings, and what is remembered.")
@bridge_flags
def command(**flags: Any) -> None:
    """Show each setting's value, and where it comes from, and the choices that are remembered."""
    settings, path = load_settings(flags), config_path()
    echo(f"Settings file: {path}{'' if path.exists() else ' (does not exist)'}")
    echo()
    rows = [(name, _shown(name, getattr(settings, name)), name) for name in READERS if name != "adapters"]
    for adapter, table in settings.adapters.items():
        rows += [
            (f"adapters.{adapter}.{key}", _shown(key, value), "adapters") for key, value in table.items()
        ]
    width = max(len(name) for name, _, _ in rows)
    for name, value, setting in rows:
        source = settings.sources.get(setting, "default").replace(f"{path},", "file,")
        echo(f"{name:<{width}}  {value}  ({source})")
    echo()
    if remembered := list(_remembered(Folder(settings.dir))):
        echo("Remembered from `play` and the page. A flag or a setting comes first.")
        for line in remembered:
            echo(line)
    else:
        echo("Nothing is remembered from `play` or the page.")


def _remembered(folder: Folder) -> Iterator[str]:
    from apbridge.game_files import recall_all
    from apbridge.launch.memory import Memory, memory_path

    def rows(indent: int, label: str, *values: object) -> list[str]:
        return [f"{' ' * indent}{label:<{11 - indent}}{value}" for value in values if value]

    memory = Memory.read(path := memory_path(folder))
    if memory.was_unreadable or memory.is_from_later_release:
        yield f"{path} is damaged or from a later apbridge, so it is not used."
    yield from rows(0, "engine", memory.engine)
    yield from rows(0, "mod", *memory.mods)
    for wad, choice in memory.wads.items():
        yield f"For {wad}:"
        yield from rows(2, "iwad", choice.iwad)
        yield from rows(2, "found", *(each for each in choice.found if each != choice.iwad))
        yield from rows(2, "file", *choice.files)
    for game in recall_all(folder):
        yield f"For {game.slot} in {game.wad}, seed {game.seed}:"
        yield from rows(2, "patch", game.patch)
        yield from rows(2, "apworld", *game.apworlds)


def _shown(name: str, value: object) -> str:
    if value in (None, (), ""):
        return "not set"
    if any(word in name.lower() for word in ("password", "secret", "token")):
        return "********"
    match value:
        case bool():
            return str(value).lower()
        case frozenset():
            return ", ".join(sorted(value)) or "none"
        case dict():
            return ", ".join(f"{key} = {_shown(key, each)}" for key, each in value.items())
        case tuple() | list():
            return ", ".join(_shown(name, each) for each in value)
    return str(value)
