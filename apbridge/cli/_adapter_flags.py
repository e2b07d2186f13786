"""The flags that turn adapters on. No adapter is imported here, so those that are off cost nothing."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])


class _Flag(NamedTuple):
    name: str
    adapter: str
    key: str
    help: str

    @property
    def argument(self) -> str:
        return self.name.replace("-", "_")


_FLAGS = (
    _Flag("mcp", "mcp", "listen", "Be a console for MUD clients and telnet."),
    _Flag("ggz", "ggz", "connect", "Put a bot in a room of this GGZ server."),
    _Flag("biller", "biller", "listen", "Be the billing server of Subspace zones."),
    _Flag("biller-connect", "biller", "connect", "Put a bot on this Subspace billing server."),
    _Flag("ge-next", "ge-next", "connect", "The BBS on which you play Galactic Empire."),
    _Flag("ge-next-listen", "ge-next", "listen", "Where your terminal connects, to reach that BBS."),
)
_FORMS = {"listen": "[HOST:]PORT", "connect": "HOST[:PORT]"}


def adapter_flags(command: _Command) -> _Command:
    for flag in reversed(_FLAGS):
        option = click.option(f"--{flag.name}", flag.argument, metavar=_FORMS[flag.key], help=flag.help)
        command = option(command)
    return command


def tables_from_flags(flags: Mapping[str, Any]) -> dict[str, dict[str, object]]:
    """What to lay over the settings' `[adapters.<name>]` tables. A flag overrules `enabled = false`."""
    tables: dict[str, dict[str, object]] = {}
    for flag in _FLAGS:
        if (value := flags.get(flag.argument)) is not None:
            tables.setdefault(flag.adapter, {"enabled": True})[flag.key] = value
    return tables
