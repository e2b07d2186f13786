"""One run of the engine, from its XON on: what it has been told, and what it has yet to be."""

from collections import Counter, deque
from collections.abc import Iterable, Mapping

from apbridge.archipelago.text import Span
from apbridge.bridge.colours import lines_of, paint
from apbridge.bridge.context import Context
from apbridge.bridge.saved import Document, GameKey
from ipc.ids import id_at
from ipc.messages import Checked, Death, Hint, Item, Message, Peek, Reach, Text, Track
from ipc.outbox import MAX_LUMP_SIZE, MIN_LUMP_SIZE, Outbox
from ipc.receipts import Receipts
from ipc.releases import NEWEST, Release

MAX_WAITING_DEATHS = 1000
MAX_WAITING_LINES = {"items": 25, "all-items": 25, "joins": 25}
MAX_WAITING_LINES_OTHERWISE = 150

_NOUNS = {"items": "items", "all-items": "items for others", "results": "lines"}


class Run:
    def __init__(self, context: Context, game: GameKey, size: int, saved: Document) -> None:
        self.game = game
        self.size = size
        self.release: Release = NEWEST
        self.ended: bool = saved.get("ended", False)
        self.won: bool = saved.get("won", False)
        self.room_state = ""
        """What the player was last told of the room."""
        self.outbox = Outbox(
            size if self.can_listen() else MIN_LUMP_SIZE,
            max(saved.get("last_id", ""), id_at(context.now)),
            dict(saved.get("delivered", ())),
            [(message_id, Item(item, total)) for message_id, item, total in saved.get("in_flight", ())],
            dict(saved.get("counted", ())),
        )
        self._context = context
        self._receipts = Receipts()
        self._checked: set[int] = set()
        self._hints: set[Hint | Peek] = set()
        self._tracked: dict[int, Reach] = {}
        self._deaths_waiting = 0
        self._topics_waiting: deque[str] = deque()
        self._lines_waiting: Counter[str] = Counter()
        self._lines_skipped: Counter[str] = Counter()

    def save(self) -> Document:
        return {
            "game": list(self.game),
            "size": self.size,
            "ended": self.ended,
            "won": self.won,
            "last_id": self.outbox.last_id,
            "delivered": [list(pair) for pair in self.outbox.delivered.items()],
            "counted": [list(pair) for pair in self.outbox.counted.items()],
            "in_flight": [
                [message_id, item.id, item.total] for message_id, item in self.outbox.items_in_flight()
            ],
        }

    def can_listen(self) -> bool:
        return MIN_LUMP_SIZE <= self.size <= MAX_LUMP_SIZE

    # State: sent where it differs from what this run has had.

    def give(self, item: int, total: int, *, singly: bool) -> None:
        """`singly` is for a key of which there are several."""
        self.outbox.put(Item(item, total))
        if singly:
            self.outbox.keys.add(item)

    def mark_checked(self, locations: Iterable[int]) -> None:
        for location in sorted(set(locations) - self._checked):
            self._checked.add(location)
            self.outbox.withdraw_tracking(location)
            self.outbox.put(Checked(location))

    def hint(self, message: Hint | Peek) -> None:
        if message not in self._hints:
            self._hints.add(message)
            self.outbox.put(message)

    def track(self, reachable: Mapping[int, Reach]) -> None:
        for location, reach in reachable.items():
            if location not in self._checked and self._tracked.get(location) != reach:
                self._tracked[location] = reach
                self.outbox.put(Track(location, reach))

    def forget_what_was_told(self, items: Iterable[int]) -> None:
        self._checked.clear()
        self._hints.clear()
        self._tracked.clear()
        for item in items:
            self.outbox.put_again(item)

    # Events: sent once, and only so many.

    def kill(self, source: str, cause: str) -> None:
        if self._deaths_waiting < MAX_WAITING_DEATHS:
            self._deaths_waiting += 1
            self.outbox.put(Death(source[:300], cause[:300]))

    def show(self, topic: str, spans: Iterable[Span]) -> None:
        if topic not in self._context.options.show:
            return
        for line in lines_of(spans):
            if self._lines_waiting[topic] < MAX_WAITING_LINES.get(topic, MAX_WAITING_LINES_OTHERWISE):
                self._put_line(topic, line)
            else:
                self._lines_skipped[topic] += 1

    # What the log says of all that.

    def acknowledged(self, message_id: str, *, history: bool) -> None:
        read = self.outbox.acknowledge(message_id)
        if not history:
            self._receipts.acknowledged(read, self._context.now)
        for message in read:
            if isinstance(message, Text):
                self._lines_waiting[self._topics_waiting.popleft()] -= 1
            self._deaths_waiting -= isinstance(message, Death)
        for topic in [topic for topic in self._lines_skipped if not self._lines_waiting[topic]]:
            summary = f"...and {self._lines_skipped.pop(topic):,} more {_NOUNS.get(topic, 'messages')}."
            self._put_line(topic, [Span(summary)])

    def echoed(self) -> None:
        self._repeat(self._receipts.echoed())

    def entered_level(self) -> None:
        self._repeat(self._receipts.level_entered(self._context.now))

    def tick(self) -> None:
        self._repeat(self._receipts.overdue(self._context.now))

    def _repeat(self, dropped: list[Message]) -> None:
        for message in dropped:
            if isinstance(message, Item):
                self.outbox.put_again(message.id)
            elif not isinstance(message, Track):
                self.outbox.put(message)
            elif message.location not in self._checked and message.location in self._tracked:
                self.outbox.put(Track(message.location, self._tracked[message.location]))

    def _put_line(self, topic: str, line: list[Span]) -> None:
        self._topics_waiting.append(topic)
        self._lines_waiting[topic] += 1
        self.outbox.put(Text(paint(line, self.release)))
