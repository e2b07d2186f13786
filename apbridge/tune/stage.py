"""One map as the solver sees it, and the slots in which its state is kept.

The state of a level is a list of numbers. Each sector has a slot for its floor, its ceiling, its damage and
what keeps it moving, and each switch for how often it has been set off.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from apbridge.tune.player import TRUE_RADIUS, Point
from apbridge.wads.maps.actions import Action, Kind
from apbridge.wads.maps.layout import Layout, Thing
from apbridge.wads.maps.reading import SectorFinder
from apbridge.wads.maps.workings import Workings

Segment = tuple[float, float, float, float]


class Heights(Protocol):
    """A level's state, by slot."""

    def __getitem__(self, slot: int, /) -> float: ...


UNKNOWN_FLOOR, UNKNOWN_CEILING = math.inf, -math.inf
"""Nobody fits in a sector whose height is not known."""


class Obstacle(NamedTuple):
    x: float
    y: float
    radius: float

    def is_within(self, reach: float, x: float, y: float) -> bool:
        return abs(self.x - x) < self.radius + reach > abs(self.y - y)


@dataclass(frozen=True, slots=True)
class Boss:
    """Monsters whose last death sets off actions."""

    name: str
    things: tuple[Thing, ...]
    actions: tuple[Action, ...]
    hangs: bool


class Stop(NamedTuple):
    """A point on a track at which something changes."""

    along: float
    sectors: frozenset[int]
    """Those that the doll touches from here on."""
    line: int | None = None
    """One that it sets off here."""
    slants: bool = False
    """Whether it would slide aside if it could not go on."""


@dataclass(slots=True, eq=False)
class Track:
    """The straight way along which conveyors carry a voodoo doll."""

    doll: Thing
    end: Point
    home: int
    stops: list[Stop]
    speeds: dict[int, float]
    """Of the sectors that carry it."""
    is_open: bool
    """Whether it leads on, in a way that is not modelled."""
    beyond: list[int] = field(default_factory=list)
    """The lines that the doll may cross once it has left the track."""
    is_deadly: bool = False
    """Whether one of those may end the level, or the player."""

    @property
    def sectors(self) -> set[int]:
        return {self.home}.union(*(stop.sectors for stop in self.stops))


class Pickup(NamedTuple):
    x: float
    y: float
    lift: float
    """Above its floor."""
    radius: float
    height: float


class Secret(NamedTuple):
    sector: int


class Exit(NamedTuple):
    """Any of the map's exits."""


Goal = Pickup | Secret | Exit


@dataclass(slots=True, eq=False)
class Stage:
    name: str
    layout: Layout
    finder: SectorFinder
    workings: Workings
    start: Thing
    skills: int
    """The bits of every skill."""
    obstacles: list[Obstacle] = field(default_factory=list)
    landings: list[Thing] = field(default_factory=list)
    """Where teleporters lead."""
    dolls: list[Thing] = field(default_factory=list)
    """The other starts for player 1."""
    barrels: list[Obstacle] = field(default_factory=list)
    brains: list[Obstacle] = field(default_factory=list)
    """Whose death ends the level."""
    tracks: list[Track] = field(default_factory=list)
    bosses: list[Boss] = field(default_factory=list)
    texture_heights: Mapping[str, int] = field(default_factory=dict)
    is_heretic: bool = False
    flags: frozenset[str] = frozenset()
    shunned: dict[int, str] = field(default_factory=dict)
    """Sectors that no route may touch, and why."""
    unknown: set[int] = field(default_factory=set)
    """Their slots whose heights are not known, so that nothing may be taken from them."""
    carrying: set[int] = field(default_factory=set)
    """Conveyors, on which an item does not stay put."""
    unplanned: set[str] = field(default_factory=set)
    """What else may open ways that no route takes."""
    oddities: list[str] = field(default_factory=list)
    """What is not modelled, and could affect any of the map."""
    segments: list[Segment] = field(init=False)
    beside: list[tuple[int | None, int | None]] = field(init=False)
    """Each line's front sector and back sector."""
    lines_of: list[list[int]] = field(init=False)
    tagged: dict[int, list[int]] = field(init=False)
    count: int = field(init=False)
    """Of sectors."""

    def __post_init__(self) -> None:
        layout = self.layout
        lines = range(len(layout.starts))
        self.count = len(layout.sector_tags)
        self.segments = [layout.ends_of(line) for line in lines]
        self.beside = [(layout.sector_beside(line, 0), layout.sector_beside(line, 1)) for line in lines]
        self.lines_of = [[] for _ in range(self.count)]
        for line, sectors in enumerate(self.beside):
            for sector in set(sectors):
                if sector is not None:
                    self.lines_of[sector].append(line)
        self.tagged = defaultdict(list)
        for sector, tag in enumerate(layout.sector_tags):
            self.tagged[tag & 0xFFFF].append(sector)

    def ceiling_slot(self, sector: int) -> int:
        """A floor's slot is its sector's number."""
        return self.count + sector

    def opposite_slot(self, slot: int) -> int:
        """A floor's ceiling, or a ceiling's floor."""
        return (slot + self.count) % (2 * self.count)

    def damage_slot(self, sector: int) -> int:
        return 2 * self.count + sector

    def cycle_slot(self, slot: int) -> int:
        """For a floor's or a ceiling's slot: the number of the cycle that it is on, or 0."""
        return 3 * self.count + slot

    def lock_slot(self, lock: int) -> int:
        return 5 * self.count + lock % 256

    def switch_slot(self, switch: int) -> int:
        """A switch is a line, or a boss, counted on from the last line."""
        return 5 * self.count + 256 + switch

    def doll_slot(self, track: int) -> int:
        """Holds how many of its stops the doll has passed."""
        return self.switch_slot(len(self.segments) + sum(len(boss.things) for boss in self.bosses) + track)

    def first_state(self) -> list[float]:
        floors, ceilings = self.layout.heights
        grounds = self.workings.grounds
        state = [
            *floors,
            *(floors[n] if ground.closes else ceilings[n] for n, ground in enumerate(grounds)),
            *(ground.damage for ground in grounds),
            *[0] * (self.doll_slot(len(self.tracks)) - 3 * self.count),
        ]
        for slot in self.unknown:
            state[slot] = UNKNOWN_FLOOR if slot < self.count else UNKNOWN_CEILING
        return state

    def joining_lines(self, sector: int) -> list[int]:
        """Those with a neighbour behind them."""
        lines = self.lines_of[sector]
        return [
            line for line in lines if None not in self.beside[line] and line not in self.workings.unflagged
        ]

    def neighbours(self, sector: int) -> Iterator[int]:
        for front, back in map(self.beside.__getitem__, self.joining_lines(sector)):
            if front is not None and back is not None and front != back:
                yield back if front == sector else front

    def sectors_of(self, action: Action, line: int | None) -> Sequence[int]:
        if action.teleports or action.kind is Kind.EXIT:
            return ()
        if action.tag:
            return self.tagged.get(action.tag, ())
        behind = None if line is None else self.beside[line][1]
        return () if behind is None else (behind,)

    def side_of(self, line: int, point: Point) -> int:
        """0 in front, and 1 behind."""
        x1, y1, x2, y2 = self.segments[line]
        return int((point[1] - y1) * (x2 - x1) > (point[0] - x1) * (y2 - y1))

    def sector_facing(self, line: int, point: Point) -> int | None:
        return self.beside[line][self.side_of(line, point)]

    def sector_at(self, point: Point) -> int:
        return self.finder.sector_at(*point)

    def sectors_under(self, point: Point) -> set[int]:
        """Those that a player's box touches, to the unit."""
        lines = self.crossing_box(range(len(self.segments)), point, TRUE_RADIUS)
        beside = (sector for line in lines for sector in self.beside[line] if sector is not None)
        return {self.sector_at(point), *beside}

    def crossing_box(self, lines: Iterable[int], middle: Point, radius: float) -> Iterator[int]:
        x, y = middle
        left, right, bottom, top = x - radius, x + radius, y - radius, y + radius
        corners = (left, bottom), (left, top), (right, bottom), (right, top)
        for line in lines:
            x1, y1, x2, y2 = self.segments[line]
            if (
                (x1 < right or x2 < right)
                and (x1 > left or x2 > left)
                and (y1 < top or y2 < top)
                and (y1 > bottom or y2 > bottom)
                and len({self.side_of(line, corner) for corner in corners}) == 2
            ):
                yield line

    def box_of(self, sector: int) -> Segment:
        ends = [self.segments[line] for line in self.lines_of[sector]] or [(0, 0, 0, 0)]
        xs, ys = ([each[at] for each in ends for at in (axis, axis + 2)] for axis in (0, 1))
        return min(xs), min(ys), max(xs), max(ys)
