"""Output at the pace that the other end can take, the most urgent first."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import NoReturn

from apbridge.adapters import plain_lines
from apbridge.adapters._limits import PacedQueue
from apbridge.adapters.biller.codec import encode
from apbridge.adapters.biller.messages import ChatText, Dialect, FromBiller, FromZone, Ping

INTERVAL = 0.11
"""ASSS reads a line every tenth of a second. Any faster, and logins would queue in its socket."""
LANE_SIZE = 256
PING_SECONDS = 180.0
WIDTH = 200
"""ASSS shows 249 bytes, with a sender or a heading of its own in front."""


class Lane(IntEnum):
    LOGIN = 0
    DIRECT = 1
    CHAT = 2
    NEWS = 3


def zone_lines(text: str, most: int = 4) -> list[str]:
    """The multiworld's text, as any Subspace client can show it."""
    return plain_lines(text, width=WIDTH, most=most, ascii=True)


@dataclass(frozen=True, slots=True)
class _Parcel:
    message: FromBiller | FromZone
    shows: ChatText | None
    wanted: Callable[[], bool] | None


class Outlet:
    def __init__(self, write: Callable[[bytes], None], dialect: Dialect, interval: float) -> None:
        self._write = write
        self._dialect = dialect
        self._interval = interval
        self._queue: PacedQueue[_Parcel] = PacedQueue(
            size=LANE_SIZE, burst=1, interval=interval, lanes=len(Lane)
        )

    def put(
        self,
        message: FromBiller | FromZone,
        lane: Lane,
        *,
        shows: ChatText | None = None,
        wanted: Callable[[], bool] | None = None,
    ) -> None:
        """`shows` is the text of a `ChatDelivery`. `wanted` is asked last, as pids are used again."""
        self._queue.put(_Parcel(message, shows, wanted), lane)

    def take_dropped(self) -> int:
        return self._queue.take_dropped()

    async def run(self) -> NoReturn:
        cached: ChatText | None = None
        while True:
            try:
                async with asyncio.timeout(PING_SECONDS if self._dialect is Dialect.NEW else None):
                    parcel = await self._queue.get()
            except TimeoutError:
                parcel = _Parcel(Ping(), None, None)
            if parcel.wanted is not None and not parcel.wanted():
                continue
            # Sent on demand, so that no overtaking or loss can pair a delivery with another's text.
            fresh = parcel.shows if parcel.shows != cached else None
            if fresh is not None:
                cached = fresh
                self._write(encode(fresh, self._dialect))
            self._write(encode(parcel.message, self._dialect))
            if fresh is not None:
                await asyncio.sleep(2 * self._interval)
