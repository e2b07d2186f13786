"""Getting one game's checks and goal to its room: those from the log, and those that only a save has."""

from collections.abc import Callable, Iterable

from apbridge.archipelago import requests
from apbridge.archipelago.room import Room
from apbridge.bridge import guards
from apbridge.bridge.effects import Level
from apbridge.bridge.goal import Goal
from apbridge.bridge.ledger import HELD, Ledger
from apbridge.bridge.name_lookup import NameLookup
from apbridge.bridge.run import ALWAYS
from apbridge.bridge.seed import Save


class Delivery:
    def __init__(
        self,
        ledger: Ledger,
        goal: Goal,
        send: Callable[..., None],
        tell: Callable[[str, Level], None],
        alert: Callable[[str, str], None],
    ) -> None:
        """`alert` shows a warning in the game too, under a topic."""
        self._ledger, self._goal = ledger, goal
        self._send, self._tell, self._alert = send, tell, alert
        self._in_transit: set[int] = set()
        self._unjudged_saves: list[Save] = []

    def is_due(self) -> bool:
        return self._ledger.owes() or bool(self._unjudged_saves)

    def note_saves(self, saves: Iterable[Save]) -> None:
        self._unjudged_saves += [save for save in saves if self._ledger.unknown(save.unconfirmed)]

    def confirmed(self, locations: frozenset[int]) -> None:
        self._ledger.confirm(locations)
        self._in_transit -= locations

    def logged_in(self, room: Room) -> bool:
        """Tell whether the room does not know a check that is owed."""
        goal_before = self._ledger.goal
        reckoning = self._ledger.reckon(room)
        self._in_transit = set()
        self._goal.logged_in(afresh=reckoning.afresh)
        if reckoning.lost:
            self._tell(
                f"The room had lost {counted_checks(reckoning.lost)}, so they were sent again.", "info"
            )
        if reckoning.held or goal_before != self._ledger.goal == HELD:
            held = counted_checks(len(self._ledger.held)) + " and the goal" * (self._ledger.goal == HELD)
            self._alert(
                "The room has none of the checks that it once confirmed, so it was probably started afresh. "
                f"It gets only new ones. To send it the earlier {held}, run `apbridge resync --send-held`.",
                "connection",
            )
        return bool(reckoning.rejected)

    def deliver(self, room: Room, names: NameLookup) -> None:
        """All that is owed and not yet on its way, in one packet."""
        self._recover_checks(room)
        if unsent := self._ledger.owed - self._in_transit:
            self._in_transit |= unsent
            self._send(*requests.checks(unsent))
        if self._goal.judge(room, names):
            self._send(requests.goal())
        elif self._goal.take_warning():
            self._alert(guards.held_goal_warning(self._goal.doubt), ALWAYS)

    def _recover_checks(self, room: Room) -> None:
        """From saves, those that no bridge has read in a log."""
        if not self._unjudged_saves:
            return
        saves, self._unjudged_saves = self._unjudged_saves, []
        sure: set[int] = set()
        unsure: set[int] = set()
        for save in saves:
            found = self._ledger.unknown(save.unconfirmed) & room.missing
            (sure if guards.is_from_this_room(save, room, self._ledger) else unsure).update(found)
        for location in sure:
            self._ledger.check(location, room)
        self._ledger.hold(unsure := unsure - sure)
        if sure:
            self._tell(f"Found {counted_checks(len(sure))} in your saves that the room had not got.", "info")
        if unsure:
            self._alert(
                f"A save has {counted_checks(len(unsure))} that the room has not, but it may be from another "
                "try at this game. If the room should have them, run `apbridge resync --send-held`.",
                "connection",
            )


def counted_checks(count: int) -> str:
    return f"{count:,} check{'s' * (count != 1)}"
