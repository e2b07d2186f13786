"""Chat and deaths on their way to the room. Each goes once, soon, or not at all."""

from collections import deque

from apbridge.archipelago import requests
from apbridge.archipelago.packets import DeathLink
from apbridge.archipelago.requests import Request
from apbridge.bridge.context import Context

MAX_HELD = 100
_PATIENCE = {"Say": 30.0, "Bounce": 10.0}
_ECHOES_AWAITED = 200


class Outgoing:
    def __init__(self, context: Context, player: str) -> None:
        self._context = context
        self._player = player
        self._held: list[tuple[float, Request]] = []
        self._origins: deque[tuple[str, str]] = deque(maxlen=_ECHOES_AWAITED)
        self._deaths: deque[tuple[float, str]] = deque(maxlen=_ECHOES_AWAITED)

    def chat(self, text: str, origin: str) -> Request | None:
        if request := requests.say(text):
            self._origins.append((request["text"], origin))
        return request

    def death(self, cause: str) -> Request:
        """`cause` continues the player's name."""
        time = max(self._context.now, self._deaths[-1][0] + 0.001) if self._deaths else self._context.now
        request = requests.death(
            time, self._player, f"{self._player} {cause}", self._context.options.death_tag()
        )
        self._deaths.append((time, request["data"]["source"]))
        return request

    def origin_of(self, said: str) -> str:
        """Who asked for a line that the room has echoed."""
        for entry in self._origins:
            if entry[0] == said:
                self._origins.remove(entry)
                return entry[1]
        return ""

    def is_echo(self, death: DeathLink) -> bool:
        return (death.time, death.source) in self._deaths

    def hold(self, request: Request) -> bool:
        """Keep a request while the room is being dialled. Tell whether there was space."""
        if len(self._held) >= MAX_HELD:
            return False
        self._held.append((self._context.now, request))
        return True

    def take_held(self, *, connected: bool) -> tuple[list[Request], bool]:
        """What is still worth sending, and whether any chat is not."""
        held, self._held = self._held, []
        fresh, chat_lost = [], False
        for since, request in held:
            if connected and self._context.is_within(_PATIENCE[request["cmd"]], since):
                fresh.append(request)
            else:
                chat_lost |= request["cmd"] == "Say"
        return fresh, chat_lost


def predicate_of(reason: str) -> str:
    """The mod's reason for a death, worded to follow the player's name."""
    reason = reason.strip()
    if reason.startswith("killed "):
        return f"was {reason}"
    if reason.startswith(("died", "was ")):
        return reason
    return f"died: {reason}" if reason else "died"
