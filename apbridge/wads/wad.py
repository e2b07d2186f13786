"""The WAD format: a header, a directory, and lumps anywhere."""

import os
import struct
from functools import partial
from typing import BinaryIO

from apbridge.wads.lumps import Container, Lump, WadError

MAGIC = (b"IWAD", b"PWAD")

_HEADER = struct.Struct("<4sII")
_ENTRY = struct.Struct("<II8s")


def read_wad(file: BinaryIO, source: str) -> Container:
    """Reads the directory only. The lumps can be read while the file is open."""
    length = file.seek(0, os.SEEK_END)
    header = _read(file, source, 0, min(length, _HEADER.size))
    if not header.startswith(MAGIC):
        raise WadError(source, "is not a WAD: it does not start with IWAD or PWAD")
    if length < _HEADER.size:
        raise WadError(source, "is cut short within its header")
    magic, count, start = _HEADER.unpack(header)
    if start + count * _ENTRY.size > length:
        raise _past_the_end(source, "its directory", start + count * _ENTRY.size, length)
    lumps = []
    for offset, size, raw in _ENTRY.iter_unpack(_read(file, source, start, count * _ENTRY.size)):
        name = raw.partition(b"\0")[0].upper().decode("latin-1")
        # Markers have no data, and editors leave any offset in them.
        if size and offset + size > length:
            raise _past_the_end(f"{source}, lump {name}", "it", offset + size, length)
        lumps.append(Lump(name, "", source, size, partial(_read, file, source, offset, size)))
    return Container(source, magic.decode(), lumps)


def _past_the_end(place: str, what: str, end: int, length: int) -> WadError:
    problem = f"{what} ends at byte {end:,}, but the file has {length:,}. The file is cut short or damaged"
    return WadError(place, problem)


def _read(file: BinaryIO, source: str, offset: int, size: int) -> bytes:
    try:
        file.seek(offset)
        data = file.read(size)
    except OSError as error:
        raise WadError(source, f"cannot be read: {error.strerror or error}") from None
    if len(data) != size:
        raise WadError(source, "became shorter while it was being read")
    return data
