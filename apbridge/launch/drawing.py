"""Drawing one of a game's maps for the bridge, in a process of its own.

The question comes as JSON on standard input, and the answer goes back the same way. Of the patch, only the
places of the checks are passed on, and never what lies there.
"""

import gc
import json
import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import chain
from pathlib import Path
from typing import Any

from apbridge.launch.listings import Listed, is_for_heretic, locations_in, maps_in
from apbridge.launch.logged_files import loaded_folders, located, namesakes
from apbridge.launch.saves.seed import read_script
from apbridge.launch.zips import DAMAGE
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
    try:
        script = read_script(Path(patch))
    except (OSError, *DAMAGE):
        return {"problem": f"The patch {patch} cannot be read."}
    its_lines = "\n".join(line for line in script.splitlines() if map_name.upper() in line.upper())
    if not (expected := maps_in(its_lines).get(map_name := map_name.upper())):
        return {"problem": "That map is not in this game."}
    listed = [each for each in locations_in(its_lines) if each.map == map_name]
    trouble = ""
    # The engine's own archives take long to list, and seldom hold the map.
    found = sorted(located(files, working_folders), key=lambda path: path.suffix.lower() != ".wad")
    for path in chain(found, loaded_folders(files), namesakes(files, [Path(patch).parent])):
        try:
            with opened(path) as containers:
                entry = find_maps(containers).get(map_name)
                if entry and checksum(lumps := entry.open()) == expected:
                    return _drawn(lumps, "heretic" if is_for_heretic(script) else "doom", listed)
        except WadError as error:
            trouble = trouble or f" {error}."
    cause = trouble or " The WAD may have been moved or changed, or be another edition."
    return {"problem": f"No file that the game loaded has this game's {map_name}.{cause}"}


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
    gc.disable()  # it would spend a third of this short life on tuples that stay
    sys.stdout.write(json.dumps(draw(**json.load(sys.stdin.buffer))))
    gc.freeze()
