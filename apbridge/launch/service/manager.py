"""What the service managers have in common."""

import shutil
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from apbridge.launch import LaunchError

NAME = "apbridge"
DESCRIPTION = "Archipelago client for gzDoom"
RESTART_DELAY = 10
_PATIENCE = 60


@dataclass(frozen=True, slots=True)
class Job:
    python: Path
    arguments: tuple[str, ...]
    """Of `apbridge`."""
    environment: dict[str, str]

    def command(self) -> list[str]:
        # Without -P, a folder named ipc in the working directory would be imported.
        return [str(self.python), "-P", "-m", "apbridge", *self.arguments]


class Manager(ABC):
    title: str
    tool: str
    passes_environment = True

    @abstractmethod
    def definition(self, job: Job) -> str: ...

    @abstractmethod
    def register(self, job: Job) -> None:
        """Have it start at each login, in place of any earlier one. Nothing is started or stopped now."""

    @abstractmethod
    def unregister(self) -> None:
        """Remove it. A bridge that it is running goes on."""

    @abstractmethod
    def start(self) -> None:
        """Start what is registered, afresh if it is running."""

    @abstractmethod
    def stop(self) -> None: ...

    def install(self, job: Job) -> None:
        self.register(job)
        self.start()

    def uninstall(self) -> None:
        self.stop()
        self.unregister()

    @abstractmethod
    def state(self) -> str | None:
        """In the manager's own words. None if it is not installed."""

    def _ask(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        if not (program := shutil.which(self.tool)):
            raise LaunchError(
                f"There is no {self.tool} here, so {self.title} cannot run the bridge. "
                "Have your desktop start `apbridge run`."
            )
        try:
            return subprocess.run(
                [program, *arguments],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=_PATIENCE,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise LaunchError(f"Cannot run {self.tool}: {error}") from None

    def _tell(self, *arguments: str) -> None:
        if (answer := self._ask(*arguments)).returncode:
            said = (answer.stderr or answer.stdout).strip() or f"status {answer.returncode}"
            raise LaunchError(f"`{self.tool} {' '.join(arguments)}` failed: {said}")


def write_definition(path: Path, definition: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(definition, "utf-8")


@contextmanager
def on_trial(path: Path, definition: str) -> Iterator[None]:
    """Write a definition, and put back what was there if the manager will not have it."""
    before = path.read_bytes() if path.exists() else None
    write_definition(path, definition)
    try:
        yield
    except LaunchError:
        if before is None:
            path.unlink()
        else:
            path.write_bytes(before)
        raise
