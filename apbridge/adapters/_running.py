"""Loading an adapter and keeping it running, within its own process."""

import asyncio
import time
from collections.abc import Callable, Mapping
from importlib.metadata import EntryPoint, entry_points

from apbridge.adapters import Run
from apbridge.adapters._connection import describe
from apbridge.adapters._context import Context, Policy, logger
from apbridge.adapters._limits import Backoff
from apbridge.adapters._options import Options, suggestion

GROUP = "apbridge.adapters"


def find(name: str) -> EntryPoint:
    """Raises `ValueError`, in words for the player."""
    installed = {entry.name: entry for entry in entry_points(group=GROUP)}
    if name not in installed:
        hint = suggestion(name, installed) or f" Those installed are {', '.join(sorted(installed))}."
        raise ValueError(f"There is no adapter named {name}.{hint}")
    return installed[name]


def load(entry: EntryPoint, table: Mapping[str, object]) -> tuple[Run, Policy]:
    """Import it and check its options. Raises `ValueError`, in words for the player."""
    options = Options(entry.name, table)
    options.flag("enabled", True)
    policy = Policy(options)
    run = _configure(entry, options)
    options._reject_unasked()
    return run, policy


def _configure(entry: EntryPoint, options: Options) -> Run:
    try:
        adapter: Callable[[Options], Run] = entry.load()
    except Exception as error:
        raise ValueError(f"The adapter {entry.name} could not be loaded: {describe(error)}") from error
    try:
        return adapter(options)
    except ValueError:
        raise
    except Exception as error:
        # Its words could quote an option.
        raise ValueError(f"The adapter {entry.name} failed to start: {type(error).__name__}") from error


async def supervise(run: Run, context: Context) -> None:
    backoff = Backoff()
    task = asyncio.current_task()
    assert task is not None
    while True:
        started = time.monotonic()
        context.report("starting")
        problem = await asyncio.create_task(_attempt(run, context))
        if task.cancelling():
            raise asyncio.CancelledError
        context.report(f"failed: {problem}")
        context.warn(f"{problem}. Trying again.")
        await asyncio.sleep(backoff.delay(time.monotonic() - started))


async def _attempt(run: Run, context: Context) -> str:
    """Why it ended. In a task of its own, a cancellation that an adapter leaks is told from the bridge's."""
    try:
        await run(context)
    except asyncio.CancelledError:
        return "it was cancelled"
    except (Exception, SystemExit) as error:
        logger.info("%s failed", context.name, exc_info=True)
        return describe(error)
    return "it stopped"
