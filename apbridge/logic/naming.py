"""The names of locations, which must come out letter for letter as the apworld's."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable

from apbridge.logic.findings import Findings, place
from apbridge.logic.formats import Format
from apbridge.logic.model import Location, Map

_COMPASS = ("E", "NE", "N", "NW", "W", "SW", "S", "SE", "E")
_LAST_BEARINGS = [22.5 + 45 * index for index in range(8)]

_Point = tuple[float, float, float]


def name_of(location: Location, format: Format) -> str:
    region = location.tuning.region
    if format is Format.STABLE and location.is_exit:
        region = None
    area = f"{location.map} {region}" if region else location.map
    title = location.title or (location.item.unscoped_name if location.item else "")
    return f"{area} - {title} [{location.suffix}]" if location.suffix else f"{area} - {title}"


def tell_apart(map: Map, format: Format, findings: Findings) -> None:
    """Give namesakes a suffix: a compass point if that is enough for all of them, or else coordinates."""
    placed = [location.position for location in map.locations if type(location.position[1]) is int]
    xs, ys = [position[1] for position in placed], [position[2] for position in placed]
    area = _Area(xs, ys) if placed else None
    for namesakes in _alike((name_of(location, format), location) for location in map.locations):
        points = {location: point for location in namesakes if (point := _point(location))}
        if area is None or len(points) < len(namesakes):
            first, *_, last = namesakes
            findings.error(
                last.record,
                f'"{name_of(last, format)}" is also the name of the location at {place(first.record)}, '
                'and coordinates cannot tell them apart. Give this one a "name"',
            )
            continue
        for location, (x, y, _) in points.items():
            location.suffix = area.describe(x, y)
        if not _alike((location.suffix, location) for location in namesakes):
            continue
        for location, (x, y, _) in points.items():
            location.suffix = f"{int(x)},{int(y)}"
        for stacked in _alike((location.suffix, location) for location in namesakes):
            for location in stacked:
                location.suffix += f",{int(points[location][2])}"


def _alike(labelled: Iterable[tuple[str, Location]]) -> list[list[Location]]:
    groups = defaultdict(list)
    for label, location in labelled:
        groups[label].append(location)
    return [group for group in groups.values() if len(group) > 1]


def _point(location: Location) -> _Point | None:
    position = location.position
    x, y, z = position[1:] if type(position[1]) is int else position[4:7] or (None, None, None)
    return None if z is None else (x, y, z)


class _Area:
    def __init__(self, xs: list[float], ys: list[float]) -> None:
        self._centre = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
        self._radius = max(max(xs) - min(xs), max(ys) - min(ys)) / 2

    def describe(self, x: float, y: float) -> str:
        distance = math.dist((x, y), self._centre)
        if distance < self._radius * 4 / 10:
            return "Center"
        bearing = math.degrees(math.atan2(y - self._centre[1], x - self._centre[0])) % 360
        point = _COMPASS[bisect_left(_LAST_BEARINGS, bearing)]
        return f"{point} Edge" if distance > self._radius * 7 / 3 else point
