"""Finding one game's patch and saves for the bridge, in a process of its own.

The bridge keeps neither the wait nor the memory, and no file can harm it. A `Question` comes as JSON on
standard input, and the answer goes back the same way; `apbridge.daemon.surveys` reads it.
"""

import json
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from apbridge.folder import Folder
from apbridge.launch.listings import solo_seed
from apbridge.launch.logged_files import located, namesakes
from apbridge.launch.patch import Patch, read_loose_patch
from apbridge.launch.saves.own_folder import own_folder
from apbridge.launch.saves.places import save_places, saves_in
from apbridge.launch.saves.seed import Seed, read_script, read_seed
from apbridge.launch.saves.zds import Save, UnreadableSave, read_save


@dataclass(frozen=True, slots=True)
class Question:
    game: list[str]
    """Seed, slot and WAD."""
    dir: str
    files: list[str]
    """Those that the engine loaded, as it named them."""
    working_folders: list[str]
    """Where the engine may have been started."""
    save_folders: list[str]
    known: dict[str, list[int]]
    """Saves that need not be read again, unless their time or size is another by now."""
    wants_solo: bool = True


_READING_TIME = 30.0
"""Older saves are left after this, since the goal cannot be judged well without the answer's rules."""


def answer(question: Question) -> dict[str, Any]:
    files = list(located(question.files, question.working_folders))
    candidates = chain(files, namesakes(question.files, [path.parent for path in files]))
    if not (patch := next(_patches(candidates, question.game), None)):
        return {}
    seed = read_seed(patch.path)
    own = own_folder(Folder(Path(question.dir)), *question.game)
    engines = [path.parent for path in files if path.name.lower() in ("uzdoom.pk3", "gzdoom.pk3")]
    places = list(save_places([own, *map(Path, question.save_folders)], engines))
    stamps: dict[str, list[int]] = {}
    saves: dict[str, dict[str, Any] | None] = {}
    for path in saves_in(places):
        with suppress(OSError):
            stat = path.stat()
            stamps[str(path)] = [stat.st_mtime_ns, stat.st_size]
    deadline = time.monotonic() + _READING_TIME
    for name, stamp in sorted(stamps.items(), key=lambda each: each[1], reverse=True):
        if question.known.get(name) == stamp:
            continue
        if saves and time.monotonic() > deadline:
            del stamps[name]  # so that the next survey reads it
            continue
        saves[name] = None
        with suppress(UnreadableSave):
            if (save := read_save(Path(name))) and save.is_of(patch.slot, seed):
                saves[name] = _summary(save, patch, seed) | {"time": stamp[0] / 1e9}
    return {
        "patch": str(patch.path),
        "rules": {
            "solo": patch.is_solo,
            "levels_to_clear": seed.levels_to_clear,
            "must_clear": seed.must_clear,
            "clear_tokens": seed.clear_tokens,
            "local_items": sorted(seed.local_items),
            "keys": [[key, copies, seed.starting_keys[key]] for key, copies in seed.keys.items()],
        },
        "solo": solo_seed(read_script(patch.path)) if patch.is_solo and question.wants_solo else None,
        "folders": sorted(_to_follow([place.folder for place in places])),
        "stamps": stamps,
        "saves": saves,
    }


def _patches(files: Iterable[Path], game: list[str]) -> Iterator[Patch]:
    for patch in filter(None, (read_loose_patch(path) for path in files if path.suffix.lower() != ".wad")):
        if [patch.seed, patch.slot, patch.wad] == game:
            yield patch


def _summary(save: Save, patch: Patch, seed: Seed) -> dict[str, Any]:
    locations = [each for each in save.locations if not each.is_local]
    # A one-player game confirms its own checks, and an old mod marks the room's as it marks the player's.
    confirmed = [each.id for each in locations if each.collected and not patch.is_solo]
    return {
        "map": save.map,
        "transaction": save.transaction,
        "unconfirmed": sorted({each.id for each in locations if each.checked} - {*confirmed}),
        "confirmed": confirmed,
        "records_confirmations": patch.is_solo or any(each.collected is not None for each in locations),
        "is_certain": seed.is_distinctive(),
        "keys": [[key, held] for key, held in save.keys.items() if held],
    }


def _to_follow(folders: list[Path]) -> set[str]:
    """Those in which the engine may write the next save."""
    found = set()
    for folder in folders:
        with suppress(OSError), os.scandir(folder) as entries:
            found |= {str(folder), *(entry.path for entry in entries if entry.is_dir())}
    return found


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(10)  # the game is running
    json.dump(answer(Question(**json.load(sys.stdin.buffer))), sys.stdout)
