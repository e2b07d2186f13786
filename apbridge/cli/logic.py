"""`apbridge logic`: the commands for someone who adds a WAD to the randomizer."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from apbridge.cli._terminal import Failure, echo, safe

if TYPE_CHECKING:
    from apbridge.logic.check import Checked
    from apbridge.logic.findings import Finding
    from apbridge.logic.forecast import Forecast
    from apbridge.logic.sources import Source

_SHOWN_OF_A_KIND = 5
_PATH = click.Path(path_type=Path)
_files = click.argument("names", metavar="FILE...", nargs=-1, required=True, type=_PATH)
_as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")


class _Trouble(Failure):
    exit_code = 2


@click.group()
def command() -> None:
    """Check, compare, merge and pack logic and tuning files.

    A FILE is a logic file, a tuning file, a folder of them, or an apworld.
    """


@command.command()
@_files
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["0.8", "next"]),
    help="Check for the 0.8.5 apworld or the unstable one. By default, whichever the files are written for.",
)
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@click.option("--all", "show_all", is_flag=True, help="List every finding, however many are alike.")
@_as_json
def check(
    names: tuple[Path, ...], format_name: str | None, strict: bool, show_all: bool, as_json: bool
) -> None:
    """Report what the apworld would fail on."""
    from apbridge.logic import sources
    from apbridge.logic.check import check
    from apbridge.logic.formats import Format

    with _explained():
        source = sources.gather(_expand(names))
        checked = check(source, Format(format_name) if format_name else None)
    outlook, note = _forecast(checked, source)
    errors, warnings = checked.findings.errors, checked.findings.warnings
    if as_json:
        findings = [asdict(finding) for finding in checked.findings.by_line()]
        report = {"format": checked.wad.format, "findings": findings, "forecast": outlook and asdict(outlook)}
        click.echo(json.dumps(report, indent=2))
    else:
        _list(checked.findings.by_line(), show_all=show_all)
        counts = f"{_count(len(errors), 'error')} and {_count(len(warnings), 'warning')}"
        size = (
            f"{_count(len(checked.wad.maps), 'map')}, {_count(len([*checked.wad.locations()]), 'location')}"
        )
        echo(f"{counts} for {checked.wad.format.reader}{f' ({size})' if source.logic else ''}.")
        if note:
            echo(note)
    if errors or (strict and warnings):
        raise SystemExit(1)


@command.command()
@_files
@click.option("--skill", type=click.Choice(["easy", "medium", "hard"]), help="Count only this skill's items.")
@_as_json
def stats(names: tuple[Path, ...], skill: str | None, as_json: bool) -> None:
    """Count each map's locations, and how many are tuned."""
    from apbridge.logic import sources, stats
    from apbridge.logic.check import check

    with _explained():
        source = sources.gather(_expand(names))
        if not source.logic:
            raise Failure(f"{source.label}: there is no logic file to count. Name that file too")
        checked = check(source)
    wad, skills = checked.wad, stats.SKILLS.get(skill or "")
    rows = stats.by_map(wad, skills)
    totals, categories = stats.totals(wad, rows), stats.by_category(wad, skills)
    if as_json:
        summary = {"wad": source.wad, "format": wad.format, "maps": [asdict(row) for row in rows]}
        click.echo(json.dumps(summary | {"totals": totals, "categories": categories}, indent=2))
    elif rows:
        # Most WADs have neither, and the table should fit a narrow window.
        columns = [name for name in totals if totals[name] or name not in ("regions", "unreachable")]
        _table(
            ["Map", *(name.capitalize() for name in columns)],
            *([row.map, *(getattr(row, name) for name in columns)] for row in rows),
            ["Total", *(totals[name] for name in columns)],
        )
        echo()
        _table(["Category", "Items"], *categories.items())
    if errors := checked.findings.errors:
        _list(errors, err=True)
        raise Failure(f"the logic has {_count(len(errors), 'error')}, so these counts may be short")


@command.command()
@click.argument("old", type=_PATH)
@click.argument("new", type=_PATH)
@_as_json
def diff(old: Path, new: Path, as_json: bool) -> None:
    """Compare two versions by meaning.

    The status is 0 if they mean the same, 1 if they differ, and 2 if one cannot be read.
    """
    from apbridge.logic import sources
    from apbridge.logic.diff import compare

    with _explained(_Trouble):
        comparison = compare(sources.gather(_expand([old])), sources.gather(_expand([new])))
    differences = comparison.differences
    if as_json:
        click.echo(json.dumps(asdict(comparison), indent=2))
    else:
        for each in differences:
            sign = {"added": "+", "removed": "-", "changed": "~"}[each.change]
            subject = f"{each.map} {each.subject}".strip()
            echo(f"{sign} {subject}: {each.details}" if each.details else f"{sign} {subject}")
        changes = Counter(each.change for each in differences)
        summary = ", ".join(f"{changes[change]} {change}" for change in ("added", "removed", "changed"))
        echo(f"{summary}." if differences else "No differences in meaning.")
        if comparison.reordered:
            echo("The locations come in another order, so their ids differ.")
    if differences:
        raise SystemExit(1)


@command.command()
@_files
@click.option("-o", "--output", type=_PATH, required=True, help="The tuning file to write.")
@click.option("--force", is_flag=True, help="Replace the output even if it is not one of the files merged.")
def merge(names: tuple[Path, ...], output: Path, force: bool) -> None:
    """Join tuning files into one.

    Duplicates are dropped and AP-REGION moves to the front. Name the logic file too, and AP-KEY moves there.
    """
    from apbridge.logic import files, sources
    from apbridge.logic.merge import merge

    with _explained():
        source = sources.gather(_expand(names))
        merged = merge(source)
        replaced = [file for file in source.tuning if _is_file(output, file.path)]
        if any(_is_file(output, file.path) for file in source.logic):
            raise Failure(f"{output} is the logic file. Give -o a name for the tuning file")
        if output.suffix.lower() == ".apworld":
            raise Failure("merge writes a tuning file. To make an apworld, use `apbridge logic pack`")
        if output.is_file() and not replaced and not force:
            raise Failure(f"{output} already exists. Merge it too, or replace it with --force")
    _list(merged.findings.by_line(), err=True)
    counts = merged.counts
    writes = [(output, merged.tuning), *filter(None, [merged.logic])]
    # The keys reach their new home before they leave the old one.
    for path, text in reversed(writes) if replaced else writes:
        with _writing(path):
            files.write_atomically(path, text.encode())
    if merged.logic:
        echo(f"Moved {_count(counts['keys'], 'key')} to {merged.logic[0]}.")
    echo(
        f"Wrote {_count(counts['kept'], 'record')} from "
        f"{_count(len(source.tuning), 'file')} to {output}, and dropped "
        f"{_count(counts['duplicates'], 'duplicate')}."
    )
    if len(replaced) < len(source.tuning):
        echo("The files that went into it are unchanged. Leave them out when you pack.")


@command.command()
@_files
@click.option(
    "--like", type=_PATH, required=True, help="Any WAD's apworld of the release that you generate with."
)
@click.option("--name", help="The WAD's name. By default, the first logic file's up to its first dot.")
@click.option("-o", "--output", type=_PATH, default=".", help="A folder, or a file named zdoom_*.apworld.")
def pack(names: tuple[Path, ...], like: Path, name: str | None, output: Path) -> None:
    """Make an installable apworld."""
    from apbridge.logic import files, sources
    from apbridge.logic.pack import pack

    with _explained():
        source = sources.gather(_expand(names))
        packed = pack(source, like, output, name)
    outlook, note = _forecast(packed.checked, source)
    findings = packed.checked.findings
    _list(findings.by_line(), err=True)
    if findings.errors:
        reader = packed.checked.wad.format.reader
        raise Failure(
            f"nothing was written: there would be {_count(len(findings.errors), 'error')} in {reader}"
        )
    with _writing(packed.path):
        packed.path.parent.mkdir(parents=True, exist_ok=True)
        files.write_atomically(packed.path, packed.data)
    echo(f'Wrote {packed.path}: the game "{packed.game}", for release {packed.version}.')
    echo("Put it in Archipelago's custom_worlds folder, beside uzdoom.apworld, without renaming it.")
    if note:
        echo(note)
    game = json.dumps(packed.game, ensure_ascii=False)
    options = outlook.option_lines() if outlook else []
    echo("To generate a game, save these lines as a .yaml file in Archipelago's Players folder:")
    for line in ("", "name: Player", f"game: {game}", f"{game}:" if options else f"{game}: {{}}"):
        echo(line)
    for line in options:
        echo(f"  {line}")


def _forecast(checked: "Checked", source: "Source") -> "tuple[Forecast | None, str]":
    """Poor odds become a warning, or for tuned logic a note: its author has done what can be done."""
    from apbridge.logic.forecast import forecast

    outlook = forecast(checked, is_tuned=bool(source.tuning))
    if outlook is None or not outlook.obstacle:
        return outlook, ""
    if source.tuning and outlook.options:
        return outlook, f"Tell players that {outlook}"
    checked.findings.warn(next(iter(checked.wad.maps.values())).record, str(outlook))
    return outlook, ""


@contextmanager
def _explained(failure: type[Failure] = Failure) -> Iterator[None]:
    from apbridge.logic.files import LogicError

    try:
        yield
    except (LogicError, OSError) as error:
        raise failure(error) from None


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Failure(f"{path}: cannot be written: {error.strerror or error}") from None


def _is_file(path: Path, other: Path | None) -> bool:
    return other is not None and path.is_file() and path.samefile(other)


def _expand(names: Iterable[Path]) -> list[Path]:
    """Windows shells leave wildcards to the program."""
    from apbridge.logic.files import LogicError

    paths = []
    for name in names:
        is_pattern = re.search(r"[*?]", name.name) and not os.path.exists(name)
        pattern = re.sub(r"\*+", "*", name.name).replace("[", "[[]")
        paths += (sorted(name.parent.glob(pattern)) if is_pattern else []) or [name]
    for path in paths:
        if path.suffix.lower() in (".wad", ".pk3") and os.path.isfile(path):
            raise LogicError("is not a logic file. `apbridge scan` makes one from a WAD", str(path))
    return paths


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _list(findings: Iterable["Finding"], *, show_all: bool = False, err: bool = False) -> None:
    alike: Counter[tuple[str, str]] = Counter()
    for finding in findings:
        alike[finding.severity, finding.message] += 1
        if show_all or alike[finding.severity, finding.message] <= _SHOWN_OF_A_KIND:
            echo(str(finding), err=err)
    for (severity, message), count in alike.items():
        if not show_all and count > _SHOWN_OF_A_KIND:
            echo(f"... and {_count(count - _SHOWN_OF_A_KIND, 'more line')}: {severity}: {message}", err=err)


def _table(*rows: Iterable[object]) -> None:
    cells = [[safe(str(cell)).replace("\n", " ") for cell in row] for row in rows]
    first, *others = (max(map(len, column)) for column in zip(*cells, strict=True))
    for name, *numbers in cells:
        echo("  ".join([name.ljust(first), *map(str.rjust, numbers, others)]))
