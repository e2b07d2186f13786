"""What to load from a download: a zip or folder with WADs, patches, and much that is no part of the game."""

import io
import os
import re
import zipfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path, PurePosixPath

from apbridge.wads import archives, editions
from apbridge.wads.archives import Member
from apbridge.wads.editions import Package
from apbridge.wads.loading import PACKAGES, PATCHES, Loader, lone_lump, tidied, zip_around
from apbridge.wads.lumps import Container, Lump, WadError, named
from apbridge.wads.remarks import quoted, some_of

_MAPINFO = (
    r'map\s+\S+\s*(\{|"|lookup\s)|(add)?defaultmap\b|clear(episodes|skills)\b|include\s+"'
    r"|(gameinfo|doomednums|(cluster|episode|skill)\s+\S+)\s*\{|clusterdef\s+\d"
)
# A manual may be called DEHACKED.TXT, so a file beside a WAD is a lump only if a line of it starts like one.
_TELLTALES = {
    "MAPINFO": _MAPINFO,
    "ZMAPINFO": _MAPINFO,
    "UMAPINFO": r"map\s+\w+\s*\{",
    "DECORATE": r'actor\s[^{};]{1,200}\{|#include\s+"',
    "ZSCRIPT": r'class\s[^{};]{1,200}\{|(#include|version)\s+"',
    "LANGUAGE": r"\[[\w *]*\b(default|enu?)\b[\w *]*\]|(default|identifier),",
    "DEHACKED": r"\A(\s*#.*\n)*\s*(patch file for dehacked|doom version *=|(thing|frame) \d+|\[\w+\]\s*$)",
    "COMPLVL": r"\A(vanilla|boom|mbf|mbf21)\s*\Z",
    "IWADINFO": r"iwad\s*\{",
    "LOADACS": r"\A[\w\n]+\Z",
    "GZAPRC": r"[^#\n]*;",
}
_MOST_CHOICES = 3
_TEXT_SUFFIXES = ("", ".txt", ".lmp", ".zs", ".zsc", ".dec", ".csv", ".enu")


@dataclass(slots=True)
class Contents:
    """What one FILE holds."""

    containers: list[Container]
    files: list[Member] | None = None
    """What the engine must be given to load just these containers. None if the FILE itself will do."""
    patches: list[Lump] = field(default_factory=list)
    """The patches that are files of their own beside the WADs. The engine does not look for them."""
    notes: list[str] = field(default_factory=list)
    rivals: list[str] = field(default_factory=list)
    """The sources of the WADs that were left out."""


def open_contents(
    path: Path, stack: ExitStack, filters: Sequence[str] = (), has_episodes: bool | None = None
) -> Contents:
    """`has_episodes` is whether the game's maps have names such as E1M1, if known. Raises WadError."""
    loader, source = Loader(stack, filters), str(path)
    members = _members(path, loader)
    if _packages_among(members):
        # Messages name each file by a path that can be given as a FILE.
        if os.path.isdir(path) and not (path / members[0].path).exists():
            found = next(m for m in archives.list_folder(path, source) if m.path.endswith(members[0].path))
            source = str(path / found.path.removesuffix(members[0].path))
        return _Download(loader, members, source, 0).contents(has_episodes)
    containers = loader.at(path)
    patches = [
        lump
        for each in containers
        for lump in each.lumps
        if lump.name not in ("", "DEHACKED") and lump.path.endswith(PATCHES)
    ]
    patches = [_patch(f"{lump.source}/{lump.path}", lump.read()) for lump in patches]
    files = [Member(path.name, 0, lambda: loader.open(path).read())] if zip_around(path) else None
    return Contents(containers, files, patches)


def patch_beside(path: Path) -> Path | None:
    """The patch with the same name as a WAD, in its folder or its zip."""
    outer = zip_around(path)
    with ExitStack() as stack, suppress(OSError, WadError):
        if outer:
            others = [outer / member.path for member in _members(outer, Loader(stack, ()))]
        else:
            others = sorted(path.parent.iterdir())
        for other in others:
            if other.suffix.lower() in PATCHES and other.stem.lower() == path.stem.lower():
                return other
    return None


def is_patch(lump: Lump) -> bool:
    return _reads_as("DEHACKED", lump)


def _members(path: Path, loader: Loader) -> list[Member]:
    """None at all for what cannot be a download, such as a WAD or a PK3."""
    if os.path.isdir(path):
        return tidied(archives.list_folder(path, str(path)))
    if path.suffix.lower() not in (".pk3", ".ipk3"):
        file = loader.open(path)
        with suppress(OSError):
            if file.read(2) == b"PK":
                return tidied(loader.list_zip(file, str(path), 0))
    return []


def _packages_among(members: list[Member]) -> list[Member]:
    """None at all where the members are a mod's own lumps, as in a PK3."""
    paths = [PurePosixPath(member.path.lower()) for member in members]
    for path in paths:
        if (path.suffix == ".wad" and path.parts[:-1] == ("maps",)) or path.parts[0] in ("filter", "sprites"):
            return []
    for suffixes in (PACKAGES, (".zip",)):
        if found := [m for m, path in zip(members, paths, strict=True) if path.suffix in suffixes]:
            return found
    return []


def _patch(source: str, data: bytes) -> Lump:
    return lone_lump("DEHACKED", source, data).lumps[0]


def _reads_as(name: str, lump: Lump) -> bool:
    try:
        text = lump.text()
    except WadError:
        return False
    return re.search(rf"^[ \t]*(?:{_TELLTALES[name]})", text[:100_000], re.I | re.MULTILINE) is not None


def _is_definition(lump: Lump) -> bool:
    is_text = lump.name == "GZAPRC" or PurePosixPath(lump.path).suffix in _TEXT_SUFFIXES
    return is_text and lump.name in _TELLTALES.keys() - {"DEHACKED"} and _reads_as(lump.name, lump)


class _Download:
    def __init__(self, loader: Loader, members: list[Member], source: str, depth: int) -> None:
        self._loader, self._members, self._source, self._depth = loader, members, source, depth
        self._contents = Contents([])
        self._files: dict[Package, list[Member]] = {}

    def contents(self, has_episodes: bool | None) -> Contents:
        contents = self._contents
        choice = editions.choose(self._packages(has_episodes), has_episodes)
        if len(set(choice.rivals.values())) > _MOST_CHOICES:
            pairs = some_of((f"{taken.path} and {rival.path}" for rival, taken in choice.rivals.items()), 3)
            example = quoted(f"{self._source}/{next(iter(choice.rivals)).path}")
            raise WadError(
                self._source,
                f"holds many WADs with the same maps or slots ({pairs}). "
                f"Name those that you want, as in {example}",
            )
        packed = [each for package in choice.loaded for each in package.containers]
        contents.containers = packed
        contents.files = [file for package in choice.loaded for file in self._files[package]]
        if loose := self._loose_lumps(packed):
            contents.containers.insert(0, Container(self._source, "archive", loose))
            contents.files.insert(0, Member("loose.pk3", 0, partial(_zipped, loose)))
        folders = {"", *(package.path.rpartition("/")[0] for package in choice.loaded)}
        unwanted = {_stem(each.path) for each in choice.rivals} - {_stem(each.path) for each in choice.loaded}
        patches = {member.path: patch for member in self._members if (patch := self._as_patch(member))}
        contents.patches += [
            patch
            for path, patch in patches.items()
            if _stem(path) not in unwanted and path.rpartition("/")[0] in folders
        ] or [patch for path, patch in patches.items() if _stem(path) not in unwanted]
        self._explain(choice, list(patches))
        return contents

    def _packages(self, has_episodes: bool | None) -> list[Package]:
        """Subfolders hold extras, unless nothing at the top is to be played."""
        found = _packages_among(self._members)
        packages = [self._package(member, has_episodes) for member in found if "/" not in member.path]
        deeper = [member for member in found if "/" in member.path]
        is_mod = any(lump.name in ("DECORATE", "ZSCRIPT") and _is_definition(lump) for lump in self._loose())
        if not is_mod and not any(package.maps for package in packages):
            return packages + [self._package(member, has_episodes) for member in deeper]
        if deeper:
            names = some_of(member.path for member in deeper)
            self._contents.notes.append(f"Left out what is in subfolders of {self._source}: {names}.")
        return packages

    def _package(self, member: Member, has_episodes: bool | None) -> Package:
        member = member._replace(read=cache(member.read))
        inner = None
        if member.path.lower().endswith(".zip"):
            source, depth = f"{self._source}/{member.path}", self._depth + 1
            members = tidied(self._loader.list_zip(io.BytesIO(member.read()), source, depth))
            if _packages_among(members):
                inner = _Download(self._loader, members, source, depth).contents(has_episodes)
                self._contents.patches += inner.patches
                self._contents.notes += inner.notes
                self._contents.rivals += inner.rivals
        inner = inner or Contents(self._loader.inside(member, self._source, self._depth))
        package = Package(member.path, inner.containers)
        self._files[package] = inner.files or [member]
        return package

    def _loose(self) -> list[Lump]:
        others = [m for m in self._members if not m.path.lower().endswith((*PACKAGES, *PATCHES, ".zip"))]
        return self._loader.loose(others, self._source).lumps

    def _loose_lumps(self, packed: list[Container]) -> list[Lump]:
        """Some mods are a zip that is loaded whole, with definitions beside the WAD that holds the maps."""
        lumps = self._loose()
        definitions = [lump for lump in lumps if _is_definition(lump) and not any(named(packed, lump.name))]
        if for_players := [lump.path for lump in definitions if lump.name != "GZAPRC"]:
            self._contents.notes.append(
                f"Read {some_of(for_players)} too. Players must load {self._source} whole, not only its WADs."
            )
            # What the definitions include or show may be any of the other files.
            definitions = [lump for lump in lumps if lump.name not in _TELLTALES or lump in definitions]
        return definitions

    def _as_patch(self, member: Member) -> Lump | None:
        path, source = PurePosixPath(member.path.lower()), f"{self._source}/{member.path}"
        if path.suffix in PATCHES:
            return _patch(source, member.read())
        lump = Lump("DEHACKED", "", source, member.size, member.read)
        if path.stem == "dehacked" and path.suffix in _TEXT_SUFFIXES and is_patch(lump):
            return _patch(source, lump.read())
        return None

    def _explain(self, choice: editions.Choice, patches: list[str]) -> None:
        contents, source = self._contents, self._source
        for fix, whole in choice.fixes.items():
            contents.notes.append(
                f"Took {some_of(name for name in fix.maps if name in whole.maps)} from {fix.path}. "
                f"Players must load it after {whole.path}."
            )
        for taken in dict.fromkeys(choice.rivals.values()):
            rivals = [rival for rival, other in choice.rivals.items() if other is taken]
            contents.rivals += [f"{source}/{rival.path}" for rival in rivals]
            kept = (rivals[0] if each is taken else each for each in choice.loaded)
            instead = [each.path for each in kept if choice.fixes.get(each) is not taken]
            instead += [path for path in patches if _stem(path) == _stem(rivals[0].path)][-1:] or [
                path for path in patches if len(patches) == 1 and _stem(path) != _stem(taken.path)
            ]
            files = " ".join(quoted(f"{source}/{path}") for path in instead)
            contents.notes.append(
                f"Took {taken.path} from {source}, and left out {some_of(rival.path for rival in rivals)}, "
                f"with the same maps or slots. To scan {rivals[0].path} instead, name the files: {files}"
            )


def _zipped(lumps: list[Lump]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, lump in {lump.path: lump for lump in lumps}.items():
            archive.writestr(path, lump.read())
    return buffer.getvalue()


def _stem(path: str) -> str:
    return PurePosixPath(path).stem.lower()
