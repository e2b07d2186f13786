"""What to scan."""

from dataclasses import dataclass
from pathlib import Path

from apbridge.logic.formats import Format


@dataclass(frozen=True, slots=True)
class Request:
    """What is empty or None is left to GZAPRC, and then to the defaults. Map names are in upper case."""

    files: tuple[Path, ...]
    iwad: Path | None = None
    mod: Path | None = None
    game: str | None = None
    format: Format = Format.STABLE
    start: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    prune: tuple[str, ...] = ()
    recurse: bool | None = None
    clusters: bool | None = None
    flags: tuple[str, ...] = ()
    iwad_maps: bool = False


class ScanError(Exception):
    """A scan that cannot be done, through no damage to a file."""
