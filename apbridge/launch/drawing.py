"""Drawing one of a game's maps for the bridge, in a process of its own.

The question comes as JSON on standard input, and the answer goes back the same way. Of the patch, only the
places of the checks are passed on, and never what lies there.
"""

import json
import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from apbridge.launch.listings import Listed, locations_in
from apbridge.launch.logged_files import located
from apbridge.launch.patch import read_loose_patch
from apbridge.launch.saves.seed import read_script
from apbridge.picture.sketch import Point, Sketch, on_screen, sector_centres, sketch
from apbridge.wads.checksums import checksum
from apbridge.wads.loading import opened
from apbridge.wads.lumps import WadError
from apbridge.wads.map_lumps import MapLumps, find_maps
from apbridge.wads.maps.layout import Layout
from apbridge.wads.maps.reading import read_layout
from apbridge.wads.maps.workings import read_workings


def draw(patch: str, map_name: str, files: list[str], working_folders: list[str]) -> dict[str, Any]:
    """A `Sketch` with the `spots` of the checks, or else the `problem`."""
    if not (game := read_loose_patch(Path(patch))):
        return {"problem": f"The patch {patch} cannot be read."}
    if not (expected := game.maps.get(map_name := map_name.upper())):
        return {"problem": "That map is not in this game."}
    troubles = []
    # The engine's own archives take long to list, and seldom hold the map.
    for path in sorted(located(files, working_folders), key=lambda path: path.suffix.lower() != ".wad"):
        try:
            with opened(path) as containers:
                if (entry := find_maps(containers).get(map_name)) and checksum(
                    lumps := entry.open()
                ) == expected:
                    script = "\n".join(
                        line for line in read_script(game.path).splitlines() if map_name in line.upper()
                    )
                    listed = (each for each in locations_in(script) if each.map == map_name)
                    return _drawn(lumps, "heretic" if game.is_heretic else "doom", list(listed))
        except WadError as error:
            troubles.append(f" {error}.")
    return {
        "problem": f"No file that the game loaded has this game's {map_name} any more.{''.join(troubles[:1])}"
    }


def _drawn(lumps: MapLumps, family: str, listed: list[Listed]) -> dict[str, Any]:
    layout = read_layout(lumps, family)
    drawing = sketch(layout, read_workings(lumps, layout, family), family)
    return asdict(drawing) | {"spots": [[number, *spot] for number, spot in _spots(layout, drawing, listed)]}


def _spots(layout: Layout, drawing: Sketch, listed: list[Listed]) -> Iterator[tuple[int, Point]]:
    centres = sector_centres(layout, {int(each.where[0]) for each in listed if each.kind == "sector"})
    for each in listed:
        spots: Iterable[Point] = ()
        match each.kind, each.where:
            case "point", (x, y):
                spots = [on_screen(x, y)]
            case "sector", (sector,) if sector in centres:
                spots = [centres[int(sector)]]
            case "trigger", (tid,):
                spots = [on_screen(thing.x, thing.y) for thing in layout.things if thing.tid == tid][:1]
            case "exit", _:
                spots = [(x, y) for kind, x, y in drawing.signs if kind == "exit"]
        yield from ((each.id, spot) for spot in spots)


if __name__ == "__main__":
    sys.stdout.write(json.dumps(draw(**json.load(sys.stdin.buffer))))
