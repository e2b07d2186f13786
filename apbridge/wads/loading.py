"""Opening what a player would pass to `-file`, as containers in the engine's order of loading."""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from apbridge.wads import archives, wad
from apbridge.wads.archives import Allowance, Member
from apbridge.wads.lumps import Container, Lump, WadError

PATCHES = (".deh", ".bex")
PACKAGES = (".wad", ".iwad", ".pk3", ".ipk3")

_LONE_LUMPS = ("GZAPRC", "DEHACKED", "MAPINFO", "ZMAPINFO", "UMAPINFO", "LANGUAGE", "DECORATE", "ZSCRIPT")
_DEEPEST = 3
_DEFINITIONS = ("mapinfo", "zmapinfo", "umapinfo", "gameinfo", "decorate", "zscript", "iwadinfo", "maps/")
_PROGRAMS = (".exe", ".com", ".bat", ".cmd", ".dll")


@contextmanager
def opened(path: Path, filters: Sequence[str] = ()) -> Iterator[list[Container]]:
    """The file or folder, then the WADs within it. Raises WadError.

    `filters` names the subfolders of `filter/` that apply to the game, the most specific last. With none,
    that folder is left as it is.
    """
    with ExitStack() as stack:
        yield Loader(stack, filters).at(path)


class Loader:
    """Opens one path and all that is packed within it. Each method raises WadError."""

    def __init__(self, stack: ExitStack, filters: Sequence[str]) -> None:
        self._stack, self._filters = stack, filters
        self._allowance = Allowance()

    def at(self, path: Path) -> list[Container]:
        source = str(path)
        if os.path.isdir(path):
            return self._archive(archives.list_folder(path, source), source, 0)
        return self._file(self.open(path), source, 0)

    def open(self, path: Path) -> BinaryIO:
        """The path may lead into a zip, as in `download.zip/maps.wad`."""
        try:
            if outer := zip_around(path):
                return io.BytesIO(self._member_at(outer, path).read())
            return self._stack.enter_context(path.open("rb"))
        except OSError as error:
            raise WadError(str(path), f"cannot be read: {error.strerror or error}") from None

    def list_zip(self, file: BinaryIO, source: str, depth: int) -> list[Member]:
        if depth >= _DEEPEST:
            raise WadError(source, f"lies more than {_DEEPEST} archives deep")
        return archives.list_zip(file, source, self._allowance)

    def inside(self, member: Member, source: str, depth: int) -> list[Container]:
        """`source` and `depth` are those of the archive that holds the member."""
        return self._file(io.BytesIO(member.read()), f"{source}/{member.path}", depth + 1)

    def loose(self, members: list[Member], source: str) -> Container:
        """The members as lumps, whatever they hold."""
        return Container(source, "archive", [_lump(member, source) for member in self._filtered(members)])

    def _member_at(self, outer: Path, path: Path) -> Member:
        members = self.list_zip(self.open(outer), str(outer), 0)
        wanted = path.relative_to(outer).as_posix().lower()
        for member in (*members, *tidied(members)):
            if member.path.lower() == wanted:
                return member
        raise WadError(str(path), f"cannot be read: there is no such file in {outer}")

    def _file(self, file: BinaryIO, source: str, depth: int) -> list[Container]:
        name = Path(source)
        try:
            if name.suffix.lower() in PATCHES:
                return [lone_lump("DEHACKED", source, file.read())]
            if name.stem.upper() in _LONE_LUMPS and name.suffix.lower() not in (*PACKAGES, ".zip"):
                return [lone_lump(name.stem.upper(), source, file.read())]
            start = file.read(4)
        except OSError as error:
            raise WadError(source, f"cannot be read: {error.strerror or error}") from None
        if start in wad.MAGIC:
            return [wad.read_wad(file, source)]
        if start.startswith(b"PK"):
            return self._archive(self.list_zip(file, source, depth), source, depth)
        if start in (b"7z\xbc\xaf", b"Rar!"):
            raise WadError(source, "is a 7z or RAR archive. Unpack it first, and give the folder")
        raise WadError(source, "is not a WAD, a PK3 or a zip" if start else "is empty")

    def _archive(self, members: list[Member], source: str, depth: int) -> list[Container]:
        members = self._filtered(tidied(members))
        packages = _packages(members)
        packed = {member.path for member in packages}
        containers = [self.loose([member for member in members if member.path not in packed], source)]
        for member in packages:
            containers += self.inside(member, source, depth)
        return containers

    def _filtered(self, members: list[Member]) -> list[Member]:
        if not self._filters:
            return members
        kept = [member for member in members if not member.path.lower().startswith("filter/")]
        for prefix in (f"filter/{name}/" for name in self._filters):
            kept += [
                m._replace(path=m.path[len(prefix) :]) for m in members if m.path.lower().startswith(prefix)
            ]
        return kept


def zip_around(path: Path) -> Path | None:
    """The file that the path leads into, if it leads into one."""
    if os.path.exists(path):
        return None
    return next((parent for parent in path.parents if os.path.isfile(parent)), None)


def lone_lump(name: str, source: str, data: bytes) -> Container:
    return Container(source, "lump", [Lump(name, "", source, len(data), lambda: data)])


def tidied(members: list[Member]) -> list[Member]:
    """In name order, without programs or what a Mac adds, and out of the folder that holds them all."""
    kept = [member for member in members if not _is_litter(member.path.lower())]
    return _without_common_folder(sorted(kept, key=lambda member: member.path.lower()))


def _is_litter(path: str) -> bool:
    return path.endswith(_PROGRAMS) or "/__macosx/" in f"/{path}" or path.rpartition("/")[2].startswith(".")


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


def _packages(members: list[Member]) -> list[Member]:
    """The engine loads the WADs at an archive's top. A download may also hold a PK3, or use a subfolder."""
    found = [member for member in members if PurePosixPath(member.path).suffix.lower() in PACKAGES]
    at_top = [member for member in found if "/" not in member.path]
    if any(member.path.lower().startswith(_DEFINITIONS) for member in members):
        return [member for member in at_top if member.path.lower().endswith(".wad")]
    return at_top or found
