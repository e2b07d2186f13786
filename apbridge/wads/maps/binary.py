"""Maps in Doom's format and in Hexen's."""

import struct
from collections.abc import Sequence

from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.layout import (
    NO_SIDE,
    PLANE_ALIGN,
    SET_LINE_ID,
    SPECIALS,
    Layout,
    Special,
    Thing,
    check_vertices,
    doom_specials,
    is_secret,
)

_SKILLS = (0, 3, 4, 7, 24, 27, 28, 31)


def read_binary(level: MapLumps, family: str) -> Layout:
    """Raises WadError."""
    is_hexen = "BEHAVIOR" in level.lumps
    vertices = shorts(level.read("VERTEXES"), 2, "h")
    sectors = shorts(level.read("SECTORS"), 13, "h")
    line_data = level.read("LINEDEFS")
    width = 8 if is_hexen else 7
    lines = shorts(line_data, width)
    if is_hexen:
        specials, line_ids = _hexen_specials(line_data)
    else:
        known = doom_specials(family)
        specials = [
            Special(line, *known[number]) for line, number in enumerate(lines[3::7]) if number in known
        ]
        line_ids = lines[4::7]
    fronts, backs = (
        [NO_SIDE if n == 0xFFFF else n for n in lines[at::width]] for at in (width - 2, width - 1)
    )
    numbering = "zdoom" if is_hexen else family
    layout = Layout(
        level.place(),
        (_hexen_things if is_hexen else _doom_things)(level.read("THINGS")),
        vertices[::2],
        vertices[1::2],
        lines[::width],
        lines[1::width],
        (fronts, backs),
        line_ids,
        specials,
        [sector for (sector,) in struct.iter_unpack("<28xH", whole(level.read("SIDEDEFS"), 30))],
        (list(sectors[::13]), list(sectors[1::13])),
        sectors[12::13],
        {sector for sector, kind in enumerate(sectors[11::13]) if kind and is_secret(kind, numbering)},
    )
    check_vertices(layout, level.place("LINEDEFS"))
    return layout


def whole(data: bytes, size: int) -> bytes:
    """Without the part of a record at its end, which the engine ignores."""
    return data[: len(data) - len(data) % size]


def shorts(data: bytes, per_record: int, code: str = "H") -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // (2 * per_record) * per_record}{code}", data)


def _doom_things(data: bytes) -> list[Thing]:
    return [
        # An editor that sets bit 8 has set Boom's bits by accident too.
        Thing(number, x, y, 0, _SKILLS[flags & 7], not flags & 16, flags & 0x140 != 0x40, 0, angle)
        for x, y, angle, number, flags in struct.iter_unpack("<4hH", whole(data, 10))
    ]


def _hexen_things(data: bytes) -> list[Thing]:
    return [
        Thing(number, x, y, z, _SKILLS[flags & 7], flags & 0x100 > 0, flags & 0x200 > 0, tid, angle, argument)
        for tid, x, y, z, angle, number, flags, argument in struct.iter_unpack("<H5hHxB4x", whole(data, 20))
    ]


def _hexen_specials(data: bytes) -> tuple[list[Special], Sequence[int]]:
    specials = []
    line_ids = [-1] * (len(data) // 16)
    for line, number in enumerate(whole(data, 16)[6::16]):
        if number in SPECIALS or number == SET_LINE_ID:
            arguments = data[line * 16 + 7 : line * 16 + 12]
            if number == SET_LINE_ID:
                line_ids[line] = arguments[0] + 256 * arguments[4]
                continue
            if number == PLANE_ALIGN:
                line_ids[line] = arguments[2]
            specials.append(Special(line, number, arguments))
    return specials, line_ids
