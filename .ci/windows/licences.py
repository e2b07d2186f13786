"""The licences of all that a build bundles."""

import json
import shutil
from collections.abc import Iterator
from importlib.metadata import distributions
from pathlib import Path

Licensed = tuple[str, str, list[Path]]
"""A name, a version, and the files of its licence."""

_NEED_NONE = {"apbridge": "this program", "libsqlite": "in the public domain"}
# The installer's own code, and the start-up code that the compiler links into the launchers.
_FROM_DEBIAN = {"NSIS": "nsis", "mingw-w64": "mingw-w64-common"}


def collect(conda: Path, taken: set[Path], packages: Path, target: Path) -> None:
    target.mkdir()
    index = []
    for name, version, files in (*_of_conda(conda, taken), *_of_wheels(packages), *_of_tools()):
        if not files and name not in _NEED_NONE:
            raise SystemExit(f"{name} is bundled, but its licence was not found.")
        copies = [
            f"{name}-{file.name}" + ".txt" * (file.suffix.lower() not in (".txt", ".rtf")) for file in files
        ]
        for file, copy in zip(files, copies, strict=True):
            shutil.copy(file, target / copy)
        index.append(f"{name} {version}".strip() + f": {', '.join(copies) or _NEED_NONE[name]}\n")
    text = "What apbridge bundles, and the licence of each.\n\n" + "".join(sorted(index, key=str.lower))
    (target / "README.txt").write_text(text, newline="\r\n")


def _of_conda(conda: Path, taken: set[Path]) -> Iterator[Licensed]:
    unclaimed = set(taken)
    for record in conda.glob("conda-meta/*.json"):
        package = json.loads(record.read_bytes())
        if owned := taken & {conda / name for name in package["files"]}:
            unclaimed -= owned
            files = Path(package["extracted_package_dir"], "info/licenses").rglob("*")
            texts = [file for file in files if file.is_file() and file.suffix.lower() != ".docx"]
            yield package["name"], package["version"], texts
    if unclaimed:
        raise SystemExit(f"No package owns {unclaimed.pop()}, so its licence is not known.")


def _of_wheels(packages: Path) -> Iterator[Licensed]:
    for distribution in distributions(path=[str(packages)]):
        files = [
            packages / file
            for file in distribution.files or ()
            if file.parts[0].endswith(".dist-info")
            and file.parts[1].upper().startswith(("LICEN", "COPYING", "NOTICE", "AUTHORS"))
        ]
        yield distribution.name, distribution.version, files


def _of_tools() -> Iterator[Licensed]:
    for name, package in _FROM_DEBIAN.items():
        yield name, "", list(Path("/usr/share/doc", package).glob("copyright"))
