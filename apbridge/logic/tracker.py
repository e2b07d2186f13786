"""Which of a slot's locations the player can reach, worked out from the apworld's data files alone.

Neither `load_tracker` nor `reach` changes anything shared, so both can run in a worker thread.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from apbridge.logic import formats, loader, sources
from apbridge.logic.circuit import IN_LOGIC, Circuit, Condition
from apbridge.logic.files import LogicError
from apbridge.logic.findings import Findings, place
from apbridge.logic.model import Location, Wad
from apbridge.logic.options import Options, UnknownOptions
from apbridge.logic.reading import read_source
from apbridge.logic.rules import Rules
from apbridge.logic.sources import Source

__all__ = ["MapItems", "Tracker", "TrackingOff", "load_tracker"]

_OLDEST_KNOWN = (0, 8, 1, 0)
_NEWEST_KNOWN = (0, 8, 5, 88)
_KNOWN = "apbridge knows the rules of releases 0.8.1 to 0.8.5, and of the unstable one up to gzap-0.8.5-88"
_USE_THE_RIGHT_ONE = "Pass --apworld the apworld that this game was generated with"
_EVERY_LOCATION = ("all", "100", "vanilla", "start")
_NOT_ASCII = re.compile(r"[^\0-\x7f]+")


class TrackingOff(Exception):
    """Its message tells the player why, and what to do about it."""


@dataclass(frozen=True, slots=True)
class MapItems:
    """The ids of the items that open a map, show it as cleared, and unlock its doors."""

    access: int
    cleared: int | None
    """None for a hub's map that has no exit."""
    keys: tuple[int, ...]


class Tracker:
    def __init__(
        self,
        source: str,
        maps: Mapping[str, MapItems],
        circuit: Circuit,
        locations: Mapping[Condition, Sequence[int]],
    ) -> None:
        self.source = source
        """The apworld or folder that the logic came from."""
        self.maps = maps
        """The maps that have a location in the slot, in the WAD's order."""
        self._circuit = circuit
        self._locations = locations

    def reach(self, totals: Mapping[int, int]) -> dict[int, Literal["IL", "OOL"]]:
        """The slot's reachable locations, checked or not, given how many of each item have been received."""
        values = self._circuit.evaluate(totals)
        reached: dict[int, Literal["IL", "OOL"]] = {}
        for condition, ids in self._locations.items():
            if value := values[condition]:
                reached.update(dict.fromkeys(ids, "IL" if value == IN_LOGIC else "OOL"))
        return reached

    def _has_rules_of(self, other: "Tracker") -> bool:
        return self._circuit == other._circuit and self._locations == other._locations


@dataclass(frozen=True, slots=True)
class _Room:
    options: Options
    item_names: Mapping[int, str]
    location_names: Mapping[int, str]
    slot_locations: frozenset[int]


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
    room = _Room(options, item_names, location_names, frozenset(slot_locations))
    trackers, refusals = [], []
    for source in _find(places, wad):
        try:
            trackers.append(_load(source, room))
        except TrackingOff as refusal:
            refusals.append(refusal)
        except LogicError as error:
            refusals.append(TrackingOff(f"{error}. {_USE_THE_RIGHT_ONE}."))
    if not trackers:
        raise refusals[0]
    for other in trackers[1:]:
        if not other._has_rules_of(trackers[0]):
            raise TrackingOff(
                f"Both {trackers[0].source} and {other.source} fit this room, but their rules differ. "
                f"{_USE_THE_RIGHT_ONE}."
            )
    return trackers[0]


def _find(places: Sequence[Path], wad: str) -> list[Source]:
    searched = list(places) or _existing_usual_places()
    found = [entry for each in searched for entry in sources.search(each)]
    others = [entry for entry in found if isinstance(entry, Source) and entry.logic]
    if matching := [source for source in others if source.wad.casefold() == wad.casefold()]:
        return matching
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
    only = f", only for {others[0].wad}" if len(others) == 1 else ""
    raise TrackingOff(
        f"There is no logic for {wad} in {', '.join(map(str, places))}{only}. {_USE_THE_RIGHT_ONE}."
    )


def _existing_usual_places() -> list[Path]:
    try:
        return [path for path in sources.usual_places() if path.is_dir()]
    except (OSError, RuntimeError):
        # A service may have no home folder, or no right to look into it.
        return []


def _load(source: Source, room: _Room) -> Tracker:
    _check_release(source)
    findings = Findings()
    records = read_source(source, findings)
    wad = loader.load(records, room.options.format, findings)
    _check_loaded(source, room, findings)
    in_game = _slot_locations(wad, room)
    if mismatch := _find_mismatch(wad, room, in_game):
        raise TrackingOff(
            f"The logic in {source.label} is not this room's: {mismatch}. {_USE_THE_RIGHT_ONE}."
        )
    rules = Rules(wad, room.options, in_game.values(), findings)
    locations = defaultdict(list)
    for id, location in in_game.items():
        locations[rules.location(location)].append(id)
    _check_loaded(source, room, findings)
    for guess in rules.guesses.warnings:
        raise TrackingOff(
            f"The apworld settles a rule by chance: at {place(guess)}, {guess.message}. "
            "Please tell the logic's author."
        )
    return Tracker(source.label, _map_items(wad, in_game.values()), rules.circuit, locations)


def _check_release(source: Source) -> None:
    version = source.version()
    numbers = formats.parse_version(version)
    if numbers and numbers > _NEWEST_KNOWN:
        raise TrackingOff(f"{source.label} is of release {version}. {_KNOWN}. Look for a newer apbridge.")
    # Before 0.8.1 an apworld had Python files, but no VERSION.
    if (numbers and numbers < _OLDEST_KNOWN) or (not version and _predates_versions(source)):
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
            if (
                location.id not in in_game
                and location.skills & room.options.skill_bit
                and not location.tuning.unreachable
                and room.options.amount_for(location) in _EVERY_LOCATION
            ):
                return f'the room lacks "{location.name}", so its tuning was different'
    return None


def _same_name(ours: str | None, theirs: str | None) -> bool:
    if ours is None or theirs is None:
        return False
    # On Windows the apworld reads its UTF-8 in the system's code page.
    return ours == theirs or _NOT_ASCII.sub("?", ours) == _NOT_ASCII.sub("?", theirs)


def _quoted(name: str | None) -> str:
    return "unknown" if name is None else f'"{name}"'


def _map_items(wad: Wad, in_game: Collection[Location]) -> dict[str, MapItems]:
    ids = wad.item_ids
    return {
        map.name: MapItems(
            access=ids[map.access_item],
            cleared=ids.get(map.clear_item) if any(each.is_exit for each in map.locations) else None,
            keys=tuple(ids[key.name] for key in map.keys if key.name in ids),
        )
        for map in (wad.maps[name] for name in dict.fromkeys(location.map for location in in_game))
    }
