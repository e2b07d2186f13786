"""Zips as they come from the web, which the engine cannot load as they are. Freedoom's is one."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from apbridge.app.names import SUFFIXES, safe_name
from apbridge.launch import LaunchError
from apbridge.launch.zips import DAMAGE
from apbridge.wads.archives import Allowance, list_zip
from apbridge.wads.lumps import WadError

MAX_FILES = 20

_ENGINE = re.compile(r"(.*/)?[gu]zdoom\.(exe|pk3)", re.IGNORECASE)
_IS_ITSELF_A_MOD = re.compile(r"([^/]+/)?(maps/.*|(z?mapinfo|zscript|decorate)(\.\w+)?)", re.IGNORECASE)


def unpack(path: Path, folder: Path, check_size: Callable[[int], None]) -> list[Path]:
    """The files in it that a game could use, all in `folder`. None if the zip is best left whole."""
    if not (sizes := _worth_unpacking(path)):
        return []
    if len(sizes) > MAX_FILES:
        raise LaunchError(
            f"Unpack {path.name} first, and drop what this game needs of its {len(sizes)} files."
        )
    check_size(sum(sizes.values()))
    folder.mkdir()
    unpacked = []
    try:
        with path.open("rb") as file:
            for member in list_zip(file, path.name, Allowance()):
                if member.path in sizes and not (target := folder / safe_name(member.path)).exists():
                    target.write_bytes(member.read())
                    unpacked.append(target)
    except WadError as error:
        raise LaunchError(f"{error}.") from None
    return unpacked


def _worth_unpacking(path: Path) -> dict[str, int]:
    with suppress(OSError, *DAMAGE), ZipFile(path) as archive:
        entries = {entry.filename.replace("\\", "/"): entry for entry in archive.infolist()}
        if any(map(_ENGINE.fullmatch, entries)):
            raise LaunchError(f"{path.name} is the engine. Unpack it, and then use “Choose the engine”.")
        useful = {name: entry for name, entry in entries.items() if _is_useful(name)}
        packages = [entry for name, entry in useful.items() if not name.lower().endswith((".deh", ".bex"))]
        if not any(map(_IS_ITSELF_A_MOD.fullmatch, entries)) and not all(
            _engine_loads(archive, entry) for entry in packages
        ):
            return {name: entry.file_size for name, entry in useful.items()}
    return {}


def _is_useful(name: str) -> bool:
    member = PurePosixPath(name.lower())
    is_hidden = member.name.startswith(".") or "__macosx" in member.parts
    return member.suffix in SUFFIXES and member.suffix != ".zip" and not (is_hidden or name.endswith("/"))


def _engine_loads(archive: ZipFile, entry: ZipInfo) -> bool:
    """It takes the map packs at a zip's top, but no game from a zip."""
    if re.search(r"[/\\]", entry.filename) or not entry.filename.lower().endswith(".wad"):
        return False
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # Python unpacks the others with no limit
        return False
    with archive.open(entry) as member:
        return member.read(4) != b"IWAD"
