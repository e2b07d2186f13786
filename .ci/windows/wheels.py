"""Installing wheels for Windows, from Linux. As a program: `wheels.py TARGET REQUIREMENT...`."""

import subprocess
import sys
from collections.abc import Iterable, Iterator
from importlib.metadata import distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

_WINDOWS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "python_version": "3.11",
    "extra": "",
}


def install(requirements: Iterable[str], target: Path) -> None:
    """pip reads markers for the system that it runs on, so what only Windows needs takes another round."""
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-compile",
        "--upgrade",
        "--target",
        str(target),
    ]
    pip += ["--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:"]
    wanted = list(requirements)
    while wanted:
        subprocess.run([*pip, *wanted], check=True)
        wanted = list(_missing(target))


def _missing(target: Path) -> Iterator[str]:
    installed = {canonicalize_name(each.name): each for each in distributions(path=[str(target)])}
    for distribution in installed.values():
        for needed in map(Requirement, distribution.requires or ()):
            applies = not needed.marker or needed.marker.evaluate(_WINDOWS)
            if applies and canonicalize_name(needed.name) not in installed:
                yield f"{needed.name}{needed.specifier}"


if __name__ == "__main__":
    install(sys.argv[2:], Path(sys.argv[1]))
