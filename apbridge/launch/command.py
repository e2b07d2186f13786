"""The engine's command line.

GZDoom 4 takes `+logfile` as a path. UZDoom 5 takes it as a label, and writes log-<label>.txt in its
working directory. A bare name, and the log's folder as the working directory, suit both.
"""

import os
import shlex
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from apbridge.folder import Folder
from apbridge.launch import LaunchError
from apbridge.launch.plan import Plan
from apbridge.launch.saves.own_folder import own_folder

_TAKES_FILES = frozenset({"-file", "-optfile", "-deh", "-bex", "-exec", "+exec", "-playdemo", "-loadgame"})
_NAMES_SAVE_FOLDER = ("-savedir", "+save_dir")
_TAKES_NEW_PATH = frozenset({"-config", "-shotdir", "-record", *_NAMES_SAVE_FOLDER})
_OURS = {"-iwad": "--iwad", "+logfile": "--log"}


@dataclass(frozen=True, slots=True)
class Command:
    words: tuple[str, ...]
    log: Path
    """As GZDoom 4 will name it."""
    saves: Path

    @property
    def folder(self) -> Path:
        return self.log.parent

    def __str__(self) -> str:
        """As it would be typed into cmd.exe or a POSIX shell."""
        if sys.platform == "win32":
            return f'cd /d "{self.folder}" && {" ".join(map(_quoted_for_cmd, self.words))}'
        return f"cd {shlex.quote(str(self.folder))} && {shlex.join(self.words)}"


def check_arguments(arguments: Sequence[str]) -> None:
    """Of those that the player adds."""
    for argument in arguments:
        if flag := _OURS.get(argument.lower()):
            raise LaunchError(f"`play` gives the engine its {argument}. Use {flag}, before the `--`.")
    # The engine would take it for the value of the flag before it.
    if arguments and not arguments[0].startswith(("-", "+", "@")):
        raise LaunchError(
            f"The engine's arguments must start with - or +, unlike {arguments[0]}. "
            "Put --server before an address, --file before each further file, and quotes around a path "
            "with spaces."
        )


def named_save_folder(arguments: Sequence[str]) -> Path | None:
    """The one in the arguments that the player adds, if any."""
    for flag, value in pairwise(_anchored(arguments)):
        if str(flag).lower() in _NAMES_SAVE_FOLDER and isinstance(value, Path):
            return value
    return None


def command_for(plan: Plan, folder: Folder, log: Path, arguments: Sequence[str]) -> Command:
    engine, patch = plan.engine, plan.patch
    files = (*plan.files, plan.mod, patch.path, folder.ipc)
    added = list(_anchored(arguments))
    if not (saves := named_save_folder(arguments)):
        saves = own_folder(folder, patch.seed, patch.slot, patch.wad)
        added = ["-savedir", _without_variables(saves, log.parent), *added]
    read = (plan.iwad, *files, *(each for each in added if isinstance(each, Path) and each.is_file()))
    words = ["-iwad", plan.iwad, "-file", *files, "+logfile", log.name, *added]
    spelt = (engine.sees(word) if isinstance(word, Path) else str(word) for word in words)
    return Command((*engine.command(log.parent, read, saves), *spelt), log, saves)


def _without_variables(saves: Path, working_folder: Path) -> str | Path:
    """The engine takes a $ in this path for the start of a variable."""
    if "$" in str(saves) and saves.is_relative_to(working_folder):
        return str(saves.relative_to(working_folder))
    return saves


def _anchored(arguments: Sequence[str]) -> Iterator[str | Path]:
    """With paths that still mean the same from the engine's working directory."""
    flag = ""
    for argument in arguments:
        if argument.startswith(("-", "+")):
            flag = argument.lower()
            yield argument
        elif argument.startswith("@") and os.path.isfile(argument[1:]):
            yield f"@{os.path.abspath(argument[1:])}"
        elif flag in _TAKES_NEW_PATH or (flag in _TAKES_FILES and os.path.exists(argument)):
            yield Path(os.path.abspath(argument))
        else:
            yield argument


def _quoted_for_cmd(word: str) -> str:
    quoted = subprocess.list2cmdline([word])
    return f'"{quoted}"' if quoted[0] != '"' and set(word) & set("&|<>^()") else quoted
