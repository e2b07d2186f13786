"""Containers made byte by byte, so that a test can make them wrong."""

import io
import struct
import zipfile


def wad(*lumps, magic=b"PWAD"):
    """Each lump is (name, data)."""
    body, directory = bytearray(), bytearray()
    for name, data in lumps:
        data = data.encode() if isinstance(data, str) else data
        directory += struct.pack("<II8s", 12 + len(body), len(data), name.encode())
        body += data
    return magic + struct.pack("<II", len(lumps), 12 + len(body)) + body + directory


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()
