"""A launchd agent."""

import os
import plistlib
import re
import time
from pathlib import Path

from apbridge.launch.service.manager import NAME, RESTART_DELAY, Job, Manager, on_trial, write_definition

_STATE = re.compile(r"^\s*state = (.+)", re.MULTILINE)
_UNLOAD_PATIENCE = 10.0


class Launchd(Manager):
    title = "launchd"
    tool = "launchctl"

    def __init__(self) -> None:
        self._path = Path.home() / "Library/LaunchAgents" / f"{NAME}.plist"
        self._domain = f"gui/{getattr(os, 'getuid', int)()}"
        self._target = f"{self._domain}/{NAME}"

    def definition(self, job: Job) -> str:
        # No StandardOutPath, which launchd would never rotate. The bridge keeps a journal.
        agent = {
            "Label": NAME,
            "ProgramArguments": job.command(),
            "EnvironmentVariables": job.environment,
            "RunAtLoad": True,
            "KeepAlive": {"SuccessfulExit": False},
            "ThrottleInterval": RESTART_DELAY,
            "ProcessType": "Interactive",
        }
        return plistlib.dumps(agent, sort_keys=False).decode()

    def register(self, job: Job) -> None:
        write_definition(self._path, self.definition(job))

    def unregister(self) -> None:
        self._path.unlink()

    def install(self, job: Job) -> None:
        # launchd first reads the definition when it starts the agent.
        with on_trial(self._path, self.definition(job)):
            self.start()

    def start(self) -> None:
        self.stop()
        self._tell("bootstrap", self._domain, str(self._path))

    def state(self) -> str | None:
        if not self._path.exists():
            return None
        match = _STATE.search(self._ask("print", self._target).stdout)
        return match[1] if match else "not loaded"

    def stop(self) -> None:
        if self._is_loaded():
            self._tell("bootout", self._target)
            # It returns before the agent has gone, and `bootstrap` fails until then.
            deadline = time.monotonic() + _UNLOAD_PATIENCE
            while self._is_loaded() and time.monotonic() < deadline:
                time.sleep(0.2)

    def _is_loaded(self) -> bool:
        return self._ask("print", self._target).returncode == 0
