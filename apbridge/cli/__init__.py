"""The command line. Each public module here is one command, exported as `command`.

Modules load on demand, and import what is heavy inside their function, so that `run` starts fast.
"""

import atexit
import gc
import io
import os
import pkgutil
import sys
from importlib import import_module

import click

from apbridge import __version__


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_")

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word, known = args[0], self.list_commands(ctx)
        if word.lower().endswith((".pk3", ".zip")):
            return super().resolve_command(ctx, ["play", *args])
        if word not in known and not word.startswith("-") and not ctx.resilient_parsing:
            ctx.fail(f"No such command {word!r}.{_guess(word, known)}")
        return super().resolve_command(ctx, args)


def _guess(word: str, commands: list[str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(word.lower(), commands, n=1)
    return f" Did you mean {close[0]}?" if close else ""


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="apbridge")
def _apbridge() -> None:
    """Play gzDoom in an Archipelago multiworld.

    Start with `apbridge app`, or with `apbridge play PATCH.pk3`, for which `apbridge PATCH.pk3` is short. If
    nothing happens, ask `apbridge doctor`.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe has a legacy code page, and players' names come in every script.
        if isinstance(stream, io.TextIOWrapper):
            is_redirected = not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if is_redirected else None, errors="replace")
    atexit.register(gc.freeze)  # or a tenth of a short command's time goes on its last collections
    # click would expand wildcards and variables on Windows, in chat and passwords too.
    _apbridge.main(prog_name="apbridge", windows_expand_args=False)
