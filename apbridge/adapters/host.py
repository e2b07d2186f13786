"""Finding, checking and supervising the adapters that are turned on."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Mapping
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from apbridge.adapters import Run
from apbridge.adapters._connection import describe
from apbridge.adapters._context import Context, Policy, logger
from apbridge.adapters._limits import Backoff
from apbridge.adapters._options import Options, suggestion
from apbridge.feed import Feed

GROUP = "apbridge.adapters"


def prepare(tables: Mapping[str, Mapping[str, object]], folder: Path) -> Callable[[Feed], Awaitable[None]]:
    """Check the `[adapters.<name>]` tables, and return what runs those adapters until it is cancelled.

    Raises `ValueError`, in words for the player.
    """
    installed = {entry.name: entry for entry in entry_points(group=GROUP)}
    ready: list[tuple[str, Run, Policy]] = []
    for name, table in tables.items():
        if not isinstance(table, Mapping):
            raise ValueError(f"adapters.{name} must be a table that starts with the line [adapters.{name}].")
        options = Options(name, table)
        if not options.flag("enabled", True):
            continue
        if name not in installed:
            hint = suggestion(name, installed) or f" Those installed are {', '.join(sorted(installed))}."
            raise ValueError(f"There is no adapter named {name}.{hint}")
        policy = Policy(options)
        ready.append((name, _configure(installed[name], options), policy))
        options._reject_unasked()

    async def run_all(feed: Feed) -> None:
        async with asyncio.TaskGroup() as tasks:
            for name, run, policy in ready:
                tasks.create_task(supervise(run, Context(name, feed, folder / name, policy)), name=name)
            await asyncio.Event().wait()

    return run_all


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
