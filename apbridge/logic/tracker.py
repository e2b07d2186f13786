"""Which of a slot's locations the player can reach, worked out from the apworld's data files alone."""

import gc
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from apbridge.logic import formats, loader, sources
from apbridge.logic.circuit import Circuit
from apbridge.logic.files import LogicError
from apbridge.logic.findings import Findings, place
from apbridge.logic.model import Location, Map, Wad
from apbridge.logic.options import Options, UnknownOptions
from apbridge.logic.reach import Exit, Tracker
from apbridge.logic.reading import read_source
from apbridge.logic.rules import Rules
from apbridge.logic.sources import Source

__all__ = ["Tracker", "TrackingOff", "load_tracker"]

# A WAD's apworld from 0.8.1 on runs under a later uzdoom.apworld, whose rules then apply.
_OLDEST_USABLE = (0, 8, 1, 0)
_OLDEST_KNOWN = (0, 8, 5, 0)
_NEWEST_KNOWN = (0, 8, 5, 88)
_KNOWN = "apbridge knows the rules of release 0.8.5, and of the unstable one up to gzap-0.8.5-88"
_USE_THE_RIGHT_ONE = "Pass --apworld the apworld that this game was generated with"
_EVERY_LOCATION = ("all", "100", "vanilla", "start")
_TYPE_IN_NAME = re.compile(r" \[\w+\]")
_NOT_ASCII = re.compile(r"[^\0-\x7f]+")


class TrackingOff(Exception):
    """Its message tells the player why, and what to do about it."""


@dataclass(frozen=True, slots=True)
class _Room:
    options: Options
    item_names: Mapping[int, str]
    location_names: Mapping[int, str]
    slot_locations: frozenset[int]
    circuit: Circuit
    """Shared by every tracker that is tried, so that their rules can be compared."""


def load_tracker(
    places: Sequence[Path],
    wad: str,
    slot_data: Mapping[str, Any],
    item_names: Mapping[int, str],
    location_names: Mapping[int, str],
    slot_locations: Collection[int],
) -> Tracker:
    """Find the WAD's logic, and make sure that it is what the room was generated from.

    Each place is an apworld, a folder of logic and tuning files, or a folder of apworlds. With none,
    Archipelago's usual folders are searched. `slot_locations` are all of the slot's, checked or not.
    """
    try:
        options = Options.from_slot_data(slot_data)
    except UnknownOptions as error:
        raise TrackingOff(
            f"This game is from another release of the mod: {error}. {_KNOWN}. "
            "Generate with one of those, or look for a newer apbridge."
        ) from None
    room = _Room(options, item_names, location_names, frozenset(slot_locations), Circuit())
    trackers, refusals = [], []
    for source in _find(places, wad):
        try:
            with _no_garbage_collection():
                trackers.append(_load(source, room))
        except TrackingOff as refusal:
            refusals.append(refusal)
        except LogicError as error:
            refusals.append(TrackingOff(f"{error}. {_USE_THE_RIGHT_ONE}."))
    if not trackers:
        raise refusals[0]
    for other in trackers[1:]:
        if not other.has_rules_of(trackers[0]):
            raise TrackingOff(
                f"Both {trackers[0].source} and {other.source} fit this room, but their rules differ. "
                f"{_USE_THE_RIGHT_ONE}."
            )
    return trackers[0]


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Loading makes many objects and no cycles, so each pass over them is wasted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _find(places: Sequence[Path], wad: str) -> list[Source]:
    searched = list(places) or _existing_usual_places()
    found = [entry for each in searched for entry in sources.search(each)]
    others = [entry for entry in found if isinstance(entry, Source) and entry.logic]
    if matching := [source for source in others if source.wad.casefold() == wad.casefold()]:
        return matching
    if places and len(others) == 1:
        # An author's files need not be named after the WAD. The room's names decide whether they fit.
        return others
    # Other games' apworlds are no concern of this one's, damaged or not.
    for entry in found:
        if isinstance(entry, LogicError) and (
            Path(entry.source) in searched or Path(entry.source).name.startswith("zdoom_")
        ):
            raise TrackingOff(f"No logic for {wad} was found, and {entry}. {_USE_THE_RIGHT_ONE}.")
    if not places:
        raise TrackingOff(
            f"No apworld for {wad} is installed in Archipelago's usual folders. {_USE_THE_RIGHT_ONE}."
        )
    raise TrackingOff(f"There is no logic for {wad} in {', '.join(map(str, places))}. {_USE_THE_RIGHT_ONE}.")


def _existing_usual_places() -> list[Path]:
    try:
        return [path for path in sources.usual_places() if path.is_dir()]
    except (OSError, RuntimeError):
        # A service may have no home folder, or no right to look into it.
        return []


def _load(source: Source, room: _Room) -> Tracker:
    _check_release(source, _OLDEST_USABLE)
    findings = Findings()
    records = read_source(source, findings)
    wad = loader.load(records, room.options.format, findings)
    try:
        _check_loaded(source, room, findings)
        return _fit(source, room, wad)
    finally:
        _free_gradually(records.logic, records.tuning, *(map.locations for map in wad.maps.values()))


def _free_gradually(*piles: list[Any]) -> None:
    """Python would free them in one step, during which no other thread can run."""
    for pile in piles:
        while pile:
            pile.pop()


def _fit(source: Source, room: _Room, wad: Wad) -> Tracker:
    in_game = _slot_locations(wad, room)
    if mismatch := _find_mismatch(wad, room, in_game):
        _check_release(source, _OLDEST_KNOWN)
        raise TrackingOff(
            f"The logic for {source.wad} in {source.label} is not this room's: {mismatch}. "
            f"{_USE_THE_RIGHT_ONE}."
        )
    maps = [wad.maps[name] for name in dict.fromkeys(location.map for location in in_game.values())]
    tracker = _build(source, room, wad, maps, in_game)
    # The room does not list the game's maps, and one may be in it without having a location.
    unseen = [
        map
        for map in wad.maps.values()
        if map.name not in tracker.keys and not any(_is_always_a_check(each, room) for each in map.locations)
    ]
    if unseen and not tracker.has_rules_of(_build(source, room, wad, maps + unseen, in_game)):
        raise TrackingOff(
            f"What is in logic depends on whether {unseen[0].name} is in this game, "
            "and the room does not say. Generate with options that give that map a check."
        )
    return tracker


def _build(
    source: Source, room: _Room, wad: Wad, maps: list[Map], in_game: Mapping[int, Location]
) -> Tracker:
    findings = Findings()
    rules = Rules(wad, room.options, maps, in_game.values(), findings, room.circuit)
    locations = defaultdict(list)
    for id, location in in_game.items():
        locations[rules.location(location)].append(id)
    _check_loaded(source, room, findings)
    for guess in rules.guesses.warnings:
        raise TrackingOff(
            f"The apworld settles a rule by chance: at {place(guess)}, {guess.message}. "
            "Please tell the logic's author."
        )
    ids = wad.item_ids
    keys = {map.name: tuple(ids[key.name] for key in map.keys if key.name in ids) for map in maps}
    exits = [
        Exit(id, rules.location(location), ids[wad.maps[location.map].clear_item])
        for id, location in in_game.items()
        if location.is_exit
    ]
    absent = _absent_weapons(wad, room, in_game) | _absent_keys(wad, room, maps)
    return Tracker(source.label, keys, room.circuit, locations, exits, absent)


def _absent_keys(wad: Wad, room: _Room, maps: list[Map]) -> frozenset[int]:
    """Those that lie only on other skills, or in levels that were left out."""
    skill = room.options.skill_bit
    present = {each.item.name for map in maps for each in map.locations if each.item and each.skills & skill}
    return frozenset(
        wad.item_ids[name]
        for name, item in wad.items.items()
        if name in wad.item_ids and "key" in item.categories and name not in present
    )


def _absent_weapons(wad: Wad, room: _Room, in_game: Mapping[int, Location]) -> frozenset[int]:
    """Those on other skills or in levels that were left out, and unlocks of the kind that is not in use."""
    present = {location.item.typename for location in in_game.values() if location.item}
    return frozenset(
        wad.item_ids[name]
        for name, item in wad.items.items()
        if name in wad.item_ids and "weapon" in item.categories
        if (item.grants or item.typename) not in present
        or (item.grants and bool(item.scope) != bool(room.options.per_map_weapons))
    )


def _check_release(source: Source, oldest: tuple[int, ...]) -> None:
    version = source.version()
    numbers = formats.parse_version(version)
    if numbers and numbers > _NEWEST_KNOWN:
        raise TrackingOff(f"{source.label} is of release {version}. {_KNOWN}. Look for a newer apbridge.")
    # Before 0.8.1 an apworld had Python files, but no VERSION.
    if (numbers and numbers < oldest) or (not version and _predates_versions(source)):
        raise TrackingOff(f"{source.label} is of an older release. {_KNOWN}. Generate with one of those.")


def _predates_versions(source: Source) -> bool:
    code = source.others.get("__init__.py")
    return code is not None and b"included_logic" in code.read()


def _check_loaded(source: Source, room: _Room, findings: Findings) -> None:
    for error in findings.errors:
        raise TrackingOff(
            f"This room was generated by {room.options.format.reader}, which cannot load {source.label}: "
            f"at {place(error)}, {error.message}. {_USE_THE_RIGHT_ONE}."
        )


def _slot_locations(wad: Wad, room: _Room) -> dict[int, Location]:
    """Locations of one name share an id, but then they are on different skills."""
    return {
        location.id: location
        for location in wad.locations()
        if location.id in room.slot_locations
        and not location.tuning.unreachable
        and (location.skills & room.options.skill_bit or room.options.may_be_pretuning)
    }


def _find_mismatch(wad: Wad, room: _Room, in_game: Mapping[int, Location]) -> str | None:
    item_names = {id: name for name, id in wad.item_ids.items()}
    location_names = {location.id: location.name for location in wad.locations()}
    if room.options.are_partial:
        # A patch names a key without the type that tells it from a namesake.
        item_names = {
            id: plain if (plain := _TYPE_IN_NAME.sub("", name)) == room.item_names[id] else name
            for id, name in item_names.items()
            if id in room.item_names
        }
    for kind, ours, theirs, ids in (
        ("item", item_names, room.item_names, item_names.keys() | room.item_names.keys()),
        ("location", location_names, room.location_names, room.slot_locations | room.location_names.keys()),
    ):
        # Archipelago keeps the ids below 1 for itself.
        for id in sorted(ids):
            if id > 0 and not _same_name(ours.get(id), theirs.get(id)):
                return (
                    f"{kind} {id} is {_quoted(theirs.get(id))} in the room and {_quoted(ours.get(id))} here"
                )
    for id in sorted(room.slot_locations - in_game.keys()):
        return (
            f"the room has {_quoted(location_names.get(id))}, which here is out of reach or on another skill"
        )
    if room.options.may_be_pretuning:
        return None
    # Tuning changes no id, but it shows in which locations were left out as unreachable.
    for name in dict.fromkeys(location.map for location in in_game.values()):
        for location in wad.maps[name].locations:
            if location.id not in in_game and _is_always_a_check(location, room):
                return f'the room lacks "{location.name}", so its tuning was different'
    return None


def _is_always_a_check(location: Location, room: _Room) -> bool:
    """Provided that its map is in the game."""
    return (
        bool(location.skills & room.options.skill_bit)
        and not location.tuning.unreachable
        and room.options.amount_for(location) in _EVERY_LOCATION
    )


def _same_name(ours: str | None, theirs: str | None) -> bool:
    if ours is None or theirs is None:
        return False
    # On Windows the apworld reads its UTF-8 in the system's code page.
    return ours == theirs or _NOT_ASCII.sub("?", ours) == _NOT_ASCII.sub("?", theirs)


def _quoted(name: str | None) -> str:
    return "unknown" if name is None else f'"{name}"'
