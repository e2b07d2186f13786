"""The bridge's part in an errand: passing it to a new process, and the answer back."""

import asyncio
import logging
import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import IO

import orjson
from websockets.asyncio.server import ServerConnection

from apbridge.children import start_python
from apbridge.control import MAX_REQUEST_BYTES
from apbridge.control.conversation import send
from apbridge.feed import CommandError
from apbridge.settings import Settings

MAX_AT_ONCE = 8

_running: set[ServerConnection] = set()


async def relay(
    settings: Settings, connection: ServerConnection, name: str, arguments: object, size: int
) -> object:
    """`size` is that of the file that goes with it. An errand is finished even if its page has gone."""
    if len(_running) >= MAX_AT_ONCE:
        raise CommandError("The bridge is busy with earlier requests. Close any file dialog, and try again.")
    try:
        child = start_python("apbridge.app.worker")
    except OSError as error:
        raise CommandError(f"Cannot start a process for this: {error.strerror}.") from None
    assert child.stdin
    loop = asyncio.get_running_loop()
    # A dialog may stay open for hours, and the loop's own threads are needed to look up the room's name.
    thread = ThreadPoolExecutor(1)
    _running.add(connection)
    try:
        with suppress(OSError):  # the errand has refused the file, and its answer says why
            await loop.run_in_executor(
                thread, _write, child.stdin, pickle.dumps((settings, name, arguments, size))
            )
            for start in range(0, size, MAX_REQUEST_BYTES):
                piece = await _fetch(connection, start, min(start + MAX_REQUEST_BYTES, size))
                await loop.run_in_executor(thread, _write, child.stdin, piece)
        answer, complaint = await loop.run_in_executor(thread, child.communicate)
    except asyncio.CancelledError:
        child.kill()
        raise
    except Exception:
        await loop.run_in_executor(thread, child.communicate)  # it throws away the part that came
        raise
    finally:
        _running.discard(connection)
        thread.shutdown(wait=False)
    with suppress(orjson.JSONDecodeError):
        match orjson.loads(answer):
            case {"result": result}:
                return result
            case {"error": str(text)}:
                raise CommandError(text)
    logging.getLogger("apbridge").error("An errand has failed.\n%s", complaint.decode(errors="replace"))
    raise CommandError("That failed on a fault of apbridge's own. Please report it, with logs/apbridge.log.")


async def _fetch(connection: ServerConnection, start: int, end: int) -> bytes:
    """A piece at a time, so that the bridge never holds more, and a check never waits behind more."""
    await send(connection, {"wanted": [start, end]})
    piece = await connection.recv()
    if not isinstance(piece, bytes) or len(piece) != end - start:
        raise CommandError("The file changed while it was being sent. Drop it again.")
    return piece


def _write(pipe: IO[bytes], data: bytes) -> None:
    pipe.write(data)
    pipe.flush()
