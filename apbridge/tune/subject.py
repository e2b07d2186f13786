"""The logic that is to be tuned: which places each map has, and which keys."""

from collections.abc import Collection, Sequence
from pathlib import Path

from apbridge.logic import formats, loader, sources
from apbridge.logic.files import Record
from apbridge.logic.findings import Findings
from apbridge.logic.formats import Format
from apbridge.logic.model import Wad
from apbridge.logic.reading import Records, read_source, read_text
from apbridge.tune import TuneError
from apbridge.tune.solver import Job
from apbridge.tune.tuning import is_computed
from apbridge.wads.game.library import Library
from apbridge.wads.remarks import some_of


def from_scan(records: list[Record], format: Format) -> Wad:
    return loader.load(Records(records, []), format, Findings())


def from_files(paths: Sequence[Path], format: Format | None) -> tuple[str, Wad]:
    """The WAD's name, and its logic with the tuning that was played. Raises LogicError and TuneError."""
    source = sources.gather(paths)
    if not source.logic:
        raise TuneError(f"{source.label}: there is no logic file to tune. Name that file too")
    source.tuning = [file for file in source.tuning if not is_computed(read_text(file))]
    findings = Findings()
    records = read_source(source, findings)
    own = formats.format_of_version(source.version()) or formats.format_of_records(
        records.logic + records.tuning
    )
    wad = loader.load(records, own, findings)
    findings.raise_first_error()
    wad.format = format or own
    return source.wad, wad


def mismatches(wad: Wad, library: Library) -> list[str]:
    """The maps of the logic that the files lack, or have in another version. Raises WadError."""
    return [
        name
        for name, map in wad.maps.items()
        if library.checksum_of(name.upper()) != str(map.record.fields["checksum"]).lower()
        or name.upper() not in library.maps
    ]


def choose_maps(wad: Wad, wanted: Collection[str]) -> list[str]:
    """All of them if none is wanted. Raises TuneError."""
    if not wad.maps:
        raise TuneError("there is nothing to tune: the logic lists no maps")
    if unknown := sorted(set(wanted) - set(map(str.upper, wad.maps))):
        raise TuneError(f"--maps: the logic has no map {some_of(unknown)}. It has {some_of(list(wad.maps))}")
    return [name for name in wad.maps if not wanted or name.upper() in wanted]


def job_for(wad: Wad, name: str, *, prove: bool = False, draw: bool = False) -> Job:
    map = wad.maps[name]
    places = dict.fromkeys(location.position for location in map.locations)
    keys = dict.fromkeys(key.typename for key in map.keys)
    return Job(name, tuple(places), tuple(keys), prove, draw)
