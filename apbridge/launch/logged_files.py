"""Finding the files that an engine's log names."""

import os
from collections.abc import Iterator
from pathlib import Path

_SANDBOX_VIEW = "/run/host/"


def located(logged: list[str], working_folders: list[str]) -> Iterator[Path]:
    """The log does not say what a relative path starts from. `working_folders` are the likely ones."""
    names = [name.replace(_SANDBOX_VIEW, "/", 1) for name in logged]
    bases = [*working_folders, *map(os.path.dirname, filter(os.path.isabs, names)), str(Path.home())]
    for path in dict.fromkeys(Path(base, name) for name in names for base in bases):
        if os.path.isfile(path):
            yield path
