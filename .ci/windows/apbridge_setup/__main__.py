"""`python -m apbridge_setup INSTALLATION SCRATCH STEP [CHOICE...]`

A step that fails leaves one line in SCRATCH/problem.txt, for the installer to show.
"""

import sys
from pathlib import Path
from typing import NoReturn

import psutil

from apbridge.launch import LaunchError
from apbridge.launch.service import manager_here
from apbridge_setup import registry, running

_FAILED, _ASK_THE_PLAYER = 1, 10


def _take(step: str, choices: list[str], installation: Path, scratch: Path) -> None:
    stopped = scratch / "stopped.json"
    match step:
        case "warn":
            if warning := running.stop_warning(installation):
                _end(_ASK_THE_PLAYER, warning, scratch)
        case "stop":
            running.stop(installation, stopped)
        case "resume":
            running.resume(stopped)
        case "choose":
            registry.choose(installation, choices)
        case "remove":
            registry.choose(installation, [])
            if (manager := manager_here()).state() is not None:
                manager.uninstall()


def _end(status: int, text: str, scratch: Path) -> NoReturn:
    (scratch / "problem.txt").write_text(" ".join(text.split()), "utf-16-le")
    sys.exit(status)


if __name__ == "__main__":
    installation, scratch, step, *choices = sys.argv[1:]
    try:
        _take(step, choices, Path(installation), Path(scratch))
    except LaunchError as error:
        _end(_FAILED, str(error), Path(scratch))
    except (OSError, psutil.Error) as error:
        _end(_FAILED, f'Setup could not finish its step "{step}": {error}', Path(scratch))
