"""What differs in meaning between two sets of logic and tuning files.

Layout, comments, the order of records and of lists, the two spellings of skills and exits, and tuning that
adds nothing make no difference. Either side may be logic alone or tuning alone.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from apbridge.logic import formats
from apbridge.logic.files import Record
from apbridge.logic.findings import Findings
from apbridge.logic.formats import Format, Position
from apbridge.logic.model import Tuning, Ways, prerequisites, shortest
from apbridge.logic.reading import read_source
from apbridge.logic.sources import Source

_FIVE_SKILLS = 0x1F

_Subject = tuple[str, str]
"""A map's name, or "" for the WAD as a whole, and something in it."""
_Facts = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Difference:
    map: str
    subject: str
    change: Literal["added", "removed", "changed"]
    details: str


@dataclass(frozen=True, slots=True)
class Comparison:
    differences: list[Difference]
    reordered: bool
    """The same maps, items and secrets come in another order, so the apworld would number them otherwise."""


def compare(old: Source, new: Source) -> Comparison:
    """Raises LogicError for a record that cannot be read."""
    before, after = _Meaning(old), _Meaning(new)
    differences = [
        difference
        for subject in before.facts | after.facts
        for difference in _differences(subject, before.facts.get(subject), after.facts.get(subject))
    ]
    maps = {name: index for index, name in enumerate(dict.fromkeys(name for name, _ in after.order))}
    differences.sort(key=lambda difference: (difference.map != "", maps.get(difference.map, len(maps))))
    return Comparison(differences, before.order != after.order and set(before.order) == set(after.order))


def _differences(subject: _Subject, old: _Facts | None, new: _Facts | None) -> Iterator[Difference]:
    if old is None:
        yield Difference(*subject, "added", _summary(new or {}))
    elif new is None:
        yield Difference(*subject, "removed", _summary(old))
    elif old != new:
        changes = (
            f"{name} {_show(old.get(name))} -> {_show(new.get(name))}"
            for name in old | new
            if old.get(name) != new.get(name)
        )
        yield Difference(*subject, "changed", "; ".join(changes))


def _summary(facts: _Facts) -> str:
    return ", ".join(
        f"{name} {_show(value)}" for name, value in facts.items() if not name.startswith("info.")
    )


def _show(value: Any) -> str:
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


def _where(position: Position) -> str:
    separator = "," if type(position[1]) is int else " "
    parts = (int(part) if isinstance(part, float) and part.is_integer() else part for part in position[1:])
    return separator.join(str(part) for part in parts if part is not None)


def _needs(ways: Ways) -> list[list[str]]:
    return sorted(sorted(way) for way in shortest(ways))


def _stated(facts: _Facts) -> _Facts:
    """Without what is the same as saying nothing."""
    return {
        name: value for name, value in facts.items() if value is not False and value not in (None, "", [], {})
    }


def _as_set(value: Any) -> Any:
    return sorted(set(map(str, value))) if isinstance(value, list) else value


class _Meaning:
    def __init__(self, source: Source) -> None:
        self.facts: dict[_Subject, _Facts] = {}
        self._findings = Findings()
        self._skills: dict[_Subject, int] = defaultdict(int)
        self._tuning: dict[Position, Tuning] = defaultdict(Tuning)
        self._regions: dict[_Subject, Ways] = defaultdict(dict)
        records = read_source(source, self._findings)
        for record in records.logic + records.tuning:
            if record.kind in formats.LOADED_KINDS and formats.is_usable(record, Format.NEXT, self._findings):
                self._add(record)
        self._findings.raise_first_error()
        self.order = [subject for subject in self.facts if subject[1] == "map" or subject in self._skills]
        for subject, skills in self._skills.items():
            if skills not in (_FIVE_SKILLS, formats.ALL_SKILLS):
                self.facts[subject]["filter"] = skills
        for subject, ways in self._regions.items():
            self.facts[subject] = {"needs": _needs(ways)}
        for position, tuning in self._tuning.items():
            facts = {"region": tuning.region, "needs": _needs(tuning.ways), "unreachable": tuning.unreachable}
            if tuning.region and facts["needs"] == [[]]:
                del facts["needs"]
            if tuning.is_known:
                self.facts[position[0], f"tuning at {_where(position)}"] = _stated(facts)

    def _add(self, record: Record) -> None:
        fields = record.fields
        match record.kind:
            case "SCAN":
                self.facts.pop(("", "scan"), None)
                if fields["flags"]:
                    self.facts["", "scan"] = {"flags": _as_set(fields["flags"])}
            case "MAP":
                facts: _Facts = {"rank": 0, "monster_count": 0} | fields
                facts |= {f"info.{name}": value for name, value in facts.pop("info").items()}
                name = facts.pop("map")
                if (name, "map") in self.facts:
                    self._findings.error(record, f"{name} already has an AP-MAP")
                self.facts[name, "map"] = _stated({name: _as_set(value) for name, value in facts.items()})
            case "KEY":
                subject = (fields["scopename"], f"key {fields['tag']}")
                facts = {name: _as_set(fields[name]) for name in ("typename", "cluster", "maps")}
                self.facts[subject] = facts | {"copies": self.facts.get(subject, {}).get("copies", 0) + 1}
            case "REGION":
                region = fields.get("region")
                ways = self._regions[fields["map"], f"region {region}" if region else "entrance"]
                ways.setdefault(prerequisites(fields["keys"]), record)
            case "CHECK" if not formats.tunes_anything(record):
                pass
            case _:
                if position := formats.position_of(record, None, self._findings):
                    self._add_placed(record, position)

    def _add_placed(self, record: Record, position: Position) -> None:
        fields = record.fields
        if record.kind == "CHECK":
            self._tuning[position].add(record)
            return
        facts = {name: fields.get(name) for name in ("tag", "secret", "name", "tid")}
        if record.kind == "ITEM":
            subject = (position[0], f"{fields['typename']} at {_where(position)}")
            facts["category"] = "-".join(sorted(set(fields["category"].split("-")), reverse=True))
        else:
            subject = (position[0], _where(position))
        self.facts.setdefault(subject, _stated(facts))
        self._skills[subject] |= formats.skills_of(record)
