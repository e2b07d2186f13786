"""The system's own dialogs: choosing a program or a folder, and showing a failure without a terminal."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from apbridge.launch import LaunchError
from apbridge.settings import config_path

_TITLE = "apbridge"


def choose_program(prompt: str) -> Path | None:
    """None if the player cancels."""
    if sys.platform == "win32":
        from apbridge.app import windows_dialogs

        return windows_dialogs.choose_program(prompt)
    return _choose(
        "engine = '/path/to/uzdoom'",
        osascript=_applescript("POSIX path of (choose file with prompt (item 1 of argv))", prompt),
        zenity=["--file-selection", f"--title={prompt}"],
        kdialog=["--title", prompt, "--getopenfilename", str(Path.home())],
    )


def choose_folder(prompt: str) -> Path | None:
    if sys.platform == "win32":
        from apbridge.app import windows_dialogs

        return windows_dialogs.choose_folder(prompt)
    return _choose(
        "wad_folders = ['/path/to/folder']",
        osascript=_applescript("POSIX path of (choose folder with prompt (item 1 of argv))", prompt),
        zenity=["--file-selection", "--directory", f"--title={prompt}"],
        kdialog=["--title", prompt, "--getexistingdirectory", str(Path.home())],
    )


def show_failure(text: str) -> None:
    if sys.platform == "win32":
        from apbridge.app import windows_dialogs

        windows_dialogs.show_failure(_TITLE, text)
        return
    from html import escape

    as_markup = escape(text, quote=False)
    command = _first_installed(
        osascript=_applescript(f'display alert "{_TITLE}" message (item 1 of argv) as critical', text),
        zenity=["--error", "--no-markup", f"--title={_TITLE}", f"--text={text}"],
        kdialog=["--title", _TITLE, "--error", f"<p>{as_markup}</p>"],
        **{"notify-send": ["--urgency=critical", "--", _TITLE, as_markup]},
        xmessage=["-center", f"{_TITLE}: {text}"],
    )
    if command:
        subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)


def _choose(setting: str, **arguments: list[str]) -> Path | None:
    otherwise = f"write `{setting}` in {config_path()}"
    if sys.platform != "darwin" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise LaunchError(
            f"This bridge has no desktop to show a dialog on. Run `apbridge app` on one, or {otherwise}."
        )
    if not (command := _first_installed(**arguments)):
        raise LaunchError(f"There is no file dialog here. Install zenity or kdialog, or {otherwise}.")
    answer = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    if answer.returncode not in (0, 1):  # 1 is Cancel
        raise LaunchError(f"The file dialog, {command[0]}, has failed. Instead, {otherwise}.")
    picked = answer.stdout.removesuffix(b"\n")
    return Path(os.fsdecode(picked)) if picked and not answer.returncode else None


def _first_installed(**arguments: list[str]) -> list[str] | None:
    is_kde = "KDE" in os.environ.get("XDG_CURRENT_DESKTOP", "")
    for name in sorted(arguments, key=lambda name: not (is_kde and name == "kdialog")):
        if program := shutil.which(name):
            return [program, *arguments[name]]
    return None


def _applescript(statement: str, argument: str) -> list[str]:
    """The text goes as an argument, so that none of it is read as script."""
    lines = ("on run argv", "activate", statement, "end run")
    return [*(word for line in lines for word in ("-e", line)), "--", argument]
