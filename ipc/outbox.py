"""Which messages are in the lump, for one XON.

1. The game may have read a message at any moment since it entered the lump. So it keeps its id and its
   place until it is acknowledged, unless it would do no harm to send it twice or not at all.
2. All unacknowledged messages together fit the lump and the engine's budget.
3. The game adds one key for every ITEM, whatever its count. So a key that has several copies gets one ITEM
   for each copy that the game lacks. Any other ITEM may be repeated.
"""

from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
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


class _Lane(IntEnum):
    URGENT = 0
    THIS_MAP = 1
    ITEMS_OF_OTHER_MAPS = 2
    NEWS = 3
    CHECKS = 4
    TRACKING = 5
    REPEATS = 6


# A lane stops short of a full lump, so that a later and more urgent message still makes the same poll.
# The mod sorts a whole map for every TRACK and visits its pickups for every CHECKED, so the last two go
# slowly enough not to freeze the game.
_SHARE_OF_LANE = (1.0, 0.97, 0.97, 0.94, 0.88, 0.2, 0.2)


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
        acknowledged_id: str = "",
    ) -> None:
        """All but `size` resume where an earlier process stopped."""
        self.size = size
        self.last_id = last_id
        self.acknowledged_id = acknowledged_id
        self.delivered = dict(delivered or {})
        """The highest total of each item that the game has acknowledged."""
        self.counted = Counter(self.delivered if counted is None else counted)
        """For a key, the copies that the game is known to hold."""
        self.holds_marks = False
        """While set, other maps' CHECKED, all TRACK and all repeats wait."""
        self._keys: dict[int, int] = {}
        self._offered = dict(self.delivered)
        self._is_near: Callable[[Message], bool] = lambda message: isinstance(message, Item)
        self._lanes: tuple[dict[Hashable, Message], ...] = tuple({} for _ in _Lane)
        self._serial = count()
        self._in_flight: deque[_InFlight] = deque()
        self._bytes = self._cost = 0
        for message_id, item in in_flight:
            self._launch(message_id, item, encode(item))
            self._offered[item.id] = max(item.total, self._offered.get(item.id, 0))
            self.last_id = max(self.last_id, message_id)

    def put(self, message: Message) -> None:
        """Queue a message. A newer state replaces one that is still waiting; events all go."""
        match message:
            case Item(item, total):
                if not fits_in_game(item) or total <= self._offered.get(item, 0):
                    return
                self._offered[item] = total
            case Checked(location) | Track(location) | Peek(location=int(location)):
                if not fits_in_game(location):
                    return
        self._queue(message)

    def put_copies(self, key: int, total: int) -> None:
        """Give a key that has several copies: one ITEM for each that the game lacks."""
        if fits_in_game(key):
            self._keys[key] = total
            self._unqueue(Item(key, total))

    def repeat(self, message: Checked | Hint | Peek) -> None:
        """Queue what the game has had before. Unless it is of this map, it waits for all that is new."""
        key = self._key_of(message)
        if not any(key in lane for lane in self._lanes):
            self._lanes[_Lane.THIS_MAP if self._is_near(message) else _Lane.REPEATS][key] = message

    def repeat_item(self, item: int) -> None:
        """Send an item's total once more. For a key with several copies, that is one more copy."""
        if item in self._keys:
            self.counted[item] = max(self.counted[item] - 1, 0)
        elif total := self._offered.get(item):
            self.delivered.pop(item, None)
            self._queue(Item(item, total))

    def items(self) -> dict[int, int]:
        """The total of each item that has been put."""
        return self._offered | self._keys

    def focus(self, is_near: Callable[[Message], bool]) -> None:
        """Let what concerns the player's map go first, even before a backlog that is in the lump already."""
        self._is_near = is_near
        waiting = self._take_back(lambda message: isinstance(message, Checked | Track | Hint | Peek))
        repeats = list(self._lanes[_Lane.REPEATS].values())
        for lane in self._lanes[: _Lane.REPEATS]:
            waiting += lane.values()
        for lane in self._lanes:
            lane.clear()
        for message in waiting:
            self._queue(message)
        for message in repeats:
            if isinstance(message, Checked | Hint | Peek):
                self.repeat(message)

    def withdraw_tracking(self, location: int) -> None:
        self._unqueue(Track(location, "IL"))

    def withdraw_deaths(self) -> None:
        self._take_back(lambda message: isinstance(message, Death))
        lane = self._lanes[_Lane.URGENT]
        for key in [key for key, message in lane.items() if isinstance(message, Death)]:
            del lane[key]

    def fill(self) -> bool:
        """Move waiting messages into the lump, the most urgent first. Tell whether any moved."""
        last_id = self.last_id
        if all(self._try_launch(copy, 1.0) for copy in self._missing_copies()):
            lanes = self._lanes[: _Lane.CHECKS] if self.holds_marks else self._lanes
            for lane, share in zip(lanes, _SHARE_OF_LANE, strict=False):
                moved = []
                for key, message in lane.items():
                    if not self._try_launch(message, share):
                        break
                    moved.append(key)
                for key in moved:
                    del lane[key]
                if lane:
                    break
        return self.last_id != last_id

    def acknowledge(self, message_id: str) -> list[Message]:
        """Take the game's word that it has read up to an id, and return what that covers."""
        self.acknowledged_id = message_id
        if message_id > self.last_id:
            # Not one of ours, so the game skips what is in the lump rather than having read it.
            self._renumber_after(message_id)
            return []
        read = []
        while self._in_flight and self._in_flight[0].id <= message_id:
            entry = self._in_flight.popleft()
            self._release(entry)
            if isinstance(item := entry.message, Item):
                self.delivered[item.id] = item.total
                self.counted[item.id] += self.counted[item.id] < item.total
            read.append(entry.message)
        return read

    def contents(self) -> bytes:
        """The lump, without its padding."""
        return b"".join(entry.id.encode() + entry.encoded.body for entry in self._in_flight)

    def last_words(self, text: Text) -> bytes:
        """A lump with this alone. Its ACK must not pass for that of the messages which it replaces."""
        if self._in_flight:
            message_id = self.acknowledged_id + "."  # which sorts before every digit
        else:
            message_id = self.last_id = id_after(self.last_id)
        return message_id.encode() + self._encode(text).body

    def items_in_flight(self) -> list[tuple[str, Item]]:
        return [(entry.id, entry.message) for entry in self._in_flight if isinstance(entry.message, Item)]

    def __len__(self) -> int:
        return len(self._in_flight) + sum(map(len, self._lanes))

    def _key_of(self, message: Message) -> Hashable:
        match message:
            case Item(number) | Checked(number) | Track(number):
                return type(message).__name__, number
            case Hint() | Peek():
                return message
        return next(self._serial)

    def _lane_of(self, message: Message) -> _Lane:
        match message:
            case Death():
                return _Lane.URGENT
            case Item():
                return _Lane.URGENT if self._is_near(message) else _Lane.ITEMS_OF_OTHER_MAPS
            case Track():
                return _Lane.TRACKING
            case Checked() | Hint() | Peek() if self._is_near(message):
                return _Lane.THIS_MAP
        return _Lane.CHECKS if isinstance(message, Checked) else _Lane.NEWS

    def _queue(self, message: Message) -> None:
        key = self._key_of(message)
        self._lanes[_Lane.REPEATS].pop(key, None)
        self._lanes[self._lane_of(message)][key] = message

    def _unqueue(self, message: Item | Track) -> None:
        self._lanes[self._lane_of(message)].pop(self._key_of(message), None)

    def _missing_copies(self) -> list[Item]:
        if not self._keys:
            return []
        held = self.counted + Counter(item.id for _, item in self.items_in_flight())
        return [Item(key, total) for key, total in self._keys.items() for _ in range(held[key], total)]

    def _encode(self, message: Message) -> Encoded:
        return encode(message, min(MAX_TEXT_BYTES, self.size // 2))

    def _try_launch(self, message: Message, share: float) -> bool:
        message_id, encoded = id_after(self.last_id), self._encode(message)
        share = share if self._in_flight else 1.0
        if (
            self._bytes + len(message_id) + len(encoded.body) > self.size * share
            or self._cost + encoded.cost > ENGINE_BUDGET * share
        ):
            return False
        self._launch(message_id, message, encoded)
        self.last_id = message_id
        return True

    def _launch(self, message_id: str, message: Message, encoded: Encoded) -> None:
        self._in_flight.append(_InFlight(message_id, message, encoded))
        self._bytes += len(message_id) + len(encoded.body)
        self._cost += encoded.cost

    def _release(self, entry: _InFlight) -> None:
        self._bytes -= len(entry.id) + len(entry.encoded.body)
        self._cost -= entry.encoded.cost

    def _take_back(self, is_wanted: Callable[[Message], bool]) -> list[Message]:
        taken = [entry for entry in self._in_flight if is_wanted(entry.message)]
        self._in_flight = deque(entry for entry in self._in_flight if not is_wanted(entry.message))
        for entry in taken:
            self._release(entry)
        return [entry.message for entry in taken]

    def _renumber_after(self, message_id: str) -> None:
        waiting = self._take_back(lambda message: True)
        for lane in self._lanes:
            waiting += lane.values()
            lane.clear()
        self.last_id = message_id
        for message in waiting:
            if not (isinstance(message, Item) and message.id in self._keys):
                self._queue(message)
