"""Which of the room's messages concern the player, told in order once their names have come."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

from apbridge.archipelago.packets import PrintJSON
from apbridge.archipelago.room import Room
from apbridge.archipelago.text import Span, games_named_in, render
from apbridge.bridge.context import Context
from apbridge.bridge.effects import Announce, Kind
from apbridge.bridge.name_lookup import NameLookup

MAX_WAITING = 20_000
MAX_MESSAGE_CHARACTERS = 16_000
_MOST_SEPARATE_REPLIES = 50

# What each type of message is to onlookers, and the topic under which the game shows it.
_MEANINGS: dict[str, tuple[Kind, str]] = {
    "Chat": ("chat", "chat"),
    "ServerChat": ("chat", "chat"),
    "ItemSend": ("find", "items"),
    "ItemCheat": ("find", "items"),
    "Hint": ("hint", "hints"),
    "CommandResult": ("reply", "results"),
    "AdminCommandResult": ("reply", "results"),
    "Countdown": ("announcement", "countdowns"),
    "Goal": ("goal", "goals"),
    "Release": ("announcement", "goals"),
    "Collect": ("announcement", "goals"),
    "Join": ("presence", "joins"),
    "Part": ("presence", "joins"),
}
_OTHERWISE: tuple[Kind, str] = ("announcement", "chat")
_IGNORED = frozenset({"Tutorial", "TagsChanged"})

_MASK = r"\1********"
# As in the answers to !options and to !admin /option.
_PASSWORD = re.compile(r"(password (?:is set )?to )(?!None$).+", re.MULTILINE)
# The room echoes this command in full.
_PASSWORD_SET = re.compile(r"(!admin\s+/option\s+\w*password\s+).+", re.IGNORECASE)


class Narrator:
    def __init__(
        self, context: Context, room: Room, names: NameLookup, origin_of: Callable[[str], str]
    ) -> None:
        """`origin_of` tells who asked for a line of this slot's own chat."""
        self._context = context
        self._room = room
        self._names = names
        self._origin_of = origin_of
        self._waiting: deque[tuple[PrintJSON, set[str]]] = deque()

    def hear(self, message: PrintJSON) -> None:
        wants_all = self._context.watched or "all-items" in self._context.options.show
        if message.type in _IGNORED or not (wants_all or self._is_personal(message)):
            return
        titles = games_named_in(self._room, message)
        self._names.are_settled(titles)
        self._waiting.append((message, titles))

    def tell(self, *, hurry: bool = False) -> Iterator[tuple[Announce, str]]:
        """The messages that are ready, each with its topic."""
        while self._waiting:
            message, titles = self._waiting[0]
            if not (hurry or len(self._waiting) > MAX_WAITING or self._names.are_settled(titles)):
                return
            self._waiting.popleft()
            news, topic = self._describe(message)
            if news.kind == "reply" and len(self._waiting) >= _MOST_SEPARATE_REPLIES:
                news = self._with_next_replies(news)
            yield news, topic

    def _with_next_replies(self, first: Announce) -> Announce:
        """The room answers `!missing` with a message for each location, more than an onlooker can queue."""
        spans, length = list(first.spans), sum(len(span.text) for span in first.spans)
        while self._waiting and length < MAX_MESSAGE_CHARACTERS // 2:
            message, titles = self._waiting[0]
            if message.type != "CommandResult" or titles:
                break
            more = self._describe(self._waiting.popleft()[0])[0].spans
            length += 1 + sum(len(span.text) for span in more)
            for span in (Span("\n"), *more):
                is_alike = spans and spans[-1].colour == span.colour
                spans.append(Span(spans.pop().text + span.text, span.colour) if is_alike else span)
        return replace(first, spans=tuple(spans))

    def _is_personal(self, message: PrintJSON) -> bool:
        if message.type not in ("ItemSend", "ItemCheat"):
            return True
        return self._room.is_mine(message.receiver) or message.finder == self._room.slot

    def _describe(self, message: PrintJSON) -> tuple[Announce, str]:
        room = self._room
        kind, topic = _MEANINGS.get(message.type, _OTHERWISE)
        spans = tuple(_clipped(render(room, message)))
        if kind == "reply":
            spans = tuple(Span(_PASSWORD.sub(_MASK, text), colour) for text, colour in spans)
        elif kind == "chat":
            spans = tuple(Span(_PASSWORD_SET.sub(_MASK, text), colour) for text, colour in spans)
        personal = self._is_personal(message)
        news = Announce(kind, spans, personal, for_you=room.is_mine(message.receiver))
        if kind == "chat":
            said = (message.message or "".join(span.text for span in spans))[:MAX_MESSAGE_CHARACTERS]
            origin = self._origin_of(said) if (message.team, message.slot) == (room.team, room.slot) else ""
            said = _PASSWORD_SET.sub(_MASK, said)
            news = replace(news, sender=room.player_name(message.slot or 0), said=said, origin=origin)
        return news, topic if personal else "all-items"


def _clipped(spans: tuple[Span, ...]) -> Iterator[Span]:
    room_left = MAX_MESSAGE_CHARACTERS
    for text, colour in spans:
        if room_left <= 0:
            return
        yield Span(text[:room_left], colour)
        room_left -= len(text) + 1
