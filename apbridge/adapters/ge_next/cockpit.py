"""Where the player is in the game, judged by what they type and what the game says. No I/O.

1. The prompt alone proves nothing: the game also shows it while it asks for a planet's name.
2. Other players' words are never evidence: wording counts only at the start of a line, outside any hail.
3. In doubt the player is not at the flight prompt. Silence costs nothing, and a stray command can.

A BBS that wraps lines can make the tail of a hail look like any message. But the hail's true end must
follow, so what comes hard on a hail is undone if such an end turns up before the game pauses.
"""

from dataclasses import dataclass
from enum import Enum

from apbridge.adapters.ge_next.wording import Wording

MESSAGE_START = "***"
_MAX_HAIL_LINES = 8


class Phase(Enum):
    ASHORE = "not aboard a ship"
    FLYING = "flying"
    DIALOGUE = "in a dialogue"
    LEAVING = "leaving the ship"
    WRECKED = "destroyed"


@dataclass(frozen=True, slots=True)
class Boarded:
    pass


@dataclass(frozen=True, slots=True)
class Destroyed:
    pass


@dataclass(frozen=True, slots=True)
class Hail:
    channel: str
    """all, team or encoded."""
    sender: str
    text: str


Happening = Boarded | Hail


class Cockpit:
    def __init__(self, wording: Wording) -> None:
        self.phase = Phase.ASHORE
        self.commander = ""
        self.amid_message = False
        """Unsolicited text has begun. Only a marker or the next prompt shows where it ends."""
        self._wording = wording
        self._prompted = False
        self._prompt_is_spent = False
        self._framed = False
        self._lines_of_message = 0
        self._hailer: tuple[str, str] | None = None
        self._hail_lines: list[str] = []
        self._own_hail: Hail | None = None
        self._dialogues_typed_ahead = 0
        self._just_hailed = False
        self._phase_if_forged: Phase | None = None
        self._ship_lost = False

    @property
    def aboard(self) -> bool:
        return self.phase not in (Phase.ASHORE, Phase.WRECKED)

    @property
    def within_framed_message(self) -> bool:
        return self._framed and self.amid_message

    def is_opaque(self, line: str) -> bool:
        """Whether a line that starts so is another player's words."""
        return bool(self._hail_lines) or line.startswith("< ")

    def is_idle(self, line: str) -> bool:
        """Whether the game waits for a command, given the line that it has not yet ended."""
        if self.phase is not Phase.FLYING or self._hail_lines:
            return False
        # MBBSEmu does not repeat the prompt after a message.
        return not self._prompt_is_spent if set(line.rstrip()) == {">"} else self._prompted and not line

    def spend_prompt(self) -> None:
        self._prompted, self._prompt_is_spent = False, True

    def player_entered(self, line: str) -> None:
        self.spend_prompt()
        if (self.aboard or self._phase_if_forged) and self._wording.match("dialogue_command", line):
            self._phase_if_forged = self._phase_if_forged and Phase.DIALOGUE
            # Typed ahead, it opens a dialogue just after the game has said that this one is over.
            self._dialogues_typed_ahead += self.phase is Phase.DIALOGUE
            self.phase = Phase.DIALOGUE
        elif self.phase is Phase.FLYING and line.lower() == "x":
            self.phase = Phase.LEAVING
        match line.split(maxsplit=2):
            case [">", _, *_]:
                self._own_hail = Hail("all", self.commander, line[1:].strip())
            case [command, channel, text] if command[:3].lower() == "sen":
                known = {"all": "all", "tea": "team", "enc": "encoded"}.get(channel[:3].lower())
                self._own_hail = Hail(known, self.commander, text) if known else None
            case _:
                self._own_hail = None

    def resume(self) -> None:
        """The player says that this is the flight prompt."""
        self.phase, self._dialogues_typed_ahead = Phase.FLYING, 0

    def game_paused(self, line: str) -> Destroyed | None:
        """The game has fallen silent, after a line that it has not ended."""
        if self.aboard and not self.is_opaque(line) and self._wording.match("menu", line):
            self.phase = Phase.ASHORE
        lost, self._ship_lost = self._ship_lost, False
        self._just_hailed, self._phase_if_forged = False, None
        return Destroyed() if lost else None

    def begin_frame(self) -> None:
        self._framed = True

    def end_frame(self) -> None:
        self._framed = self.amid_message = False
        self._hail_lines = []

    def own_line(self) -> None:
        """The bridge's command is being answered."""
        self.end_frame()
        self._prompted = self._prompt_is_spent = False

    def game_said(self, line: str, *, framed: bool) -> Happening | None:
        """Take in a whole line. `framed` says that it held a begin marker."""
        happening = self._line(line, framed)
        if self._phase_if_forged and line.split()[-1:] == [">"]:
            self.phase, self._phase_if_forged, self._ship_lost = self._phase_if_forged, None, False
        return happening

    def _line(self, line: str, framed: bool) -> Happening | None:
        spent, self._prompt_is_spent = self._prompt_is_spent, False
        if line.endswith(MESSAGE_START) and not self.is_opaque(line):
            self._prompted |= set(line.removesuffix(MESSAGE_START)) == {">"} and not spent
            self.amid_message, self._framed = True, framed
            self._lines_of_message, self._hailer = 0, None
            return None
        if self.is_opaque(line):
            return self._hail_line(line)
        if line.startswith(">"):
            self.end_frame()
            self._prompted = False
            if self.aboard and self._wording.match("dialogue_command", line.lstrip("> ")):
                self.phase = Phase.DIALOGUE
            return None
        if not line.strip():
            return None
        self._prompted &= self.amid_message
        self._lines_of_message += 1
        if self.amid_message and self._lines_of_message == 1 and (hail := self._wording.match("hail", line)):
            kind = (hail["kind"] or "").lower()
            self._hailer = (kind if kind in ("team", "encoded") else "all", hail["name"] or "")
            return None
        return None if self._framed else self._wording_line(line)

    def _hail_line(self, line: str) -> Hail | None:
        self._hail_lines.append(line.strip())
        if self._hailer and not line.rstrip().endswith(">") and len(self._hail_lines) < _MAX_HAIL_LINES:
            return None
        text, self._hail_lines = " ".join(self._hail_lines), []
        hailer, self._hailer, self._just_hailed = self._hailer, None, True
        return Hail(*hailer, text[1:].removesuffix(">").strip()) if hailer and self.aboard else None

    def _wording_line(self, line: str) -> Happening | None:
        def says(key: str) -> bool:
            return self._wording.match(key, line) is not None

        if not self.aboard:
            if welcome := self._wording.match("welcome", line):
                self.resume()
                self.commander = welcome["name"] or ""
                return Boarded()
            if says("menu"):
                self.phase = Phase.ASHORE
        elif says("destroyed"):
            if self.amid_message:
                self._move_to(Phase.WRECKED)
                self._ship_lost = True
        elif says("menu"):
            self._move_to(Phase.ASHORE)
        elif says("dialogue"):
            self.phase = Phase.DIALOGUE
        elif says("hail_sent"):
            hail, self._own_hail = self._own_hail, None
            return hail
        elif self.phase is Phase.LEAVING and says("exit_refused"):
            self._move_to(Phase.FLYING)
        elif self.phase is Phase.DIALOGUE and says("dialogue_over"):
            if self._dialogues_typed_ahead:
                self._dialogues_typed_ahead -= 1
            else:
                self._move_to(Phase.FLYING)
        return None

    def _move_to(self, phase: Phase) -> None:
        if self._just_hailed:
            self._phase_if_forged = self._phase_if_forged or self.phase
        self.phase = phase
