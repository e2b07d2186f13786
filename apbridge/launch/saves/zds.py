"""Reading the mod's state from a `.zds`: a zip with a JSON file for each map that the engine remembers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

import orjson

from apbridge.launch.saves.seed import Seed
from apbridge.launch.zips import DAMAGE, read_member

MAX_FILE_BYTES = 128 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_MEMBERS = 1000

# The engine spells a field as whichever script first used the word, so case means nothing.
_STATE = re.compile(rb'"class:GZAP_RandoState"', re.IGNORECASE)
_TRANSACTION = re.compile(rb'"txn"\s*:\s*(\d{1,12})', re.IGNORECASE)
_LOCAL = 32
"""The flag of a location that the room does not have."""

Fields = dict[str, Any]


class UnreadableSave(Exception):
    """The message says why."""


class Location(NamedTuple):
    id: int
    typename: str
    name: str
    is_local: bool
    checked: bool
    collected: bool | None
    """Whether the room has confirmed it. None before release 0.8, which does not record that."""


@dataclass(frozen=True, slots=True)
class Save:
    slot: str
    map: str
    transaction: int
    """The mod counts the changes to its state, and on a load keeps the state with the higher count."""
    locations: tuple[Location, ...]
    keys: dict[int, int]
    """The copies held of each."""

    def is_of(self, slot: str, seed: Seed) -> bool:
        found = {location.id: location for location in self.locations}
        return (
            bool(seed.placements)
            and _letters(self.slot) == _letters(slot)
            and all(
                number in found
                and _letters(found[number].typename) == _letters(placed.typename)
                and _letters(found[number].name) == _letters(placed.name)
                for number, placed in seed.placements.items()
            )
        )


def read_save(path: Path) -> Save | None:
    """None for a save that is not the mod's. Raises `UnreadableSave`."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise BadZipFile(f"it is over {MAX_FILE_BYTES // 2**20} MiB")
        with ZipFile(path) as archive:
            _check_size(archive)
            newest = max(_states(archive), key=lambda state: state[0], default=None)
            if newest is None:
                return None
            info = _json(read_member(archive, "info.json")) if "info.json" in archive.namelist() else {}
        transaction, map_name, data = newest
        return _parse(_json(data)["objects"], str(info.get("Current Map", map_name)).upper(), transaction)
    except OSError as error:
        raise UnreadableSave(error.strerror or str(error)) from None
    except DAMAGE as error:
        raise UnreadableSave(str(error)) from None
    except (LookupError, TypeError, AttributeError, StopIteration):
        raise UnreadableSave("the mod's state in it is not in a known form") from None


def _check_size(archive: ZipFile) -> None:
    members = archive.infolist()
    if len(members) > MAX_MEMBERS:
        raise BadZipFile(f"it holds over {MAX_MEMBERS:,} files")
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise BadZipFile(f"it unpacks to over {MAX_UNPACKED_BYTES // 2**20} MiB")
    # Python unpacks the other methods with no limit, and the engine never uses them.
    if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
        raise BadZipFile("it is not packed as the engine packs a save")


def _states(archive: ZipFile) -> Iterator[tuple[int, str, bytes]]:
    """Each map has a copy of the mod's state, from when the player was last there."""
    for name in archive.namelist():
        if name.lower().endswith(".map.json"):
            data = read_member(archive, name)
            if (state := _STATE.search(data)) and (count := _TRANSACTION.search(data, state.end())):
                yield int(count[1]), name.partition(".")[0], data


def _parse(objects: list[Fields], map_name: str, transaction: int) -> Save:
    state = next(filter(None, (_fields(each, "GZAP_RandoState") for each in objects)))
    locations = tuple(
        Location(
            id=_whole(fields["apid"], least=-(2**31)),
            typename=str(fields.get("ap_typename", "")),
            name=str(fields.get("ap_name", "")),
            is_local=bool(fields.get("flags", 0) & _LOCAL),
            checked=bool(fields["checked"]),
            collected=bool(fields["collected"]) if "collected" in fields else None,
        )
        for fields in filter(None, (_fields(each, "GZAP_Location") for each in objects))
    )
    keys = {
        int(item): _whole(_fields(objects[index], "GZAP_RandoKey")["held"])
        for item, index in state.get("keys", {}).items()
    }
    return Save(str(state["slot_name"]), map_name, transaction, locations, keys)


def _whole(number: Any, least: int = 0) -> int:
    if not least <= number < 2**32:
        raise ValueError("it holds a number that no engine writes")
    return int(number)


def _fields(thing: Fields | None, class_name: str) -> Fields:
    """Those that one class adds to an object. Empty for an object of another class."""
    return {name.lower(): value for name, value in (thing or {}).get(f"class:{class_name}", {}).items()}


def _json(data: bytes) -> Any:
    try:
        return orjson.loads(data)
    except orjson.JSONDecodeError:
        import json  # which takes the NaN, and the text in a legacy code page, that another mod may store

        return json.loads(data.decode(errors="replace"), strict=False)


def _letters(text: str) -> str:
    """What is left of a text whichever way the script escaped it and the engine encoded it."""
    return re.sub("[^a-z0-9]", "", text.encode("ascii", "ignore").decode().lower())
