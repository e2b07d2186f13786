"""`build.py CONDA WORK OUT`: the rest of .ci/build-windows, once CONDA holds a Python for Windows."""

import io
import re
import shutil
import subprocess
import sys
from pathlib import Path
from string import Template

import dlls
import licences
import runtime
from PIL import Image

_HERE = Path(__file__).resolve().parent
_PROJECT = _HERE.parents[1]
_ICON = _PROJECT / "apbridge/control/static/icon.svg"
_LARGEST = 30_000_000


def build(conda: Path, work: Path, out: Path) -> None:
    tree = work / "apbridge"
    _run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", work, _PROJECT)
    (wheel,) = work.glob("apbridge-*.whl")
    version = wheel.name.split("-")[1]
    numbers = [*re.findall(r"\d+", version), "0", "0", "0"][:4]

    taken = runtime.assemble(conda, wheel, tree / runtime.FOLDER)
    licences.collect(
        conda, taken, tree / runtime.FOLDER / runtime.PACKAGES, tree / runtime.FOLDER / "licences"
    )
    _draw(work)
    _compile_launchers(conda, work, tree, version, numbers)

    defined = {"WORK": work, "RUNTIME": runtime.FOLDER, "VERSION": version, "NUMBERS": ".".join(numbers)}
    _run(
        "makensis",
        "-V2",
        "-WX",
        *(f"-D{name}={value}" for name, value in defined.items()),
        _HERE / "setup.nsi",
    )
    portable = shutil.make_archive(str(work / "apbridge-portable"), "zip", work, tree.name)

    products = {product: product.stat().st_size for product in (work / "apbridge-setup.exe", Path(portable))}
    for product, size in products.items():
        if size > _LARGEST:
            raise SystemExit(
                f"{product.name} would be {size / 1e6:.1f} MB. The limit is {_LARGEST / 1e6:.0f} MB."
            )
    out.mkdir(parents=True, exist_ok=True)
    for product, size in products.items():
        print(f"{shutil.copy(product, out)}: {size / 1e6:.1f} MB")


def _draw(work: Path) -> None:
    """The icon, and the panel of the installer's last page."""

    def icon(size: int) -> Image.Image:
        return Image.open(io.BytesIO(subprocess.check_output(["rsvg-convert", "-w", str(size), _ICON])))

    sizes = (16, 20, 24, 32, 48, 64, 256)
    *small, large = map(icon, sizes)
    large.save(work / "apbridge.ico", sizes=[(size, size) for size in sizes], append_images=small)
    panel = Image.new("RGB", (328, 628), large.getpixel((128, 8)))
    panel.paste(large, (36, 120), large)
    panel.save(work / "panel.bmp")


def _compile_launchers(conda: Path, work: Path, tree: Path, version: str, numbers: list[str]) -> None:
    script = Template((_HERE / "launcher.rc").read_text()).substitute(
        version=version, numbers=",".join(numbers)
    )
    (work / "launcher.rc").write_text(script)
    resources = work / "resources.o"
    _run("x86_64-w64-mingw32-windres", "-I", work, "-I", _HERE, work / "launcher.rc", resources)
    compiler = ["x86_64-w64-mingw32-gcc", "-municode", "-Os", "-s", "-Wall", "-Werror", "-DMS_WIN64"]
    compiler += [
        f"-isystem{conda}/include",
        f'-DRUNTIME=L"{runtime.FOLDER}"',
        f'-DPYTHON_DLL=L"{runtime.PYTHON}.dll"',
    ]
    for name, flags in (("apbridge.exe", []), ("apbridge-app.exe", ["-DAPP", "-mwindows"])):
        _run(*compiler, *flags, _HERE / "launcher.c", resources, "-o", tree / name)
    dlls.needed_by(tree.glob("*.exe"), on_offer={})


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


if __name__ == "__main__":
    build(*(Path(argument).resolve() for argument in sys.argv[1:]))
