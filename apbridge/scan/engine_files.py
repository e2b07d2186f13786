"""The files that the engine is given for a scan: just those that the scan without it reads."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path, PurePosixPath

from apbridge.scan.request import ScanError
from apbridge.wads.game.library import Library
from apbridge.wads.lumps import Lump, named
from apbridge.wads.tokens import without_comments

_UMAPINFO_HEADER = re.compile(r"(?:^|\})\s*map\s+(\w+)\s*\{", re.IGNORECASE | re.MULTILINE | re.ASCII)


def file_options(library: Library, mod: Path, patches: list[Lump], folder: Path) -> list[str]:
    """`-iwad`, `-deh` and lastly `-file`. What lies in a download is unpacked into the folder."""
    numbers = count()

    def unpacked(name: str, read: Callable[[], bytes]) -> Path:
        # The engine knows some files by name, so each keeps its own, in a folder to itself.
        path = folder / str(next(numbers)) / re.sub(r"[^\w.-]", "_", PurePosixPath(name).name, flags=re.ASCII)
        try:
            path.parent.mkdir()
            path.write_bytes(read())
        except OSError as error:
            raise ScanError(f"{name} cannot be unpacked to {folder}: {error.strerror or error}") from None
        return path

    def paths_for(path: Path) -> Iterator[Path]:
        if (files := library.contents[path].files) is None:
            yield path.resolve()
        else:
            yield from (unpacked(file.path, file.read) for file in files)

    assert library.iwad_path
    game_files = list(paths_for(library.iwad_path))
    iwad = next((path for path in game_files if _starts_as_iwad(path)), game_files[0])
    loaded = [*(path for path in game_files if path != iwad), mod.resolve()]
    for path in library.pwad_paths:
        match library.contents[path].containers:
            case [only] if only.kind == "lump":
                # The engine names a lump after its file, and reads no UTF-16.
                lump = only.lumps[0]
                loaded += [] if lump in patches else [unpacked(f"{lump.name}.txt", partial(_plain, lump))]
            case _:
                loaded += paths_for(path)
    if names := _in_upper_case(library):
        loaded.append(unpacked("UMAPINFO.txt", names.encode))
    written = [unpacked("patch.deh", partial(_plain, patch)) for patch in patches]
    options = ["-iwad", iwad, *(["-deh", *written] if written else []), "-file", *loaded]
    return list(map(str, options))


def _starts_as_iwad(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"IWAD"


def _plain(lump: Lump) -> bytes:
    data = lump.read()
    return (
        lump.text().encode()
        if data.startswith((b"\xff\xfe", b"\xfe\xff"))
        else data.removeprefix(b"\xef\xbb\xbf")
    )


def _in_upper_case(library: Library) -> str:
    """A UMAPINFO that changes only the spelling of maps' names.

    The engine keeps UMAPINFO's spelling, and the mod waits for ever to arrive at the name in upper case.
    """
    texts = (without_comments(lump.text()) for lump in named(library.containers, "UMAPINFO"))
    names = (name for text in texts for name in _UMAPINFO_HEADER.findall(text))
    return "".join(dict.fromkeys(f"map {name.upper()} {{ }}\n" for name in names if name != name.upper()))
