"""`apbridge tune`: from a WAD to a tuning file, with no playthrough."""

import os
import re
import signal
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import click

from apbridge.cli._authoring import GAMES, PATH, Progress, check_output, map_names
from apbridge.cli._terminal import Failure, echo

if TYPE_CHECKING:
    from apbridge.logic.model import Wad
    from apbridge.tune.solver import Result
    from apbridge.tune.workers import Files

_MOST_PROCESSES = 4
_MOST_NAMED = 3


@click.command(short_help="Work out from a WAD's maps which keys each check needs.")
@click.argument("files", metavar="FILE...", nargs=-1, type=PATH)
@click.option("--iwad", type=PATH, help="The game that the files are for, such as doom2.wad.")
@click.option("--game", type=click.Choice(GAMES), help="Which game it is, if you have no IWAD at hand.")
@click.option(
    "-o",
    "--output",
    type=PATH,
    help="A file, a folder, or - to print. By default, NAME.computed.tuning here.",
)
@click.option(
    "--logic",
    metavar="FILE",
    multiple=True,
    type=PATH,
    help="Tune this logic file, folder or apworld. Give it again for a played tuning file.",
)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["0.8", "next"]),
    help="By default that of the logic, or else 0.8.",
)
@click.option("--maps", metavar="MAPS", multiple=True, callback=map_names, help="Tune only these maps.")
@click.option("--prove", is_flag=True, help="Walk every route in ViZDoom, and keep only those that arrive.")
@click.option(
    "--pictures", metavar="DIR", type=PATH, help="Draw each map there, coloured by the keys needed."
)
@click.option(
    "--mark-unreachable", is_flag=True, help="Mark the places that no route reaches as unreachable."
)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, 60),
    help=f"How many maps to work on at once. By default one a core, up to {_MOST_PROCESSES}.",
)
@click.option("-v", "--verbose", is_flag=True, help="Name every place with no route, and every failed walk.")
def command(
    files: tuple[Path, ...],
    iwad: Path | None,
    game: str | None,
    output: Path | None,
    logic: tuple[Path, ...],
    format_name: str | None,
    maps: tuple[str, ...],
    prove: bool,
    pictures: Path | None,
    mark_unreachable: bool,
    jobs: int | None,
    verbose: bool,
) -> None:
    """Work out which keys each item, secret and exit needs, and write a tuning file.

    The FILEs are as for `apbridge scan`. MAPS are parted by commas or spaces.
    """
    from apbridge.logic.files import LogicError
    from apbridge.scan.request import ScanError
    from apbridge.tune import TuneError
    from apbridge.tune.subject import job_for
    from apbridge.tune.tuning import tuning_text
    from apbridge.tune.workers import Files, solve_all
    from apbridge.wads.lumps import WadError

    if not (files or iwad):
        raise click.UsageError("give a FILE to tune")
    if prove and find_spec("vizdoom") is None:
        raise Failure('--prove needs ViZDoom. Install it with: pip install "apbridge[prove]"')
    check_output(output, [*files, *filter(None, [iwad]), *logic])
    if pictures and os.path.exists(pictures) and not os.path.isdir(pictures):
        raise Failure(f"--pictures: {pictures} is not a folder")
    # So that the other processes are stopped too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sources = Files(files, iwad, game)
    found: dict[str, Result] = {}
    try:
        name, wad, chosen = _subject(sources, logic, format_name, maps)
        path = _destination(output, f"{name}.computed.tuning")
        work = [job_for(wad, each, prove=prove, draw=bool(pictures)) for each in chosen]
        processes = jobs or min(os.cpu_count() or 1, _MOST_PROCESSES)
        with (
            Progress(1, "Proved" if prove else "Tuned") as progress,
            closing(solve_all(sources, work, processes)) as answers,
        ):
            for result in answers:
                progress.show(result.map, len(found), len(work))
                found[result.map] = result
    except (WadError, ScanError, LogicError, TuneError) as error:
        raise Failure(error) from None
    results = [found[each] for each in chosen]
    if (failures := [each.failure for each in results if each.failure]) and not any(
        each.ways for each in results
    ):
        raise Failure(f"nothing was proved, as {failures[0]}")
    text = tuning_text(wad, results, is_proved=prove, marks_unreachable=mark_unreachable)
    if path:
        _write(path, text)
    else:
        click.echo(text.encode(), nl=False)
    _table(wad, results, prove, err=not path)
    _remarks(wad, results, verbose, mark_unreachable)
    if path:
        echo(f"Wrote {path}.")
    if pictures:
        for result in (each for each in results if each.picture):
            _write(pictures / f"{_file_name(result.map)}.svg", result.picture)
        echo(f"Drew the maps in {pictures}.", err=not path)


def _subject(
    sources: "Files", logic: tuple[Path, ...], format_name: str | None, maps: tuple[str, ...]
) -> "tuple[str, Wad, list[str]]":
    """The WAD's name, its logic, and the maps to tune."""
    from apbridge.logic.formats import Format
    from apbridge.scan.mending import mended
    from apbridge.scan.request import Request
    from apbridge.scan.scanner import scan
    from apbridge.tune import subject
    from apbridge.wads.game.games import GAMES
    from apbridge.wads.game.library import open_library
    from apbridge.wads.remarks import Remarks, some_of

    format = Format(format_name) if format_name else None
    with open_library(*sources) as library:
        if library.identified is None:
            echo(f"warning: the game was taken to be {library.game.title}. --game says which", err=True)
        elif library.identified not in GAMES:
            raise Failure(f"{library.iwad_path} is {library.identified}, which cannot be tuned")
        if not logic:
            request = Request(sources.files, sources.iwad, game=sources.game, format=format or Format.STABLE)
            records = mended(scan(request, library, Remarks(), lambda *_: None), Remarks())
            wad = subject.from_scan(records, request.format)
            return library.name, wad, subject.choose_maps(wad, maps)
        name, wad = subject.from_files(logic, format)
        chosen = subject.choose_maps(wad, maps)
        if unlike := [each for each in subject.mismatches(wad, library) if each in chosen]:
            remedy = ". --maps tunes just the others" * (len(unlike) < len(chosen))
            problem = f"the checksum differs for {some_of(unlike)}"
            raise Failure(f"the logic is for another WAD, or another version: {problem}{remedy}")
        return name, wad, chosen


def _destination(output: Path | None, usual_name: str) -> Path | None:
    """None for the standard output. Played tuning cannot be made again, so it is never replaced."""
    from apbridge.logic.reading import read_text
    from apbridge.logic.sources import File
    from apbridge.tune.tuning import is_computed

    if str(output) == "-":
        return None
    path = output if output and not output.is_dir() else (output or Path()) / usual_name
    if os.path.isfile(path) and (text := read_text(File.at(path))).strip() and not is_computed(text):
        raise Failure(f"{path} holds something that `tune` did not write. Give another name with -o")
    return path


def _write(path: Path, text: str) -> None:
    from apbridge.logic.files import write_atomically

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, text.encode())
    except OSError as error:
        raise Failure(f"{path}: cannot be written: {error.strerror or error}") from None


def _file_name(map: str) -> str:
    return re.sub(r"[^\w-]|^(?=(?:CON|PRN|AUX|NUL|COM\d|LPT\d)$)", lambda it: f"%{it[0].encode().hex()}", map)


def _table(wad: "Wad", results: "list[Result]", is_proved: bool, *, err: bool) -> None:
    columns = ["Places", "No keys", "Some keys", "All keys", "No route", *["Not walked"] * is_proved]
    rows = []
    for result in results:
        map = wad.maps[result.map]
        every = len({key.typename for key in map.keys})
        fewest = [len(ways[0]) for ways in result.ways.values()]
        counts = [
            len({location.position for location in map.locations}),
            fewest.count(0),
            sum(0 < count < every for count in fewest),
            fewest.count(every) if every else 0,
            len(result.unreached),
            len(result.unwalked),
        ]
        rows.append((result.map, counts[: len(columns)]))
    rows.append(("Total", [sum(column) for column in zip(*(counts for _, counts in rows), strict=True)]))
    width = max(len(name) for name, _ in rows)
    echo("Map".ljust(width) + "".join(f"{column:>11}" for column in columns), err=err)
    for name, counts in rows:
        echo(name.ljust(width) + "".join(f"{count:>11}" for count in counts), err=err)


def _remarks(wad: "Wad", results: "list[Result]", verbose: bool, is_marked: bool) -> None:
    from apbridge.tune.tuning import markable, unreached

    for result in results:
        for remark in (*result.limits, *(result.stumbles if verbose and result.unwalked else ())):
            echo(f"{result.map}: {remark}.", err=True)
        if names := [each.name.removeprefix(f"{result.map} - ") for each in unreached(wad, result)]:
            shown = names if verbose else names[:_MOST_NAMED]
            more = f" and {len(names) - len(shown)} more" * (shown != names)
            echo(f"{result.map}: no route to {', '.join(shown)}{more}.", err=True)
    if claims := sum(result.claims for result in results):
        missed = sum(len(ways) for result in results for ways in result.unwalked.values())
        echo(f"Walked {claims - missed:,} of {claims:,} claims.", err=True)
    if count := sum(len(markable(wad, result)) for result in results):
        verb = "Marked" if is_marked else "--mark-unreachable would mark"
        echo(f"{verb} {count:,} of the places with no route as unreachable.", err=True)
