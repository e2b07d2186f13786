"""Talking to the bridge that runs on a folder."""

import json
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from websockets.exceptions import WebSocketException
from websockets.sync.client import ClientConnection, connect

from apbridge._errors import CommandError
from apbridge.control import MAX_REQUEST_BYTES
from apbridge.control.card import Card
from apbridge.folder import Folder

_STARTUP_PATIENCE = 5.0
_REPLY_PATIENCE = 60.0


class NoBridge(CommandError):
    pass


class Client:
    def __init__(self, connection: ClientConnection, card: Card) -> None:
        self.card = card
        self._connection = connection
        self._pushed: deque[dict[str, Any]] = deque()

    def ask(self, command: str, **arguments: object) -> Any:
        if len(request := json.dumps({"command": command, **arguments})) > MAX_REQUEST_BYTES:
            raise CommandError(f"That is too long. The bridge takes {MAX_REQUEST_BYTES // 1024} KiB at once.")
        self._connection.send(request)
        while True:
            reply = json.loads(self._connection.recv(_REPLY_PATIENCE))
            if "error" in reply:
                raise CommandError(reply["error"])
            if "result" in reply:
                return reply["result"]
            self._pushed.append(reply)

    def next_message(self, timeout: float) -> dict[str, Any] | None:
        """After `watch`. None if nothing came in time."""
        try:
            pushed = self._pushed.popleft() if self._pushed else json.loads(self._connection.recv(timeout))
        except TimeoutError:
            return None
        message: dict[str, Any] | None = pushed.get("message")
        return message


@contextmanager
def talk_to(folder: Folder) -> Iterator[Client]:
    """Raises `CommandError`, or its subclass `NoBridge` where there is none or it goes away."""
    deadline = time.monotonic() + _STARTUP_PATIENCE
    # Only the lock shows that the port is still the bridge's, and not some other program's.
    while folder.has_bridge():
        stack = ExitStack()
        if (card := Card.read(folder.control)) and card.token and (connection := _open(card, stack)):
            try:
                with stack:
                    yield Client(connection, card)
            except WebSocketException:
                raise NoBridge("The bridge has stopped.") from None
            except TimeoutError:
                break
            return
        if time.monotonic() > deadline:
            break
        time.sleep(0.05)
    else:
        raise NoBridge(
            f"No bridge is running on {folder.path}. Start one with `apbridge app` or `apbridge run`. "
            "If yours was given --dir, give that here too."
        )
    raise CommandError(f"The bridge on {folder.path} does not answer. See {folder.journal}.")


def _open(card: Card, stack: ExitStack) -> ClientConnection | None:
    try:
        uri = f"ws://127.0.0.1:{card.port}/socket?token={card.token}"
        return stack.enter_context(
            connect(uri, proxy=None, open_timeout=2, close_timeout=1, ping_interval=None, max_size=None)
        )
    except (OSError, WebSocketException):
        return None
