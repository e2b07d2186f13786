"""Settings: flags, then APBRIDGE_* variables, then one TOML file. Private to apbridge."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import platformdirs

from apbridge.archipelago.address import Address
from apbridge.folder import real_path
from apbridge.settings.values import DEFAULT_TOPICS, READERS, SettingsError

__all__ = ["Settings", "SettingsError", "config_path", "load"]


@dataclass(frozen=True, slots=True)
class Settings:
    dir: Path
    server: Address | None = None
    password: str | None = field(default=None, repr=False)
    log: Path | None = None
    show: frozenset[str] = DEFAULT_TOPICS
    deaths: bool = True
    death_group: str = ""
    death_every: int = 1
    apworld: tuple[Path, ...] = ()
    engine: Path | None = None
    mod: Path | None = None
    wad_folders: tuple[Path, ...] = ()
    save_folders: tuple[Path, ...] = ()
    adapters: dict[str, dict[str, object]] = field(default_factory=dict, repr=False)
    sources: dict[str, str] = field(default_factory=dict)
    """Where each value that is not a default came from."""


def config_path() -> Path:
    if named := os.environ.get("APBRIDGE_CONFIG"):
        return Path(named).expanduser().absolute()
    path = platformdirs.user_config_path("apbridge", appauthor=False) / "config.toml"
    as_notepad_saves = path.with_name("config.toml.txt")
    return as_notepad_saves if not path.exists() and as_notepad_saves.exists() else path


def load(flags: Mapping[str, Any], adapters: Mapping[str, Mapping[str, object]] | None = None) -> Settings:
    """`flags` may hold other keys, and None or () for a flag that was not given."""
    values: dict[str, Any] = {"dir": platformdirs.user_data_path("apbridge", appauthor=False), "adapters": {}}
    sources: dict[str, str] = {}
    path = config_path()

    def take(name: str, value: object, source: str, base: Path) -> None:
        try:
            values[name], sources[name] = READERS[name](value, base), source
        except ValueError as error:
            # A flag or a variable already spells the setting's name.
            place = f"{source}: {name}" if source.startswith(str(path)) else source
            raise SettingsError(f"{place}: {error}") from None

    if path.exists():
        from apbridge.settings.file import read_file

        for name, value, line in read_file(path):
            take(name, value, f"{path}, line {line}", path.parent)
    for name in READERS:
        if name != "adapters" and (text := os.environ.get(variable := f"APBRIDGE_{name.upper()}")):
            is_list = name in ("apworld", "wad_folders", "save_folders")
            take(name, text.split(os.pathsep) if is_list else text, variable, Path())
        if flags.get(name) not in (None, ()):
            take(name, flags[name], f"--{name.replace('_', '-')}", Path())
    for name, table in (adapters or {}).items():
        values["adapters"][name] = {**values["adapters"].get(name, {}), **table}
    values["dir"] = real_path(values["dir"])
    return Settings(**values, sources=sources)
