"""Files that the page sends. Each is known by its contents, and kept only if a game can use it.

A file is kept as DIR/files/CHECKSUM/NAME. So it replaces no other of its name, and is in no folder from
which the engine or Archipelago loads anything unasked.
"""

import hashlib
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from apbridge.app.checklist import load_too
from apbridge.app.downloads import unpack
from apbridge.app.errand import Answer, Errand
from apbridge.app.games import add_game
from apbridge.app.names import safe_name
from apbridge.game_files import GameFiles, game_id, recall
from apbridge.launch import LaunchError, some_of
from apbridge.launch.apworlds import wads_in_apworld
from apbridge.launch.builds import Build, Fit, fit
from apbridge.launch.memory import WadChoice
from apbridge.launch.mods import read_mod
from apbridge.launch.patch import holds_patch, read_loose_patch, read_patch
from apbridge.launch.wads import Wad, right_maps
from apbridge.launch.zips import DAMAGE

MAX_BYTES = 2**30
SPARE_BYTES = 2**28
"""Left free on the disk, since the bridge stores checks there."""

_ARRIVING = ".arriving-"  # hidden, so no search finds half a file
_ABANDONED_AFTER = 86400.0

Keep = Callable[[Path], Path]


def receive(errand: Errand, name: str, game: str = "", as_extra: bool = False) -> Answer:
    """`game` is the one whose checklist is open. An extra is loaded with that game, whatever it holds."""
    name, uploads = safe_name(name), errand.folder.uploads
    uploads.mkdir(exist_ok=True)
    _clear_abandoned(uploads)
    _check_size(name, errand.upload_size, uploads)
    with TemporaryDirectory(prefix=_ARRIVING, dir=uploads, ignore_cleanup_errors=True) as scratch:
        checksum = _store(errand, path := Path(scratch, name))

        def keep(file: Path) -> Path:
            kept = uploads / checksum / file.name
            kept.parent.mkdir(exist_ok=True)
            if not kept.exists():  # Windows cannot replace the copy that a running engine has open
                os.replace(file, kept)
            return kept

        inside = Path(scratch, "unpacked")
        try:
            is_download = path.suffix.lower() == ".zip" and not holds_patch(path)
            take = partial(_take_extra if as_extra else _take, errand, keep=keep, game=game)
            if is_download and (files := unpack(path, inside, lambda size: _check_size(name, size, uploads))):
                return _take_each(files, take, keep)
            return take(path)
        except LaunchError as error:
            cause = error.remark.cause.replace(f"{inside}{os.sep}", "").replace(scratch + os.sep, "")
            raise LaunchError(cause) from None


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


def _take_each(files: list[Path], take: Callable[[Path], Answer], keep: Keep) -> Answer:
    """Of a download. If one is of use, the rest stay beside it, since a pack's textures have no maps."""
    answers, refusals = [], []
    for file in files:
        try:
            answers.append(take(file))
        except LaunchError as refusal:
            refusals.append(refusal)
    if not answers:
        raise refusals[0]
    for file in filter(Path.exists, files):
        keep(file)
    fitting = [answer for answer in answers if not answer.get("is_wrong")]
    return {"said": " ".join(each.get("said", "") for each in fitting or answers), "is_wrong": not fitting}


def _take(errand: Errand, path: Path, keep: Keep, game: str) -> Answer:
    if path.suffix.lower() == ".apworld":
        return _take_apworld(errand, path, keep, game)
    if holds_patch(path):
        return add_game(errand, keep(path))
    if build := read_mod(path):
        return _take_mod(errand, build, keep(path), game)
    return _take_wad(errand, Wad.read(path), keep, game)


def _take_mod(errand: Errand, build: Build, kept: Path, game: str) -> Answer:
    """One of another release is kept too: another game may need it."""
    with errand.memory() as memory:
        memory.note_mod(kept)
    wanted = game and (patch := errand.files_of(game).patch) and read_loose_patch(patch)
    if wanted and fit(wanted.build, build) is Fit.WRONG:
        return {"said": f"{kept.name} is {build}, but this game needs {wanted.build}.", "is_wrong": True}
    return {"said": f"{kept.name} is the mod, {build}."}


def _take_apworld(errand: Errand, path: Path, keep: Keep, game: str) -> Answer:
    if not (wads := wads_in_apworld(path)):
        raise LaunchError(
            f"{path.name} holds no WAD's logic. The tracker needs the WAD's own apworld, "
            "whose name starts with zdoom_."
        )
    files = errand.files_of(game) if game else _current_game(errand)
    fits = files and files.wad.casefold() in map(str.casefold, wads)
    if files and game and not fits:
        raise LaunchError(f"{path.name} is the apworld of {some_of(wads)}, but this game is {files.wad}.")
    kept = keep(path)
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
        keep(wad.path)
        return {"said": f"{name} is a WAD. It is kept for the games that need it."}
    patch = read_patch(errand.patch_of(game), None, errand.folder.patches)
    if not (right := right_maps(wad, patch)) and not wad.is_iwad():
        raise LaunchError(
            f"{name} has none of the maps of {patch.wad}. It is another WAD, or another version."
        )
    replaces_iwad, kept = bool(right) and wad.is_iwad(), keep(wad.path)
    with errand.memory() as memory:
        before = memory.wads.get(patch.wad, WadChoice())
        found = tuple(dict.fromkeys((kept, *before.found)))
        memory.wads[patch.wad] = WadChoice(None if replaces_iwad else before.iwad, before.files, found)
    if not right:
        said = f"{name} has none of the maps of {patch.wad}. It is kept for map packs to run on."
        return {"said": said, "is_wrong": True}
    if len(right) == len(patch.maps):
        return {"said": f"{name} has all the maps of {patch.wad}."}
    return {"said": f"{name} has {len(right)} of the {len(patch.maps)} maps of {patch.wad}."}


def _take_extra(errand: Errand, path: Path, keep: Keep, game: str) -> Answer:
    wad = errand.files_of(game).wad
    if path.suffix.lower() == ".apworld" or holds_patch(path) or read_mod(path):
        return _take(errand, path, keep, game)
    if trouble := Wad.read(path).trouble:
        raise LaunchError(f"{trouble}.")
    load_too(errand, wad, keep(path))
    return {"said": f"{path.name} will be loaded with {wad}."}


def _why_useless(wad: Wad) -> str:
    name = wad.path.name
    if wad.trouble:
        return f"{wad.trouble.replace(': is ', ' is ', 1)}. Download it again."
    with suppress(OSError, *DAMAGE), ZipFile(wad.path) as archive:
        if any(each.endswith(".archipelago") for each in archive.namelist()):
            return f"{name} is a multiworld, but none of its players has a gzDoom patch."
    return (
        f"{name} is not a patch, the mod or an apworld, and it has no maps. If it holds a map pack's "
        "textures or a gameplay mod, use “Load another file” in the checklist."
    )
