"""The heights of wall textures, by which some floors move."""

import struct
from collections.abc import Sequence

from apbridge.wads.lumps import Container, named


def texture_heights(containers: Sequence[Container]) -> dict[str, int]:
    """By name in upper case, from TEXTURE1 and TEXTURE2. A damaged entry is left out."""
    heights = {}
    for lump in named(containers, "TEXTURE1", "TEXTURE2"):
        data = lump.read()
        count = min(int.from_bytes(data[:4], "little"), len(data) // 4 - 1)
        for (offset,) in struct.iter_unpack("<I", data[4 : 4 + 4 * count]):
            if offset + 16 <= len(data):
                name, height = struct.unpack_from("<8s6xh", data, offset)
                heights[name.partition(b"\0")[0].decode("latin-1").upper()] = height
    return heights
