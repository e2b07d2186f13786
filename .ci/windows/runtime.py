"""A private Python for Windows, with apbridge in it."""

import compileall
import py_compile
import shutil
import zipfile
from pathlib import Path

import dlls
import wheels

FOLDER = "apbridge-runtime"
"""The installer replaces it whole, so no folder of the player's may have this name by chance."""
PYTHON = "python311"
PACKAGES = "site-packages"

_UNUSED_EXTENSIONS = ("_ctypes_test", "_msi", "_test", "_tkinter", "xxlimited")
_UNUSED_PACKAGES = {
    *("curses", "distutils", "ensurepip", "idlelib", "lib2to3", "msilib", "pydoc_data"),
    *("site-packages", "test", "tkinter", "turtledemo", "venv"),
}
# A zip keeps no exact times, so bytecode that is checked against its source would be compiled again.
_TRUSTED = py_compile.PycInvalidationMode.UNCHECKED_HASH


def assemble(conda: Path, wheel: Path, runtime: Path) -> set[Path]:
    """Return the programs and DLLs that were taken from `conda`."""
    packages = runtime / PACKAGES
    wheels.install([str(wheel), "psutil"], packages)
    shutil.rmtree(packages / "bin")
    for record in packages.glob("*.dist-info/direct_url.json"):  # it names this machine's folders
        record.unlink()
    shutil.copytree(Path(__file__).with_name("apbridge_setup"), packages / "apbridge_setup")
    if not compileall.compile_dir(
        packages, quiet=1, force=True, stripdir=runtime, invalidation_mode=_TRUSTED
    ):
        raise SystemExit("A package does not compile.")
    _zip_standard_library(conda / "Lib", runtime / f"{PYTHON}.zip")
    # With this file Python takes no module from the registry, PYTHONPATH or another Python of the player's.
    (runtime / f"{PYTHON}._pth").write_text(f"{PYTHON}.zip\n.\n{PACKAGES}\n..\\adapters\n")

    taken = {conda / "python.exe", conda / "pythonw.exe"}
    taken |= {each for each in conda.glob("DLLs/*.pyd") if not each.name.startswith(_UNUSED_EXTENSIONS)}
    on_offer = {each.name.lower(): each for each in (*conda.glob("Library/bin/*.dll"), *conda.glob("*.dll"))}
    taken |= dlls.needed_by([*taken, *packages.rglob("*.pyd"), *packages.rglob("*.dll")], on_offer)
    for file in taken:
        shutil.copy(file, runtime)
    return taken


def _zip_standard_library(library: Path, target: Path) -> None:
    compiled = target.with_name("module.pyc")
    with zipfile.ZipFile(target, "w") as archive:  # stored, which is quicker to import and packs better
        for source in sorted(library.rglob("*.py")):
            name = source.relative_to(library)
            if name.parts[0] not in _UNUSED_PACKAGES and not {"test", "tests"} & set(name.parts):
                py_compile.compile(str(source), str(compiled), str(name), True, invalidation_mode=_TRUSTED)
                archive.write(compiled, name.with_suffix(".pyc"))
    compiled.unlink()
