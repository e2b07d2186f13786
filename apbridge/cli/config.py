from typing import Any

import click

from apbridge.cli._options import bridge_flags, load_settings
from apbridge.cli._terminal import echo
from apbridge.settings import config_path
from apbridge.settings.values import READERS


@click.command()
@bridge_flags
def command(**flags: Any) -> None:
    """Show each setting's value, and where it comes from."""
    settings, path = load_settings(flags), config_path()
    echo(f"Settings file: {path}{'' if path.exists() else ' (does not exist)'}")
    echo()
    rows = [(name, _shown(name, getattr(settings, name)), name) for name in READERS if name != "adapters"]
    for adapter, table in settings.adapters.items():
        rows += [
            (f"adapters.{adapter}.{key}", _shown(key, value), "adapters") for key, value in table.items()
        ]
    width = max(len(name) for name, _, _ in rows)
    for name, value, setting in rows:
        source = settings.sources.get(setting, "default").replace(f"{path},", "file,")
        echo(f"{name:<{width}}  {value}  ({source})")


def _shown(name: str, value: object) -> str:
    if value is None or value == ():
        return "not set"
    if any(word in name.lower() for word in ("password", "secret", "token")):
        return "********"
    match value:
        case bool():
            return str(value).lower()
        case frozenset():
            return ", ".join(sorted(value)) or "none"
        case dict():
            return ", ".join(f"{key} = {_shown(key, each)}" for key, each in value.items())
        case tuple() | list():
            return ", ".join(_shown(name, each) for each in value)
    return str(value)
