"""From what was found in each map to the text of a tuning file."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from apbridge.logic.files import Record, format_record
from apbridge.logic.formats import Format, Position
from apbridge.logic.model import Location, Map, Wad
from apbridge.tune.solver import Result

_HEADING = "# Computed by `apbridge tune` from the maps themselves. Nobody played it."


def is_computed(text: str) -> bool:
    """Not once `logic merge` has joined it with what was played, whose records have ids."""
    ids = (line for line in text.split("\n") if line.startswith("AP-") and '"id": 0,' not in line)
    return text.startswith(_HEADING) and not any(ids)


def tuning_text(wad: Wad, results: Sequence[Result], *, is_proved: bool, marks_unreachable: bool) -> str:
    lines = [_HEADING, *["# Every route was walked in ViZDoom."] * is_proved]
    for result in results:
        lines += (_comment(f"{result.map}: {limit}.") for limit in result.limits)
        keys_here = [each for each in wad.maps[result.map].locations if "key" in each.categories]
        only_key = keys_here if len(keys_here) == 1 else []
        marked = markable(wad, result) if marks_unreachable else set()
        for position, locations in _places(wad.maps[result.map]).items():
            name = locations[0].name
            if position in result.ways and not any(map(_is_spoken_for, locations)):
                # With no tuning, a map's only key is taken to need none.
                is_free = locations == only_key and frozenset() not in result.ways[position]
                for keys in () if is_free else result.ways[position]:
                    lines.append(_check(wad, name, position, keys=sorted(keys)))
            elif position in marked:
                lines.append(_check(wad, name, position, unreachable=True))
        lines += (_comment(f"No route: {each.name}") for each in unreached(wad, result))
    return "".join(f"{line}\n" for line in lines)


def unreached(wad: Wad, result: Result) -> Iterator[Location]:
    """Without those that a player has reached, or has marked."""
    places = _places(wad.maps[result.map])
    for position in result.unreached:
        yield from (each for each in places[position] if not each.tuning.is_known)


def markable(wad: Wad, result: Result) -> set[Position]:
    """Only where every route was looked for. A game cannot do without an exit or a key."""
    places = _places(wad.maps[result.map])
    return {
        position
        for position in (() if result.limits else result.unreached)
        if not any(
            each.tuning.is_known or each.is_exit or "key" in each.categories for each in places[position]
        )
    }


def _places(map: Map) -> dict[Position, list[Location]]:
    places = defaultdict(list)
    for location in map.locations:
        places[location.position].append(location)
    return places


def _is_spoken_for(location: Location) -> bool:
    """Whether a player has said more of it than which keys it needs."""
    tuning = location.tuning
    terms = (term for way in tuning.ways for term in way)
    return bool(tuning.unreachable or tuning.region) or not all(term.startswith("key/") for term in terms)


def _check(wad: Wad, name: str, position: Position, **fields: Any) -> str:
    if position[1:] == ("exit",) and wad.format is Format.STABLE:
        position = (position[0], "event", "exit")
    return format_record(Record("CHECK", {"id": 0, "name": name, "pos": list(position), **fields}))


def _comment(text: str) -> str:
    return f"# {' '.join(text.split())}".encode(errors="replace").decode()
