"""The room's hints as the game's HINT and PEEK messages."""

from collections.abc import Iterator

from apbridge.archipelago import packets
from apbridge.archipelago.room import Room
from apbridge.archipelago.text import Span, item_span, location_span, player_span
from apbridge.bridge.colours import paint
from apbridge.bridge.item_names import is_exit, map_of_location, scope_of_item
from ipc.messages import Hint, Peek
from ipc.releases import Release


def games_named_in(room: Room, hint: packets.Hint) -> set[str]:
    return {room.game_of(hint.finder), room.game_of(hint.receiver)}


def messages_for(room: Room, hint: packets.Hint, release: Release) -> Iterator[Hint | Peek]:
    """The game finds its own item or location by name, so a hint without that name gives nothing."""
    if hint.found:
        return
    if room.is_mine(hint.receiver) and (item := room.known_item(hint.item, hint.receiver)):
        place = [location_span(room, hint.location, hint.finder)]
        if hint.entrance:
            place += [Span(" at "), Span(hint.entrance, "blue")]
        finder = paint([player_span(room, hint.finder)], release)
        yield Hint(scope_of_item(item), item, finder, paint(place, release))

    is_here = hint.finder == room.slot and room.has_location(hint.location)
    # The game aborts on a PEEK for a location that its map lacks, and no map lists its exit.
    if is_here and (location := room.known_location(hint.location, room.slot)) and not is_exit(location):
        yield Peek(
            map_of_location(location),
            hint.location if release.peeks_by_id else location,
            paint([player_span(room, hint.receiver)], release),
            paint([item_span(room, hint.item, hint.receiver, hint.flags)], release),
        )
