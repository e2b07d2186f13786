"""Keeping another game's save from harming this one.

The mod loads any seed's save, and then plays by that seed's state: it may open any map, or report a win.
A goal releases all of a slot's items, which cannot be undone. So the room's own state is asked first.
"""

from collections.abc import Collection

from apbridge.archipelago.room import Room
from apbridge.bridge.item_names import is_access, is_clear_token, scope_of_item
from apbridge.bridge.ledger import Ledger
from apbridge.bridge.seed import Rules, Save

_START_AGAIN = "If so, quit the engine, start it again, and load a save of this game."


def held_goal_warning(reason: str) -> str:
    return (
        f"The goal was not sent: the game says that it is won, but in the room {reason}. This may be another "
        f"game's save. {_START_AGAIN} The goal goes by itself once the room agrees, or at once with "
        "`apbridge resync --send-held`, which cannot be undone."
    )


def locked_map_warning(map_name: str) -> str:
    return (
        f"The game has entered {map_name}, to which the room has given no access. This may be another game's "
        f"save, and what you pick up in it counts in this game. {_START_AGAIN}"
    )


def clear_tokens(room: Room, rules: Rules | None) -> set[int]:
    """The ids of all that the game has."""
    if rules and rules.clear_tokens:
        return set(rules.clear_tokens.values())
    package = room.names.get(room.game)
    return {item for item, name in package.items.items() if is_clear_token(name)} if package else set()


def why_not_won(room: Room, rules: Rules | None, received: Collection[int]) -> str:
    """Empty unless the room contradicts a win. `received` are the clear tokens that it has given."""
    if rules and rules.clear_tokens:
        return rules.why_not_won(received)
    # Only the patch says how many levels it takes, and one may be enough.
    return "no level is cleared" if clear_tokens(room, None) and not received else ""


def first_locked(room: Room, maps: list[str], given: Collection[int]) -> str:
    """Of these, the first for which the room has given no access. `given` it may since have lost."""
    items = room.names[room.game].items.items()
    access = {scope_of_item(name).upper(): item for item, name in items if is_access(name)}
    locked = {name for name, item in access.items() if not room.totals[item] and item not in given}
    return next((name for name in maps if name in locked), "")


def is_from_this_room(save: Save, room: Room, ledger: Ledger) -> bool:
    """False for a save of an earlier try at the same seed, or one that may be another seed's."""
    if not save.is_certain:
        return False
    if not save.records_confirmations:
        return not room.checked.isdisjoint(save.unconfirmed)
    return all(location not in room.missing or location in ledger.owed for location in save.confirmed)
