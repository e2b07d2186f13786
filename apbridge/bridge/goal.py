"""Sending a slot's goal, once its room agrees that the game can have been won."""

from apbridge.archipelago.room import Room
from apbridge.bridge import guards
from apbridge.bridge.files import Files
from apbridge.bridge.ledger import CONFIRMED, DOUBTED, HELD, OWED, Ledger
from apbridge.bridge.name_lookup import NameLookup
from apbridge.bridge.saved import Document

_PATIENCE_FOR_NAMES = 120.0
"""Without the patch, only their names show which items are clear tokens."""


class Goal:
    def __init__(self, ledger: Ledger, files: Files, saved: Document) -> None:
        self.doubt: str = saved.get("goal_doubt", "")
        """Why the room contradicts the win, while it does."""
        self._ledger = ledger
        self._files = files
        self._is_vouched_for: bool = saved.get("goal_vouched_for", ledger.goal == CONFIRMED)
        self._tokens: set[int] = set(saved.get("clear_tokens", ()))
        """All that the room has given, even if it has since lost them in a crash."""
        self._is_in_transit = False
        self._warning_is_due = False

    def save(self) -> Document:
        return {
            "goal": self._ledger.goal,
            "goal_doubt": self.doubt,
            "goal_vouched_for": self._is_vouched_for,
            "clear_tokens": sorted(self._tokens),
        }

    def win(self, *, again: bool) -> None:
        # The mod repeats its victory after every item, which is no new win to a room that started afresh.
        if self._ledger.goal not in (CONFIRMED, DOUBTED) and not (again and self._ledger.goal == HELD):
            self._ledger.goal = OWED
        self._warning_is_due |= not again

    def take_warning(self) -> bool:
        """True once for each run whose win is doubted."""
        is_due = self._warning_is_due and bool(self.doubt)
        self._warning_is_due &= not is_due
        return is_due

    def confirmed(self) -> None:
        self._ledger.goal, self._is_vouched_for, self.doubt = CONFIRMED, True, ""

    def overrule(self) -> None:
        """The player's word counts for a win that is held now, and not for a later one."""
        if self._ledger.goal in (HELD, DOUBTED):
            self._ledger.goal, self._is_vouched_for, self.doubt = OWED, True, ""

    def logged_in(self, *, afresh: bool) -> None:
        self._is_in_transit = False
        if afresh:
            self._tokens, self._is_vouched_for = set(), False

    def note_items(self, room: Room) -> None:
        self._tokens |= {item for item in guards.clear_tokens(room, self._files.rules) if room.totals[item]}

    def judge(self, room: Room, names: NameLookup) -> bool:
        """Tell whether to send it now. If the room contradicts it, `doubt` says why."""
        ledger = self._ledger
        if ledger.goal not in (OWED, DOUBTED) or self._is_in_transit:
            return False
        if not self._is_vouched_for:
            rules = self._files.rules
            if not (rules and rules.clear_tokens) and (
                self._files.is_unsettled() or not names.are_settled([room.game], _PATIENCE_FOR_NAMES)
            ):
                return False
            self.note_items(room)
            if doubt := guards.why_not_won(room, rules, self._tokens):
                # A check that is on its way, or still in a save, may be the last exit.
                if not (ledger.owed or self._files.is_unsettled()):
                    self._warning_is_due |= ledger.goal == OWED
                    ledger.goal, self.doubt = DOUBTED, doubt
                return False
        ledger.goal, self.doubt, self._is_in_transit = OWED, "", True
        return True
