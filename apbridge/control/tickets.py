"""Links that are safe on a browser's command line, which on Linux every user can read.

A ticket leads to the page once, and soon. That alone would leave a race with the browser, so on
Linux it is also good only for a connection that this user made. A user-only file with a redirect
would do as much, but Ubuntu's confined Firefox cannot read the user's data folder.
"""

import os
import socket
import sys
import time
from pathlib import Path

PATH = "/ticket/"
LIFETIME = 120.0

_CONNECTIONS = Path("/proc/net/tcp")
_ESTABLISHED = "01"

Address = tuple[str, int]
Tickets = dict[str, tuple[float, str]]
"""By path: the deadline, and the link that it leads to."""


class Refused(Exception):
    pass


def issue(tickets: Tickets, link: str) -> str:
    """Return the new ticket's path."""
    now = time.monotonic()
    for expired in [path for path, (deadline, _) in tickets.items() if deadline < now]:
        del tickets[expired]
    tickets[path := PATH + os.urandom(24).hex()] = now + LIFETIME, link
    return path


def redeem(tickets: Tickets, path: str, visitor: Address, endpoint: Address) -> str:
    """Use a ticket up, and return its link. Raises `Refused`."""
    if path not in tickets or tickets[path][0] < time.monotonic():
        raise Refused("This link has been used, or is too old. Run `apbridge open` again.")
    if _may_be_another_user(visitor, endpoint):
        raise Refused(
            "This browser does not seem to belong to the user who runs the bridge. "
            "Run `apbridge open` with --print, and paste the link that it prints here."
        )
    return tickets.pop(path)[1]


def _may_be_another_user(visitor: Address, endpoint: Address) -> bool:
    if sys.platform != "linux":
        return False
    try:
        rows = [line.split() for line in _CONNECTIONS.read_text().splitlines()[1:]]
    except OSError:
        rows = []
    if not rows:  # not even the endpoint is listed, so this system does not tell
        return False
    # The kernel lists a socket that is closing as root's, whoever opened it.
    wanted = [_as_listed(visitor), _as_listed(endpoint), _ESTABLISHED]
    return not any(row[1:4] == wanted and int(row[7]) in (os.geteuid(), 0) for row in rows)


def _as_listed(address: Address) -> str:
    return f"{int.from_bytes(socket.inet_aton(address[0]), sys.byteorder):08X}:{address[1]:04X}"
