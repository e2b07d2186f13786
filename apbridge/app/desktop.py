"""The Linux desktop: apbridge's entry in its menu, and the variables that lead to its screen."""

import json
import os
import re
import shutil
import sys
from contextlib import suppress
from importlib.resources import as_file, files
from pathlib import Path

import platformdirs

from apbridge.folder import Folder, write_privately

_SESSION = (
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "XAUTHORITY",
    "DBUS_SESSION_BUS_ADDRESS",
    "XDG_CURRENT_DESKTOP",
    "XDG_SESSION_TYPE",
)


def note_session(folder: Folder) -> None:
    """A service may have started before the desktop did, and a bridge may outlast a login."""
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        with suppress(OSError):
            variables = {name: os.environ[name] for name in _SESSION if name in os.environ}
            write_privately(_session_path(folder), json.dumps(variables).encode())


def adopt_session(folder: Folder) -> None:
    """Take the desktop on which the page was last opened, for the engine and the dialogs."""
    with suppress(OSError, ValueError):
        if isinstance(noted := json.loads(_session_path(folder).read_bytes()), dict):
            for name in _SESSION:
                os.environ.pop(name, None)
                if isinstance(noted.get(name), str):
                    os.environ[name] = noted[name]


def _session_path(folder: Folder) -> Path:
    return folder.state / "desktop.json"


def entry_path() -> Path:
    return platformdirs.user_data_path() / "applications" / "apbridge.desktop"


def _icon_path() -> Path:
    return platformdirs.user_data_path() / "icons/hicolor/scalable/apps/apbridge.svg"


def install_entry(arguments: list[str]) -> None:
    """It claims no type of file or link, which would take that from the program that has it."""
    words = [sys.executable, "-P", "-m", "apbridge", "app", "--no-terminal", *arguments, "--"]
    for path in (entry_path(), _icon_path()):
        path.parent.mkdir(parents=True, exist_ok=True)
    with as_file(files("apbridge.control") / "static" / "icon.svg") as icon:
        shutil.copyfile(icon, _icon_path())
    entry_path().write_text(
        "[Desktop Entry]\nType=Application\nName=apbridge\nGenericName=Archipelago client\n"
        "Comment=Play gzDoom in an Archipelago multiworld\nIcon=apbridge\nTerminal=false\n"
        f"Categories=Game;\nKeywords=Archipelago;Doom;\nExec={' '.join(map(_quoted, words))} %u\n",
        "utf-8",
        "surrogateescape",
    )


def uninstall_entry() -> bool:
    """Tell whether there was one."""
    existed = entry_path().exists()
    for path in (entry_path(), _icon_path()):
        path.unlink(missing_ok=True)
    return existed


def _quoted(word: str) -> str:
    """For Exec, whose value is unescaped once as a string and again as arguments."""
    if not re.fullmatch(r"[\w./:-]+", word):
        word = '"' + re.sub(r'["`$\\]', r"\\\g<0>", word) + '"'
    return word.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r").replace("%", "%%")
