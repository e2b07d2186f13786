"""A whole scan, with no engine."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from apbridge.logic.files import Record
from apbridge.scan.census import Census, take_census
from apbridge.scan.gzaprc import gather_rules
from apbridge.scan.items import Catalogue
from apbridge.scan.itinerary import USUAL_STARTS, Route, make_plan, note_unreached
from apbridge.scan.records import map_records
from apbridge.scan.request import Request, ScanError
from apbridge.wads.checksums import checksum
from apbridge.wads.game.definitions import read_definitions
from apbridge.wads.game.games import GAMES
from apbridge.wads.game.levels import Skill
from apbridge.wads.game.library import Library
from apbridge.wads.game.scripts import has_acs
from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.layout import Layout
from apbridge.wads.maps.rays import Grid
from apbridge.wads.maps.reading import read_layout, set_up
from apbridge.wads.remarks import Remarks, some_of

_PLAYER_START = 1

Progress = Callable[[str, int, int], None]
"""Told of each map as its scan starts: its name, how many are done, and how many there may be."""


def scan(request: Request, library: Library, remarks: Remarks, progress: Progress) -> list[Record]:
    """Raises WadError and ScanError."""
    if library.identified is None:
        source = library.iwad_path or library.pwad_paths[0]
        remedy = "Say which with --game" if library.iwad_path else "Give --iwad or --game"
        remarks.warn(str(source), f"its game is unknown, and was taken to be {library.game.title}. {remedy}")
    elif library.identified not in GAMES:
        raise ScanError(f"{library.iwad_path} is {library.identified}, which only --engine can scan")
    return _Scanner(request, library, remarks, progress).run()


class _Scanner:
    def __init__(self, request: Request, library: Library, remarks: Remarks, progress: Progress) -> None:
        self._library, self._remarks, self._progress = library, remarks, progress
        self._definitions = read_definitions(library, remarks)
        self._catalogue = Catalogue(
            self._definitions, gather_rules(request, library, remarks), request.format
        )
        self._plan = make_plan(request, library, self._catalogue.rules)
        # With no IWAD at hand, its maps still stand between the PWAD's.
        stock = set() if library.iwad else {level.name for level in library.game.levels()}
        self._route = Route(self._plan, self._definitions.campaign, lambda n: n in library.maps or n in stock)
        self._records: list[Record] = []
        self._scanned: list[str] = []
        self._scripted: dict[str, list[str]] = {}
        self._total = len(library.maps.keys() - self._plan.skip - self._plan.prune)

    def run(self) -> list[Record]:
        plan, library = self._plan, self._library
        self._follow(plan.start or USUAL_STARTS)
        if not plan.start:
            for start in self._definitions.campaign.episodes:
                self._start_again(start)
            for start in library.own_maps:
                if not self._scanned and start != "TITLEMAP":
                    self._start_again(start)
        note_unreached(library, plan, self._route.ranks, self._remarks)
        for source, names in self._scripted.items():
            self._remarks.warn(
                source, f"ACS could change the items, and was not run: BEHAVIOR of {some_of(names)}"
            )
        if not self._records:
            reason = (
                f"there are no items in {some_of(self._scanned)}"
                if self._scanned
                else "every map was left out"
            )
            if not (self._scanned and self._remarks.warnings):
                raise ScanError(f"there is nothing to randomize: {reason}")
            self._remarks.notes.append(
                f"The logic file lists no maps: as far as this scan can tell, {reason}."
            )
        return [Record("SCAN", {"flags": list(plan.flags)}), *self._records, Record("SCAN-DONE", {})]

    def _start_again(self, start: str) -> None:
        if start in self._library.maps and start not in self._route.ranks:
            self._remarks.notes.append(f"Started at {start}, as no exit leads there.")
            self._follow([start])

    def _follow(self, starts: Iterable[str]) -> None:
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
        census = self._census(lumps, layout)
        self._warn_of_things(lumps, layout)
        if has_acs(lumps.read("BEHAVIOR")):
            self._scripted.setdefault(lumps.marker.source, []).append(name)
        if b"[scripts]" in lumps.marker.read().lower():
            self._remarks.warn(lumps.place(), "FraggleScript could change the items, and was not run")
        self._records += map_records(
            name, digest, self._route.ranks[name], census, layout.secrets, self._catalogue
        )

    def _census(self, lumps: MapLumps, layout: Layout) -> Census:
        finder = set_up(layout, lumps)
        census = take_census(layout, finder, self._catalogue, self._skills())
        if isinstance(finder, Grid) and finder.doubtful:
            points = some_of(f"({x:g}, {y:g})" for x, y in sorted(finder.doubtful))
            problem = (
                "has no usable nodes, so the sector is a guess for what is outside it or on a slanting line"
            )
            self._remarks.warn(lumps.place(), f"{problem}: {points}")
        return census

    def _skills(self) -> Sequence[Skill]:
        """The mod tries every skill on its first map, and from then on only those that spawn other things."""
        skills: list[Skill] = []
        seen = 0
        for skill in self._definitions.campaign.skills.values():
            if not self._scanned or not skills or not skill.filter & seen:
                skills.append(skill)
                seen |= skill.filter
        return skills

    def _warn_of_things(self, lumps: MapLumps, layout: Layout) -> None:
        if not any(thing.number == _PLAYER_START for thing in layout.things):
            self._remarks.warn(
                lumps.place(), "has no start for player 1, so it cannot be played. --skip leaves it out"
            )
        actors = self._definitions.actors
        counts = Counter(thing.number for thing in layout.things if thing.single and thing.skills)
        firsts = {thing.number: thing for thing in reversed(layout.things) if thing.single and thing.skills}
        for number, count in counts.items():
            where = f"at ({firsts[number].x:g}, {firsts[number].y:g})" + (
                f" and {count - 1} more" * (count > 1)
            )
            if number in actors.scripted:
                what = f"is {actors.scripted[number][:60]}, from DECORATE or ZScript,"
            elif number not in actors.by_number:
                what = "is unknown,"
            elif (actor := actors.by_number[number]) and actor.sprite in self._definitions.missing_sprites:
                what = f"is {actor.name}, whose sprite {actor.sprite} is in none of the files,"
            else:
                continue
            self._remarks.warn(lumps.place(), f"thing {number} {where} {what} and was left out")
