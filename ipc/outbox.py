"""Which messages are in the lump, for one XON.

1. A message keeps its id and its place from when it enters the lump until it is acknowledged, because
   the game may have read it at any moment in between.
2. All unacknowledged messages together fit the lump and the engine's budget.
3. The game adds one key for every ITEM, whatever its count. So an ITEM goes only when a total has risen,
   or when a key has had fewer of them than its total.
"""

from collections import Counter, deque
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count

from ipc.ids import id_after
from ipc.messages import (
    MAX_TEXT_BYTES,
    Checked,
    Death,
    Encoded,
    Hint,
    Item,
    Message,
    Peek,
    Text,
    Track,
    encode,
    fits_in_game,
)

ENGINE_BUDGET = 11_000
"""Bytes of engine commands in one poll. About 14,000 crash the engine."""

MIN_LUMP_SIZE = 256
MAX_LUMP_SIZE = 16 * 2**20

_LANE: dict[type[Message], int] = {Item: 0, Death: 0, Hint: 1, Peek: 1, Text: 1, Checked: 2, Track: 3}
# A lane stops short of a full lump, so that a later and more urgent message still makes the same poll.
# The mod sorts a whole map for every TRACK, so a full poll of them would freeze the game for a second.
_SHARE_OF_LANE = (1.0, 0.94, 0.88, 0.2)


@dataclass(frozen=True, slots=True)
class _InFlight:
    id: str
    message: Message
    encoded: Encoded


class Outbox:
    def __init__(
        self,
        size: int,
        last_id: str,
        delivered: Mapping[int, int] | None = None,
        in_flight: Iterable[tuple[str, Item]] = (),
        counted: Mapping[int, int] | None = None,
    ) -> None:
        """`delivered`, `in_flight` and `counted` resume where an earlier process stopped."""
        self.size = size
        self.last_id = last_id
        self.delivered = dict(delivered or {})
        """The highest total of each item that the game has acknowledged."""
        self.counted = Counter(counted or self.delivered)
        """How many ITEM messages the game has acknowledged for each item."""
        self.keys: set[int] = set()
        """The items that need an ITEM for each copy."""
        self._offered = dict(self.delivered)
        self._launched = self.counted.copy()
        self._lanes: tuple[dict[Hashable, Message], ...] = tuple({} for _ in _SHARE_OF_LANE)
        self._serial = count()
        self._in_flight: deque[_InFlight] = deque()
        self._bytes = self._cost = 0
        for message_id, item in in_flight:
            self._launch(message_id, item, encode(item))
            self._offered[item.id] = max(item.total, self._offered.get(item.id, 0))
            self.last_id = max(self.last_id, message_id)

    def put(self, message: Message) -> None:
        """Queue a message. A newer state replaces one that is still waiting; events all go."""
        key: Hashable
        match message:
            case Item(item, total):
                if not fits_in_game(item) or total <= self._offered.get(item, 0):
                    return
                self._offered[item] = total
                key = ("Item", item)
            case Checked(location) | Track(location) | Peek(location=int(location)):
                if not fits_in_game(location):
                    return
                key = (type(message).__name__, location)
            case _:
                key = next(self._serial)
        self._lanes[_LANE[type(message)]][key] = message

    def withdraw_tracking(self, location: int) -> None:
        self._lanes[_LANE[Track]].pop(("Track", location), None)

    def put_again(self, item: int) -> None:
        """Repeat an acknowledged total, for a game that is known to have dropped it."""
        if self.counted[item]:
            self.counted[item] -= 1
            self._launched[item] -= 1
        total = self.delivered.pop(item, 0)
        if total and total == self._offered[item]:
            del self._offered[item]
            self.put(Item(item, total))

    def fill(self) -> bool:
        """Move waiting messages into the lump, the most urgent first. Tell whether any moved."""
        last_id = self.last_id
        self._queue_missing_keys()
        for lane, share in zip(self._lanes, _SHARE_OF_LANE, strict=True):
            moved = []
            for key, message in lane.items():
                message_id = id_after(self.last_id)
                encoded = encode(message, min(MAX_TEXT_BYTES, self.size // 2))
                if not self._has_room(len(message_id) + len(encoded.body), encoded.cost, share):
                    break
                self._launch(message_id, message, encoded)
                self.last_id = message_id
                moved.append(key)
            for key in moved:
                del lane[key]
            if lane:
                break
        return self.last_id != last_id

    def acknowledge(self, message_id: str) -> list[Message]:
        """Take the game's word that it has read up to an id, and return what that covers."""
        if message_id > self.last_id:
            # Not one of ours, so the game skips what is in the lump rather than having read it.
            self._renumber_after(message_id)
            return []
        read = []
        while self._in_flight and self._in_flight[0].id <= message_id:
            entry = self._in_flight.popleft()
            self._bytes -= len(entry.id) + len(entry.encoded.body)
            self._cost -= entry.encoded.cost
            if isinstance(entry.message, Item):
                self.delivered[entry.message.id] = entry.message.total
                self.counted[entry.message.id] += 1
            read.append(entry.message)
        return read

    def contents(self) -> bytes:
        """The lump, without its padding."""
        return b"".join(entry.id.encode() + entry.encoded.body for entry in self._in_flight)

    def items_in_flight(self) -> list[tuple[str, Item]]:
        return [(entry.id, entry.message) for entry in self._in_flight if isinstance(entry.message, Item)]

    def __len__(self) -> int:
        return len(self._in_flight) + sum(map(len, self._lanes))

    def _queue_missing_keys(self) -> None:
        lane = self._lanes[_LANE[Item]]
        for item in self.keys:
            total = self._offered.get(item, 0)
            # Each is queued under the number of its copy, so that none is queued twice.
            for copy in range(self._launched[item], total):
                lane.pop(("Item", item), None)
                lane["Item", item, copy] = Item(item, total)

    def _has_room(self, size: int, cost: int, share: float) -> bool:
        share = share if self._in_flight else 1.0
        return self._bytes + size <= self.size * share and self._cost + cost <= ENGINE_BUDGET * share

    def _launch(self, message_id: str, message: Message, encoded: Encoded) -> None:
        self._in_flight.append(_InFlight(message_id, message, encoded))
        self._bytes += len(message_id) + len(encoded.body)
        self._cost += encoded.cost
        if isinstance(message, Item):
            self._launched[message.id] += 1

    def _renumber_after(self, message_id: str) -> None:
        waiting = [message for lane in self._lanes for message in lane.values()]
        skipped = [entry.message for entry in self._in_flight]
        for lane in self._lanes:
            lane.clear()
        self._in_flight.clear()
        self._bytes = self._cost = 0
        self._offered, self._launched = dict(self.delivered), self.counted.copy()
        self.last_id = message_id
        for message in skipped + waiting:
            self.put(message)
