"""Registering `apbridge run` with the system's service manager, for this user alone."""

import os
import sys
from pathlib import Path

from apbridge.launch import LaunchError
from apbridge.launch.service.launchd import Launchd
from apbridge.launch.service.manager import Job, Manager
from apbridge.launch.service.scheduler import TaskScheduler
from apbridge.launch.service.systemd import Systemd
from apbridge.settings import Settings, config_path

__all__ = ["Job", "Manager", "job_for", "manager_here"]

_MANAGERS: dict[str, type[Manager]] = {"linux": Systemd, "darwin": Launchd, "win32": TaskScheduler}


def manager_here() -> Manager:
    if sys.platform not in _MANAGERS:
        raise LaunchError(
            f"apbridge knows no service manager on {sys.platform}. Have your desktop start `apbridge run`."
        )
    return _MANAGERS[sys.platform]()


def job_for(settings: Settings) -> Job:
    """Of the variables it keeps only the places: another may be a password, or outrank the file for ever."""
    arguments = ["run", "--dir", str(settings.dir)]
    if settings.sources.get("log") in ("--log", "APBRIDGE_LOG"):
        arguments += ["--log", str(settings.log)]
    environment = {}
    if os.environ.get("APBRIDGE_CONFIG") or os.environ.get("XDG_CONFIG_HOME"):
        environment["APBRIDGE_CONFIG"] = str(config_path())
    return Job(Path(sys.executable), tuple(arguments), environment)
