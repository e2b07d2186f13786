"""Changes to a scan that the apworld could not use as the mod writes it. A usable scan is left as it is."""

from collections.abc import Collection, Iterator
from typing import Any

from apbridge.logic.files import Record
from apbridge.scan.request import ScanError
from apbridge.wads.remarks import Remarks, some_of

_SIZES = ("small", "medium", "unknown_size")


def mended(records: list[Record], remarks: Remarks) -> list[Record]:
    """The records may be from a log, so no field is taken for granted."""
    maps = {name: fields for fields in _of(records, "MAP") if isinstance(name := fields.get("map"), str)}
    _spell_maps(records, maps)
    _start_somewhere(maps, remarks)
    _keep_keys_within(records, maps, remarks)
    _need_no_absent_weapon(records, maps, remarks)
    return _without_repeated_secrets(records, remarks)


def count_as_big(records: list[Record], types: Collection[str]) -> None:
    """With the default options, only big items are checks. Raises ScanError."""
    items = [fields for fields in _of(records, "ITEM") if isinstance(fields.get("category"), str)]
    present = sorted({str(fields.get("typename")) for fields in items})
    if unknown := [name for name in types if name.lower() not in map(str.lower, present)]:
        raise ScanError(f"--big: there is no item {some_of(unknown)}. The items are {', '.join(present)}")
    wanted = {name.lower() for name in types}
    for fields in items:
        words = fields["category"].split("-")
        if str(fields.get("typename")).lower() in wanted and not {"big", "key", "weapon"} & {*words}:
            fields["category"] = "-".join(["big", *(word for word in words if word not in _SIZES)])


def open_from_the_start(records: list[Record], names: Collection[str]) -> None:
    """With the default options, a game begins with the maps of rank 0. Raises ScanError."""
    maps = {str(fields.get("map")): fields for fields in _of(records, "MAP")}
    if unknown := [name for name in names if name not in maps]:
        raise ScanError(f"--open: the logic has no map {some_of(unknown)}. Its maps are {', '.join(maps)}")
    for name in names:
        maps[name]["rank"] = 0


def _of(records: list[Record], kind: str) -> Iterator[dict[str, Any]]:
    return (record.fields for record in records if record.kind == kind)


def _list(fields: dict[str, Any], name: str) -> list[Any]:
    value = fields.get(name)
    return value if isinstance(value, list) else []


def _spell_maps(records: list[Record], maps: Collection[str]) -> None:
    """In places, the mod spells a map's name as UMAPINFO does."""

    def spelt(name: Any) -> Any:
        return name.upper() if isinstance(name, str) and name not in maps and name.upper() in maps else name

    for record in records:
        if position := _list(record.fields, "pos"):
            position[0] = spelt(position[0])
    for key in _of(records, "KEY"):
        _list(key, "maps")[:] = map(spelt, _list(key, "maps"))
        if "scopename" in key and not key.get("cluster"):
            key["scopename"] = spelt(key["scopename"])


def _start_somewhere(maps: dict[str, dict[str, Any]], remarks: Remarks) -> None:
    """The mod counts ranks from the first map that it visits, even one that it leaves out."""
    ranks = [fields.get("rank") for fields in maps.values()]
    whole = [rank for rank in ranks if isinstance(rank, int)]
    if len(whole) == len(ranks) and (lowest := min(whole, default=0)) > 0:
        for fields in maps.values():
            fields["rank"] -= lowest
        first = some_of(name for name, fields in maps.items() if not fields["rank"])
        remarks.notes.append(f"The game starts at {first}, as no earlier map is in the logic.")


def _keep_keys_within(records: list[Record], maps: Collection[str], remarks: Remarks) -> None:
    """The mod gives a hub's key to all the hub's maps, even those that it leaves out."""
    absent: dict[str, None] = {}
    for key in _of(records, "KEY"):
        names = _list(key, "maps")
        absent |= dict.fromkeys(str(name) for name in names if str(name) not in maps)
        names[:] = [name for name in names if str(name) in maps]
    if absent:
        remarks.notes.append(f"The hub's keys do not name {some_of(absent)}, which the logic does not list.")


def _need_no_absent_weapon(records: list[Record], maps: dict[str, dict[str, Any]], remarks: Remarks) -> None:
    """The unstable mod asks for the weapon that a monster drops, even if it lies nowhere in the WAD."""
    weapons = {
        str(each.get("typename")) for each in _of(records, "ITEM") if "weapon" in str(each.get("category"))
    }
    absent: dict[str, None] = {}
    for fields in maps.values():
        for term in list(terms := _list(fields, "prereqs")):
            match str(term).split("/"):
                case ["weapon", weapon, "auto"] if weapon not in weapons:
                    absent[weapon] = None
                    terms.remove(term)
    if absent:
        remarks.notes.append(f"No map asks for {some_of(absent)}, which only monsters drop.")


def _without_repeated_secrets(records: list[Record], remarks: Remarks) -> list[Record]:
    """The mod knows a SecretTrigger by its tid, which several may share."""
    kept, seen = [], set()
    maps: dict[str, None] = {}
    for record in records:
        if record.kind == "SECRET" and (position := _list(record.fields, "pos")):
            if str(position) in seen:
                maps[str(position[0])] = None
                continue
            seen.add(str(position))
        kept.append(record)
    if maps:
        remarks.notes.append(f"Secrets that share a tid are listed as one, in {some_of(maps)}.")
    return kept
