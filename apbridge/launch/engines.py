"""Finding the engine, and what it takes to run it."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from apbridge.launch import LaunchError, NotFound
from apbridge.launch.places import Search

ENGINE_SITE = "https://zdoom.org/downloads"

_COMMANDS = ("uzdoom", "gzdoom")
_OFF_PATH = "/usr/games"  # where Debian puts games, though not every shell looks there
_FLATPAKS = ("org.zdoom.UZDoom", "org.zdoom.GZDoom")
_FLATPAK_ID = re.compile(r"org\.zdoom\.\w+")
_FILE_NAME = re.compile(r"[gu]zdoom(\.exe|\.app)?|.*[gu]zdoom.*\.appimage", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Program:
    path: Path

    def __str__(self) -> str:
        return str(self.path)

    def folders(self) -> list[Path]:
        """Where its owner may keep WADs."""
        return [self.path.resolve().parent]

    def command(self, working_folder: Path, files: Iterable[Path], saves: Path) -> list[str]:
        return [str(self.path)]

    def sees(self, file: Path) -> str:
        return str(file)


@dataclass(frozen=True, slots=True)
class Flatpak:
    id: str

    def __str__(self) -> str:
        return self.id

    def folders(self) -> list[Path]:
        return []

    def command(self, working_folder: Path, files: Iterable[Path], saves: Path) -> list[str]:
        """The sandbox is opened to these files, for this run alone."""
        shared = ["host-os" if _is_hosts(file) else _escaped(file) for file in files]
        grants = [f"--filesystem={each}:ro" for each in dict.fromkeys(shared)]
        writable = [f"--filesystem={_escaped(working_folder)}", f"--filesystem={_escaped(saves)}:create"]
        return ["flatpak", "run", f"--cwd={working_folder}", *writable, *grants, self.id]

    def sees(self, file: Path) -> str:
        return f"/run/host{file}" if _is_hosts(file) else str(file)


Engine = Program | Flatpak


def named_engine(name: str) -> Engine:
    """A program, its folder, a macOS app, a command or a Flatpak's id."""
    path = Path(os.path.abspath(os.path.expanduser(name)))
    if _FLATPAK_ID.fullmatch(path.name):
        if not _is_installed(path.name):
            raise NotFound(f"The Flatpak {path.name} is not installed.")
        return Flatpak(path.name)
    if not (program := _program_at(path) or _on_path(name)):
        problem = "is not a program that can be run" if os.path.exists(path) else "does not exist"
        raise LaunchError(f"The engine {name} {problem}.", "Give the path of uzdoom or gzdoom with --engine.")
    if program.suffix.lower() in (".bat", ".cmd"):
        raise LaunchError(
            f"{program} is a batch file, whose arguments a shell would read.", "Give the .exe with --engine."
        )
    return Program(program)


def find_engine(search: Search, *, barring: Path) -> Engine:
    """`barring` is the folder of what the page has sent, which is never run, whatever its name."""
    for command in _COMMANDS:
        if program := _on_path(command + ".exe" * (sys.platform == "win32")):
            return Program(program)
    for flatpak in filter(_is_installed, _FLATPAKS):
        return Flatpak(flatpak)
    for path in search.files:
        program = _program_at(path) if _FILE_NAME.fullmatch(path.name) else None
        if program and not program.resolve().is_relative_to(barring.resolve()):
            return Program(program)
    raise NotFound(
        "Neither UZDoom nor GZDoom was found.",
        f"Install one from {ENGINE_SITE}, or give its path with --engine.",
    )


def _program_at(path: Path) -> Path | None:
    candidates = [path]
    if os.path.isdir(path):
        names = [command + ending for command in _COMMANDS for ending in (".exe", "")]
        candidates = [path / inner / name for inner in ("", "Contents/MacOS") for name in names]
    return next((each for each in candidates if os.path.isfile(each) and os.access(each, os.X_OK)), None)


def _on_path(command: str) -> Path | None:
    found = shutil.which(command) or shutil.which(command, path=_OFF_PATH)
    return Path(os.path.abspath(found)) if found else None


def _is_installed(flatpak: str) -> bool:
    try:
        asked = subprocess.run(
            ["flatpak", "info", flatpak], stdin=subprocess.DEVNULL, capture_output=True, timeout=20
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return asked.returncode == 0


def _is_hosts(file: Path) -> bool:
    """A sandbox has a /usr of its own."""
    return file.is_relative_to("/usr")


def _escaped(path: Path) -> str:
    return str(path).replace("\\", "\\\\").replace(":", "\\:")
