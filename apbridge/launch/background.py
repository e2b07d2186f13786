"""Starting a bridge that belongs to no terminal, and so outlives the window from which it was started."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from apbridge.control.client import talk_to
from apbridge.feed import CommandError
from apbridge.folder import Folder
from apbridge.launch import LaunchError
from apbridge.launch.process import last_lines, start_detached

_START_PATIENCE = 60.0


class BackgroundBridge:
    def __init__(
        self, folder: Folder, words: Sequence[str], variables: Mapping[str, str], cwd: Path | None = None
    ) -> None:
        """Waits for a bridge to answer. `words` are a module and its arguments, and hold no secret."""
        self._errors = folder.journal.with_name("background.txt")
        self._errors.parent.mkdir(mode=0o700, exist_ok=True)
        with self._errors.open("wb") as errors:
            self._process = start_detached(
                [sys.executable, "-P", "-m", *words],
                stdin=subprocess.PIPE,  # since Windows takes NUL for a terminal
                stdout=subprocess.DEVNULL,  # the journal has it all
                stderr=errors,
                env={**os.environ, **variables},
                cwd=cwd,
            )
        assert self._process.stdin
        self._process.stdin.close()
        deadline = time.monotonic() + _START_PATIENCE
        # If another got in first, this one ends, and that one will do.
        while self._process.poll() is None or folder.has_bridge():
            with suppress(CommandError), talk_to(folder):
                return
            if time.monotonic() > deadline:
                raise LaunchError(f"The bridge on {folder.path} does not answer. See {folder.journal}.")
            time.sleep(0.02)
        raise LaunchError(self.failure() or "The bridge was stopped as it started.")

    def failure(self, patience: float = 0) -> str:
        """Why it has ended. Empty if it was told to, or is still running after `patience` seconds."""
        with suppress(subprocess.TimeoutExpired):
            if status := self._process.wait(patience):
                said = "\n".join(last_lines(self._errors)).removeprefix("Error: ")
                return said or f"The bridge has ended with status {status}."
        return ""
