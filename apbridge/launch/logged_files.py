"""Finding the files that an engine's log names."""

import os
from collections.abc import Iterator
from pathlib import Path

_SANDBOX_VIEW = "/run/host/"


def located(logged: list[str], working_folders: list[str]) -> Iterator[Path]:
    """The log does not say what a relative path starts from. `working_folders` are the likely ones."""
    names = _outside_the_sandbox(logged)
    bases = [*working_folders, *map(os.path.dirname, filter(os.path.isabs, names)), str(Path.home())]
    for path in dict.fromkeys(Path(base, name) for name in names for base in bases):
        if os.path.isfile(path):
            yield path


def loaded_folders(logged: list[str]) -> Iterator[Path]:
    """A relative one is left out, since a wrong guess at it could be a whole home folder."""
    names = _outside_the_sandbox(logged)
    return (Path(name) for name in names if os.path.isabs(name) and os.path.isdir(name))


def namesakes(logged: list[str], near: list[Path]) -> Iterator[Path]:
    """Where players keep such files, those named like the ones whose logged path leads nowhere for sure.

    That is slow, and the caller must tell by its contents whether a file is the right one.
    """
    names = _outside_the_sandbox(logged)
    lost = {Path(name).name.lower() for name in names if not (os.path.isabs(name) and os.path.exists(name))}
    if lost:
        from apbridge.launch.places import Search, likely_places

        yield from (path for path in Search(likely_places((), near)).files if path.name.lower() in lost)


def _outside_the_sandbox(logged: list[str]) -> list[str]:
    return [name.replace(_SANDBOX_VIEW, "/", 1) for name in logged]
