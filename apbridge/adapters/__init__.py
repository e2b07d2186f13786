"""Adapters carry the multiworld to other networks. The names below are public; the submodules are not.

An adapter is a function, named by an entry point in the group `apbridge.adapters`. It reads its
`Options` and returns a coroutine function, which is given a `Context` and runs until it is cancelled.
It has a process and an event loop of its own. If it ends, raises, exits or hangs, it is started again.
"""

from collections.abc import Awaitable, Callable

from apbridge.adapters._address import Address
from apbridge.adapters._commands import Person
from apbridge.adapters._connection import Connection, PeerError
from apbridge.adapters._context import Context
from apbridge.adapters._options import Options
from apbridge.adapters._text import plain_lines

__all__ = ["Address", "Connection", "Context", "Options", "PeerError", "Person", "Run", "plain_lines"]

Run = Callable[[Context], Awaitable[None]]
