"""Reading zip files that came from anywhere."""

import lzma
import zlib
from zipfile import BadZipFile, ZipFile

_MAX_MEMBER_BYTES = 64 * 2**20

DAMAGE = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)
"""What `zipfile` raises, besides `OSError`, for a file that is cut short, encrypted or no zip at all."""


def read_member(archive: ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        data = member.read(_MAX_MEMBER_BYTES + 1)
    if len(data) > _MAX_MEMBER_BYTES:
        raise BadZipFile(f"{name} is over {_MAX_MEMBER_BYTES // 2**20} MiB")
    return data


def read_lump(archive: ZipFile, lump: str) -> str:
    """A text at the top of the archive, by the engine's name for it. Empty if there is none."""
    for name in archive.namelist():
        if "/" not in name and name.partition(".")[0].upper() == lump:
            return read_member(archive, name).decode("utf-8-sig", "replace")
    return ""
