"""Finding the sector at a point through a map's own nodes, as the engine does."""

import struct
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from apbridge.wads.lumps import WadError
from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.binary import shorts, whole
from apbridge.wads.maps.layout import Layout

UNPACK_LIMIT = 256 * 1024 * 1024

_UNIT = 0x10000
_DEEP = b"xNd4\0\0\0\0"
# The shapes of a seg and a node, skipping all but a seg's line and side and a node's partition and children.
_EXTENDED = {
    b"NOD": ("<8xHB", "<4h16xII"),
    b"GLN": ("<8xHB", "<4h16xII"),
    b"GL2": ("<8xIB", "<4h16xII"),
    b"GL3": ("<8xIB", "<4i16xII"),
}
_REMEDY = "Rebuild the map's nodes, or scan with --engine"


@dataclass(slots=True)
class Tree:
    layout: Layout
    place: str
    nodes: list[tuple[int, ...]]
    """x, y, dx, dy and the two children. The last is the root."""
    scale: int
    """What a map unit is in `nodes`."""
    leaf_bit: int
    first_segs: Sequence[int]
    seg: Callable[[int], tuple[int, ...]]
    """Its line and side."""

    def sector_at(self, x: float, y: float, *, spawning: bool = True) -> int:
        """A point on a partition goes to one side for a map's things, and at times to the other later on."""
        x, y = x * self.scale, y * self.scale
        nodes, leaf_bit = self.nodes, self.leaf_bit
        child = len(nodes) - 1 if nodes else leaf_bit
        while child < leaf_bit:
            node_x, node_y, dx, dy, front, back = nodes[child]
            if cross := (y - node_y) * dx - (x - node_x) * dy:
                child = back if cross > 0 else front
            elif not spawning:
                child = front
            elif dx and dy:
                # At the partition's very start, the engine goes by signs alone.
                child = front if (x, y) == (node_x, node_y) and dx < 0 < dy else back
            else:
                child = back if dy > 0 or dx < 0 else front
        return self._sector_of(child - leaf_bit)

    def _sector_of(self, subsector: int) -> int:
        try:
            line, side = self.seg(self.first_segs[subsector])
            sector = self.layout.sector_beside(line, side)
        except (IndexError, struct.error):
            sector = None
        if sector is None:
            raise WadError(self.place, f"subsector {subsector} has a seg or a line out of range. {_REMEDY}")
        return sector


def read_tree(level: MapLumps, layout: Layout) -> Tree | None:
    """None where the engine would build nodes of its own. Raises WadError."""
    tree = None
    for name in ("ZNODES",) if "TEXTMAP" in level.lumps else ("NODES", "SSECTORS"):
        data = level.read(name)
        if tree is None and data[:1] in (b"X", b"Z") and data[1:4] in _EXTENDED:
            tree = _extended(data, layout, level.place(name))
    if tree is None and "TEXTMAP" not in level.lumps:
        tree = _classic(level, layout)
    if tree is None or not tree.first_segs or (not tree.nodes and len(tree.first_segs) > 1):
        return None
    _check(tree)
    xs, ys = layout.xs, layout.ys
    has_point_line = any(
        xs[a] == xs[b] and ys[a] == ys[b] for a, b in zip(layout.starts, layout.ends, strict=True)
    )
    return None if has_point_line else tree


def _classic(level: MapLumps, layout: Layout) -> Tree | None:
    nodes, subsectors, segs = level.read("NODES"), level.read("SSECTORS"), level.read("SEGS")
    if not segs:
        return None
    if nodes.startswith(_DEEP):
        seg, leaf_bit = struct.Struct("<10xHH2x"), 1 << 31
        rows = list(struct.iter_unpack("<4h16xII", whole(nodes[len(_DEEP) :], 32)))
        first_segs: Sequence[int] = [first for (first,) in struct.iter_unpack("<2xI", whole(subsectors, 6))]
    else:
        seg, leaf_bit = struct.Struct("<6xHH2x"), 1 << 15
        rows = list(struct.iter_unpack("<4h16xHH", whole(nodes, 28)))
        first_segs = shorts(subsectors, 2)[1::2]
    place = level.place("NODES")
    return Tree(layout, place, rows, 1, leaf_bit, first_segs, lambda n: seg.unpack_from(segs, n * seg.size))


def _extended(data: bytes, layout: Layout, place: str) -> Tree:
    seg, node = map(struct.Struct, _EXTENDED[data[1:4]])
    body = memoryview(_inflated(data[4:], place) if data[:1] == b"Z" else data[4:])
    at = 4

    def records(size: int) -> memoryview:
        nonlocal at
        start = at + 4
        at = start + int.from_bytes(body[at:start], "little") * size
        if at > len(body):
            raise WadError(place, f"is cut short. {_REMEDY}")
        return body[start:at]

    records(8)
    counts = [count for (count,) in struct.iter_unpack("<I", records(4))]
    segs = records(seg.size)
    nodes = list(node.iter_unpack(records(node.size)))
    first_segs = list(accumulate(counts, initial=0))[:-1]
    scale = _UNIT if data[1:4] == b"GL3" else 1
    return Tree(
        layout, place, nodes, scale, 1 << 31, first_segs, lambda n: seg.unpack_from(segs, n * seg.size)
    )


def _inflated(data: bytes, place: str) -> bytes:
    try:
        inflated = zlib.decompressobj().decompress(data, UNPACK_LIMIT + 1)
    except zlib.error as error:
        raise WadError(place, f"is damaged ({error}). {_REMEDY}") from None
    if len(inflated) > UNPACK_LIMIT:
        raise WadError(place, f"unpacks past the limit of {UNPACK_LIMIT >> 20} MiB")
    return inflated


def _check(tree: Tree) -> None:
    """If no node has two parents and the root has none, every path down from the root ends."""
    reached = {len(tree.nodes) - 1}
    for number, node in enumerate(tree.nodes):
        for child in node[4:]:
            if child >= tree.leaf_bit:
                if child - tree.leaf_bit < len(tree.first_segs):
                    continue
            elif child in reached:
                raise WadError(tree.place, f"the nodes form a loop: node {child} is reached twice. {_REMEDY}")
            elif child < len(tree.nodes):
                reached.add(child)
                continue
            raise WadError(tree.place, f"node {number} has a child out of range. {_REMEDY}")
