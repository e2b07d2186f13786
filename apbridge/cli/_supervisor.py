"""`python -m apbridge.cli._supervisor ARGUMENTS` runs `apbridge ARGUMENTS` again whenever it fails.

Task Scheduler restarts a task that could not be launched, but not one that ends with an error.
Installed tasks name this module, so it must keep its name.
"""

import multiprocessing
import signal
import sys
import time
from threading import Thread

from apbridge.cli import main

_FIRST_DELAY = 1.0
_LONGEST_DELAY = 10.0


def _supervise(arguments: list[str]) -> None:
    delay = _FIRST_DELAY
    while True:
        bridge = multiprocessing.get_context("spawn").Process(target=_run, args=(arguments,))
        bridge.start()
        bridge.join()
        if bridge.exitcode == 0:
            return
        time.sleep(delay)
        delay = min(2 * delay, _LONGEST_DELAY)


def _run(arguments: list[str]) -> None:
    Thread(target=_stop_with_supervisor, daemon=True).start()
    sys.argv[1:] = arguments
    main()


def _stop_with_supervisor() -> None:
    """Ending a task ends only its first process."""
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        signal.raise_signal(signal.SIGTERM)


if __name__ == "__main__":
    _supervise(sys.argv[1:])
