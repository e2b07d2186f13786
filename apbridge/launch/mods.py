"""Finding the copy of the mod that fits a patch."""

import re
from collections.abc import Iterable
from pathlib import Path
from zipfile import ZipFile

from apbridge.launch import LaunchError, NotFound, Remark, some_of
from apbridge.launch.builds import Build, Fit, fit, names_defined
from apbridge.launch.zips import DAMAGE, read_lump, read_member

MOD_SITE = "https://github.com/ToxicFrog/doom-mods/tree/HEAD/gzap#downloads"

_BANNER = re.compile(r'"Loading (\w+Archipelago) client library version %s",\s*"([^"]*)"')
_SOURCE = re.compile(r"ca\.ancilla\.gzap/.*\.zsc?")
_HEADING = re.compile(r"^# +(\S+)", re.MULTILINE)
_REMEDY = f"The .pk3 comes with the apworld that generated the game, at {MOD_SITE}."


def read_mod(path: Path) -> Build | None:
    """None for any file that is not the mod."""
    try:
        with ZipFile(path) as archive:
            if not (sources := list(filter(_SOURCE.fullmatch, archive.namelist()))):
                return None
            texts = [read_member(archive, name).decode(errors="replace") for name in sources]
            script = "\n".join([read_lump(archive, "ZSCRIPT"), *texts])
            history = tuple(_HEADING.findall(read_lump(archive, "CHANGELOG"))[:2])
    except (OSError, *DAMAGE):
        return None
    banner = _BANNER.search(script)
    return Build(banner[1], banner[2], names_defined(script), history) if banner else None


def judge_mod(path: Path, wanted: Build) -> tuple[Fit, Remark | None]:
    """How well it fits, and what to tell the player unless exactly."""
    if not (build := read_mod(path)):
        return Fit.WRONG, Remark(f"{path} is not the mod, or is damaged. The patch needs {wanted}.", _REMEDY)
    verdict = fit(wanted, build)
    difference = f"The mod {path} is {build}, but the patch was made for {wanted}."
    advice = _REMEDY if verdict is Fit.WRONG else "It may work. If not, give the right one with --mod."
    return verdict, None if verdict is Fit.EXACT else Remark(difference, advice)


def find_mod(wanted: Build, files: Iterable[Path]) -> Path:
    """The first that fits exactly, or else the first that nearly does."""
    others: dict[Path, Build] = {}
    for path in files:
        if path.suffix.lower() == ".pk3" and (build := read_mod(path)):
            if fit(wanted, build) is Fit.EXACT:
                return path
            others[path] = build
    for path, build in others.items():
        if fit(wanted, build) is Fit.NEAR:
            return path
    found = some_of(f"{path} is {build}" for path, build in others.items())
    raise (LaunchError if others else NotFound)(
        f"The patch needs {wanted}, which was not found{f': {found}' if found else ''}.",
        f"{_REMEDY} Put it beside the patch, or give its path with --mod.",
    )
