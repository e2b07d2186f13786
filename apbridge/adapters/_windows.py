"""What Windows needs in the place of process groups and `getrusage`."""

import ctypes
import sys
from ctypes import c_size_t, c_uint32, c_uint64, c_void_p

assert sys.platform == "win32"

_kernel = ctypes.WinDLL("kernel32")
_kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = c_void_p

_SET_QUOTA_AND_TERMINATE = 0x0101
_EXTENDED_LIMITS = 9
_KILL_ON_CLOSE = 0x2000
_CHILDREN_STAY_OUT = 0x1000
_THIS_PROCESS = c_void_p(-1)


class _JobLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION."""

    _fields_ = (
        ("times", c_uint64 * 2),
        ("flags", c_uint32),
        ("working_set", c_size_t * 2),
        ("processes", c_uint32),
        ("affinity", c_size_t),
        ("classes", c_uint32 * 2),
        ("io", c_uint64 * 6),
        ("memory", c_size_t * 4),
    )


class _MemoryCounters(ctypes.Structure):
    """PROCESS_MEMORY_COUNTERS."""

    _fields_ = (("header", c_uint32 * 2), ("others", c_size_t * 7), ("peak_committed", c_size_t))


class Job:
    """Ends a process when it is closed, which Windows does however the bridge ends.

    Where Windows refuses one, the process still ends by its own watchdog.
    """

    def __init__(self, pid: int) -> None:
        self._handle = c_void_p(_kernel.CreateJobObjectW(None, None))
        # A browser that an adapter opens must not end with it.
        limits = _JobLimits(flags=_KILL_ON_CLOSE | _CHILDREN_STAY_OUT)
        size = ctypes.sizeof(limits)
        _kernel.SetInformationJobObject(self._handle, _EXTENDED_LIMITS, ctypes.byref(limits), size)
        process = c_void_p(_kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, pid))
        _kernel.AssignProcessToJobObject(self._handle, process)
        _kernel.CloseHandle(process)

    def close(self) -> None:
        _kernel.CloseHandle(self._handle)


def peak_bytes() -> int:
    counters = _MemoryCounters()
    _kernel.K32GetProcessMemoryInfo(_THIS_PROCESS, ctypes.byref(counters), ctypes.sizeof(counters))
    return int(counters.peak_committed)
