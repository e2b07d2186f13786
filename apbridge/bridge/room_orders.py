"""The player's orders that are one request to the room. Each comes with its answer, or raises `Declined`."""

from apbridge.archipelago import requests
from apbridge.archipelago.packets import Hint
from apbridge.archipelago.requests import Request
from apbridge.archipelago.room import Room
from apbridge.archipelago.text import HINT_STATUSES
from apbridge.bridge.events import Declined
from apbridge.bridge.matching import best_matches, some_of
from apbridge.bridge.typed import PRIORITIES


def ready(room: Room) -> tuple[Request, str]:
    if (status := room.statuses.get(room.slot)) == requests.STATUS_GOAL:
        raise Declined("You have reached your goal, and the room shows that instead.")
    is_ready = status != requests.STATUS_READY
    return requests.ready(is_ready), "You are ready." if is_ready else "You are no longer ready."


def priority(room: Room, order: str) -> tuple[Request, str]:
    """Only an item's receiver may set it."""
    level, _, words = order.partition(" ")
    if (status := PRIORITIES.get(level.lower())) is None:
        raise Declined("Give high, low or avoid, and then the item, as in /priority high Red Keycard.")
    hints = {
        _title(room, hint): hint for hint in room.hints if room.is_mine(hint.receiver) and not hint.found
    }
    match best_matches(words, hints):
        case [title]:
            request = requests.hint_status(hints[title].finder, hints[title].location, status)
            return request, f"{title}: {HINT_STATUSES[status][0]}."
        case []:
            raise Declined("No open hint for an item of yours has those words.")
        case several:
            raise Declined(f"Several hints have those words: {some_of(several)}. Add a word.")


def _title(room: Room, hint: Hint) -> str:
    item, place = room.item_name(hint.item, hint.receiver), room.location_name(hint.location, hint.finder)
    return f"{item} at {room.player_name(hint.finder)}'s {place}"
