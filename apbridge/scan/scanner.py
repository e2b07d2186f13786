"""A whole scan, with no engine."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from apbridge.logic.files import Record
from apbridge.scan.census import Census, take_census
from apbridge.scan.gzaprc import gather_rules
from apbridge.scan.items import Catalogue
from apbridge.scan.itinerary import USUAL_STARTS, Route, make_plan, note_unreached
from apbridge.scan.omissions import warn_of_omissions
from apbridge.scan.records import map_records
from apbridge.scan.request import Request, ScanError
from apbridge.scan.secrets import secrets_left
from apbridge.scan.suitability import Suitability
from apbridge.wads.checksums import checksum
from apbridge.wads.game.definitions import read_definitions
from apbridge.wads.game.games import GAMES
from apbridge.wads.game.levels import Campaign, Skill
from apbridge.wads.game.library import Library
from apbridge.wads.game.scripts import has_acs
from apbridge.wads.lumps import WadError
from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.layout import Layout
from apbridge.wads.maps.rays import Grid
from apbridge.wads.maps.reading import SectorFinder, read_layout, set_up
from apbridge.wads.remarks import Cause, Remarks, some_of

_PLAYER_START = 1

Progress = Callable[[str, int, int], None]
"""Told of each map as its scan starts: its name, how many are done, and how many there may be."""


def scan(request: Request, library: Library, remarks: Remarks, progress: Progress) -> list[Record]:
    """The records that the mod would write. Raises WadError and ScanError."""
    if library.identified is None:
        source = library.iwad_path or library.pwad_paths[0]
        remedy = "Say which with --game" if library.iwad_path else "Give --iwad or --game"
        remarks.warn(
            str(source),
            f"its game is unknown, and was taken to be {library.game.title}. {remedy}",
            Cause.WRONG_GAME,
        )
    elif library.identified not in GAMES:
        raise ScanError(f"{library.iwad_path} is {library.identified}, which only --engine can scan")
    return _Scanner(request, library, remarks, progress).run()


def survey(request: Request, library: Library, remarks: Remarks) -> tuple[list[str], Campaign]:
    """For a scan in the engine: where this one would start, as far as it can read the files."""
    own = Remarks()
    try:
        scanner = _Scanner(request, library, own, lambda *_: None)
    except WadError:
        return [], Campaign()
    with suppress(WadError, ScanError):
        scanner.run()
    if library.identified in GAMES:
        remarks.take_over(own, Cause.WRONG_GAME, Cause.UNPLAYABLE)
    return scanner.starts, scanner.campaign


class _Scanner:
    def __init__(self, request: Request, library: Library, remarks: Remarks, progress: Progress) -> None:
        self._library, self._remarks, self._progress = library, remarks, progress
        self._definitions = read_definitions(library, remarks)
        self.campaign = self._definitions.campaign
        self._catalogue = Catalogue(
            self._definitions, gather_rules(request, library, remarks), request.format
        )
        self._plan = make_plan(request, library, self._catalogue.rules)
        # With no IWAD at hand, its maps still stand between the PWAD's.
        stock = set() if library.iwad else {level.name for level in library.game.levels()}
        self._route = Route(self._plan, self.campaign, lambda n: n in library.maps or n in stock)
        self._suitability = Suitability(library, self._definitions)
        self.starts: list[str] = []
        self._records: list[Record] = []
        self._scanned: list[str] = []
        self._scripted: dict[str, list[str]] = {}
        self._total = len(library.maps.keys() - self._plan.skip - self._plan.prune)

    def run(self) -> list[Record]:
        plan, library = self._plan, self._library
        self._follow(plan.start or USUAL_STARTS)
        if not plan.start:
            for start in self.campaign.episodes:
                self._start_again(start)
            for start in library.own_maps:
                if not self._scanned and start != "TITLEMAP":
                    self._start_again(start)
        if self._suitability.judge(self._remarks):
            note_unreached(library, plan, self.starts, self._route.ranks, self.campaign, self._remarks)
        for source, names in self._scripted.items():
            problem = f"ACS could change the items, and was not run: BEHAVIOR of {some_of(names)}"
            self._remarks.warn(source, problem, Cause.SCRIPTS, some_of(names))
        if not self._records:
            self._explain_emptiness()
        return [Record("SCAN", {"flags": list(plan.flags)}), *self._records, Record("SCAN-DONE", {})]

    def _explain_emptiness(self) -> None:
        reason = (
            f"there are no items in {some_of(self._scanned)}" if self._scanned else "every map was left out"
        )
        if not (self._scanned and self._remarks.warnings):
            raise ScanError(f"there is nothing to randomize: {reason}")
        self._remarks.notes.append(f"The logic file lists no maps: as far as this scan can tell, {reason}.")

    def _start_again(self, start: str) -> None:
        if start in self._library.maps and start not in self._route.ranks:
            self._remarks.notes.append(f"Started at {start}, as no exit leads there.")
            self._follow([start])

    def _follow(self, starts: Sequence[str]) -> None:
        self.starts += [name for name in starts if name in self._library.maps]
        for name in self._route.visit(starts):
            if name not in self._library.maps:
                self._route.leave(name, ())
                continue
            if name not in self._plan.skip:
                self._progress(name, len(self._scanned), self._total)
            lumps = self._library.maps[name].open()
            layout = read_layout(lumps, self._definitions.family)
            self._route.leave(name, layout.specials)
            if name not in self._plan.skip:
                self._scan_map(lumps, layout)
                self._scanned.append(name)

    def _scan_map(self, lumps: MapLumps, layout: Layout) -> None:
        name, digest = lumps.name, checksum(lumps)
        finder = set_up(layout, lumps)
        census = self._census(lumps, layout, finder)
        # Earlier starts are voodoo dolls, and those with an argument are for arrivals from within a hub.
        starts = [thing for thing in layout.things if thing.number == _PLAYER_START]
        start = next((thing for thing in reversed(starts) if not thing.argument), None)
        if not starts:
            problem = f"has no start for player 1, so it cannot be played. --skip {name} leaves it out"
            self._remarks.warn(lumps.place(), problem, Cause.UNPLAYABLE, name)
        self._suitability.add(lumps, layout)
        warn_of_omissions(lumps.place(), layout, self._catalogue, self._remarks)
        if has_acs(lumps.read("BEHAVIOR")):
            self._scripted.setdefault(lumps.marker.source, []).append(name)
        if b"[scripts]" in lumps.marker.read().lower():
            problem = "FraggleScript could change the items, and was not run"
            self._remarks.warn(lumps.place(), problem, Cause.SCRIPTS, name)
        secrets = secrets_left(layout, finder, start)
        self._records += map_records(name, digest, self._route.ranks[name], census, secrets, self._catalogue)

    def _census(self, lumps: MapLumps, layout: Layout, finder: SectorFinder) -> Census:
        census = take_census(layout, finder, self._catalogue, self._skills())
        if isinstance(finder, Grid) and finder.doubtful:
            points = some_of(f"({x:g}, {y:g})" for x, y in sorted(finder.doubtful))
            problem = (
                "has no usable nodes, so the sector is a guess for what is outside it or on a slanting line"
            )
            self._remarks.warn(lumps.place(), f"{problem}: {points}", Cause.GUESS, lumps.name)
        return census

    def _skills(self) -> Sequence[Skill]:
        """The mod tries every skill on its first map, and from then on only those that spawn other things."""
        skills: list[Skill] = []
        seen = 0
        for skill in self.campaign.skills.values():
            if not self._scanned or not skills or not skill.filter & seen:
                skills.append(skill)
                seen |= skill.filter
        return skills
