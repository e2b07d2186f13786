"""Noticing maps that were made for another game than the one that they are scanned with."""

import re
from itertools import chain

from apbridge.scan.request import ScanError
from apbridge.wads.game.actors import stock_actors
from apbridge.wads.game.definitions import Definitions
from apbridge.wads.game.library import Library
from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.layout import Layout
from apbridge.wads.remarks import Cause, Remarks, some_of

_HEXEN_THINGS = frozenset(
    chain(range(1, 125), (140, 254, 314, 8200), range(8000, 8105), range(8500, 8510), range(9001, 9022))
).union(range(1400, 1411), range(3000, 3003), range(10000, 10504))
_HERETIC_FLAT = re.compile(r"FLOOR\d\d|FLAT5\d\d|FLT[A-Z]{4}\d")
_HEXEN_FLAT = re.compile(r"[FX]_0\d\d|F_SKY")
_FLAT_IN_TEXT = re.compile(rb'texturefloor\s*=\s*"([^"]{1,8})"', re.IGNORECASE)
_EPISODIC, _NUMBERED = re.compile(r"E\dM\d"), re.compile(r"MAP\d\d")


class Suitability:
    """Is shown each map of the PWADs, and judges them together."""

    def __init__(self, library: Library, definitions: Definitions) -> None:
        self._library, self._definitions = library, definitions
        self._maps: list[MapLumps] = []
        self._things: set[int] = set()

    def add(self, lumps: MapLumps, layout: Layout) -> None:
        if self._library.maps[lumps.name].container not in self._library.iwad:
            self._maps.append(lumps)
            self._things.update({thing.number for thing in layout.things})

    def judge(self, remarks: Remarks) -> bool:
        """Whether they suit. Raises ScanError for Hexen's, of which a scan would get nothing right."""
        if not self._maps:
            return True
        game, place = self._library.game, self._library.maps[self._maps[0].name].container.source
        family, evidence = self._by_things() or self._by_flats() or ("", "")
        if family == "hexen":
            raise ScanError(
                f"{place}: its maps are for Hexen, as {evidence}. Only the engine can scan those: "
                "give --iwad hexen.wad --engine ENGINE --mod MOD.pk3"
            )
        names = [each.name for each in self._maps]
        is_episodic = any(map(_EPISODIC.fullmatch, names))
        if family == "heretic":
            title, remedy = "Heretic", "--iwad heretic.wad, or --game heretic"
        elif family == "doom" or (evidence := self._by_names(names)):
            title, option = ("Doom", "doom") if is_episodic else ("Doom II", "doom2")
            remedy = f"--iwad {option}.wad, or --game {option}"
        else:
            return True
        problem = f"its maps seem to be for {title}, not {game.title}, as {evidence}. Give {remedy}"
        remarks.warn(place, problem, Cause.WRONG_GAME)
        return False

    def _by_things(self) -> tuple[str, str] | None:
        """The game that has most of the things that this one lacks, and lacks fewer itself."""
        actors = self._definitions.actors
        placed = self._things - actors.scripted.keys()
        if not (unknown := placed - actors.by_number.keys()):
            return None
        others = {name: set(stock_actors((name,)).by_number) for name in ("doom", "heretic")}
        if all("BEHAVIOR" in each.lumps or "TEXTMAP" in each.lumps for each in self._maps):
            others["hexen"] = set(_HEXEN_THINGS)
        family = min(others, key=lambda name: len(placed - others[name]))
        if family in self._library.game.things or 2 * len(placed - others[family]) >= len(unknown):
            return None
        return family, f"they hold that game's things ({some_of(map(str, sorted(unknown & others[family])))})"

    def _by_flats(self) -> tuple[str, str] | None:
        """Heretic and Hexen give most of Doom's thing numbers meanings of their own."""
        floors = set(chain.from_iterable(map(_floors, self._maps)))
        for family, pattern in (("heretic", _HERETIC_FLAT), ("hexen", _HEXEN_FLAT)):
            theirs = sorted(filter(pattern.fullmatch, floors))
            if family != self._library.game.family and 2 * len(theirs) > len(floors):
                lumps = (lump for each in self._library.containers for lump in each.lumps)
                present = {
                    lump.name or lump.path.rpartition("/")[2].partition(".")[0].upper() for lump in lumps
                }
                if not present.intersection(theirs):
                    return family, f"they use that game's floors ({some_of(theirs[:3])})"
        return None

    def _by_names(self, names: list[str]) -> str:
        foreign = _NUMBERED if self._library.game.has_episodes else _EPISODIC
        defined = self._definitions.campaign.levels
        if all(foreign.fullmatch(name) and name not in defined for name in names):
            return f"they have names such as {names[0]}"
        return ""


def _floors(level: MapLumps) -> set[str]:
    sectors = level.read("SECTORS")
    names = _FLAT_IN_TEXT.findall(level.read("TEXTMAP")) or [
        sectors[at : at + 8] for at in range(4, len(sectors), 26)
    ]
    return {name.partition(b"\0")[0].decode("latin-1").upper() for name in set(names)}
