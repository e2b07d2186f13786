"""Doing slow work beside the loop, so that no check waits for it."""

import asyncio
import logging
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from apbridge.children import start_python

T = TypeVar("T")

_PATIENCE = 120.0
_USUAL_SWITCH_INTERVAL = sys.getswitchinterval()
# The loop waits this long for the interpreter's lock after each system call, and the default is 5 ms.
_SWITCH_INTERVAL = 0.0001

_working: set[object] = set()


async def in_thread(work: Callable[[], T]) -> T:
    _working.add(work)
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        return await asyncio.to_thread(work)
    finally:
        _working.discard(work)
        if not _working:
            sys.setswitchinterval(_USUAL_SWITCH_INTERVAL)


async def ask_child(module: str, question: dict[str, Any]) -> dict[str, Any]:
    """Run a module that reads JSON and answers in JSON. A failure is logged, and answers nothing."""
    import json  # which, unlike orjson, copes with a file name that is not Unicode

    try:
        child = start_python(module)
        try:
            said, complaint = await asyncio.to_thread(
                child.communicate, json.dumps(question).encode(), _PATIENCE
            )
        finally:
            child.kill()
        if not child.returncode:
            return dict(json.loads(said))
        cause = complaint.decode(errors="replace")
    except (OSError, subprocess.TimeoutExpired) as error:
        cause = str(error)
    logging.getLogger("apbridge").error("%s has failed.\n%s", module, cause)
    return {}
