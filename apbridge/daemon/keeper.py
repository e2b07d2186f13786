"""Putting the core's checkpoints on disk: the store, then the lump, then the tuning files."""

import asyncio
import time
from collections import defaultdict

from apbridge.bridge.core import Bridge
from apbridge.bridge.saved import Checkpoint
from apbridge.daemon import tuning
from apbridge.daemon.faults import Faults
from apbridge.folder import Folder
from apbridge.store import Store
from ipc.lump import Lump

_QUICK_RETRIES = 25
_QUICK_RETRY_DELAY = 0.02


class Keeper:
    def __init__(self, folder: Folder, store: Store, lump: Lump, bridge: Bridge, faults: Faults) -> None:
        self._folder = folder
        self._store = store
        self._lump = lump
        self._bridge = bridge
        self._faults = faults
        self._due = asyncio.Event()
        self._unsaved = Checkpoint()
        self._unsynced = False
        self._tuning_due = True
        self._written: tuple[bytes, int | None] | None = None
        self._refusals = 0
        self._lump_timer: asyncio.TimerHandle | None = None

    async def run(self) -> None:
        while True:
            await self._due.wait()
            self._due.clear()
            self.flush()

    def flush_soon(self) -> None:
        """After whatever the loop already has to do, such as sending a check."""
        self._due.set()

    def tick(self) -> None:
        if not self._lump.is_intact():
            self._written = None
        if self._unsynced and not self._faults.has("store"):
            with self._faults.watching("store", ""):
                self._store.sync()
                self._unsynced = False

    def flush(self) -> None:
        checkpoint = self._bridge.checkpoint()
        self._save(checkpoint)
        if checkpoint.lump is not None and (wait := self._write_lump(checkpoint.lump, checkpoint.lump_size)):
            self._flush_after(wait)
        if self._tuning_due:
            with self._faults.watching("tuning", f"Cannot write to {self._folder.tuning}"):
                self._write_tuning()

    def close(self) -> None:
        last = self._bridge.checkpoint(is_last=True)
        self._save(last)
        with self._faults.watching("tuning", f"Cannot write to {self._folder.tuning}"):
            self._write_tuning()
        # No later turn of the loop can finish a write that has to wait.
        for _ in range(_QUICK_RETRIES):
            if not (wait := self._write_lump(last.lump or b"", last.lump_size)):
                break
            time.sleep(wait)

    def _save(self, checkpoint: Checkpoint) -> None:
        unsaved = self._unsaved
        unsaved.add(checkpoint)
        if unsaved.games or unsaved.checks or unsaved.logs or unsaved.tuning or unsaved.forgotten:
            with self._faults.watching("store", ""):
                self._store.save(
                    unsaved.games, unsaved.checks, unsaved.logs, unsaved.tuning, unsaved.forgotten
                )
                self._tuning_due |= bool(unsaved.tuning)
                self._unsynced |= bool(unsaved.games or unsaved.checks)
                self._unsaved = Checkpoint()

    def _write_lump(self, contents: bytes, size: int | None) -> float:
        """Return 0, or the seconds after which to write again."""
        if (contents, size) == self._written:
            return 0
        wait = 0.0
        self._written = None  # an unfinished write may leave neither the old contents nor the new
        with self._faults.watching("lump", f"Cannot write {self._lump.path}"):
            try:
                wait = self._lump.write(contents, size)
            except PermissionError:
                # Windows refuses for the moment in which a virus scanner has it open.
                self._refusals += 1
                if self._refusals > _QUICK_RETRIES:
                    raise
                wait = _QUICK_RETRY_DELAY
            else:
                self._refusals = 0
            if not wait:
                self._written = contents, size
        return wait

    def _flush_after(self, seconds: float) -> None:
        if self._lump_timer:
            self._lump_timer.cancel()
        self._lump_timer = asyncio.get_running_loop().call_later(seconds, self.flush_soon)

    def _write_tuning(self) -> None:
        lines: defaultdict[str, list[str]] = defaultdict(list)
        for file, line in self._store.tuning():
            lines[file].append(line)
        for file in lines:
            tuning.append(self._folder.tuning / file, lines[file])
            self._store.forget_tuning(file)
        self._tuning_due = False
