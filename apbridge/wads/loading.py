"""Opening what a player would pass to `-file`, as containers in the engine's order of loading."""

import io
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from apbridge.wads import archives, wad
from apbridge.wads.archives import Allowance, Member
from apbridge.wads.lumps import Container, Lump, WadError

PATCHES = (".deh", ".bex")

_LONE_LUMPS = ("GZAPRC", "DEHACKED", "MAPINFO", "ZMAPINFO", "UMAPINFO", "LANGUAGE", "DECORATE", "ZSCRIPT")
_DEEPEST = 3
_PACKAGES = (".wad", ".iwad", ".pk3", ".ipk3")
_DEFINITIONS = ("mapinfo", "zmapinfo", "umapinfo", "gameinfo", "decorate", "zscript", "iwadinfo", "maps/")


@contextmanager
def opened(path: Path, filters: Sequence[str] = ()) -> Iterator[list[Container]]:
    """The file or folder, then the WADs within it. Raises WadError.

    `filters` names the subfolders of `filter/` that apply to the game, the most specific last. With none,
    that folder is left as it is.
    """
    source = str(path)
    with ExitStack() as stack:
        try:
            if path.is_dir():
                containers = _archive(archives.list_folder(path, source), source, filters, Allowance(), 0)
            elif path.suffix.lower() in PATCHES or _is_lone_lump(path):
                containers = [Container(source, "lump", [_lone_lump(path)])]
            else:
                containers = _file(stack.enter_context(path.open("rb")), source, filters, Allowance(), 0)
        except OSError as error:
            raise WadError(source, f"cannot be read: {error.strerror or error}") from None
        yield containers


def _is_lone_lump(path: Path) -> bool:
    return path.stem.upper() in _LONE_LUMPS and path.suffix.lower() not in (*_PACKAGES, ".zip")


def _lone_lump(path: Path) -> Lump:
    data = path.read_bytes()
    name = "DEHACKED" if path.suffix.lower() in PATCHES else path.stem.upper()
    return Lump(name, "", str(path), len(data), lambda: data)


def _file(
    file: BinaryIO, source: str, filters: Sequence[str], allowance: Allowance, depth: int
) -> list[Container]:
    start = file.read(4)
    if start in wad.MAGIC:
        return [wad.read_wad(file, source)]
    if start.startswith(b"PK"):
        if depth >= _DEEPEST:
            raise WadError(source, f"lies more than {_DEEPEST} archives deep")
        return _archive(archives.list_zip(file, source, allowance), source, filters, allowance, depth)
    if start in (b"7z\xbc\xaf", b"Rar!"):
        raise WadError(source, "is a 7z or RAR archive. Unpack it first, and give the folder")
    raise WadError(source, "is not a WAD, a PK3 or a zip" if start else "is empty")


def _archive(
    members: list[Member], source: str, filters: Sequence[str], allowance: Allowance, depth: int
) -> list[Container]:
    members = sorted(
        (member for member in members if not member.path.lower().startswith("__macosx/")),
        key=lambda member: member.path.lower(),
    )
    members = _filtered(_without_common_folder(members), filters)
    packages = _packages(members)
    inside = {member.path for member in packages}
    lumps = [_lump(member, source) for member in members if member.path not in inside]
    containers = [Container(source, "archive", lumps)]
    for member in packages:
        containers += _file(
            io.BytesIO(member.read()), f"{source}/{member.path}", filters, allowance, depth + 1
        )
    return containers


def _lump(member: Member, source: str) -> Lump:
    path = member.path.lower()
    name = "" if "/" in path else (path.rpartition(".")[0] or path)[:8].upper()
    return Lump(name, path, source, member.size, member.read)


def _without_common_folder(members: list[Member]) -> list[Member]:
    """People zip a mod's folder instead of its contents, and the engine allows for that."""
    while members:
        folder = members[0].path.lower().partition("/")[0] + "/"
        if folder in ("maps/", "filter/") or not all(m.path.lower().startswith(folder) for m in members):
            break
        members = [member._replace(path=member.path.partition("/")[2]) for member in members]
    return members


def _filtered(members: list[Member], filters: Sequence[str]) -> list[Member]:
    if not filters:
        return members
    kept = [member for member in members if not member.path.lower().startswith("filter/")]
    for prefix in (f"filter/{name}/" for name in filters):
        kept += [m._replace(path=m.path[len(prefix) :]) for m in members if m.path.lower().startswith(prefix)]
    return kept


def _packages(members: list[Member]) -> list[Member]:
    """The engine loads the WADs at an archive's top. A download may also hold a PK3, or use a subfolder."""
    found = [member for member in members if PurePosixPath(member.path).suffix.lower() in _PACKAGES]
    at_top = [member for member in found if "/" not in member.path]
    if any(member.path.lower().startswith(_DEFINITIONS) for member in members):
        return [member for member in at_top if member.path.lower().endswith(".wad")]
    return at_top or found
