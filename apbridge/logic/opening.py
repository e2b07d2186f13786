"""Whether a WAD has maps to begin a game with. The apworld works that out as it is imported."""

from collections.abc import Collection

from apbridge.logic.findings import Findings
from apbridge.logic.formats import Format
from apbridge.logic.model import Location, Map, Wad

_HARD = 0x08
_CHECKS_PER_MAP = 4


def check_opening(wad: Wad, findings: Findings) -> None:
    first = next(iter(wad.maps.values())).record
    if wad.has_hubs:
        if not any(location.is_exit for location in wad.locations()):
            findings.warn(first, "no map is among the hub_logic_exits, so the game has no goal")
    elif not any(map.rank == 0 for map in wad.maps.values()):
        earliest = min(wad.maps.values(), key=lambda map: map.rank).name
        findings.error(
            first, f'no map has "rank": 0, so the game has nowhere to start. Give it to {earliest}'
        )
    elif wad.format is Format.STABLE and not _has_enough(wad, (), ()):
        total = sum(_checks(map, ()) for map in wad.maps.values())
        findings.error(
            first,
            f"{wad.format.reader} needs its first maps to average {_CHECKS_PER_MAP} keys, weapons or big "
            f"items on Ultra-Violence, outside secrets. All the maps together have {total}. {_remedy(wad)}",
        )


def _remedy(wad: Wad) -> str:
    """More kinds of check if that is enough, since opening later maps changes the order of play."""
    types = _lesser_types(wad)
    later = sorted((map for map in wad.maps.values() if map.rank), key=lambda map: -_checks(map, types))
    choices = ([map.name for map in later[:count]] for count in range(len(later) + 1))
    opened = next((names for names in choices if _has_enough(wad, types, names)), None)
    if opened is None:
        return "Lesser items would not make that up, so pack it --like an apworld of the unstable release"
    for name in types[::-1]:
        if _has_enough(wad, fewer := [other for other in types if other != name], opened):
            types = fewer
    flags = [f"--big {','.join(types)}"] * bool(types) + [f"--open {','.join(opened)}"] * bool(opened)
    effects = ["makes those items checks too"] * bool(types)
    effects += [f"opens {'those maps' if opened[1:] else 'that map'} from the start"] * bool(opened)
    return f"Scan again with {' '.join(flags)}, which {' and '.join(effects)}"


def _lesser_types(wad: Wad) -> list[str]:
    """Those that would be checks if they were big, the most valuable first."""
    is_medium = {
        item.typename: "medium" in item.categories
        for location in wad.locations()
        if (item := location.item) and not _is_a_check(location, ())
        if _is_a_check(location, [item.typename])
    }
    return sorted(is_medium, key=lambda name: not is_medium[name])


def _has_enough(wad: Wad, big_types: Collection[str], opened: Collection[str]) -> bool:
    """The apworld takes the maps of rank 0, and adds one after another until they have enough."""
    ranks = {map.name: 0 if map.name in opened else map.rank for map in wad.maps.values()}
    starting = sum(rank == 0 for rank in ranks.values())
    total = 0
    for count, name in enumerate(sorted(ranks, key=lambda name: (ranks[name] != 0, ranks[name], name)), 1):
        total += _checks(wad.maps[name], big_types)
        if count >= starting and total >= _CHECKS_PER_MAP * count:
            return True
    return False


def _checks(map: Map, big_types: Collection[str]) -> int:
    return sum(_is_a_check(location, big_types) for location in map.locations)


def _is_a_check(location: Location, big_types: Collection[str]) -> bool:
    """With the default options."""
    categories = location.categories
    if location.tuning.unreachable or not location.skills & _HARD or categories & {"ap_flag", "secret"}:
        return False
    if location.item and location.item.typename in big_types:
        return True
    is_major = categories & {"ap_progression", "ap_useful", "big"}
    return bool(is_major) or not categories & {"medium", "small", "tool"}
