"""What one slot owes its room.

A check, or the goal, is owed until the room confirms it. At each login the room's list decides:

    before       the room has it   the room lacks it          the room has none that it once had
    owed         confirmed         owed                       owed
    repeated     confirmed         owed                       owed
    confirmed    confirmed         owed (lost in a crash)     held
    held         confirmed         held                       held
    seen         seen              forgotten                  forgotten
    rejected     confirmed         owed                       owed

`seen` is a check that someone else caused. `rejected` is one of a location that the slot does not have.
`repeated` is one that the room once had and that was made again in its absence: owed, since it is new to
a room that has started afresh, and still a sign by which the old room is known.

The goal may also be `doubted`: the game has reported a win that the room contradicts.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from apbridge.archipelago.room import Room

OWED, CONFIRMED, HELD, SEEN, REJECTED, FORGOTTEN = "owed", "confirmed", "held", "seen", "rejected", ""
REPEATED, DOUBTED = "repeated", "doubted"
_OWING = (OWED, REPEATED)
_ONCE_HAD = (CONFIRMED, SEEN, REPEATED)


@dataclass(frozen=True, slots=True)
class Reckoning:
    lost: int
    held: int
    rejected: int
    afresh: bool


class Ledger:
    def __init__(self, checks: Mapping[int, str], goal: str) -> None:
        self.goal = goal
        self.owed = {location for location, state in checks.items() if state in _OWING}
        self.held = {location for location, state in checks.items() if state == HELD}
        self._checks = dict(checks)
        self._unsaved: dict[int, str] = {}

    def owes(self) -> bool:
        return bool(self.owed) or self.goal == OWED

    def check(self, location: int, room: Room | None) -> str:
        """Note a check that the game made, and return its state. `room` is None while it is away."""
        if room is None:
            state = REPEATED if self._checks.get(location) in _ONCE_HAD else OWED
        elif location in room.checked:
            state = CONFIRMED
        else:
            state = OWED if location in room.missing else REJECTED
        self._set(location, state)
        return state

    def confirm(self, locations: Iterable[int]) -> None:
        for location in locations:
            self._set(location, SEEN if self._checks.get(location, SEEN) == SEEN else CONFIRMED)

    def reckon(self, room: Room) -> Reckoning:
        """Apply the table above."""
        once_had = [location for location, state in self._checks.items() if state in _ONCE_HAD]
        afresh = bool(once_had) and room.checked.isdisjoint(once_had)
        lost = held = rejected = 0
        for location, state in list(self._checks.items()):
            if location in room.checked or state == HELD:
                continue
            if state == SEEN:
                self._set(location, FORGOTTEN)
            elif location not in room.missing:
                rejected += state != REJECTED
                self._set(location, REJECTED)
            elif state == CONFIRMED and afresh:
                held += 1
                self._set(location, HELD)
            else:
                lost += state == CONFIRMED
                self._set(location, OWED)
        self.confirm(room.checked)
        if self.goal == CONFIRMED:
            self.goal = HELD if afresh else OWED
        return Reckoning(lost, held, rejected, afresh)

    def unknown(self, locations: Iterable[int]) -> set[int]:
        return {location for location in locations if location not in self._checks}

    def made(self) -> list[int]:
        """The checks that the room has, or is to get."""
        return [location for location, state in self._checks.items() if state not in (HELD, REJECTED)]

    def hold(self, locations: Iterable[int]) -> None:
        for location in locations:
            self._set(location, HELD)

    def release_held(self) -> None:
        for location in list(self.held):
            self._set(location, OWED)

    def take_unsaved(self) -> dict[int, str]:
        unsaved, self._unsaved = self._unsaved, {}
        return unsaved

    def mark_unsaved(self) -> None:
        self._unsaved.update(self._checks)

    def _set(self, location: int, state: str) -> None:
        if self._checks.get(location, FORGOTTEN) == state:
            return
        self._checks[location] = self._unsaved[location] = state
        if state == FORGOTTEN:
            del self._checks[location]
        for members, states in ((self.owed, _OWING), (self.held, (HELD,))):
            members.add(location) if state in states else members.discard(location)
