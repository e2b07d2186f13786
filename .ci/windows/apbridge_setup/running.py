"""Ending the programs that run from an installation, and starting its bridges again.

A game is never among them, since only the installation's own executables count. Checks that it makes
meanwhile wait in its log.
"""

import ctypes
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, suppress
from ctypes import wintypes
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path

import psutil

from apbridge import settings
from apbridge.control.client import talk_to
from apbridge.feed import CommandError
from apbridge.folder import Folder
from apbridge.launch import LaunchError
from apbridge.launch.process import start_detached
from apbridge.launch.service import manager_here

_PATIENCE = 30.0
_SUPERVISOR = "apbridge.cli._supervisor"
_BACKGROUND = "apbridge.cli._background"
_PROCESS_QUERY_LIMITED_INFORMATION = 0x1000


@dataclass(frozen=True, slots=True)
class _Bridge:
    command: list[str]
    working_folder: str
    environment: dict[str, str]
    dir: str | None
    """None if its settings can no longer be read."""

    @property
    def is_service(self) -> bool:
        return _SUPERVISOR in self.command

    def holds_its_folder(self) -> bool:
        return self.dir is not None and Folder(Path(self.dir)).has_bridge()

    def ask(self, command: str) -> object:
        """None if there is no answer."""
        if self.dir is not None:
            with suppress(CommandError, OSError), talk_to(Folder(Path(self.dir))) as client:
                return client.ask(command)
        return None


def stop_warning(installation: Path) -> str:
    """What would be lost by stopping the bridges now."""
    statuses = [bridge.ask("status") for _, bridge in _programs(installation) if bridge]
    return " ".join({each.get("stop_warning", "") for each in statuses if isinstance(each, dict)}).strip()


def stop(installation: Path, notes: Path) -> None:
    """Add to `notes` what `resume` needs."""
    bridges = {process: bridge for process, bridge in _programs(installation) if bridge}
    notes.write_text(json.dumps([asdict(each) for each in (*_noted(notes), *bridges.values())]))
    for process, bridge in bridges.items():
        if bridge.is_service:  # first, or it would take over a folder as that falls free
            _kill(process)
    for process, bridge in bridges.items():
        if not bridge.is_service and _lock_holder(bridge) == process.pid:
            bridge.ask("stop")
    # A service's bridge stops by itself once its supervisor has gone.
    pids = {process.pid for process, _ in _programs(installation)}
    _wait_until(lambda: not any(_lock_holder(bridge) in pids for bridge in bridges.values()))

    def none_is_left() -> bool:
        left = list(_programs(installation))
        for process, _ in left:
            _kill(process)
        return not left

    if not _wait_until(none_is_left):
        raise LaunchError("apbridge is still running. End it in Task Manager, and try again.")


def resume(notes: Path) -> None:
    """With no window, even if it had one. The service comes last, so that each folder goes to who had it."""
    failed = []
    for bridge in sorted(_noted(notes), key=lambda bridge: bridge.is_service):
        if bridge.is_service:
            manager_here().start()
        else:
            started = start_detached(
                bridge.command,
                cwd=bridge.working_folder,
                env=bridge.environment,
                stdin=subprocess.PIPE,  # since Windows takes NUL for a terminal
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            assert started.stdin
            started.stdin.close()
        if bridge.dir is None or not _wait_until(bridge.holds_its_folder):
            failed.append(bridge)
    if failed:
        raise LaunchError(
            "The bridge has not started again. Checks are kept. Open apbridge from the Start menu."
        )


def _noted(notes: Path) -> list[_Bridge]:
    return [_Bridge(**each) for each in json.loads(notes.read_bytes())] if notes.exists() else []


def _programs(installation: Path) -> Iterator[tuple[psutil.Process, _Bridge | None]]:
    runtime = Path(sys.executable).parent.stem  # without .new
    names = ("apbridge.exe", "apbridge-app.exe", f"{runtime}/python.exe", f"{runtime}/pythonw.exe")
    ours = {(installation / name).resolve() for name in names}
    for process in psutil.process_iter():
        if process.pid != os.getpid() and (image := _image(process.pid)) in ours:
            with suppress(psutil.NoSuchProcess):
                yield process, _as_bridge(process, str(image))


def _image(pid: int) -> Path | None:
    """psutil's own way fails under Wine."""
    kernel = ctypes.WinDLL("kernel32")
    kernel.OpenProcess.restype = wintypes.HANDLE
    if not (handle := wintypes.HANDLE(kernel.OpenProcess(_PROCESS_QUERY_LIMITED_INFORMATION, False, pid))):
        return None
    name = ctypes.create_unicode_buffer(32_768)
    is_known = kernel.QueryFullProcessImageNameW(handle, 0, name, ctypes.byref(wintypes.DWORD(len(name))))
    kernel.CloseHandle(handle)
    # Only a likely name is resolved, since another program may lie on a drive that does not answer.
    is_likely = is_known and Path(name.value).name.lower().startswith(("apbrid", "python"))
    return Path(name.value).resolve() if is_likely else None


def _as_bridge(process: psutil.Process, image: str) -> _Bridge | None:
    try:
        words = process.cmdline()[1:]
        is_run = words[:1] == ["run"] or ("apbridge", "run") in pairwise(words)
        if not (is_run or _SUPERVISOR in words or _BACKGROUND in words):
            return None
        working_folder, environment = process.cwd(), process.environ()
    except (psutil.AccessDenied, OSError):  # it is ending, or runs as an administrator
        return None
    return _Bridge([image, *words], working_folder, environment, _dir(words, working_folder, environment))


def _dir(words: list[str], working_folder: str, environment: dict[str, str]) -> str | None:
    """The folder of a bridge that was started so."""
    split = [part for word in words for part in (word.split("=", 1) if word.startswith("--dir=") else [word])]
    own = dict(os.environ)
    try:
        _set_environment(environment)
        with chdir(working_folder):
            return str(settings.load({"dir": dict(pairwise(split)).get("--dir")}).dir)
    except (settings.SettingsError, OSError):
        return None
    finally:
        _set_environment(own)


def _set_environment(variables: dict[str, str]) -> None:
    os.environ.clear()
    os.environ.update(variables)


def _lock_holder(bridge: _Bridge) -> int | None:
    if bridge.dir is not None and bridge.holds_its_folder():
        with (
            suppress(OSError, ValueError),
            Folder(Path(bridge.dir)).bridge_lock.open("rb", buffering=0) as lock,
        ):
            return int(lock.read(20))
    return None


def _kill(process: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
        process.kill()


def _wait_until(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + _PATIENCE
    while not (holds := condition()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return holds
