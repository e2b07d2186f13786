"""Making an installable apworld. Its Python files come from another, and are copied, never run."""

import io
import json
import re
import unicodedata
import zipfile
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from apbridge.logic import files, formats, sources
from apbridge.logic.check import Checked, check
from apbridge.logic.files import LogicError
from apbridge.logic.formats import Format
from apbridge.logic.reading import read_text
from apbridge.logic.sources import File, Source

_MANIFEST = "archipelago.json"
_NEEDED = ("__init__.py", "Options.py", "VERSION", _MANIFEST)
# The name ends up in file names, in YAML and, unescaped, in ZScript and JSON.
_WAD_NAME = re.compile(r'[^\0-\x1f\x7f."/\\:*?<>|]{1,100}')
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_OTHER_LINE_BREAK = re.compile("[\v\f\x1c-\x1e]")
_EXIT = re.compile(r'("pos"\s*:\s*\[\s*"[^"]*"\s*,\s*)(?:"event"\s*,\s*"exit"|"exit"(?:\s*,\s*"")?)\s*\]')
_EXIT_IN = {Format.STABLE: r'\1"event","exit"]', Format.NEXT: r'\1"exit"]'}


@dataclass(frozen=True, slots=True)
class Packed:
    path: Path
    """Where it belongs. Archipelago imports the module that the file is named after."""
    game: str
    version: str
    checked: Checked
    data: bytes
    """Not to be installed if `checked` has errors."""


def pack(source: Source, like: Path, out: Path, name: str | None = None) -> Packed:
    """Nothing is written. `out` is a file ending in .apworld, or a folder. Raises LogicError."""
    template = _open_template(like)
    if not source.logic:
        raise LogicError("there is no logic file to pack", source.label)
    wad = source.wad if name is None else name
    if not _WAD_NAME.fullmatch(wad) or wad != wad.strip():
        raise LogicError(f'"{wad}" cannot name a WAD. Give --name one with none of . " / \\ : * ? < > |')
    path = _destination(out, wad)
    format = formats.format_of_version(template.version())
    if format is None:
        raise LogicError(f'has a VERSION, "{template.version()}", that names no release', template.label)
    logic = _cleaned(source.logic, format, None if wad == source.wad else wad)
    tuning = _cleaned(source.tuning, format, None)
    checked = check(Source(source.label, logic, tuning, module=path.stem), format)

    game = f"UZDoom ({wad})"
    members = _template_members(template, path.stem, game)
    members |= {name: _plain(file) for name, file in source.others.items() if name in sources.EXTRAS}
    members |= {f"logic/{file.name}": file.read() for file in logic}
    members |= {f"tuning/{file.name}": file.read() for file in tuning}
    return Packed(path, game, template.version(), checked, _zip(path.stem, members))


def _open_template(path: Path) -> Source:
    template = sources.open_apworld(path)
    if not template.logic or any(name not in template.others for name in _NEEDED):
        raise LogicError(
            "is not one WAD's apworld from release 0.8.1 or later, such as zdoom_doom_2.apworld", str(path)
        )
    return template


def _destination(out: Path, wad: str) -> Path:
    if out.suffix != ".apworld":
        if out.suffix and not out.is_dir():
            raise LogicError("must be a folder, or a file whose name ends in .apworld", str(out))
        letters = unicodedata.normalize("NFKD", wad).encode("ascii", "ignore").decode().lower()
        out /= f"zdoom_{'_'.join(re.findall('[a-z0-9]+', letters)) or wad.encode().hex()[:16]}.apworld"
    # Archipelago loads apworlds in name order, and a WAD's must come after uzdoom.apworld.
    if not re.fullmatch(r"zdoom_\w+", out.stem, re.ASCII):
        raise LogicError("must be named zdoom_, then only letters, digits and _, then .apworld", str(out))
    if out.exists():
        existing = sources.open_apworld(out)
        if not existing.logic or existing.wad != wad:
            raise LogicError(f"already exists, and is not an apworld for {wad}. Choose another -o", str(out))
    return out


def _cleaned(group: list[File], format: Format, wad: str | None) -> list[File]:
    """Line numbers and labels stay, so that findings point into the author's own files."""
    one_prefix = len({file.wad for file in group}) == 1
    cleaned: dict[str, File] = {}
    for file in group:
        name = file.name
        if wad is not None:
            name = wad + (name.removeprefix(file.wad) if one_prefix else f".{name}")
        if name in cleaned:
            raise LogicError(f"has the same name as {cleaned[name].label}. Rename one of them", file.label)
        text = "\n".join(line.rstrip() for line in read_text(file).split("\n"))
        text = _EXIT.sub(_EXIT_IN[format], _OTHER_LINE_BREAK.sub(" ", text))
        # On Windows the apworld reads in the system's code page, where only ASCII is safe.
        text = _NOT_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], text)
        cleaned[name] = replace(file, name=name, read=partial(str.encode, text))
    return list(cleaned.values())


def _plain(file: File) -> bytes:
    return files.decode(file.read(), file.label).encode()


def _template_members(template: Source, module: str, game: str) -> dict[str, bytes]:
    old, new = ((name or "").removeprefix("zdoom_").encode() for name in (template.module, module))
    class_suffix = re.compile(rb"(?<=\w)_" + re.escape(old) + rb"\b")
    members = {"VERSION": template.others["VERSION"].read()}
    for name, file in template.others.items():
        if re.fullmatch(r"\w+\.py", name) and name not in sources.EXTRAS:
            members[name] = b"".join(
                class_suffix.sub(b"_" + new, line) if line.startswith(b"class UZDoomWorld") else line
                for line in file.read().splitlines(keepends=True)
            )
    try:
        manifest = json.loads(template.others[_MANIFEST].read()) | {"game": game}
    except (ValueError, TypeError, RecursionError):
        raise LogicError("is not a JSON object", template.others[_MANIFEST].label) from None
    return members | {_MANIFEST: json.dumps(manifest, indent=4).encode() + b"\n"}


def _zip(module: str, members: dict[str, bytes]) -> bytes:
    """The same files always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for folder in ("", "logic/", "tuning/"):
            archive.mkdir(f"{module}/{folder}", 0o755)
        for name, data in members.items():
            member = zipfile.ZipInfo(f"{module}/{name}")
            member.external_attr = 0o100644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
