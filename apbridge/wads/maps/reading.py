"""From a map's lumps to the map as the engine has it when play starts."""

from apbridge.wads.checksums import checksum
from apbridge.wads.lumps import WadError
from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.binary import read_binary
from apbridge.wads.maps.layout import Layout
from apbridge.wads.maps.nodes import Tree, read_tree
from apbridge.wads.maps.rays import Grid
from apbridge.wads.maps.repairs import repair
from apbridge.wads.maps.slopes import make_slopes
from apbridge.wads.maps.udmf import read_udmf

SectorFinder = Tree | Grid


def read_layout(lumps: MapLumps, family: str) -> Layout:
    """The map as it is stored. `family` is doom, heretic or chex. Raises WadError."""
    return (read_udmf if "TEXTMAP" in lumps.lumps else read_binary)(lumps, family)


def set_up(layout: Layout, lumps: MapLumps) -> SectorFinder:
    """Mends the layout's known faults and makes its slopes, as the engine does. Raises WadError."""
    repair(layout, checksum(lumps))
    finder = read_tree(lumps, layout) or Grid(layout)
    if not layout.sector_tags:
        raise WadError(lumps.place(), "has no sectors")
    make_slopes(layout, lambda x, y: finder.sector_at(x, y, spawning=False))
    return finder
