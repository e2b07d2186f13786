"""Listing and reading the files of a zip or a folder, within a limit on what is unpacked."""

import bz2
import lzma
import os
import struct
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from apbridge.wads.lumps import WadError

UNPACK_LIMIT = 1024 * 1024 * 1024

_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error, EOFError, OSError, ValueError)


class Member(NamedTuple):
    path: str
    size: int
    read: Callable[[], bytes]


class Allowance:
    """How much more may be unpacked from one file, counting the archives within it."""

    def __init__(self) -> None:
        self._left = UNPACK_LIMIT

    def spend(self, size: int, place: str) -> None:
        self._left -= size
        if self._left < 0:
            raise WadError(place, f"unpacks past the limit of {UNPACK_LIMIT >> 20:,} MiB")


def list_zip(file: BinaryIO, source: str, allowance: Allowance) -> list[Member]:
    try:
        archive = zipfile.ZipFile(file)
    except (*_ZIP_FAULTS, NotImplementedError) as error:
        raise WadError(source, f"is a zip that is cut short or damaged ({error})") from None

    def read(entry: zipfile.ZipInfo) -> bytes:
        place = f"{source}, lump {entry.filename}"
        allowance.spend(entry.file_size, place)
        if entry.flag_bits & 1:
            raise WadError(place, "needs a password. Unpack the zip first")
        try:
            if entry.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
                return _unpack_bounded(file, entry)
            with archive.open(entry) as member:
                return member.read(entry.file_size)
        except NotImplementedError:
            raise WadError(place, "is compressed by an unsupported method. Unpack the zip first") from None
        except _ZIP_FAULTS as error:
            raise WadError(place, f"is cut short or damaged ({error})") from None

    return [
        Member(entry.filename.replace("\\", "/"), entry.file_size, partial(read, entry))
        for entry in archive.infolist()
        if not entry.filename.endswith(("/", "\\"))
    ]


def _unpack_bounded(file: BinaryIO, entry: zipfile.ZipInfo) -> bytes:
    """For these two methods, zipfile unpacks all that it is given before it looks at the declared size."""
    end = file.seek(0, os.SEEK_END)
    file.seek(entry.header_offset + 26)
    file.seek(sum(struct.unpack("<HH", file.read(4))), os.SEEK_CUR)
    packed = file.read(min(entry.compress_size, end))
    if entry.compress_type == zipfile.ZIP_BZIP2:
        data = bz2.BZ2Decompressor().decompress(packed, entry.file_size)
    else:
        with_header = packed[4:9] + b"\xff" * 8 + packed[9:]
        data = lzma.LZMADecompressor(lzma.FORMAT_ALONE, UNPACK_LIMIT).decompress(with_header, entry.file_size)
    if zlib.crc32(data) != entry.CRC:
        raise zipfile.BadZipFile("bad CRC-32")
    return data


def list_folder(folder: Path, source: str) -> list[Member]:
    def read(path: Path) -> bytes:
        try:
            return path.read_bytes()
        except OSError as error:
            raise WadError(str(path), f"cannot be read: {error.strerror or error}") from None

    def fail(error: OSError) -> None:
        raise WadError(error.filename or source, f"cannot be read: {error.strerror or error}")

    members = []
    for parent, folders, names in os.walk(folder, onerror=fail):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for path in (Path(parent, name) for name in names if not name.startswith(".")):
            if path.is_file():
                members.append(
                    Member(path.relative_to(folder).as_posix(), path.stat().st_size, partial(read, path))
                )
    return members
