"""Finding maps among lumps, by the engine's rules."""

import io
from collections.abc import Iterable
from dataclasses import dataclass

from apbridge.wads.lumps import Container, Lump, WadError
from apbridge.wads.wad import read_wad

_ORDER = (
    *("THINGS", "LINEDEFS", "SIDEDEFS", "VERTEXES", "SEGS", "SSECTORS", "NODES", "SECTORS"),
    *("REJECT", "BLOCKMAP", "BEHAVIOR"),
)
_REQUIRED = frozenset({"THINGS", "LINEDEFS", "SIDEDEFS", "VERTEXES", "SECTORS"})


@dataclass(frozen=True, slots=True)
class MapLumps:
    name: str
    marker: Lump
    lumps: dict[str, Lump]

    def place(self, lump: str = "") -> str:
        return f"{self.marker.source}, {self.name}" + (f", lump {lump}" if lump else "")

    def read(self, lump: str) -> bytes:
        """Empty if the map has no such lump."""
        return self.lumps[lump].read() if lump in self.lumps else b""


@dataclass(frozen=True, slots=True)
class MapEntry:
    """Where a map starts. Nothing more is read or checked until it is opened."""

    name: str
    container: Container
    index: int

    def open(self) -> MapLumps:
        """Raises WadError."""
        lumps, index = self.container.lumps, self.index
        if self.container.kind == "archive":
            packed = lumps[index]
            lumps, index = read_wad(io.BytesIO(packed.read()), f"{packed.source}/{packed.path}").lumps, 0
            if len(lumps) < 2:
                raise WadError(packed.place, "holds no map")
        found = MapLumps(self.name, lumps[index], {})
        gather = _gather_text if lumps[index + 1].name == "TEXTMAP" else _gather_binary
        gather(found, (lumps[at] for at in range(index + 1, len(lumps))))
        return found


def find_maps(containers: Iterable[Container]) -> dict[str, MapEntry]:
    """By name in upper case. Of two with one name, the one loaded later."""
    maps = {}
    for container in containers:
        lumps = container.lumps
        for index, lump in enumerate(lumps):
            if container.kind == "archive":
                if lump.path.startswith("maps/") and lump.path.endswith(".wad"):
                    name = lump.path[len("maps/") : -len(".wad")].upper()
                    maps[name] = MapEntry(name, container, index)
            elif index and lump.name in ("THINGS", "TEXTMAP"):
                name = lumps[index - 1].name
                maps[name] = MapEntry(name, container, index - 1)
    return maps


def _gather_text(found: MapLumps, following: Iterable[Lump]) -> None:
    for lump in following:
        if lump.name == "ENDMAP":
            return
        if lump.name == "TEXTMAP" and found.lumps:
            break
        found.lumps[lump.name] = lump
    raise WadError(found.place("ENDMAP"), "is missing")


def _gather_binary(found: MapLumps, following: Iterable[Lump]) -> None:
    following = iter(following)
    lump = next(following, None)
    for name in _ORDER:
        if lump and lump.name == name:
            found.lumps[name] = lump
            lump = next(following, None)
        elif name in _REQUIRED:
            raise WadError(found.place(name), "is missing or out of order")
