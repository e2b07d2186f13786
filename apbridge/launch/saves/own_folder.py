"""A save folder for each game, so that the load menu offers no other game's."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from filecmp import cmp
from itertools import count
from pathlib import Path
from zlib import crc32

from apbridge.folder import Folder
from apbridge.launch.patch import Patch
from apbridge.launch.places import Place
from apbridge.launch.saves.places import saves_in
from apbridge.launch.saves.seed import read_seed
from apbridge.launch.saves.zds import UnreadableSave, read_save

_SEEN = "seen.txt"
"""Lists the saves elsewhere that have been looked at, so that a copy which the player deletes stays gone."""


@dataclass(slots=True)
class Gathered:
    copied: list[Path] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)
    """For each such save, its path and the cause."""


def own_folder(folder: Folder, seed: str, slot: str, wad: str) -> Path:
    """In plain ASCII, which no engine or file system reads as anything else."""
    readable = re.sub("[^A-Za-z0-9]+", "-", f"{wad[:30]} {slot[:20]} {seed[:24]}").strip("-")
    unique = crc32("\0".join((seed, slot, wad)).encode(errors="replace"))
    return folder.path / "saves" / f"{readable}-{unique:08x}"


def gather(patch: Patch, target: Path, places: Iterable[Place]) -> Gathered:
    """Copy the patch's saves from elsewhere. Raises `OSError` if `target` cannot be written."""
    target.mkdir(parents=True, exist_ok=True)
    seen = set()
    with suppress(FileNotFoundError):
        seen = set((target / _SEEN).read_text("ascii", "replace").split())
    gathered, seed = Gathered(), read_seed(patch.path)
    with (target / _SEEN).open("a", encoding="ascii") as record:
        for path, stamp in _stamped(saves_in(places)):
            if stamp in seen or path.parent == Path(os.path.realpath(target)):
                continue
            try:
                if (save := read_save(path)) and save.is_of(patch.slot, seed) and _copy(path, target):
                    gathered.copied.append(path)
            except UnreadableSave as cause:
                gathered.unreadable.append(f"{path}: {cause}")
                if not os.access(path, os.R_OK):
                    continue  # it may be readable next time
            print(stamp, file=record, flush=True)
    return gathered


def _stamped(paths: Iterable[Path]) -> Iterator[tuple[Path, str]]:
    """The newest first, so that of two with one name it is the one that keeps it."""
    found = []
    for path in paths:
        with suppress(OSError):
            found.append((path.stat(), path))
    for stat, path in sorted(found, key=lambda each: -each[0].st_mtime_ns):
        yield path, f"{crc32(os.fsencode(path)):08x}-{stat.st_size}-{stat.st_mtime_ns}"


def _copy(source: Path, target: Path) -> bool:
    """Under a name that replaces nothing. False if it is there already."""
    for number in count(1):
        copy = target / (source.name if number == 1 else f"{source.stem}-{number}.zds")
        if not copy.exists():
            break
        if cmp(source, copy, shallow=False):
            return False
    scratch, stat = target / "copy.new", source.stat()
    shutil.copyfile(source, scratch)
    # Its time tells the bridge which save is the latest.
    os.utime(scratch, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    os.replace(scratch, copy)
    return True
