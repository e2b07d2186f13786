"""Where a WAD's logic and tuning files are: in an apworld, in a folder, or named one by one."""

import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from apbridge.logic import files
from apbridge.logic.files import LogicError

MAX_APWORLD_BYTES = 64 * 1024 * 1024
"""For the zip, and again for what is unpacked from it."""
EXTRAS = ("custom.py", "ap_scripts.zs", "ap_mapinfo.txt")
"""What else in an apworld belongs to its WAD alone."""

_ROLE_IN_NAME = re.compile(r"\.(logic|tuning)(?:\.|$)", re.IGNORECASE)
_LITTER = re.compile(r"^\.|~$|\.(bak|orig|swp|tmp)$|^(desktop\.ini|thumbs\.db)$", re.IGNORECASE)
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError)


@dataclass(frozen=True, slots=True)
class File:
    name: str
    label: str
    """What messages call it."""
    read: Callable[[], bytes]
    path: Path | None = None
    """None inside a zip."""

    @classmethod
    def at(cls, path: Path) -> "File":
        return cls(path.name, str(path), partial(files.read_bytes, path), path)

    @property
    def wad(self) -> str:
        return self.name.partition(".")[0]


@dataclass(slots=True)
class Source:
    """One WAD's files, each list in the order that the apworld reads it. Nothing is read until asked for."""

    label: str
    logic: list[File] = field(default_factory=list)
    tuning: list[File] = field(default_factory=list)
    others: dict[str, File] = field(default_factory=dict)
    """By their path below the apworld's module."""
    module: str | None = None
    """None unless this is an apworld, whose files are read just as they were saved."""

    def __post_init__(self) -> None:
        self.logic.sort(key=lambda file: file.name)
        self.tuning.sort(key=lambda file: file.name)

    @property
    def wad(self) -> str:
        return (self.logic or self.tuning)[0].wad

    def version(self) -> str:
        file = self.others.get("VERSION")
        return file.read().decode("utf-8-sig", "replace").strip()[:80] if file else ""


def usual_places() -> list[Path]:
    """The folders into which Archipelago installs apworlds, whether or not they exist."""
    home = Path.home()
    platform: str = sys.platform
    if platform == "win32":
        roots = [Path(os.environ.get("PROGRAMDATA") or r"C:\ProgramData"), home]
    elif platform == "darwin":
        roots = [home / "Library" / "Application Support", home]
    else:
        roots = [Path(os.environ.get("XDG_DATA_HOME") or home / ".local" / "share"), home]
    # It uses `worlds` where its own folder is read-only, as with the AppImage.
    return [root / "Archipelago" / folder for root in roots for folder in ("custom_worlds", "worlds")]


def search(place: Path) -> Iterator[Source | LogicError]:
    """Every WAD's logic in an apworld or a folder, and what could not be looked into."""
    try:
        if not place.is_dir():
            yield from [open_apworld(place)] if _is_zip(place) else _beside(place)
            return
        yield from (source for source in _in_folder(place) if source.logic)
        for path in sorted(place.iterdir()):
            if path.suffix.lower() == ".apworld" and path.is_file():
                yield from (found for found in search(path) if isinstance(found, LogicError) or found.logic)
            elif os.path.isdir(path / "logic") and os.path.isfile(path / "__init__.py"):
                yield from (source for source in _in_folder(path) if source.logic)
    except LogicError as error:
        yield error
    except OSError as error:
        yield _unreadable(place, error)


def gather(paths: Sequence[Path]) -> Source:
    """One WAD's files: an apworld, or any number of files and folders."""
    parts = []
    for path in paths:
        try:
            parts.append(_one_source(path))
        except OSError as error:
            raise _unreadable(path, error) from None
    if len(parts) > 1:
        others = {name: file for part in parts for name, file in part.others.items() if name in EXTRAS}
        logic = _once(file for part in parts for file in part.logic)
        tuning = _once(file for part in parts for file in part.tuning)
        parts = [Source((logic or tuning or parts)[0].label, logic, tuning, others)]
    if not parts[0].logic and not parts[0].tuning:
        raise LogicError("holds no logic or tuning files", parts[0].label)
    return parts[0]


def open_apworld(path: Path) -> Source:
    try:
        if path.stat().st_size > MAX_APWORLD_BYTES:
            raise LogicError(f"is larger than the limit of {MAX_APWORLD_BYTES >> 20} MiB", str(path))
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.filename.endswith("/")]
    except LogicError:
        raise
    except _ZIP_ERRORS as error:
        raise _unreadable(path, error) from None
    # A browser renames a second download, so the file's name need not be the module's.
    modules = [parts[0] for member in members if (parts := member.filename.split("/"))[1:2] == ["logic"]]
    module = path.stem if path.stem in modules or not modules else modules[0]
    members = [member for member in members if member.filename.startswith(f"{module}/")]
    if modules and sum(member.file_size for member in members) > MAX_APWORLD_BYTES:
        raise LogicError(f"unpacks to more than the limit of {MAX_APWORLD_BYTES >> 20} MiB", str(path))
    inside = {
        member.filename.partition("/")[2]: File(
            member.filename.rpartition("/")[2], f"{path}/{member.filename}", partial(_unpack, path, member)
        )
        for member in members
    }
    logic, tuning = (
        [inside.pop(name) for name in list(inside) if name.rpartition("/")[0] == folder]
        for folder in ("logic", "tuning")
    )
    return Source(str(path), logic, tuning, inside, module)


def _unpack(path: Path, member: zipfile.ZipInfo) -> bytes:
    label = f"{path}/{member.filename}"
    # Python can neither import from the other methods nor limit what they unpack to.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise LogicError("is compressed in a way that Archipelago cannot read", label)
    try:
        with zipfile.ZipFile(path) as archive, archive.open(member) as file:
            return file.read(min(member.file_size, MAX_APWORLD_BYTES) + 1)
    except _ZIP_ERRORS as error:
        raise _unreadable(label, error) from None


def _unreadable(path: Path | str, error: Exception) -> LogicError:
    if isinstance(error, OSError) and error.strerror:
        return LogicError(f"cannot be read: {error.strerror}", str(path))
    return LogicError(f"is not a whole, ordinary zip file ({error})", str(path))


def _is_zip(path: Path) -> bool:
    path.stat()
    return path.suffix.lower() in (".apworld", ".zip")


def _one_source(path: Path) -> Source:
    if path.is_dir():
        found = _in_folder(path)
        if len(with_logic := [source for source in found if source.logic] or found) > 1:
            wads = ", ".join(source.wad for source in with_logic)
            raise LogicError(f"holds files of several WADs ({wads}). Name the files of one", str(path))
        return with_logic[0] if found else Source(str(path))
    if _is_zip(path):
        return open_apworld(path)
    file = File.at(path)
    if path.name in EXTRAS:
        return Source(file.label, others={path.name: file})
    role = _role(path) or ("logic" if b"AP-MAP " in file.read().replace(b"\0", b"") else "tuning")
    return Source(file.label, logic=[file]) if role == "logic" else Source(file.label, tuning=[file])


def _beside(path: Path) -> list[Source]:
    """One logic file stands for all of its WAD's files, since half of them would give wrong answers."""
    folder = path.parent.parent if path.parent.name in ("logic", "tuning") else path.parent
    found = [s for s in _in_folder(folder) if s.logic and path in (f.path for f in s.logic + s.tuning)]
    if not found:
        raise LogicError("is neither an apworld nor one of a WAD's logic files", str(path))
    return found


def _role(path: Path) -> str | None:
    if found := _ROLE_IN_NAME.search(path.name):
        return found[1].lower()
    return path.parent.name if path.parent.name in ("logic", "tuning") else None


def _in_folder(folder: Path) -> list[Source]:
    nested = [path for name in ("logic", "tuning") for path in _files_in(folder / name)]
    others = {name: File.at(folder / name) for name in (*EXTRAS, "VERSION") if (folder / name).is_file()}
    if nested and (folder / "__init__.py").is_file():
        logic, tuning = (list(map(File.at, _files_in(folder / name))) for name in ("logic", "tuning"))
        return [Source(str(folder), logic, tuning, others, folder.name)]
    paths = nested + _files_in(folder)
    # A folder that is itself called `logic` may hold anything, so there only a file's name counts.
    named = [path for path in paths if path in nested or _ROLE_IN_NAME.search(path.name)]
    logic, tuning = ([File.at(p) for p in named if _role(p) == role] for role in ("logic", "tuning"))
    if not nested and len({file.wad for file in logic}) == 1:
        return [Source(str(folder), logic, tuning, others)]
    # Archipelago's own logic and tuning folders are shared by every WAD.
    return [
        Source(str(folder), [f for f in logic if f.wad == wad], [f for f in tuning if f.wad == wad], others)
        for wad in sorted({file.wad for file in logic + tuning})
    ]


def _files_in(folder: Path) -> list[Path]:
    if not folder.is_dir():
        return []
    return [path for path in folder.iterdir() if not _LITTER.search(path.name) and path.is_file()]


def _once(found: Iterable[File]) -> list[File]:
    return list({os.path.realpath(file.label): file for file in found}.values())
