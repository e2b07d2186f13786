"""Solving several maps at once, each in a process of its own."""

import gc
import multiprocessing
import os
import signal
import sys
import tempfile
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing, suppress
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, NamedTuple

from apbridge.tune import TuneError
from apbridge.tune.solver import Job, Result, solve
from apbridge.tune.staging import Setting
from apbridge.wads.game.definitions import read_definitions
from apbridge.wads.game.library import open_library
from apbridge.wads.lumps import WadError
from apbridge.wads.remarks import Remarks

_SECONDS_TO_STOP = 5


class Files(NamedTuple):
    """The arguments of `open_library`."""

    files: tuple[Path, ...]
    iwad: Path | None = None
    game: str | None = None


def solve_all(files: Files, jobs: Sequence[Job], processes: int) -> Generator[Result, None, None]:
    """In the order in which they finish. Close it to stop early. Raises TuneError."""
    # The largest go first, so that no process is left to work alone at the end.
    waiting = sorted(jobs, key=lambda job: len(job.places) * (1 + len(job.keys)))
    with ExitStack() as stack:
        scratch = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="apbridge-", ignore_cleanup_errors=True)
        )
        busy: dict[Any, _Worker] = {}
        while waiting or busy:
            while waiting and len(busy) < processes:
                worker = stack.enter_context(closing(_Worker(files, scratch)))
                worker.give(waiting.pop())
                busy[worker.pipe] = worker
            for pipe in wait(list(busy)):
                worker = busy[pipe]
                result = worker.take()
                if waiting and not result.failure:
                    worker.give(waiting.pop())
                else:
                    busy.pop(pipe).close()
                yield result


class _Worker:
    def __init__(self, files: Files, scratch: str) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, files, scratch), daemon=True)
        self._process.start()
        self._job: Job | None = None
        theirs.close()

    def give(self, job: Job) -> None:
        self._job = job
        # A process that has died is found out when its answer is read.
        with suppress(OSError):
            self.pipe.send(job)

    def take(self) -> Result:
        job, self._job = self._job, None
        assert job
        try:
            answer = self.pipe.recv()
        except (EOFError, OSError):
            if not job.prove:
                raise TuneError(f"the process that was working on {job.map} died") from None
            # ViZDoom takes its caller with it when it cannot load a map.
            failure = "the process that ran ViZDoom died"
            return Result(job.map, limits=[f"nothing is claimed, as {failure}"], failure=failure)
        if not isinstance(answer, Result):
            raise TuneError(answer)
        return answer

    def close(self) -> None:
        if self.pipe.closed:
            return
        self.pipe.close()
        if self._job:
            self._process.terminate()
        wait([self._process.sentinel], _SECONDS_TO_STOP)
        if sys.platform != "win32" and self._process.pid:
            # An engine outlives a process that was killed.
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.join()


def _serve(pipe: Any, files: Files, scratch: str) -> None:
    if sys.platform != "win32":
        os.setpgid(0, 0)
    tempfile.tempdir = scratch
    # So that an engine is stopped too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # A map's millions of objects all live until it is solved.
    gc.disable()
    with suppress(KeyboardInterrupt, EOFError, ConnectionError):
        try:
            with open_library(*files) as library:
                setting = Setting.of(library, read_definitions(library, Remarks()))
                while True:
                    job = pipe.recv()
                    pipe.send(solve(job, library.maps[job.map.upper()].open(), setting))
                    gc.collect()
        except WadError as error:
            pipe.send(str(error))
