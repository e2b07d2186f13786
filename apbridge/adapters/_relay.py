"""What may pass from a network to the room.

Three rules keep text from going round, also where two bridges share a room or a network:

1. An adapter does not announce the echo of what it relayed.
2. Text that already bears a relay's `[network] name:` is not relayed again.
3. Text that the room said a moment ago is not relayed back to it.
"""

import re
import time
from collections import deque
from collections.abc import Callable

from apbridge.adapters._limits import RateLimit
from apbridge.adapters._text import one_line, shorten, to_ascii
from apbridge.feed import Chat, CommandError, Feed, Message

MAX_NAME = 32
MAX_CHAT = 400
TOO_FAST = "You are going too fast: that was not passed on."
NO_SLASH_COMMANDS = (
    "That was not passed on: commands that start with / do not work here. Type it in the game, on the status "
    "page or in the bridge's terminal. To say a line that starts with a slash, type two."
)

_TAG = re.compile(r"\[(?P<network>[a-z][a-z0-9_-]*)\] [^:]{1,32}: ")
_NETWORKS = ("ap", "biller", "ge-next", "ggz", "mcp")
"""`ap` marks the room's chat in Galactic Empire."""
_CONNECT_COMMAND = re.compile(r"/connect\b", re.IGNORECASE)
_REMEMBERED_SECONDS = 120.0
_LONG_ENOUGH_FOR_A_PIECE = 40
_MAX_COMPARED = 2000


class Echoes:
    """What the room has said lately, as it would look after any adapter had announced it."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._recent: deque[tuple[float, str]] = deque(maxlen=256)

    def remember(self, message: Message) -> None:
        self._recent.append((self._clock(), _gist(message.text[:_MAX_COMPARED])))
        if isinstance(message, Chat) and _TAG.match(message.said):
            # An adapter may announce it without the sender.
            self._recent.append((self._clock(), _gist(message.said[:_MAX_COMPARED])))

    def __contains__(self, text: str) -> bool:
        since = self._clock() - _REMEMBERED_SECONDS
        heard = _gist(text)
        may_be_piece = len(heard) >= _LONG_ENOUGH_FOR_A_PIECE
        return any(
            when >= since and (heard == said or (may_be_piece and heard in said))
            for when, said in self._recent
        )


def _gist(text: str) -> str:
    return "".join(to_ascii(text).split())


def as_speech(text: str, *, owner: bool) -> str | None:
    """What a typed line says to the room. None for a command of the bridge's, which may hold a password.

    A guest's `/me waves` is chat. A guest's `/connect` is most likely from an owner who has not logged in.
    """
    # The room's encoder drops what is invisible, so that must not hide a slash.
    start = next((at for at, char in enumerate(text) if char.isprintable() and not char.isspace()), 0)
    line = text[start:]
    if owner and line.startswith("//"):
        return line[1:]
    return None if (line.startswith("/") if owner else _CONNECT_COMMAND.match(line)) else text


class Relay:
    def __init__(self, network: str, feed: Feed, clock: Callable[[], float] = time.monotonic) -> None:
        self._network = network
        self._feed = feed
        self.echoes = Echoes(clock)
        self._each = RateLimit(5, 2.0, clock)
        self._all = RateLimit(15, 0.5, clock)
        self._owners = RateLimit(15, 0.5, clock)
        self._interruptions = RateLimit(1, 120.0, clock)
        self._complaints = RateLimit(1, 10.0, clock)

    def overheard(self, name: str, text: str, *, owner: bool = False) -> list[str]:
        """Public chat, which may be another bridge's. A loop gets no answer, which could start another."""
        text = one_line(text).strip()[:_MAX_COMPARED]
        if not text or self._is_relayed(text) or text in self.echoes:
            return []
        speech = as_speech(text, owner=owner)
        answer = [NO_SLASH_COMMANDS] if speech is None else self.as_guest(name, speech)
        # They may be talking among themselves, and not care that the multiworld is away.
        return answer if answer and self._interruptions.allow((name[:MAX_NAME], *answer)) else []

    def _is_relayed(self, text: str) -> bool:
        """People write `[bug] map01: door is stuck` too, so a tag of an unknown network needs more proof.

        Either it follows a sender's name, as when a bridge announces it, or there are two. Every relay
        adds one, so no line crosses more than twice.
        """
        tags = list(_TAG.finditer(text))
        return len(tags) > 1 or any(
            tag["network"] in (self._network, *_NETWORKS) or text.endswith(": ", 0, tag.start())
            for tag in tags
        )

    def as_guest(self, name: str, text: str) -> list[str]:
        """Returns what to tell the speaker."""
        text = shorten(one_line(text).strip(), MAX_CHAT)
        shown = re.sub(r"[:\[\]]", "_", one_line(name)).strip()[:MAX_NAME] or "guest"
        key = shown.casefold()
        if self._each.wait(key) or not self._all.allow():
            return [TOO_FAST] if self._complaints.allow(key) else []
        self._each.spend(key)
        return self._say(f"[{self._network}] {shown}: {text}")

    def as_slot(self, text: str) -> list[str]:
        return self._say(one_line(text).strip()) if self._owners.allow() else [TOO_FAST]

    def _say(self, text: str) -> list[str]:
        try:
            self._feed.say(text, origin=self._network)
        except CommandError:
            # The error's own words are for the player, and may name the room's address.
            return ["That was not passed on: the bridge is not connected to the multiworld."]
        return []
