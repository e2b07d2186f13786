"""Items and locations, narrowed to those with some words in their names."""

from collections.abc import Iterable

from apbridge.advice.standing import Answer, Standing, counted
from apbridge.bridge.item_names import map_of_location
from apbridge.bridge.matching import has_words

_SERVER, _STARTING_INVENTORY = 0, -2


def received(standing: Standing, words: str) -> Answer:
    room, fits, items, lines = standing.room, has_words(words), [], []
    for number, (item, finder, location) in enumerate(room.received(), start=1):
        if location < 0:
            source = (
                "from the start" if (finder, location) == (_SERVER, _STARTING_INVENTORY) else "from the room"
            )
        else:
            source = f"from {standing.place(location, finder)}"
        if fits(line := f"{standing.item(item)}, {source}"):
            place = {"finder": room.player_name(finder), "location": room.location_name(location, finder)}
            items.append({"number": number, "item": standing.item(item), **place, "source": source})
            lines.append(f"{number:,}. {line}")
    return {"items": items, "lines": lines or [_nothing("item that you have received", words)]}


def missing(standing: Standing, words: str) -> Answer:
    return _unchecked(
        standing, words, ("in logic", "out of logic", "locked", "unchecked"), "unchecked location"
    )


def reachable(standing: Standing, words: str) -> Answer:
    standing.needed_tracker()
    return _unchecked(standing, words, ("in logic", "out of logic"), "unchecked location within reach")


def item_names(standing: Standing, words: str) -> Answer:
    package = standing.room.names.get(standing.room.game)
    return _names(package.items.values() if package else (), words, "item")


def location_names(standing: Standing, words: str) -> Answer:
    return _names(map(standing.location, standing.states), words, "location")


def _unchecked(standing: Standing, words: str, states: tuple[str, ...], noun: str) -> Answer:
    named = {standing.location(each): state for each, state in standing.states.items() if state in states}
    # MAP1 is a map of its own, and not a part of MAP10.
    is_map = words.strip().upper() in {
        map_of_location(standing.location(each)).upper() for each in standing.states
    }
    fits = has_words(words)
    found = [
        {"name": name, "map": map_of_location(name), "state": state}
        for name, state in named.items()
        if (map_of_location(name).upper() == words.strip().upper() if is_map else fits(name))
    ]
    lines = [each["name"] + f" ({each['state']})" * (each["state"] != "unchecked") for each in found]
    total = f"{counted(len(found), 'location')}." if found else _nothing(noun, words)
    return {"locations": found, "lines": [*lines, total]}


def _names(names: Iterable[str], words: str, noun: str) -> Answer:
    found = sorted(filter(has_words(words), names))
    return {"names": found, "lines": found or [_nothing(noun, words)]}


def _nothing(noun: str, words: str) -> str:
    return f"No {noun} has those words." if words.strip() else f"There is no {noun}."
