"""DATA sections, as lines for the player."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from enum import Enum, Flag

from apbridge.adapters.ge_next import records as r
from apbridge.adapters.ge_next import sections
from apbridge.adapters.ge_next.sections import Section

_OBSTACLES = {
    r.Obstacle.JAMMED: "the scanners are jammed",
    r.Obstacle.NEBULA: "a nebula is in the way",
    r.Obstacle.NOT_FOUND: "no such ship was found",
    r.Obstacle.UNAVAILABLE: "the tactical systems are down",
}


def section_lines(section: Section) -> Iterator[str]:
    if isinstance(failure := getattr(section, "failure", None), r.ScanFailure):
        yield f"No scan: {_OBSTACLES[failure.obstacle] if failure.obstacle else 'the game refused it'}."
        return
    for field in fields(section):
        heading, value = _words(field.name).capitalize(), getattr(section, field.name)
        if value == ():
            yield f"{heading}: none"
        for record in value if isinstance(value, tuple) else filter(None, [value]):
            yield f"{heading}: {_described(record)}"


def summary(known: Mapping[type[Section], Section]) -> list[str]:
    """The ship's state in a few phrases, from the latest of each section."""
    phrases = []
    match known.get(sections.Ship):
        case sections.Ship(r.Identity(name, ship_class)):
            phrases.append(f"{name} ({ship_class})" if name else ship_class)
    match known.get(sections.Navigation):
        case sections.Navigation(r.Course() as course):
            phrases.append(_whereabouts(course))
    match known.get(sections.Systems):
        case sections.Systems(r.Hull(damage, energy), r.Defences(_, shields)):
            phrases += [f"{_shown(damage)} damage", f"energy {_shown(energy)}", f"shields {_shown(shields)}"]
    return phrases


def _whereabouts(course: r.Course) -> str:
    sector = f"sector {_shown(course.sector_x)} {_shown(course.sector_y)}"
    if course.orbited_planet is not None:
        return f"{sector}, orbiting planet {course.orbited_planet}"
    warp = _shown(None if course.speed is None else course.speed / 1000)
    return f"{sector}, warp {warp}{' in hyperspace' if course.in_hyperspace else ''}"


def _described(record: r.Record) -> str:
    values = {_words(field.name): getattr(record, field.name) for field in fields(record)}
    match record:
        case r.Course(heading, local_x=x, local_y=y):
            return f"{_whereabouts(record)}, heading {_shown(heading)}, at {_shown(x)} {_shown(y)}"
        case r.Repairs():
            return ", ".join(f"{name} {_repair(eta)}" for name, eta in values.items() if eta != 0) or "none"
        case r.TargetDamage():
            return ", ".join(name + "?" * (hit is None) for name, hit in values.items() if hit != 0) or "none"
        case r.Hold():
            values = {name: count for name, count in values.items() if count != 0}
        case r.Defences() | r.Engines():
            values = {name: value for name, value in values.items() if value != -1}
        case r.Contact():
            title = f"{_shown(values.pop('letter'))} {values.pop('name')}"
            marker = values.pop("marker")
            return ", ".join([title, *([_shown(marker)] if marker else []), _listed(values)])
    return _listed(values) or "empty"


def _listed(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name} {_shown(value)}" for name, value in values.items() if value != "")


def _repair(eta: int | None) -> str:
    if eta is None:
        return "?"
    return f"in {eta} s" if eta > 0 else {-2: "queued", -3: "under maintenance"}.get(eta, "damaged")


def _shown(value: object) -> str:
    match value:
        case None:
            return "?"
        case bool():
            return "yes" if value else "no"
        case Flag():
            return " + ".join(_words(each.name or "") for each in type(value) if each in value) or "none"
        case Enum():
            return _words(value.name)
        case float():
            return f"{value:.2f}"
        case (x, y):
            return f"{x} {y}"
    return str(value)


def _words(name: str) -> str:
    return name.lower().replace("_", " ")
