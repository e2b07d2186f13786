"""One map's things, lines and sectors, whichever format they came in."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from apbridge.wads.lumps import WadError

NO_SIDE = 0xFFFFFFFF
TELEPORT_NEW_MAP, PLANE_COPY, SET_LINE_ID, PLANE_ALIGN, EXIT_SECRET = 74, 118, 121, 181, 244
SPECIALS = frozenset({TELEPORT_NEW_MAP, PLANE_COPY, PLANE_ALIGN, EXIT_SECRET})
FLOOR, CEILING = 0, 1

_ALIGNMENTS = ((1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 2), (2, 1), (1, 2))


class Thing(NamedTuple):
    number: int
    x: float
    y: float
    height: float
    skills: int
    single: bool
    coop: bool
    tid: int = 0
    angle: int = 0
    argument: int = 0
    alive: bool = True


class Special(NamedTuple):
    line: int
    number: int
    arguments: Sequence[int]


class Plane(NamedTuple):
    """Where z = along_x * x + along_y * y + at_origin."""

    along_x: float
    along_y: float
    at_origin: float


@dataclass(slots=True)
class Layout:
    """Held by column, as most rows are never looked at."""

    place: str
    things: list[Thing]
    xs: Sequence[float]
    ys: Sequence[float]
    starts: Sequence[int]
    ends: Sequence[int]
    sides: tuple[Sequence[int], Sequence[int]]
    """Each line's front side and back side."""
    line_ids: Sequence[int]
    specials: list[Special]
    """Only those in SPECIALS."""
    side_sectors: Sequence[int]
    heights: tuple[list[float], list[float]]
    """Each sector's floor and ceiling."""
    sector_tags: Sequence[int]
    secrets: set[int]
    slopes: dict[tuple[int, int], Plane] = field(default_factory=dict)
    """By FLOOR or CEILING, and sector."""
    vertex_heights: dict[tuple[int, int], float] = field(default_factory=dict)

    def sector_beside(self, line: int, side: int) -> int | None:
        if (number := self.sides[side][line]) == NO_SIDE:
            return None
        if not 0 <= number < len(self.side_sectors):
            raise WadError(self.place, f"line {line} has side {number}, which is not in SIDEDEFS")
        if not 0 <= (sector := self.side_sectors[number]) < len(self.sector_tags):
            raise WadError(self.place, f"side {number} has sector {sector}, which is not in SECTORS")
        return sector

    def ends_of(self, line: int) -> tuple[float, float, float, float]:
        start, end = self.starts[line], self.ends[line]
        return self.xs[start], self.ys[start], self.xs[end], self.ys[end]

    def z(self, surface: int, sector: int, x: float, y: float) -> float:
        if plane := self.slopes.get((surface, sector)):
            return plane.along_x * x + plane.along_y * y + plane.at_origin
        return self.heights[surface][sector]


def check_vertices(layout: Layout, place: str) -> None:
    for column in (layout.starts, layout.ends):
        if column and not 0 <= min(column) <= max(column) < len(layout.xs):
            line, vertex = next(each for each in enumerate(column) if not 0 <= each[1] < len(layout.xs))
            raise WadError(place, f"line {line} has vertex {vertex}, but there are only {len(layout.xs)}")


def doom_specials(family: str) -> dict[int, tuple[int, tuple[int, ...]]]:
    """The numbers and arguments that the engine gives to the specials of Doom's and Heretic's lines."""
    exits = (51, 124, 198, 105) if family.endswith("heretic") else (51, 124, 198)
    specials: dict[int, tuple[int, tuple[int, ...]]] = dict.fromkeys(exits, (EXIT_SECRET, ()))
    return specials | {number: (PLANE_ALIGN, how) for number, how in enumerate(_ALIGNMENTS, 340)}


def is_secret(special: int, numbering: str) -> bool:
    """`numbering` is a family of games, `zdoom`, or `plain heretic` for Heretic's without Boom's bits."""
    if numbering == "plain heretic":
        return special & 0x3F == 9
    if numbering == "zdoom":
        return bool(special & 0x400)
    # Boom's bit. Where it and its neighbours are in use, 9 is no secret.
    return bool(special & 0x80) or special & (0x0FFF if numbering == "heretic" else 0x3FFF) == 9
