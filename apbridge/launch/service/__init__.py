"""Registering `apbridge run` with the system's service manager, for this user alone."""

import sys

from apbridge.launch import LaunchError
from apbridge.launch.service.launchd import Launchd
from apbridge.launch.service.manager import Job, Manager
from apbridge.launch.service.scheduler import TaskScheduler
from apbridge.launch.service.systemd import Systemd

__all__ = ["Job", "Manager", "manager_here"]

_MANAGERS: dict[str, type[Manager]] = {"linux": Systemd, "darwin": Launchd, "win32": TaskScheduler}


def manager_here() -> Manager:
    if sys.platform not in _MANAGERS:
        raise LaunchError(
            f"apbridge knows no service manager on {sys.platform}. Have your desktop start `apbridge run`."
        )
    return _MANAGERS[sys.platform]()
