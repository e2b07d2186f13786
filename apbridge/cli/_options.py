"""Flags that several commands share, and the settings that they lead to."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import click

from apbridge import settings as configuration
from apbridge.cli._adapter_flags import adapter_flags, tables_from_flags
from apbridge.cli._terminal import Failure
from apbridge.settings import Settings, SettingsError

F = TypeVar("F", bound=Callable[..., Any])

dir_flag = click.option("--dir", metavar="DIR", help="The bridge's folder. Default: the user data folder.")


def bridge_flags(function: F) -> F:
    flags = (
        dir_flag,
        click.option("--server", metavar="ADDRESS", help="host:port, or a room's link. Beats the patch's."),
        click.option("--password", metavar="P", help="The room's password."),
        click.option("--log", metavar="FILE", help="The engine's log, or its folder, if not in DIR."),
        click.option("--apworld", metavar="PATH", multiple=True, help="The WAD's apworld, for tracking."),
        click.option("--show", metavar="TOPICS", help="What the game displays, such as chat,items,hints."),
        click.option("--deaths/--no-deaths", default=None, help="Whether to relay DeathLink. Default: yes."),
        click.option("--death-group", metavar="NAME", help="Share deaths only with this DeathLink group."),
        click.option("--death-every", metavar="N", help="Send only every Nth of your deaths. Default: 1."),
        adapter_flags,
    )
    for flag in reversed(flags):
        function = flag(function)
    return function


def load_settings(flags: Mapping[str, Any]) -> Settings:
    try:
        return configuration.load(flags, tables_from_flags(flags))
    except SettingsError as error:
        raise Failure(error) from None
