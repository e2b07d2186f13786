"""The order in which the engine lists the keys of a hash table.

The unstable mod lists a map's monsters and prerequisites in that order. It means nothing, but following it
lets two scans of one WAD be compared line by line.
"""

import struct
from collections.abc import Iterable
from functools import lru_cache

_WORD = 0xFFFFFFFF


def table_order(keys: Iterable[str]) -> list[str]:
    """The keys once each, had they been inserted in this order."""
    keys = list(dict.fromkeys(keys))
    slots = _filled(1, keys)
    return [key for key in slots if key is not None]


def _filled(size: int, keys: list[str]) -> list[str | None]:
    """A table that doubles when it is full. A key's own slot goes to it unless another owns it too."""
    slots: list[str | None] = [None] * size
    free = size
    for done, key in enumerate(keys):
        home = _hash(key) % size
        if (holder := slots[home]) is None:
            slots[home] = key
            continue
        free -= 1
        while free >= 0 and slots[free] is not None:
            free -= 1
        if free < 0:
            return _filled(size * 2, [each for each in slots if each is not None] + keys[done:])
        slots[home], slots[free] = (holder, key) if _hash(holder) % size == home else (key, holder)
    return slots


@lru_cache(maxsize=1024)
def _hash(key: str) -> int:
    """Paul Hsieh's SuperFastHash, from a seed of zero."""
    data = key.encode(errors="replace")
    whole = len(data) & ~3
    value = 0
    for low, high in struct.iter_unpack("<HH", data[:whole]):
        value += low
        value = ((value << 16) ^ (high << 11) ^ value) & _WORD
        value += value >> 11
    steps = [(3, 5), (4, 17), (25, 6)]
    if rest := data[whole:]:
        value += int.from_bytes(rest[:2], "little")
        left, right = ((10, 1), (11, 17), (16, 11))[len(rest) - 1]
        value = (value ^ (value << left) ^ (int.from_bytes(rest[2:], "little") << 18)) & _WORD
        value += value >> right
    for left, right in steps:
        value = (value ^ (value << left)) & _WORD
        value += value >> right
    return value & _WORD
