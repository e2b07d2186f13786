"""Solving several maps at once, each in a process of its own."""

import gc
import multiprocessing
import signal
from collections.abc import Generator, Sequence
from contextlib import suppress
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
    context = multiprocessing.get_context("spawn")
    # The largest go first, so that no process is left to work alone at the end.
    waiting = sorted(jobs, key=lambda job: len(job.places) * (1 + len(job.keys)))
    workers = []
    busy: dict[Any, Job] = {}

    def hand_out(pipe: Any) -> None:
        if waiting:
            busy[pipe] = waiting.pop()
            # A worker that has died is found out when its answer is read.
            with suppress(OSError):
                pipe.send(busy[pipe])

    try:
        for _ in range(min(processes, len(jobs))):
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, files), daemon=True)
            process.start()
            workers.append((process, ours))
            theirs.close()
            hand_out(ours)
        while busy:
            ready: list[Any] = wait(list(busy))
            for pipe in ready:
                job = busy.pop(pipe)
                try:
                    answer = pipe.recv()
                except (EOFError, OSError):
                    raise TuneError(f"the process that was working on {job.map} died") from None
                if not isinstance(answer, Result):
                    raise TuneError(answer)
                hand_out(pipe)
                yield answer
    finally:
        for process, pipe in workers:
            pipe.close()
            if pipe in busy:
                process.terminate()
        for process, _ in workers:
            process.join(_SECONDS_TO_STOP)
            process.kill()


def _serve(pipe: Any, files: Files) -> None:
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
        except (WadError, TuneError) as error:
            pipe.send(str(error))
