"""The WAD and the patch that the stand-in game claims to load, with as much in them as a bridge reads."""

import struct
from collections.abc import Iterator
from hashlib import md5
from pathlib import Path
from zipfile import ZipFile

from apbridge.sim.floor_plans import FloorPlan
from apbridge.sim.levels import EXIT, LEVELS, ids
from apbridge.sim.world import World

LEVELS_TO_CLEAR = 12


def write_game_files(folder: Path, world: World, *, solo: bool = False) -> tuple[Path, Path]:
    """For a `moonbase`. A solo patch leaves out the other players' items."""
    plans = {level.name: FloorPlan(level) for level in LEVELS}
    maps = {name: plan.lumps() for name, plan in plans.items()}
    wad, patch = folder / f"{world.wad}.wad", folder / f"AP_{world.seed}.pk3"
    wad.write_bytes(wad_of([lump for name in maps for lump in ((name, b""), *maps[name].items())]))
    with ZipFile(patch, "w") as archive:
        archive.writestr("ZSCRIPT", "\n".join(_script(world, plans, maps, solo)))
    return wad, patch


def wad_of(lumps: list[tuple[str, bytes]]) -> bytes:
    directory, offset = b"", 12
    for name, data in lumps:
        directory += struct.pack("<2I8s", offset, len(data), name.encode())
        offset += len(data)
    return struct.pack("<4s2I", b"PWAD", len(lumps), offset) + b"".join(data for _, data in lumps) + directory


def checksum_of(lumps: dict[str, bytes]) -> str:
    summed = b"".join(data for name, data in lumps.items() if name != "VERTEXES")
    return md5(summed, usedforsecurity=False).hexdigest()


def _script(
    world: World, plans: dict[str, FloorPlan], maps: dict[str, dict[str, bytes]], solo: bool
) -> Iterator[str]:
    marine, (items, locations) = world.players[1], ids()
    yield f'peh.RegisterGameInfo("{marine.name}", "{world.seed}", "{world.wad}", 3, {solo});'
    yield f"apstate.win_conditions.nrof_maps = {LEVELS_TO_CLEAR};"
    classes = {level.clear: f"GZAP_LevelCleared_{level.name}" for level in LEVELS}
    for name, item in items.items():
        yield f'apstate.RegisterItem({item}, "{classes.get(name, "Thing")}", "{name}");'
    for level in LEVELS:
        checksum, exit_ = checksum_of(maps[level.name]), locations[level.location(EXIT)]
        yield f'apstate.RegisterMap("{level.name}", "{checksum}", 0, {exit_});'
        for place, (x, y) in plans[level.name].spots.items():
            name = level.location(place)
            yield f'apstate.RegisterCheck("{level.name}", {locations[name]}, ({x},{y},0), "{name}");'
    if solo:
        yield from (f"apstate.GrantItem({item});" for item in marine.starts_with)
        for location, (item, receiver, _) in marine.placements.items():
            yield f"locations_to_items.Insert({location}, {item if receiver == 1 else items['Health']});"
