"""Where conveyors carry a voodoo doll.

A doll is a second start for player 1, which sets off lines as the player does. Boom's maps use them as
scripts: each waits on a conveyor behind a gate, with a row of lines ahead of it.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from apbridge.tune.player import TRUE_RADIUS
from apbridge.tune.stage import Obstacle, Segment, Stage, Stop, Track
from apbridge.wads.maps.actions import Trigger
from apbridge.wads.maps.layout import Thing

_SLOWEST, _FASTEST = 0.25, 60
_MOST_STOPS = 2000
_HAIR = 0.01
_STRIDE = 16
"""The engine cuts a faster move into steps of this length."""


class _Contact(NamedTuple):
    """The stretch along which the doll's box touches a line."""

    first: float
    last: float
    line: int
    is_square: bool
    """Whether the line lies along the way or straight across it. A doll slides along any other."""


def track_of(stage: Stage, doll: Thing, bodies: Iterable[Obstacle]) -> Track | None:
    """None unless it starts on a steady conveyor that runs along an axis. `bodies` are the solid things."""
    start, home = complex(doll.x, doll.y), stage.sector_at((doll.x, doll.y))
    if not (belt := _belt(stage, home)) or (belt.real and belt.imag):
        return None
    heading = belt / abs(belt)
    contacts = _contacts(stage, start, heading)
    end, is_open = _end(stage, contacts, start, heading, bodies)
    contacts = [each for each in contacts if each.first < end]
    if end < 0 or len(contacts) > _MOST_STOPS:
        return None
    crossings = _crossings(stage, contacts, start, heading)
    points = {0.0, *(along for each in contacts for along in each[:2]), *(along for along, _ in crossings)}
    actions, last = stage.workings.actions, start + heading * min(end, 65536)
    # A teleporter drops the other lines of its stride.
    teleports = (along for along, line in crossings if line is not None and actions[line].teleports)
    too_near = min(teleports, default=math.inf) - _STRIDE
    track = Track(doll, (last.real, last.imag), home, [], {}, is_open)
    for along in sorted(each for each in points if 0 <= each < end):
        middle = start + heading * (along + _HAIR)
        touched = (stage.beside[each.line] for each in contacts if each.first <= along < each.last)
        sectors = frozenset(sector for pair in touched for sector in pair if sector is not None)
        sectors |= {stage.sector_at((middle.real, middle.imag))}
        here = [line for at, line in crossings if at == along]
        lines = [line for line in here if line is not None]
        is_doubtful = lines != here or (bool(lines) and not 0 < along < end - 1)
        if is_doubtful or not _add_speeds(stage, track, sectors, heading):
            track.is_open = True
            break
        met = (each for each in contacts if max(each.first, 0) == along)
        slants = any(not each.is_square and len(set(stage.beside[each.line])) > 1 for each in met)
        track.stops.append(Stop(along, sectors, slants=slants))
        if lines and along >= too_near:
            track.is_open = True
            break
        track.stops += (Stop(along, sectors, line) for line in lines)
    track.is_open |= any(0 < along == end for along, _ in crossings)
    return track if track.stops or not track.is_open else None


def _belt(stage: Stage, sector: int) -> complex | None:
    """0 for a plain floor, and None for one that does anything but carry steadily."""
    ground = stage.workings.grounds[sector]
    if sector in stage.shunned or ground.drifts or ground.closes or ground.opens:
        return None
    belt = stage.workings.belts.get(stage.layout.sector_tags[sector] & 0xFFFF, 0)
    return belt if not belt or _SLOWEST <= abs(belt) <= _FASTEST else None


def _add_speeds(stage: Stage, track: Track, sectors: frozenset[int], heading: complex) -> bool:
    """Says whether each of them carries the doll on its way, or not at all."""
    for sector in sectors:
        if (belt := _belt(stage, sector)) is None or (belt and belt / abs(belt) != heading):
            return False
        if belt and sector not in track.speeds:
            track.speeds[sector] = abs(belt)
            # Another conveyor could bring something into its way.
            if any(
                other and other / abs(other) != heading
                for other in (_belt(stage, n) for n in stage.neighbours(sector))
            ):
                return False
    return True


def _contacts(stage: Stage, start: complex, heading: complex) -> list[_Contact]:
    contacts = []
    for line, (x1, y1, x2, y2) in enumerate(stage.segments):
        a, b = _seen_from(stage.segments[line], start, heading)
        if a == b or min(a.imag, b.imag) >= TRUE_RADIUS or max(a.imag, b.imag) <= -TRUE_RADIUS:
            continue
        ends = [a.real, b.real]
        if a.imag != b.imag:
            slant = (b.real - a.real) / (b.imag - a.imag)
            ends = [
                a.real + (min(max(each.imag, -TRUE_RADIUS), TRUE_RADIUS) - a.imag) * slant for each in (a, b)
            ]
        if max(ends) > -TRUE_RADIUS:
            contacts.append(
                _Contact(min(ends) - TRUE_RADIUS, max(ends) + TRUE_RADIUS, line, x1 == x2 or y1 == y2)
            )
    return contacts


def _end(
    stage: Stage, contacts: list[_Contact], start: complex, heading: complex, bodies: Iterable[Obstacle]
) -> tuple[float, bool]:
    """How far the doll is sure to keep straight on, and whether it may go farther."""
    ends = [(math.inf, True)]
    for first, _, line, is_square in contacts:
        if None in stage.beside[line] or line in stage.workings.blocking:
            ends.append((first, not is_square))
    for x, y, radius in bodies:
        at, reach = (complex(x, y) - start) / heading, radius + TRUE_RADIUS
        if at and abs(at.imag) < reach and at.real > -reach:
            ends.append((at.real - reach, True))
    return min(ends)


def _crossings(
    stage: Stage, contacts: list[_Contact], start: complex, heading: complex
) -> list[tuple[float, int | None]]:
    """Where the doll's middle passes each line. The line is None if it may or may not be set off."""
    crossings: list[tuple[float, int | None]] = []
    for first, last, line, _ in contacts:
        action = stage.workings.actions.get(line)
        a, b = _seen_from(stage.segments[line], start, heading)
        if not action or action.trigger is not Trigger.WALK or a.imag == b.imag:
            continue
        along = a.real - a.imag * (b.real - a.real) / (b.imag - a.imag)
        before = start + heading * (along - 1)
        is_one_way = action.teleports or line in stage.workings.front_only
        if along >= 0 and not (is_one_way and stage.side_of(line, (before.real, before.imag))):
            if first < along and along + _STRIDE <= last:
                crossings.append((along, line))
            elif first - _STRIDE <= along <= last:
                crossings.append((max(min(along, first), 0), None))
    return crossings


def _seen_from(segment: Segment, start: complex, heading: complex) -> tuple[complex, complex]:
    """Its ends, each as how far ahead and how far to the left."""
    x1, y1, x2, y2 = segment
    return (complex(x1, y1) - start) / heading, (complex(x2, y2) - start) / heading
