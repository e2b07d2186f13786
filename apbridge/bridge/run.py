"""One run of the engine, from its XON on: what it has been told, and what it has yet to be."""

from collections import Counter, deque
from collections.abc import Iterable, Mapping

from apbridge.archipelago.text import Span
from apbridge.bridge.colours import lines_of, paint
from apbridge.bridge.context import Context
from apbridge.bridge.deaths import Deaths
from apbridge.bridge.key_count import KeyCount
from apbridge.bridge.saved import Document, GameKey
from ipc.ids import id_at
from ipc.messages import Checked, Death, Hint, Item, Message, Peek, Reach, Text, Track
from ipc.outbox import MAX_LUMP_SIZE, MIN_LUMP_SIZE, Outbox
from ipc.receipts import Receipts
from ipc.releases import NEWEST, Release

MAX_WAITING_LINES = {"items": 25, "all-items": 25, "joins": 25}
MAX_WAITING_LINES_OTHERWISE = 150
ALWAYS = "always"
"""The topic of text that no setting hides."""

_MAX_UNJUDGED_MAPS = 200
_NOUNS = {"items": "items", "all-items": "items for others", "results": "lines"}


class Run:
    def __init__(self, context: Context, game: GameKey, size: int, saved: Document) -> None:
        self.game = game
        self.size = size
        self.release: Release = NEWEST
        self.ended: bool = saved.get("ended", False)
        self.won: bool = saved.get("won", False)
        self.map: str = saved.get("map", "")
        self.levels_entered: int = saved.get("levels_entered", 0)
        self.needs_repeat: bool = saved.get("needs_repeat", False)
        """The game has entered a level, and may have lost what it was told before."""
        self.unjudged_maps: list[str] = list(saved.get("unjudged_maps", ()))
        """Those entered, of which the room has yet to say whether they were open."""
        self.locked_map: str = saved.get("locked_map", "")
        """The first that was not."""
        self.has_lost_checks = False
        """The log has had a check that could not be used."""
        self.room_state = ""
        """What the player was last told of the room."""
        self.outbox = Outbox(
            size if self.can_listen() else MIN_LUMP_SIZE,
            max(saved.get("last_id", ""), id_at(context.now)),
            dict(saved.get("delivered", ())),
            [(message_id, Item(item, total)) for message_id, item, total in saved.get("in_flight", ())],
            dict(saved.get("counted", ())),
            saved.get("acknowledged_id", ""),
        )
        self.deaths = Deaths(context, self.outbox, saved.get("died_at", 0.0))
        self.key_count = KeyCount(context, saved.get("key_count", {}))
        self.counted_keys: set[int] = set()
        self.repeated: dict[int, int] = {}
        """Each item's total when the latest level was entered."""
        self._context = context
        self._has_changed = False
        self._receipts = Receipts()
        self._checked: set[int] = set()
        self._hints: set[Hint | Peek] = set()
        self._tracked: dict[int, Reach] = {}
        self._topics_waiting: deque[str] = deque()
        self._lines_waiting: Counter[str] = Counter()
        self._lines_skipped: Counter[str] = Counter()

    def save(self) -> Document:
        return {
            "game": list(self.game),
            "size": self.size,
            "ended": self.ended,
            "won": self.won,
            "map": self.map,
            "levels_entered": self.levels_entered,
            "needs_repeat": self.needs_repeat,
            "unjudged_maps": list(self.unjudged_maps),
            "locked_map": self.locked_map,
            "died_at": self.deaths.died_at,
            "key_count": self.key_count.save(),
            "last_id": self.outbox.last_id,
            "acknowledged_id": self.outbox.acknowledged_id,
            "delivered": [list(pair) for pair in self.outbox.delivered.items()],
            "counted": [list(pair) for pair in self.outbox.counted.items()],
            "in_flight": [
                [message_id, item.id, item.total] for message_id, item in self.outbox.items_in_flight()
            ],
        }

    def take_change(self) -> bool:
        """Whether it needs saving for a cause other than its log or its lump."""
        has_changed, self._has_changed = self._has_changed, False
        return has_changed

    def can_listen(self) -> bool:
        return MIN_LUMP_SIZE <= self.size <= MAX_LUMP_SIZE

    # State: sent where it differs from what this run has had.

    def give(self, item: int, total: int, *, is_counted: bool) -> None:
        """`is_counted` is for a key of which there are several."""
        if is_counted or item in self.counted_keys:
            self.counted_keys.add(item)
            self.outbox.put_copies(item, total)
        else:
            self.outbox.put(Item(item, total))

    def recount(self, keys: Mapping[int, int]) -> None:
        """Note how many copies of these keys the game holds."""
        self.outbox.counted = +Counter({**self.outbox.counted, **keys})
        self._has_changed = True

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

    def repeat(self, items: Iterable[int], hints: Iterable[Hint | Peek], *, tracking: bool) -> None:
        """Send these again, and the checks. Of `hints`, only those that the game has had."""
        for item in items:
            self.outbox.repeat_item(item)
        for message in (*filter(self._hints.__contains__, hints), *map(Checked, sorted(self._checked))):
            self.outbox.repeat(message)
        if tracking:
            reachable, self._tracked = self._tracked, {}
            self.track(reachable)

    def forget_what_was_told(self, items: Iterable[int]) -> None:
        self._checked.clear()
        self._hints.clear()
        self._tracked.clear()
        for item in items:
            self.outbox.repeat_item(item)

    # Text: sent once, and only so much.

    def show(self, topic: str, spans: Iterable[Span]) -> None:
        if topic != ALWAYS and topic not in self._context.options.show:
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
            elif isinstance(message, Death):
                self.deaths.died()
            elif isinstance(message, Item) and message.id in self.counted_keys:
                self.key_count.given(message.id)
        for topic in [topic for topic in self._lines_skipped if not self._lines_waiting[topic]]:
            summary = f"...and {self._lines_skipped.pop(topic):,} more {_NOUNS.get(topic, 'messages')}."
            self._put_line(topic, [Span(summary)])

    def echoed(self) -> None:
        self._send_dropped(self._receipts.echoed())

    def entered_level(self, map_name: str, *, history: bool) -> None:
        self.map = map_name
        self.needs_repeat = self.levels_entered > 0
        self.key_count.entered(map_name, is_first=not self.levels_entered)
        self.levels_entered += 1
        self.deaths.lives()
        if map_name not in self.unjudged_maps and len(self.unjudged_maps) < _MAX_UNJUDGED_MAPS:
            self.unjudged_maps.append(map_name)
        if not history:
            self._send_dropped(self._receipts.level_entered(self._context.now))

    def tick(self) -> None:
        self.deaths.tick()
        self._send_dropped(self._receipts.overdue(self._context.now))

    def _send_dropped(self, dropped: list[Message]) -> None:
        for message in dropped:
            if isinstance(message, Item):
                self.outbox.repeat_item(message.id)
            elif not isinstance(message, Track):
                self.outbox.put(message)
            elif message.location not in self._checked and message.location in self._tracked:
                self.outbox.put(Track(message.location, self._tracked[message.location]))

    def _put_line(self, topic: str, line: list[Span]) -> None:
        self._topics_waiting.append(topic)
        self._lines_waiting[topic] += 1
        self.outbox.put(Text(paint(line, self.release)))
