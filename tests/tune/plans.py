"""Maps made of rectangles. A later one covers an earlier one, and each is a sector, however it is cut up."""

import struct
from dataclasses import dataclass, field
from itertools import pairwise

from tests.scan.maps import EASY, HARD, MEDIUM, NO_SCRIPTS, PLAYER, Thing


@dataclass
class Box:
    left: int
    right: int
    floor: int = 0
    ceiling: int = 256
    bottom: int = 0
    top: int = 128
    tag: int = 0
    special: int = 0
    flat: bytes = b"FLAT1"
    sector: int | None = None
    """Another box's number, to be a further piece of its sector."""


@dataclass
class Line:
    """Marks every edge along x = `at`, and turns it to face west unless it has just one side."""

    at: int
    special: int = 0
    tag: int = 0
    flags: int = 0
    faces_east: bool = False
    bottom: int = -32000
    top: int = 32000
    arguments: tuple = ()
    """In place of the tag, in Hexen's format and UDMF. There the line repeats, and is set off by use."""


@dataclass
class Plan:
    boxes: list
    things: list
    lines: list = field(default_factory=list)
    start: tuple = (32, 64)
    format: str = "doom"
    behavior: bytes = NO_SCRIPTS

    def lumps(self, name="MAP01"):
        edges = list(self._edges())
        vertices = {point: None for start, end, *_ in edges for point in (start, end)}
        vertices = {point: n for n, point in enumerate(vertices)}
        sides, lines = [], []
        for start, end, front, back, mark in edges:
            numbers = len(sides), -1 if back is None else len(sides) + 1
            sides += [front] if back is None else [front, back]
            lines.append((vertices[start], vertices[end], *numbers, mark))
        things = [*self.things, Thing(PLAYER, *self.start)]
        if self.format == "udmf":
            return [(name, b""), ("TEXTMAP", self._text(things, vertices, sides, lines)), ("ENDMAP", b"")]
        is_hexen = self.format == "hexen"
        sectors = (
            struct.pack("<hh8s8shHH", box.floor, box.ceiling, box.flat, b"FLAT1", 160, box.special, box.tag)
            for box in self.boxes
        )
        return [
            (name, b""),
            ("THINGS", b"".join(_thing(thing, is_hexen) for thing in things)),
            ("LINEDEFS", b"".join(_line(*line, is_hexen) for line in lines)),
            ("SIDEDEFS", b"".join(struct.pack("<4x8s8s8sH", b"-", b"-", b"-", side) for side in sides)),
            ("VERTEXES", b"".join(struct.pack("<hh", *point) for point in vertices)),
            *((lump, b"") for lump in ("SEGS", "SSECTORS", "NODES")),
            ("SECTORS", b"".join(sectors)),
            *[("BEHAVIOR", self.behavior)] * is_hexen,
        ]

    def _edges(self):
        """Start, end, front sector, back sector and mark."""
        xs = {x for box in self.boxes for x in (box.left, box.right)} | {line.at for line in self.lines}
        xs, ys = sorted(xs), sorted({y for box in self.boxes for y in (box.bottom, box.top)})
        owners = {}
        for number, box in enumerate(self.boxes):
            for x in xs[xs.index(box.left) : xs.index(box.right)]:
                for y in ys[ys.index(box.bottom) : ys.index(box.top)]:
                    owners[x, y] = number if box.sector is None else box.sector
        for before, x in pairwise([None, *xs]):
            for low, high in pairwise(ys):
                west, east = owners.get((before, low)), owners.get((x, low))
                mark = next((it for it in self.lines if it.at == x and it.bottom <= low < it.top), None)
                if west != east or (mark and west is not None):
                    if west is None or (east is not None and mark and mark.faces_east):
                        yield (x, low), (x, high), east, west, mark or Line(x)
                    else:
                        yield (x, high), (x, low), west, east, mark or Line(x)
        for before, y in pairwise([None, *ys]):
            for left, right in pairwise(xs):
                south, north = owners.get((left, before)), owners.get((left, y))
                if south != north and south is None:
                    yield (right, y), (left, y), north, None, Line(0)
                elif south != north:
                    yield (left, y), (right, y), south, north, Line(0)

    def _text(self, things, vertices, sides, lines):
        skills = "".join(f"skill{n} = true; " for n in range(1, 6))
        blocks = ['namespace = "zdoom";']
        blocks += [
            f"thing {{ type = {t.number}; x = {t.x}; y = {t.y}; single = true; {skills}}}" for t in things
        ]
        blocks += [f"vertex {{ x = {x}; y = {y}; }}" for x, y in vertices]
        blocks += [f"sidedef {{ sector = {side}; }}" for side in sides]
        for start, end, front, back, mark in lines:
            more = "".join(f"arg{n} = {each}; " for n, each in enumerate(mark.arguments))
            more += f"sideback = {back}; twosided = true; " * (back >= 0)
            more += f"special = {mark.special}; playeruse = true; repeatspecial = true; " * bool(mark.special)
            blocks.append(f"linedef {{ v1 = {start}; v2 = {end}; sidefront = {front}; {more}}}")
        for box in self.boxes:
            blocks.append(
                f"sector {{ heightfloor = {box.floor}; heightceiling = {box.ceiling}; id = {box.tag}; "
                f'special = {box.special}; texturefloor = "FLAT1"; textureceiling = "FLAT1"; }}'
            )
        return "\n".join(blocks)


def _thing(thing, is_hexen):
    skills = thing.skills & (EASY | MEDIUM | HARD)
    if is_hexen:
        return struct.pack("<H5hH6x", thing.tid, thing.x, thing.y, 0, 0, thing.number, skills | 0x7E0)
    return struct.pack("<5h", thing.x, thing.y, 0, thing.number, skills | 16 * (not thing.single))


def _line(start, end, front, back, mark, is_hexen):
    flags = mark.flags | (1 if back < 0 else 4)
    if is_hexen:
        arguments = (*mark.arguments, 0, 0, 0, 0, 0)[:5]
        return struct.pack(
            "<3H6B2H", start, end, flags | 0x600, mark.special, *arguments, front, back & 0xFFFF
        )
    return struct.pack("<7H", start, end, flags, mark.special, mark.tag, front, back & 0xFFFF)
