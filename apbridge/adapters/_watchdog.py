"""How an adapter's process ends itself when it hangs, leaks or outlives the bridge."""

import errno
import faulthandler
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from apbridge.adapters._remote_feed import Channel
from apbridge.adapters._wire import Launch

MAX_THREADS = 512
_PR_SET_PDEATHSIG = 1
_SIGKILL = 9


class Watchdog:
    def __init__(self, launch: Launch, channel: Channel) -> None:
        self._launch = launch
        self._channel = channel
        self._next_beat = 0.0
        if sys.platform == "linux":
            _end_before_the_bridge()

    def beat(self) -> None:
        """Call this often. Only the event loop's thread counts."""
        if threading.current_thread() is threading.main_thread() and time.monotonic() >= self._next_beat:
            self._next_beat = time.monotonic() + self._launch.beat_seconds / 2
            # This needs no GIL, so it also ends a process that spins in C. It prints where that was.
            faulthandler.dump_traceback_later(self._launch.hung_seconds, exit=True, file=2)
            self._channel.tell("beat")

    def wait_for_leak(self) -> str:
        """Returns what has leaked. For a thread of its own."""
        while True:
            time.sleep(self._launch.beat_seconds / 4)
            if _peak_bytes() > self._launch.most_megabytes * 10**6:
                return f"it used more than {self._launch.most_megabytes:,} MB of memory"
            if threading.active_count() > MAX_THREADS:
                return f"it started more than {MAX_THREADS} threads"
            try:
                os.close(os.dup(2))
            except OSError as error:
                if error.errno == errno.EMFILE:
                    return "it has too many files open"


def _end_before_the_bridge() -> None:
    """Have Linux kill this process when the bridge ends, and first of all if memory runs out."""
    with suppress(ImportError, OSError):
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, _SIGKILL, 0, 0, 0)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _peak_bytes() -> int:
    if sys.platform == "win32":
        from apbridge.adapters._windows import peak_bytes

        return peak_bytes()
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
