"""All that an answer is made from."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from apbridge.archipelago.room import Room
from apbridge.bridge.events import Declined
from apbridge.bridge.item_names import map_of_location
from apbridge.bridge.seed import Rules
from apbridge.logic.needs import Needs
from apbridge.logic.reach import Tracker

Answer = dict[str, Any]


@dataclass
class Standing:
    room: Room
    """A copy, which does not change."""
    rules: Rules | None
    tracker: Tracker | None
    tracking_problem: str = ""
    tracking_note: str = ""

    def needed_tracker(self) -> Tracker:
        if not self.tracker:
            raise Declined(f"Tracking is off. {self.tracking_problem or 'It is still starting.'}")
        return self.tracker

    @cached_property
    def needs(self) -> Needs:
        return Needs(self.needed_tracker(), self.room.totals, self.room.checked, self.whereabouts)

    @cached_property
    def states(self) -> dict[int, str]:
        """Of each of the slot's locations."""
        room, words = self.room, {"IL": "in logic", "OOL": "out of logic"}
        reach = self.tracker.reach(room.totals) if self.tracker else {}
        otherwise = "locked" if self.tracker else "unchecked"
        return {
            location: "checked" if location in room.checked else words.get(reach.get(location, ""), otherwise)
            for location in sorted(room.checked | room.missing)
        }

    @cached_property
    def whereabouts(self) -> dict[int, list[str]]:
        """Of the player's missing items, as far as hints tell. A clear token is always at its exit."""
        room, found = self.room, defaultdict(list)
        for hint in room.hints:
            if room.is_mine(hint.receiver) and not hint.found:
                found[hint.item].append(self.place(hint.location, hint.finder))
        exits = self.tracker.exits if self.tracker else ()
        return found | {each.token: [self.location(each.location)] for each in exits}

    @cached_property
    def cleared_by(self) -> dict[int, str]:
        """For each clear token, its map."""
        exits = self.needed_tracker().exits
        return {each.token: map_of_location(self.location(each.location)) for each in exits}

    @cached_property
    def contents(self) -> dict[int, str]:
        """Of the player's locations, as far as hints tell."""
        room = self.room
        return {
            hint.location: ("your" if room.is_mine(hint.receiver) else f"{room.player_name(hint.receiver)}'s")
            + f" {room.item_name(hint.item, hint.receiver)}"
            for hint in room.hints
            if hint.finder == room.slot and not hint.found
        }

    def item(self, item: int) -> str:
        return self.room.item_name(item, self.room.slot)

    def location(self, location: int) -> str:
        return self.room.location_name(location, self.room.slot)

    def place(self, location: int, finder: int) -> str:
        name = self.room.location_name(location, finder)
        return name if finder == self.room.slot else f"{self.room.player_name(finder)}'s {name}"

    def notes(self) -> list[str]:
        return [self.tracking_note] * bool(self.tracking_note)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
