"""Running a module of apbridge in a process of its own."""

import os
import subprocess
import sys


def start_python(module: str) -> "subprocess.Popen[bytes]":
    """With pipes for all three streams, no window, and out of the reach of the terminal's Ctrl-C.

    Give it secrets on its standard input, since other users can read a command line. Raises `OSError`.
    """
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # The Windows installer's Python ignores this, but gives every process the same path.
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        process_group=None if sys.platform == "win32" else 0,
    )
