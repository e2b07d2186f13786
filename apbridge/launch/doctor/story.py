"""What an engine's log tells of how that run was set up, and how far it got."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from pathlib import Path

from ipc import records
from ipc.parser import LogParser
from ipc.tail import MAX_LINE_BYTES

_ADDING = re.compile(r" ?adding (.+), (\d+) lumps")
_MOD_CONFIG = re.compile(r"\[AP\] \w+ config file .*")
_BANNER = re.compile(r"Loading (\w+Archipelago) client library version (.*)")
_GAME = re.compile(r"Archipelago game generated from seed (\S+) for (.*) playing (.*)\.")
_WRONG_MAP = re.compile(r"ERROR: Map (\S+) has checksum \w*, but the randomizer expected")
_SCRIPT_ERROR = re.compile(r'Script error, "(.+):[^:]+" line \d+:')
_COMPILER_ERROR = re.compile(r"(.+):zscript[^:]*, line \d+: (.+)", re.IGNORECASE)
_STARTED = "Log started: "
_FATAL = "**** DIED WITH FATAL ERROR:"
_ABORT = "VM execution aborted: "


@dataclass(slots=True)
class Story:
    started_at: float | None = None
    files: dict[str, int] = field(default_factory=dict)
    """The number of lumps in each, in the order of loading."""
    has_mod: bool = False
    mod: str = ""
    """Its name and version, which it gives only once a patch has started it."""
    game: tuple[str, str, str] | None = None
    """Seed, slot and WAD."""
    wrong_maps: list[str] = field(default_factory=list)
    script_errors: list[tuple[str, str]] = field(default_factory=list)
    """The file, and what is wrong with it."""
    is_set_up: bool = False
    """The engine got far enough to have run the mod, if it was there."""
    xon: records.Xon | None = None
    has_quit: bool = False
    abort: str = ""
    fatal_error: str = ""


def read_story(path: Path) -> Story:
    story, parser, before = Story(), LogParser(), ""
    with path.open("rb") as log:
        for raw in iter(partial(log.readline, MAX_LINE_BYTES), b""):
            line = raw.decode("utf-8", "replace").lstrip("\ufeff\0").rstrip("\r\n")
            if line.startswith("AP-XO"):
                for record in parser.receive_lines(raw):
                    story.has_quit = isinstance(record, records.Xoff)
                    story.xon = record if isinstance(record, records.Xon) else story.xon
            elif line.startswith(_ABORT):
                story.abort = line.removeprefix(_ABORT)
            elif before == _FATAL:
                story.fatal_error = line
            elif not story.xon:  # from then on, the log holds other players' words
                _read_setup(story, line, before)
            before = line or before
    return story


def _read_setup(story: Story, line: str, before: str) -> None:
    if match := _ADDING.fullmatch(line):
        story.files[match[1]] = int(match[2])
    elif line.startswith(_STARTED):
        with suppress(ValueError, OverflowError, OSError):
            story.started_at = datetime.fromisoformat(line.removeprefix(_STARTED)).timestamp()
    elif _MOD_CONFIG.fullmatch(line):
        story.has_mod = True
    elif match := _BANNER.fullmatch(line):
        story.has_mod, story.mod = True, f"{match[1]} {match[2]}"
    elif match := _GAME.fullmatch(line):
        story.game = match[1], match[2], match[3]
    elif match := _WRONG_MAP.match(line):
        story.wrong_maps.append(match[1])
    elif match := _COMPILER_ERROR.fullmatch(line):
        story.script_errors.append((match[1], match[2]))
    elif line and (match := _SCRIPT_ERROR.fullmatch(before)):
        story.script_errors.append((match[1], line))
    elif line.startswith(("R_Init:", "M_Init:", "P_Init:", "D_CheckNetGame:")):
        story.is_set_up = True
