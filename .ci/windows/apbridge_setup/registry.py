"""The player's choices in the registry: the right-click menu, PATH, links and .pk3 files.

What a choice replaces is recorded, and put back when the choice is undone. PATH is edited here because
NSIS cuts a text off at 1,024 characters.
"""

import json
import winreg
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

_OURS = r"Software\apbridge"
_CLASSES = r"Software\Classes"
_TEXT_KINDS = (winreg.REG_SZ, winreg.REG_EXPAND_SZ)


def choose(installation: Path, choices: Collection[str]) -> None:
    _give_back()
    _take(list(_class_values(installation / "apbridge-app.exe", choices)))
    _put_on_path(str(installation) if "path" in choices else "")


def _class_values(app: Path, choices: Collection[str]) -> Iterator[tuple[str, str, str]]:
    """Each is a key, the name of a value, and its text."""
    command, icon = f'"{app}" "%1"', f"{app},0"
    if "menu" in choices:
        # A verb under SystemFileAssociations is offered whichever program owns the type.
        for ending in (".pk3", ".zip"):
            verb = rf"{_CLASSES}\SystemFileAssociations\{ending}\shell\apbridge"
            yield verb, "", "Play with apbridge"
            yield verb, "Icon", icon
            yield verb, "NeverDefault", ""
            yield rf"{verb}\command", "", command
    for choice, kind, title in (
        ("links", "archipelago", "URL:Archipelago room"),
        ("pk3", "apbridge.patch", "Doom mod or Archipelago patch"),
    ):
        if choice in choices:
            yield rf"{_CLASSES}\{kind}", "", title
            yield rf"{_CLASSES}\{kind}\DefaultIcon", "", icon
            yield rf"{_CLASSES}\{kind}\shell\open\command", "", command
    if "links" in choices:
        yield rf"{_CLASSES}\archipelago", "URL Protocol", ""
    if "pk3" in choices:
        yield rf"{_CLASSES}\.pk3", "", "apbridge.patch"


def _take(values: list[tuple[str, str, str]]) -> None:
    if values:
        record = [(key, name, text, _read(key, name)) for key, name, text in values]
        _write(_OURS, "Replaced", json.dumps(record))
    for value in values:
        _write(*value)


def _give_back() -> None:
    record = json.loads(_text(_OURS, "Replaced") or "[]")
    # Another program that has taken links over since then may rely on the values that it left alone.
    lost = {_class_of(key) for key, name, text, _ in record if (now := _read(key, name)) and now[0] != text}
    for key, name, _, before in record:
        if _class_of(key) in lost and "apbridge" not in key:
            continue
        if before:
            _write(key, name, *before)
        else:
            _delete(key, name)
    _delete(_OURS, "Replaced")


def _class_of(key: str) -> str:
    return key.split("\\")[2]


def _put_on_path(folder: str) -> None:
    """With no folder, take ours off. Every other entry stays exactly as it is."""
    before, kind = _read("Environment", "Path") or ("", winreg.REG_EXPAND_SZ)
    entries = before.split(";") if before else []
    if (earlier := _text(_OURS, "OnPath")) and not _is_same(earlier, folder):
        entries = [entry for entry in entries if not _is_same(entry, earlier)]
    if folder and not any(_is_same(entry, folder) for entry in entries):
        ends_in_semicolon = entries[-1:] == [""]
        entries.insert(len(entries) - ends_in_semicolon, folder)
    if (after := ";".join(entries)) != before:
        _write("Environment", "Path", after, kind) if after else _delete("Environment", "Path")
    _write(_OURS, "OnPath", folder) if folder else _delete(_OURS, "OnPath")


def _is_same(entry: str, folder: str) -> bool:
    return entry.rstrip("\\").lower() == folder.rstrip("\\").lower()


def _read(key: str, name: str) -> tuple[str, int] | None:
    try:
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
            value, kind = winreg.QueryValueEx(opened, name)
    except FileNotFoundError:
        return None
    if kind not in _TEXT_KINDS:
        raise OSError(rf"HKEY_CURRENT_USER\{key}\{name} is not a text, so it is left as it is.")
    return value, kind


def _text(key: str, name: str) -> str:
    return found[0] if (found := _read(key, name)) else ""


def _write(key: str, name: str, text: str, kind: int = winreg.REG_SZ) -> None:
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, key) as opened:
        winreg.SetValueEx(opened, name, 0, kind, text)


def _delete(key: str, name: str) -> None:
    """And the keys that are left empty."""
    with suppress(FileNotFoundError):
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key, access=winreg.KEY_SET_VALUE) as opened:
            winreg.DeleteValue(opened, name)
        while "\\" in key and key != _CLASSES and _is_empty(key):
            winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key)
            key = key.rpartition("\\")[0]


def _is_empty(key: str) -> bool:
    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
        return winreg.QueryInfoKey(opened)[:2] == (0, 0)
