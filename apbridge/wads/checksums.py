"""The checksums by which the engine and the mod tell one map from another."""

import hashlib
from pathlib import Path

from apbridge.wads.loading import opened
from apbridge.wads.map_lumps import MapLumps, find_maps


def map_checksums(path: Path) -> dict[str, str]:
    """Of each map in a WAD, PK3, zip or folder, by its name in upper case. Raises WadError."""
    with opened(path) as containers:
        return {name: checksum(entry.open()) for name, entry in find_maps(containers).items()}


def checksum(level: MapLumps) -> str:
    digest = hashlib.md5(usedforsecurity=False)
    if "TEXTMAP" in level.lumps:
        digest.update(level.read("TEXTMAP"))
    else:
        digest.update(level.marker.read())
        for name in ("THINGS", "LINEDEFS", "SIDEDEFS", "SECTORS"):
            digest.update(level.read(name))
    digest.update(level.read("BEHAVIOR"))
    return digest.hexdigest()
