"""Everything that the apworld would fail on, from loading the files to generating a game with any options."""

import sys
from collections import Counter
from dataclasses import dataclass
from itertools import groupby

from apbridge.logic import formats, loader
from apbridge.logic.circuit import NO, Circuit
from apbridge.logic.files import Record
from apbridge.logic.findings import At, Findings, place
from apbridge.logic.formats import Format
from apbridge.logic.model import Location, Map, Wad
from apbridge.logic.opening import check_opening
from apbridge.logic.options import Combat, Options
from apbridge.logic.reading import Records, read_source
from apbridge.logic.rules import Rules
from apbridge.logic.sources import Source

_SKIPPED_KINDS = frozenset(
    {"SCAN-DONE", "NOTE", "VISITED", "WEAPONS", "XON", "XOFF", "ACK", "CHAT", "STATUS", "DEATH"}
)


@dataclass(frozen=True, slots=True)
class Checked:
    wad: Wad
    findings: Findings


def check(source: Source, format: Format | None = None) -> Checked:
    """With no format, that of the apworld's release, or else the oldest that could hold the records."""
    findings = Findings()
    records = read_source(source, findings)
    format = (
        format
        or formats.format_of_version(source.version())
        or formats.format_of_records(records.logic + records.tuning)
    )
    for record in records.logic + records.tuning:
        if record.kind not in formats.LOADED_KINDS and record.kind not in _SKIPPED_KINDS:
            findings.warn(record, f"the apworld does not know AP-{record.kind[:30]}, and skips it")
    if not source.logic:
        _check_tuning_alone(source, records, format, findings)
        return Checked(Wad(format), findings)
    return _check_whole(records, format, findings, source.logic[0].label)


def errors_in(logic: list[Record]) -> list[str]:
    """Of logic that has no tuning and is not yet in a file."""
    checked = _check_whole(Records(logic, []), formats.format_of_records(logic), Findings(), "")
    return list(dict.fromkeys(error.message for error in checked.findings.errors))


def _check_whole(records: Records, format: Format, findings: Findings, label: str) -> Checked:
    wad = loader.load(records, format, findings)
    if not wad.maps:
        findings.error(At(label), "there is no usable AP-MAP, so there is nothing to play")
        return Checked(wad, findings)
    _check_scans(records, findings)
    check_opening(wad, findings)
    _check_goal(wad, findings)
    _check_items(wad, findings)
    _check_names(wad, findings)
    _check_rules(wad, findings)
    return Checked(wad, findings)


def _check_tuning_alone(source: Source, records: Records, format: Format, findings: Findings) -> None:
    findings.warn(At(source.label), "without the logic file, only the form of each record is checked")
    for record in records.tuning:
        if record.kind in loader.NOT_IN_TUNING:
            findings.error(record, loader.NOT_IN_TUNING[record.kind])
        elif record.kind in formats.LOADED_KINDS:
            usable = formats.is_usable(record, format, findings)
            if usable and record.kind == "CHECK" and formats.tunes_anything(record):
                formats.position_of(record, format, findings)


def _check_scans(records: Records, findings: Findings) -> None:
    marks = [record for record in records.logic if record.kind in ("SCAN", "SCAN-DONE")]
    if marks and marks[-1].kind == "SCAN":
        findings.warn(marks[-1], "this scan has no AP-SCAN-DONE, so the file may have been cut short")


def _check_items(wad: Wad, findings: Findings) -> None:
    for item in wad.items.values():
        for category in sorted(item.categories & {"ap_skip_balancing", "ap_deprioritized"}):
            if "ap_progression" not in item.categories:
                findings.error(item.record, f"the category {category} needs ap_progression too")
    for map in wad.maps.values():
        for location in map.locations:
            here = location.item
            if here and "key" in here.categories and all(key.typename != here.typename for key in map.keys):
                findings.warn(location.record, f'"{here.name}" has no AP-KEY, so no player will ever get it')
        _check_quoting(map, findings)


def _check_quoting(map: Map, findings: Findings) -> None:
    """The apworld pastes these into the game's patch as they are."""
    if not (map.name.isascii() and map.name.isidentifier()):
        findings.warn(map.record, f"the engine will reject the patch: {map.name} is not a name in ZScript")
    texts = [(map.record, map.record.fields["info"]["title"]), *((key.record, key.name) for key in map.keys)]
    for record, text in texts:
        if '"' in str(text):
            findings.warn(record, f"the engine will reject the patch because of the quote in {text}")


def _check_names(wad: Wad, findings: Findings) -> None:
    named: dict[int, list[Location]] = {}
    for location in wad.locations():
        if location.tuning.unreachable:
            continue
        for other in named.setdefault(location.id, []):
            # Namesakes with no suffix were reported when none could be found.
            if other.skills & location.skills & formats.ALL_SKILLS and (location.suffix or other.suffix):
                problem = f'"{location.name}" is also the name of the location at {place(other.record)}'
                findings.error(location.record, f'{problem}. Give this one another "name"')
                break
        named[location.id].append(location)


def _check_rules(wad: Wad, findings: Findings) -> None:
    """With the options under which most prerequisites apply."""
    possible = [location for location in wad.locations() if not location.tuning.unreachable]
    options = Options(wad.format, combat_logic_mode=Combat.PER_EPISODE)
    circuit = Circuit()
    rules = Rules(wad, options, wad.maps.values(), possible, findings, circuit)
    for map in wad.maps.values():
        rules.map(map)
    for (name, region), ways in wad.regions.items():
        record = next(iter(ways.values()))
        if name in wad.maps:
            rules.region(wad.maps[name], region, record)
        else:
            findings.warn(record, f"there is no map {name}, so the apworld ignores this AP-REGION")
    conditions = {location: rules.location(location) for location in possible}
    for guess in rules.guesses.warnings:
        findings.warn(guess, f"{guess.message}, and the apworld picks one by chance")
    if not findings.errors:
        values = circuit.evaluate(_whole_pool(wad, possible))
        _report_cut_off([location for location in possible if values[conditions[location]] == NO], findings)


def _whole_pool(wad: Wad, locations: list[Location]) -> dict[int, int]:
    """How many of each item a player could have, at the very most."""
    totals = dict.fromkeys(wad.item_ids.values(), sys.maxsize)
    lying = Counter(wad.items[each.item.name].name for each in locations if each.item)
    for key in (key for map in wad.maps.values() for key in map.keys):
        copies = lying[key.name]
        # The unstable apworld neither adds a key that lies nowhere nor limits the copies of a hub's.
        if wad.format is Format.STABLE:
            copies = max(1, min(copies, key.copies))
        elif not wad.has_hubs:
            copies = min(copies, key.copies)
        if key.name in wad.item_ids:
            totals[wad.item_ids[key.name]] = copies
    return totals


def _report_cut_off(locations: list[Location], findings: Findings) -> None:
    for _, of_one_map in groupby(locations, lambda location: location.map):
        first, *others = of_one_map
        tuned_at = [*first.tuning.ways.values(), first.tuning.region_record or first.record][0]
        more = f" and {len(others)} more in its map" if others else ""
        findings.warn(
            tuned_at,
            f'"{first.name}"{more} cannot be reached even with every item in the pool, '
            "so Archipelago may refuse to generate",
        )


def _check_goal(wad: Wad, findings: Findings) -> None:
    for location in wad.locations():
        if location.is_exit and (location.tuning.unreachable or "secret" in location.categories):
            findings.warn(
                location.tuning.region_record or location.record,
                f'"{location.name}" is {"unreachable" if location.tuning.unreachable else "in a secret"}, '
                "so no game can be generated with the default options, whose goal is every exit",
            )
