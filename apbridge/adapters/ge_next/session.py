"""One terminal's visit to the BBS. Bytes and the time go in; bytes and events come out. No I/O.

The bridge types one command at a time, whole, and only at an idle flight prompt. The player's keys
never wait for it: the BBS takes input in order, so they simply follow.
"""

from collections import deque
from dataclasses import dataclass

from apbridge.adapters._text import to_ascii
from apbridge.adapters.ge_next import sections
from apbridge.adapters.ge_next.cockpit import Boarded, Cockpit, Destroyed, Hail, Phase
from apbridge.adapters.ge_next.codec import Query, encode_query
from apbridge.adapters.ge_next.exchange import Exchange
from apbridge.adapters.ge_next.keyboard import Command, Entered, Keyboard, Keys
from apbridge.adapters.ge_next.screen import Screen
from apbridge.adapters.ge_next.sections import Section
from apbridge.adapters.ge_next.telnet import Telnet
from apbridge.adapters.ge_next.terminal import Terminal
from apbridge.adapters.ge_next.wording import Wording

QUIET_SECONDS = 0.3
"""Both sides must have been silent for so long."""
QUIET_SECONDS_AFTER_TYPING_AHEAD = 3.0
"""A prompt then proves less, as more of the player's lines may be waiting behind it."""
HOLD_SECONDS = 1.0
ANSWER_SECONDS = 10.0
ASKED_SECONDS = 10.0
HAIL_INTERVAL = 3.0
HAIL_SECONDS = 60.0
MAX_HAIL = 70
MAX_WAITING_HAILS = 20
MAX_WAITING_QUERIES = 5

_HARMLESS = str.maketrans("{}<>*", "()()+")
_ANY_CODE = "apbridge"
_POLLED = (sections.Navigation, sections.Systems, sections.Ship)


@dataclass(frozen=True, slots=True)
class Answer:
    section: Section
    asked: bool
    """By the player."""


Event = Answer | Boarded | Command | Destroyed | Hail


class Session:
    def __init__(self, wording: Wording, code: str, poll_seconds: float) -> None:
        self.terminal = Terminal()
        self.cockpit = Cockpit(wording)
        self.data_problem = ""
        """Why DATA does not work on this flight."""
        self._wording = wording
        self._code = code
        self._poll_seconds = poll_seconds
        self._screen = Screen(self.cockpit, self.terminal)
        self._keyboard = Keyboard()
        self._telnet_of_bbs, self._telnet_of_terminal = Telnet(), Telnet()
        self._to_bbs = bytearray()
        self._heard_at = self._typed_at = self._sent_at = self._next_poll = self._next_hail = 0.0
        self._quiet_seconds = QUIET_SECONDS
        self._line_unanswered = False
        self._exchange: Exchange | None = None
        self._exchange_was_asked = False
        self._setup: deque[Query] = deque()
        self._polls: deque[Query] = deque()
        self._asked: deque[tuple[float, Query]] = deque()
        self._hails: deque[tuple[float, str]] = deque(maxlen=MAX_WAITING_HAILS)

    def receive_from_bbs(self, data: bytes, now: float) -> list[Event]:
        events: list[Event] = []
        for is_text, piece in self._telnet_of_bbs.split(data):
            if not is_text:
                self.terminal.write_command(piece)
                continue
            self._heard_at, self._line_unanswered = now, False
            if not self.cockpit.aboard and (b"\r" in piece or b"\n" in piece):
                self._keyboard.start_afresh()
            events += self._screen.receive_data(piece)
        events += self._conclude()
        if Boarded() in events:
            self._start_flight()
        return events

    def receive_from_terminal(self, data: bytes, now: float) -> list[Event]:
        events: list[Event] = []
        for is_text, piece in self._telnet_of_terminal.split(data):
            if not is_text:
                self._to_bbs += piece
                continue
            for event in self._keyboard.receive_data(piece):
                match event:
                    case Keys(keys):
                        self._to_bbs += keys
                        self._typed_at = now
                    case Entered(line):
                        self.cockpit.player_entered(line)
                        if self._line_unanswered:
                            self._quiet_seconds = QUIET_SECONDS_AFTER_TYPING_AHEAD
                        self._line_unanswered = True
                    case Command(_, echo):
                        self.terminal.enter(echo)
                        events.append(event)
        self.terminal.draft(self._keyboard.echo)
        return events

    def data_for_bbs(self) -> bytes:
        data, self._to_bbs = bytes(self._to_bbs), bytearray()
        return data

    def ask(self, query: Query, now: float) -> None:
        """For the player, who is told if it cannot be done."""
        if self.cockpit.phase is Phase.DIALOGUE:
            self.terminal.note("Not during a dialogue. If this is the flight prompt, type /ap resume")
        elif self.cockpit.phase is not Phase.FLYING:
            self.terminal.note("That works only aboard a ship. If you are, type /ap resume")
        elif self.data_problem:
            self.terminal.note(self.data_problem)
        elif len(self._asked) >= MAX_WAITING_QUERIES:
            self.terminal.note("Too many questions are waiting for the game.")
        else:
            self._asked.append((now + ASKED_SECONDS, query))

    def resume(self) -> None:
        self.cockpit.resume()
        self._start_flight()

    def hail(self, channel: str, text: str, now: float) -> None:
        if self.cockpit.aboard:
            self._hails.append((now + HAIL_SECONDS, f"SEND {channel.upper()} {_hail_text(text)}"))

    def advance(self, now: float) -> list[Event]:
        """Do what has fallen due. Call it after any input, and ten times a second."""
        events: list[Event] = []
        if now - self._heard_at >= QUIET_SECONDS and (loss := self.cockpit.game_paused(self._screen.line)):
            events.append(loss)
        if self._exchange is not None and self._is_hopeless(self._exchange, now):
            self._screen.release()
            events += self._conclude()
        if self._exchange is None and self._screen.holding and now - self._heard_at >= HOLD_SECONDS:
            self._screen.release()
        while self._asked and (self._asked[0][0] < now or self.cockpit.phase is not Phase.FLYING):
            word = self._asked.popleft()[1].section.word
            self.terminal.note(f"{word} was not asked for, as the flight prompt was not idle. Press Enter.")
        while self._hails and (self._hails[0][0] < now or not self.cockpit.aboard):
            self._hails.popleft()
        if self._may_speak(now):
            self._quiet_seconds = QUIET_SECONDS
            self._speak(now)
        return events

    def _may_speak(self, now: float) -> bool:
        return (
            self._exchange is None
            and not self._keyboard.typed
            and now - max(self._heard_at, self._typed_at) >= self._quiet_seconds
            and self.cockpit.is_idle(self._screen.line)
        )

    def _speak(self, now: float) -> None:
        if not self.data_problem and not self._polls and self._poll_seconds and now >= self._next_poll:
            self._polls.extend(Query(section) for section in _POLLED)
            self._next_poll = now + self._poll_seconds
        self._exchange_was_asked = bool(self._asked) and not self._setup
        if self._setup or self._asked:
            query = self._setup.popleft() if self._setup else self._asked.popleft()[1]
        elif self._hails and now >= self._next_hail:
            self._next_hail = now + HAIL_INTERVAL
            return self._type(self._hails.popleft()[1], None, now)
        elif self._polls:
            query = self._polls.popleft()
        else:
            return None
        return self._type(encode_query(query), query, now)

    def _type(self, command: str, query: Query | None, now: float) -> None:
        self._exchange = self._screen.exchange = Exchange(command, query, self._wording)
        self._sent_at = now
        self.cockpit.spend_prompt()
        self._to_bbs += command.encode("ascii") + b"\r"

    def _is_hopeless(self, exchange: Exchange, now: float) -> bool:
        """The game may have answered in words that are not known here."""
        if not self.cockpit.aboard:
            return True
        prompted = exchange.echoed and self._screen.line.startswith(">")
        if prompted and (self._typed_at >= self._sent_at or now - self._heard_at >= HOLD_SECONDS):
            # After a message, a prompt may come before the answer.
            return not self.cockpit.amid_message or now - self._sent_at >= ANSWER_SECONDS
        return now - self._sent_at >= ANSWER_SECONDS

    def _conclude(self) -> list[Event]:
        exchange = self._exchange
        if exchange is None or self._screen.exchange is exchange:
            return []
        self._exchange = None
        if exchange.section is not None:
            return [Answer(exchange.section, self._exchange_was_asked)]
        reason = exchange.refusal or "no answer came that the bridge knows"
        if exchange.query is None:
            if exchange.refusal:
                self.terminal.note(f"A hail from the multiworld was refused: {reason}")
        elif exchange.query.section is sections.Pairing and self.cockpit.aboard:
            self._give_up_on_data(reason)
        elif self._exchange_was_asked:
            self.terminal.note(f"The game did not give {exchange.query.section.word}: {reason}")
        return []

    def _start_flight(self) -> None:
        self.data_problem = ""
        self._next_poll = 0.0
        self._polls.clear()
        self._setup = deque([Query(sections.Pairing, self._code or _ANY_CODE), Query(sections.Framing, "ON")])

    def _give_up_on_data(self, reason: str) -> None:
        self.data_problem = (
            f"Pairing failed ({reason.rstrip('.')}). Ask the sysop for the game's FRONTEND code, "
            "and set it as code under [adapters.ge-next]."
        )
        self.terminal.note(self.data_problem)
        for queue in (self._setup, self._polls, self._asked):
            queue.clear()


def _hail_text(text: str) -> str:
    """One line of ASCII with nothing in it that this frontend, or another player's, would act on."""
    return " ".join(to_ascii(text).split()).translate(_HARMLESS)[:MAX_HAIL].rstrip()
