"""Files that the page sends. Each is known by its contents, and kept only if a game can use it.

A file is kept as DIR/files/CHECKSUM/NAME. So it replaces no other of its name, and is in no folder from
which the engine or Archipelago loads anything unasked.
"""

import hashlib
import os
import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from apbridge.app.checklist import load_too
from apbridge.app.errand import Answer, Errand
from apbridge.app.games import add_game
from apbridge.game_files import GameFiles, game_id, recall
from apbridge.launch import LaunchError, some_of
from apbridge.launch.apworlds import wads_in_apworld
from apbridge.launch.builds import Build
from apbridge.launch.memory import WadChoice
from apbridge.launch.mods import read_mod
from apbridge.launch.patch import holds_patch, read_patch
from apbridge.launch.wads import Wad, right_maps
from apbridge.launch.zips import DAMAGE

MAX_BYTES = 2**30
MAX_NAME_BYTES = 150
SPARE_BYTES = 2**28
"""Left free on the disk, since the bridge stores checks there."""

_SUFFIXES = (".pk3", ".zip", ".apworld", ".wad", ".iwad", ".ipk3", ".deh", ".bex")
_PROGRAMS = (".exe", ".appimage", ".app", ".dmg", ".msi", ".bat", ".cmd", ".sh", ".lnk")
_UNSAFE = re.compile('[\0-\x1f\x7f-\x9f<>:"|?*\u2028-\u202e\u2066-\u2069]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *\.", re.IGNORECASE)
_ARRIVING = ".arriving-"  # hidden, so no search finds half a file
_ABANDONED_AFTER = 86400.0
_NEEDED = "a patch, an AP_*.zip, the mod, a WAD or an apworld"

Keep = Callable[[], Path]


def receive(errand: Errand, name: str, game: str = "", as_extra: bool = False) -> Answer:
    """`game` is the one whose checklist is open. An extra is loaded with that game, whatever it holds."""
    name, uploads = safe_name(name), errand.folder.uploads
    uploads.mkdir(exist_ok=True)
    _clear_abandoned(uploads)
    _check_size(name, errand.upload_size, uploads)
    with TemporaryDirectory(prefix=_ARRIVING, dir=uploads, ignore_cleanup_errors=True) as scratch:
        checksum = _store(errand, path := Path(scratch, name))

        def keep() -> Path:
            kept = uploads / checksum / name
            kept.parent.mkdir(exist_ok=True)
            if not kept.exists():  # Windows cannot replace the copy that a running engine has open
                os.replace(path, kept)
            return kept

        try:
            return _take_extra(errand, path, keep, game) if as_extra else _take(errand, path, keep, game)
        except LaunchError as error:
            raise LaunchError(error.remark.cause.replace(scratch + os.sep, "")) from None


def safe_name(sent: str) -> str:
    """As near to the player's as can be: a patch's holds its room's id, and saves hold the files' names."""
    name = _UNSAFE.sub("_", re.split(r"[/\\]", sent)[-1]).strip(". ")
    stem, suffix = os.path.splitext(name)
    if suffix.lower() in _PROGRAMS:
        raise LaunchError(f"{name[:80]} is a program, and this page takes none. Use “Choose the engine”.")
    if suffix.lower() not in _SUFFIXES:
        raise LaunchError(
            f"{name[:80] or 'That'} is not {_NEEDED}. Their names end in .pk3, .zip, .wad or .apworld."
        )
    stem = stem.encode()[: MAX_NAME_BYTES - len(suffix)].decode(errors="ignore")
    return "_" * bool(_WINDOWS_DEVICE.match(name)) + stem + suffix


def _check_size(name: str, size: int, uploads: Path) -> None:
    if size <= 0:
        raise LaunchError(f"{name} is empty. If it is still downloading, wait for that to end.")
    if size > MAX_BYTES:
        raise LaunchError(
            f"{name} is over the limit of {MAX_BYTES >> 30} GiB. Add its folder under Settings instead."
        )
    if shutil.disk_usage(uploads).free < size + SPARE_BYTES:
        raise LaunchError(f"There is not enough space for {name} on the disk of {uploads}.")


def _store(errand: Errand, path: Path) -> str:
    digest, left = hashlib.sha256(), errand.upload_size
    with path.open("xb") as file:
        while left:
            if not (piece := errand.upload.read(min(left, 2**16))):
                raise LaunchError(f"Only a part of {path.name} arrived. Drop it again.")
            digest.update(piece)
            left -= file.write(piece)
    return digest.hexdigest()[:12]


def _clear_abandoned(uploads: Path) -> None:
    for path in uploads.glob(f"{_ARRIVING}*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER:
                shutil.rmtree(path)


def _take(errand: Errand, path: Path, keep: Keep, game: str) -> Answer:
    if path.suffix.lower() == ".apworld":
        return _take_apworld(errand, path, keep, game)
    if holds_patch(path):
        return add_game(errand, keep())
    if build := read_mod(path):
        return _take_mod(errand, build, keep())
    return _take_wad(errand, Wad.read(path), keep, game)


def _take_mod(errand: Errand, build: Build, kept: Path) -> Answer:
    """One of another release is kept too: the checklist says so, and another game may need it."""
    with errand.memory() as memory:
        memory.note_mod(kept)
    return {"said": f"{kept.name} is the mod, {build}."}


def _take_apworld(errand: Errand, path: Path, keep: Keep, game: str) -> Answer:
    if not (wads := wads_in_apworld(path)):
        raise LaunchError(
            f"{path.name} holds no WAD's logic. The tracker needs the WAD's own apworld, zdoom_….apworld."
        )
    files = errand.files_of(game) if game else _current_game(errand)
    fits = files and files.wad.casefold() in map(str.casefold, wads)
    if files and game and not fits:
        raise LaunchError(f"{path.name} is the apworld of {some_of(wads)}, but this game is {files.wad}.")
    kept = keep()
    if files and fits:
        with errand.turn():
            replace(files, apworlds=(kept,)).save(errand.folder)
        errand.ask("find_apworld")
    return {"said": f"{path.name} is the apworld of {some_of(wads)}."}


def _current_game(errand: Errand) -> GameFiles | None:
    if not (game := errand.ask("status")["game"]):
        return None
    key = game["seed"], game["slot"], game["wad"]
    # Of a game that a launcher has started, not even the patch is known.
    return recall(errand.folder, game_id(*key)) or GameFiles(*key)


def _take_wad(errand: Errand, wad: Wad, keep: Keep, game: str) -> Answer:
    name = wad.path.name
    if not wad.maps:
        raise LaunchError(_why_useless(wad))
    if not game:
        keep()
        return {"said": f"{name} is a WAD. It is kept for the games that need it."}
    patch = read_patch(errand.patch_of(game), None, errand.folder.patches)
    if not (right := right_maps(wad, patch)) and not wad.is_iwad():
        raise LaunchError(
            f"{name} has none of the maps of {patch.wad}. It is another WAD, or another version."
        )
    replaces_iwad, kept = bool(right) and wad.is_iwad(), keep()
    with errand.memory() as memory:
        before = memory.wads.get(patch.wad, WadChoice())
        found = tuple(dict.fromkeys((kept, *before.found)))
        memory.wads[patch.wad] = WadChoice(None if replaces_iwad else before.iwad, before.files, found)
    if not right:
        return {"said": f"{name} has none of the maps of {patch.wad}, but is kept for map packs to run on."}
    return {"said": f"{name} has {len(right)} of the {len(patch.maps)} maps of {patch.wad}."}


def _take_extra(errand: Errand, path: Path, keep: Keep, game: str) -> Answer:
    wad = errand.files_of(game).wad
    if path.suffix.lower() == ".apworld" or holds_patch(path) or read_mod(path):
        return _take(errand, path, keep, game)
    if trouble := Wad.read(path).trouble:
        raise LaunchError(f"{trouble}.")
    load_too(errand, wad, keep())
    return {"said": f"{path.name} will be loaded with {wad}."}


def _why_useless(wad: Wad) -> str:
    name = wad.path.name
    if wad.trouble:
        return f"{wad.trouble}. Download it again."
    with suppress(OSError, *DAMAGE), ZipFile(wad.path) as archive:
        inside = [each for each in archive.namelist() if each.lower().endswith((".wad", ".pk3", ".apworld"))]
        if any(each.endswith(".archipelago") for each in archive.namelist()):
            return f"{name} is a multiworld, but none of its players has a gzDoom patch."
        if inside and wad.path.suffix.lower() == ".zip":
            return f"Unpack {name} first, and drop what this game needs of it. It holds {some_of(inside)}."
    return (
        f"{name} is not a patch, the mod or an apworld, and it has no maps. If it holds a map pack's "
        "textures or a gameplay mod, use “Load another file” in the checklist."
    )
