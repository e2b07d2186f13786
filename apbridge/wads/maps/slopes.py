"""Sloping floors and ceilings, in the order in which the engine makes them."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

from apbridge.wads.maps.layout import CEILING, FLOOR, PLANE_ALIGN, PLANE_COPY, Layout, Plane, Thing

# Each of these thing numbers is for a floor, and the next for a ceiling.
_VERTEX, _TO_POINT, _BY_ANGLE, _COPY = 1504, 9500, 9502, 9510
_SLOPE_THINGS = frozenset(n + each for n in (_VERTEX, _TO_POINT, _BY_ANGLE, _COPY) for each in (0, 1))

_Point = tuple[float, float, float]


def make_slopes(layout: Layout, sector_at: Callable[[float, float], int]) -> None:
    maker = _Maker(layout, sector_at)
    things = [
        (thing.number & ~1, thing.number & 1, thing)
        for thing in layout.things
        if thing.number in _SLOPE_THINGS
    ]
    for line, number, arguments in layout.specials:
        if number == PLANE_ALIGN:
            maker.align(line, FLOOR, arguments[0] & 3)
            maker.align(line, CEILING, arguments[1] & 3 or arguments[0] >> 2 & 3)
    for kind, surface, thing in things:
        if kind == _VERTEX:
            for vertex in maker.vertices.get((thing.x, thing.y), ()):
                layout.vertex_heights.setdefault((surface, vertex), thing.height)
        elif kind == _TO_POINT:
            maker.to_point(surface, thing)
        elif kind == _BY_ANGLE:
            maker.by_angle(surface, thing)
    if layout.vertex_heights:
        maker.triangles()
    for kind, surface, thing in things:
        if kind == _COPY:
            maker.copy(surface, maker.tagged.get(thing.argument), sector_at(thing.x, thing.y))
    for line, number, arguments in layout.specials:
        if number == PLANE_COPY:
            maker.copy_at_line(line, arguments)


class _Maker:
    def __init__(self, layout: Layout, sector_at: Callable[[float, float], int]) -> None:
        self._layout = layout
        self._sector_at = sector_at

    @cached_property
    def _lines_of(self) -> dict[int, list[int]]:
        lines = defaultdict(list)
        for line in range(len(self._layout.starts)):
            for sector in set(self._beside(line)):
                if sector is not None:
                    lines[sector].append(line)
        return lines

    @cached_property
    def _lines_with_id(self) -> dict[int, list[int]]:
        lines = defaultdict(list)
        for line, id in enumerate(self._layout.line_ids):
            lines[id].append(line)
        return lines

    @cached_property
    def vertices(self) -> dict[tuple[float, float], list[int]]:
        vertices = defaultdict(list)
        for vertex, point in enumerate(zip(self._layout.xs, self._layout.ys, strict=True)):
            vertices[point].append(vertex)
        return vertices

    @cached_property
    def tagged(self) -> dict[int, int]:
        """The first sector with each tag."""
        return {tag: sector for sector, tag in reversed(list(enumerate(self._layout.sector_tags)))}

    def _beside(self, line: int) -> tuple[int | None, int | None]:
        return self._layout.sector_beside(line, 0), self._layout.sector_beside(line, 1)

    def _through(self, surface: int, sector: int, a: _Point, b: _Point, c: _Point) -> None:
        (ux, uy, uz), (vx, vy, vz) = ([p - q for p, q in zip(point, a, strict=True)] for point in (b, c))
        self._facing(surface, sector, (uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx), a)

    def _facing(self, surface: int, sector: int, normal: _Point, point: _Point) -> None:
        if abs(normal[2]) > 1e-9 and max(abs(point[2]), *map(abs, normal)) < 1e30:
            along_x, along_y = -normal[0] / normal[2], -normal[1] / normal[2]
            at_origin = point[2] - along_x * point[0] - along_y * point[1]
            self._layout.slopes[surface, sector] = Plane(along_x, along_y, at_origin)

    def align(self, line: int, surface: int, side: int) -> None:
        """From the other side's height at the line, to the sector's own at its farthest corner."""
        front, back = self._beside(line)
        if side not in (1, 2) or front is None or back is None:
            return
        sector, other = (front, back) if side == 1 else (back, front)
        x1, y1, x2, y2 = self._layout.ends_of(line)
        ends = map(self._layout.ends_of, self._lines_of[sector])
        corners = (corner for each in ends for corner in (each[:2], each[2:]))
        x, y = max(corners, key=lambda at: abs((y1 - at[1]) * (x2 - x1) - (x1 - at[0]) * (y2 - y1)))
        heights = self._layout.heights[surface]
        self._through(
            surface, sector, (x1, y1, heights[other]), (x2, y2, heights[other]), (x, y, heights[sector])
        )

    def _position(self, surface: int, thing: Thing) -> _Point:
        x, y = thing.x, thing.y
        return x, y, self._layout.z(surface, self._sector_at(x, y), x, y) + thing.height

    def to_point(self, surface: int, thing: Thing) -> None:
        point = self._position(surface, thing)
        for line in self._lines_with_id.get(thing.argument, ()):
            x1, y1, x2, y2 = self._layout.ends_of(line)
            is_behind = (thing.y - y1) * (x2 - x1) > (thing.x - x1) * (y2 - y1)
            if (sector := self._layout.sector_beside(line, is_behind)) is not None:
                start, end = ((x, y, self._layout.z(surface, sector, x, y)) for x, y in ((x1, y1), (x2, y2)))
                self._through(surface, sector, point, start, end)

    def by_angle(self, surface: int, thing: Thing) -> None:
        tilt, heading = math.radians(min(max(thing.argument, 1), 179)), math.radians(thing.angle)
        normal = (math.cos(tilt) * math.cos(heading), math.cos(tilt) * math.sin(heading), math.sin(tilt))
        self._facing(surface, self._sector_at(thing.x, thing.y), normal, self._position(surface, thing))

    def triangles(self) -> None:
        layout = self._layout
        for sector, lines in self._lines_of.items():
            corners = {vertex for line in lines[:2] for vertex in (layout.starts[line], layout.ends[line])}
            for surface in (FLOOR, CEILING) if len(lines) == len(corners) == 3 else ():
                if any((surface, vertex) in layout.vertex_heights for vertex in corners):
                    flat = layout.heights[surface][sector]
                    a, b, c = (
                        (layout.xs[v], layout.ys[v], layout.vertex_heights.get((surface, v), flat))
                        for v in corners
                    )
                    self._through(surface, sector, a, b, c)

    def copy(self, surface: int, source: int | None, target: int | None) -> None:
        if source is not None and target is not None:
            flat = Plane(0, 0, self._layout.heights[surface][source])
            self._layout.slopes[surface, target] = self._layout.slopes.get((surface, source), flat)

    def copy_at_line(self, line: int, arguments: Sequence[int]) -> None:
        sectors = self._beside(line)
        for index, tag in enumerate(arguments[:4]):
            if tag:
                self.copy(index & 1, self.tagged.get(tag), sectors[index >> 1])
        for surface in (FLOOR, CEILING):
            if (source := arguments[4] >> 2 * surface & 3) in (1, 2):
                self.copy(surface, sectors[source - 1], sectors[2 - source])
