"""A systemd user unit."""

import os
import re
from pathlib import Path

from apbridge.launch.service.manager import DESCRIPTION, NAME, RESTART_DELAY, Job, Manager, on_trial

_UNIT = f"{NAME}.service"
_NEEDS_ESCAPE = re.compile('[\0-\x1f\x7f"\\\\\udc80-\udcff]')


class Systemd(Manager):
    title = "systemd"
    tool = "systemctl"

    def __init__(self) -> None:
        self._path = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "systemd/user", _UNIT)

    def definition(self, job: Job) -> str:
        program, *arguments = job.command()
        words = [program, *(argument.replace("$", "$$") for argument in arguments)]
        lines = (
            "[Unit]",
            f"Description={DESCRIPTION}",
            "# Another bridge may hold the folder for a whole evening.",
            "StartLimitIntervalSec=0",
            "",
            "[Service]",
            f"ExecStart={' '.join(map(_quoted, words))}",
            *(f"Environment={_quoted(f'{name}={value}')}" for name, value in job.environment.items()),
            "# A game or a browser that the bridge has started outlives it.",
            "KillMode=process",
            "Restart=on-failure",
            f"RestartSec={RESTART_DELAY}",
            "",
            "[Install]",
            "WantedBy=default.target",
        )
        return "\n".join(lines) + "\n"

    def register(self, job: Job) -> None:
        with on_trial(self._path, self.definition(job)):
            self._tell("--user", "daemon-reload")
            self._tell("--user", "enable", _UNIT)

    def unregister(self) -> None:
        self._tell("--user", "disable", _UNIT)
        self._path.unlink()
        self._tell("--user", "daemon-reload")

    def start(self) -> None:
        self._tell("--user", "restart", _UNIT)

    def stop(self) -> None:
        self._tell("--user", "stop", _UNIT)

    def state(self) -> str | None:
        if not self._path.exists():
            return None
        answer = self._ask("--user", "is-active", _UNIT)
        return (answer.stdout or answer.stderr).strip() or "unknown"


def _quoted(word: str) -> str:
    escaped = _NEEDS_ESCAPE.sub(lambda match: f"\\x{ord(match[0]) & 0xFF:02x}", word)
    return f'"{escaped.replace("%", "%%")}"'
