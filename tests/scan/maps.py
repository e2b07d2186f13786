"""Small maps in each format: a row of square rooms, the first from (0, 0) to (256, 256).

Line n lies between rooms n and n + 1, and faces east. omgifol writes the binary formats.
"""

import struct
import zlib
from dataclasses import dataclass, field

import omg

SIZE = 256
NO_SCRIPTS = b"ACS\0" + struct.pack("<III", 8, 0, 0)
PLAYER, STIMPACK, MEDIKIT, SHOTGUN, CLIP, BLUE_CARD, IMP, SERGEANT = 1, 2011, 2012, 2001, 2007, 5, 3001, 9
EASY, MEDIUM, HARD = 1, 2, 4


@dataclass
class Thing:
    number: int
    x: float = 128
    y: float = 128
    height: float = 0
    skills: int = EASY | MEDIUM | HARD
    single: bool = True
    tid: int = 0
    angle: int = 0
    argument: int = 0
    udmf: str = ""


@dataclass
class Room:
    floor: int = 0
    special: int = 0
    tag: int = 0
    udmf: str = ""


@dataclass
class Map:
    things: list = field(default_factory=lambda: [Thing(STIMPACK)])
    rooms: list = field(default_factory=lambda: [Room(), Room(16)])
    specials: dict = field(default_factory=dict)
    """By line: its special and arguments."""

    def _things(self):
        return [Thing(PLAYER, 24, 232), *self.things]

    def _vertices(self):
        return [(SIZE * n, y) for n in range(len(self.rooms) + 1) for y in (0, SIZE)]

    def _lines(self):
        """Start, end, front sector and back sector."""
        count = len(self.rooms)
        lines = [(2 * n, 2 * n + 1, n, n - 1) for n in range(1, count)]
        lines += [(2 * n + 1, 2 * n + 3, n, None) for n in range(count)]
        lines += [(2 * n + 2, 2 * n, n, None) for n in range(count)]
        return [*lines, (0, 1, 0, None), (2 * count + 1, 2 * count, count - 1, None)]

    def lumps(self, name="MAP01", format="doom", nodes=None, behavior=NO_SCRIPTS):
        """`format` is doom, hexen, or `udmf` and a namespace. `nodes` is classic, deep, or a signature."""
        tree = self._tree(nodes) if nodes else {}
        if format.startswith("udmf"):
            text = self.text(format[5:] or "zdoom")
            return [
                (name, b""),
                ("TEXTMAP", text),
                *(("ZNODES", each) for each in tree.values()),
                ("ENDMAP", b""),
            ]
        written = {key: lump.data for key, lump in self._editor(format == "hexen").to_lumps().items()} | tree
        order = ["THINGS", "LINEDEFS", "SIDEDEFS", "VERTEXES", "SEGS", "SSECTORS", "NODES", "SECTORS"]
        scripts = [("BEHAVIOR", behavior)] if format == "hexen" else []
        return [(name, b""), *((key, written[key]) for key in order), *scripts]

    def _editor(self, is_hexen):
        editor = omg.MapEditor()
        editor.vertexes = [omg.mapedit.Vertex(x, y) for x, y in self._vertices()]
        editor.sectors = [
            omg.mapedit.Sector(z_floor=r.floor, z_ceil=400, type=r.special, tag=r.tag) for r in self.rooms
        ]
        for index, (start, end, *sectors) in enumerate(self._lines()):
            line = (omg.mapedit.ZLinedef if is_hexen else omg.mapedit.Linedef)(vx_a=start, vx_b=end)
            line.two_sided = sectors[1] is not None
            for side, sector in zip(("front", "back"), sectors, strict=True):
                if sector is not None:
                    setattr(line, side, len(editor.sidedefs))
                    editor.sidedefs.append(omg.mapedit.Sidedef(sector=sector))
            line.action, *arguments = self.specials.get(index, [0])
            for n, argument in enumerate(arguments):
                setattr(line, f"arg{n}", argument)
            editor.linedefs.append(line)
        for each in self._things():
            thing = (omg.mapedit.ZThing if is_hexen else omg.mapedit.Thing)(
                x=each.x, y=each.y, angle=each.angle
            )
            thing.type = each.number & 0xFFFF
            thing.easy, thing.medium, thing.hard = (bool(each.skills & bit) for bit in (EASY, MEDIUM, HARD))
            thing.multiplayer = is_hexen or not each.single
            if is_hexen:
                thing.solo, thing.tid, thing.height, thing.arg0 = (
                    each.single,
                    each.tid,
                    each.height,
                    each.argument,
                )
            editor.things.append(thing)
        return editor

    def text(self, namespace="zdoom"):
        blocks = [f'namespace = "{namespace}";']
        for thing in self._things():
            bits = (EASY, EASY, MEDIUM, HARD, HARD)
            skills = "".join(f"skill{n} = true; " for n, bit in enumerate(bits, 1) if thing.skills & bit)
            blocks.append(
                f"thing {{ type = {thing.number}; x = {thing.x}; y = {thing.y}; height = {thing.height}; "
                f"id = {thing.tid}; angle = {thing.angle}; arg0 = {thing.argument}; {skills}coop = true; "
                f"single = {str(thing.single).lower()}; {thing.udmf} }}"
            )
        blocks += [f"vertex {{ x = {x}.0; y = {y}.0; }}" for x, y in self._vertices()]
        for room in self.rooms:
            blocks.append(
                f"sector {{ heightfloor = {room.floor}; heightceiling = 400; special = {room.special}; "
                f'id = {room.tag}; texturefloor = "FLAT1"; textureceiling = "FLAT1"; {room.udmf} }}'
            )
        blocks += [f"sidedef {{ sector = {n}; }}" for n in range(len(self.rooms))]
        for index, (start, end, front, back) in enumerate(self._lines()):
            special, *arguments = self.specials.get(index, [0])
            more = "".join(f"arg{n} = {argument}; " for n, argument in enumerate(arguments))
            more += "" if back is None else f"sideback = {back}; twosided = true;"
            blocks.append(
                f"linedef {{ v1 = {start}; v2 = {end}; sidefront = {front}; special = {special}; {more} }}"
            )
        return "\n".join(blocks)

    def _tree(self, kind):
        """Each room is a subsector of one seg, its north wall. That is too little for an engine to draw."""
        count = len(self.rooms)
        walls = range(count - 1, 2 * count - 1)
        leaf, child = (0x8000, "H") if kind == "classic" else (0x80000000, "I")
        unit, coordinate = (0x10000, "i") if kind.endswith("GL3") else (1, "h")
        rows = []

        def split(low, high):
            if high - low == 1:
                return leaf | low
            middle = (low + high) // 2
            children = split(middle, high), split(low, middle)
            rows.append(
                struct.pack(f"<4{coordinate}16x2{child}", SIZE * middle * unit, 0, 0, SIZE * unit, *children)
            )
            return len(rows) - 1

        split(0, count)
        if kind in ("classic", "deep"):
            return {
                "SEGS": b"".join(struct.pack("<6xH4x" if kind == "classic" else "<10xH4x", n) for n in walls),
                "SSECTORS": b"".join(struct.pack(f"<H{child}", 1, n) for n in range(count)),
                "NODES": (b"xNd4\0\0\0\0" if kind == "deep" else b"") + b"".join(rows),
            }
        seg = "<8xIx" if kind[1:] in ("GL2", "GL3") else "<8xHx"
        body = struct.pack(f"<III{count}II", 2 * count + 2, 0, count, *[1] * count, count)
        body += b"".join(struct.pack(seg, n) for n in walls) + struct.pack("<I", len(rows)) + b"".join(rows)
        data = kind.encode() + (zlib.compress(body) if kind[0] == "Z" else body)
        return {"NODES" if kind[1:] == "NOD" else "SSECTORS": data}


def maps(*names, **options):
    """The lumps of plain maps with these names."""
    return [lump for name in names for lump in Map().lumps(name, **options)]


def spread(numbers):
    """One thing for each number, apart from each other, in the first two rooms."""
    return [Thing(number, 16 + 24 * (n % 20), 16 + 16 * (n // 20)) for n, number in enumerate(numbers)]
