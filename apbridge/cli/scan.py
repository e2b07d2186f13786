"""`apbridge scan`: from a WAD to a logic file."""

import gc
import signal
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apbridge.cli._authoring import GAMES, PATH, Progress, check_output, map_names
from apbridge.cli._terminal import Failure, echo

if TYPE_CHECKING:
    from apbridge.logic.files import Record
    from apbridge.wads.remarks import Remarks

_QUIET_SECONDS = 1.0
_MOST_OBSTACLES = 5


def _words(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(word for value in values for word in value.split())


def _names(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(" ".join(values).replace(",", " ").split())


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, type=PATH)
@click.option("--iwad", type=PATH, help="The game that the files are for, such as doom2.wad.")
@click.option("--game", type=click.Choice(GAMES), help="Which game it is, if you have no IWAD at hand.")
@click.option(
    "-o", "--output", type=PATH, help="A file, a folder, or - to print. By default, NAME.logic here."
)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["0.8", "next"]),
    help="By default 0.8, which every current apworld reads.",
)
@click.option(
    "--start",
    metavar="MAPS",
    multiple=True,
    callback=map_names,
    help="Start at these maps, and follow their exits.",
)
@click.option(
    "--skip",
    metavar="MAPS",
    multiple=True,
    callback=map_names,
    help="Leave these out, but follow their exits.",
)
@click.option(
    "--prune", metavar="MAPS", multiple=True, callback=map_names, help="Leave these out, exits and all."
)
@click.option("--recurse/--no-recurse", default=None, help="Whether to follow exits. By default, yes.")
@click.option(
    "--clusters/--no-clusters", default=None, help="Whether to add all of a hub's maps. By default, no."
)
@click.option("--iwad-maps", is_flag=True, help="Include the IWAD's own maps that a PWAD leads to.")
@click.option(
    "--logic-flag",
    "flags",
    metavar="FLAG",
    multiple=True,
    callback=_words,
    help="A flag for the apworld, such as use_hub_logic.",
)
@click.option(
    "--big",
    metavar="ITEMS",
    multiple=True,
    callback=_names,
    help="List these items, such as Medikit, as big, so that they are checks by default.",
)
@click.option(
    "--open",
    "opened",
    metavar="MAPS",
    multiple=True,
    callback=map_names,
    help="Have a game begin with these maps open, besides the first.",
)
@click.option("--all", "show_all", is_flag=True, help="Show every warning. By default, a few of each cause.")
@click.option("--strict", is_flag=True, help="Write nothing, and fail, if there is a warning.")
@click.option(
    "--mod", type=PATH, help="The Archipelago mod's PK3, for --engine or for its rules on this WAD."
)
@click.option("--engine", metavar="PROGRAM", help="Run the mod's own scanner in this GZDoom or UZDoom.")
@click.option(
    "--time-limit",
    metavar="SECONDS",
    type=click.FloatRange(0, min_open=True),
    default=1800,
    show_default=True,
    help="How long the engine may take.",
)
@click.option("--from-log", "log", type=PATH, help="Take a scan that is already done out of an engine's log.")
def command(
    output: Path | None,
    format_name: str | None,
    big: tuple[str, ...],
    opened: tuple[str, ...],
    show_all: bool,
    strict: bool,
    engine: str | None,
    time_limit: float,
    log: Path | None,
    **choices: Any,
) -> None:
    """Make a logic file for a WAD, with no engine.

    A FILE is a WAD, a PK3, a zip, a folder, a DEHACKED patch or a GZAPRC, in the order of loading. An IWAD
    alone will do. MAPS are parted by commas or spaces.
    """
    from apbridge.logic.files import LogicError
    from apbridge.logic.formats import Format, format_of_records
    from apbridge.scan.mending import count_as_big, mended, open_from_the_start
    from apbridge.scan.request import ScanError
    from apbridge.wads.lumps import WadError
    from apbridge.wads.remarks import Remarks

    if log and (
        engine or any(value not in ((), None) for key, value in choices.items() if key != "iwad_maps")
    ):
        raise click.UsageError("--from-log takes the scan as it is: give no FILE, engine or choice of maps")
    if not (log or choices["files"] or choices["iwad"]):
        raise click.UsageError("give a FILE to scan")
    if engine and not choices["mod"]:
        raise click.UsageError("--engine needs --mod, the Archipelago mod's PK3")
    inputs = [path for path in (*choices["files"], choices["iwad"], choices["mod"], log) if path]
    check_output(output, inputs)
    remarks = Remarks()
    try:
        if log:
            name, records = log.stem, _from_log(log, remarks)
        else:
            name, records = _from_files(
                choices | {"format": Format(format_name or "0.8")}, engine, time_limit, remarks
            )
        records = mended(records, remarks)
        count_as_big(records, big)
        open_from_the_start(records, opened)
    except (WadError, ScanError, LogicError) as error:
        _tell(remarks, show_all=show_all, suggest_engine=False)
        raise Failure(error) from None
    if format_name and (found := format_of_records(records)) != format_name:
        remarks.warn("--format", f"the mod decides the format of its own scan, and it wrote {found}")
    _tell(remarks, show_all=show_all, suggest_engine=not (log or engine))
    if strict and remarks.warnings:
        raise Failure("nothing was written, as there are warnings and --strict is given")
    _say_what_next(records, _deliver(records, output, f"{name}.logic"))


def _from_log(log: Path, remarks: "Remarks") -> "list[Record]":
    from apbridge.logic.files import read_bytes
    from apbridge.scan.logs import scan_in_log

    return scan_in_log(read_bytes(log), str(log), remarks)


def _from_files(
    choices: dict[str, Any], engine: str | None, time_limit: float, remarks: "Remarks"
) -> "tuple[str, list[Record]]":
    from apbridge.scan.request import Request
    from apbridge.scan.scanner import scan
    from apbridge.wads.game.library import open_library

    # A scan makes a great many tuples and no cycles.
    gc.set_threshold(100_000)
    request = Request(**choices)
    with (
        Progress(0 if engine else _QUIET_SECONDS) as progress,
        open_library(request.files, request.iwad, request.game) as library,
    ):
        if not engine:
            return library.name, scan(request, library, remarks, progress.show)
        from apbridge.scan.engine import scan_with_engine

        # So that the engine is stopped too.
        for name in ("SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), signal.default_int_handler)
        echo("Starting the engine. Leave its window alone until it closes.", err=True)
        return library.name, scan_with_engine(engine, time_limit, request, library, remarks, progress.show)


def _tell(remarks: "Remarks", *, show_all: bool, suggest_engine: bool) -> None:
    for line in remarks.grouped(show_all=show_all):
        echo(line, err=True)
    if suggest_engine and remarks.engine_knows_better:
        echo("The engine's own scan may differ. To run it, add --engine ENGINE --mod MOD.pk3.", err=True)
    for note in remarks.notes:
        echo(note, err=True)


def _deliver(records: "list[Record]", output: Path | None, usual_name: str) -> Path | None:
    from apbridge.logic import files

    data = files.format_records(records).encode()
    if str(output) == "-":
        click.echo(data, nl=False)
        _summarise(records, err=True)
        return None
    path = output if output and not output.is_dir() else (output or Path()) / usual_name
    try:
        # Authors edit their logic files, so only a file that was named is replaced.
        if path != output and path.exists() and path.read_bytes() != data:
            spare = (path.with_suffix(f".{number}.logic") for number in range(2, sys.maxsize))
            echo(f"Kept {path}, which differs. To replace it, name it with -o.", err=True)
            path = next(each for each in spare if not each.exists() or each.read_bytes() == data)
        files.write_atomically(path, data)
    except OSError as error:
        raise Failure(f"{path}: cannot be written: {error.strerror or error}") from None
    _summarise(records, err=False)
    echo(f"Wrote {path}.")
    return path


def _say_what_next(records: "list[Record]", path: Path | None) -> None:
    from apbridge.scan.verdict import obstacles
    from apbridge.wads.remarks import quoted

    if not any(record.kind == "MAP" for record in records):
        echo("It cannot be packed. Mend what the warnings name, or scan in the engine.", err=True)
        return
    for problem in obstacles(records)[:_MOST_OBSTACLES]:
        echo(f"Before you pack it: {problem}.", err=True)
    if path:
        echo("To pack it, with any WAD's apworld from the mod's release in place of APWORLD:", err=True)
        echo(f"  apbridge logic pack {quoted(str(path))} --like APWORLD", err=True)


def _summarise(records: "list[Record]", *, err: bool) -> None:
    rows: list[tuple[str, str, Counter[str]]] = []
    for record in records:
        if record.kind == "MAP":
            monsters = record.fields.get("monster_count")
            counts = Counter(monsters=monsters if isinstance(monsters, int) else 0)
            rows.append((str(record.fields.get("map")), str(record.fields.get("levelname", "")), counts))
        elif rows:
            rows[-1][2][f"{record.kind.lower()}s"] += 1
    rows.append(("Total", "", sum((counts for _, _, counts in rows), Counter())))
    columns = ("items", "keys", "secrets", "monsters")
    width = max(len(name) for name, _, _ in rows)
    echo("Map".ljust(width) + "".join(f"{column.title():>10}" for column in columns) + "  Title", err=err)
    for name, title, counts in rows:
        numbers = "".join(f"{counts[column]:>10}" for column in columns)
        echo(f"{name:{width}}{numbers}  {' '.join(title.split())}".rstrip(), err=err)
