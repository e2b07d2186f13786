"""Rooms and doors for the invented levels, as the lumps of a map in Doom's format."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from random import Random

from apbridge.sim.levels import EXIT, Level

Cell = tuple[int, int]

_UNITS = 32
"""The side of a cell."""
_PITCH = 22
"""Cells from one room's middle to the next."""
_PLOTS = frozenset(product(range(7), range(4)))
_WAYS = ((1, 0), (0, 1), (-1, 0), (0, -1))
_DOOR, _EXIT_SWITCH = 1, 11
_LOCKS = {"Blue": 26, "Yellow": 27, "Red": 28}
_PLAYER_START = 1


class FloorPlan:
    """Each of the level's keys opens the way to further rooms."""

    def __init__(self, level: Level) -> None:
        self.spots: dict[str, Cell] = {}
        """Of each pickup, in the map's units."""
        self._random = random = Random(level.name)
        self._cells: dict[Cell, int] = {}
        self._sectors: list[tuple[int, int, int]] = []
        """Floor, ceiling, and the special of the lines around it."""
        keys = level.places[EXIT]
        self._start = (random.randrange(2, 5), random.randrange(1, 3))
        zones = {self._start: 0}
        self._add_room(self._start)
        for zone in range(len(keys) + 1):
            for number in range(10 // (len(keys) + 1) + 1):
                is_entrance = zone > 0 and number == 0
                here, there = self._way_on(zones, zone - is_entrance)
                zones[there] = max(zone, zones[here])
                self._add_room(there)
                lock = _LOCKS[keys[zone - 1].split()[0]] if is_entrance or zones[here] < zone else 0
                self._add_passage(here, there, lock or random.choice((0, _DOOR)))
        x, y = _middle(list(zones)[-1])
        self._paint(x - 1, y - 1, 2, 2, self._sector(8, special=_EXIT_SWITCH))
        for place in level.pickups:
            x, y = _middle(random.choice([each for each in zones if zones[each] == len(level.places[place])]))
            across, up = (random.choice((-1, 1)) * random.randint(40, 120) for _ in "xy")
            self.spots[place] = (x * _UNITS + across, y * _UNITS + up)

    def lumps(self) -> dict[str, bytes]:
        vertices: dict[Cell, int] = {}
        lines: list[bytes] = []
        sides: list[bytes] = []
        for start, end, front, back in self._lines():
            ends = [vertices.setdefault(each, len(vertices)) for each in (start, end)]
            special = 0 if back is None else self._sectors[front][2] or self._sectors[back][2]
            behind, flags = (0xFFFF, 1) if back is None else (len(sides) + 1, 4)
            lines.append(struct.pack("<7H", *ends, flags, special, 0, len(sides), behind))
            sides += [
                struct.pack("<4x8s8s8sH", b"-", b"-", b"-", each)
                for each in (front, back)
                if each is not None
            ]
        start_x, start_y = _middle(self._start)
        return {
            "THINGS": struct.pack("<5h", start_x * _UNITS, start_y * _UNITS, 90, _PLAYER_START, 7),
            "LINEDEFS": b"".join(lines),
            "SIDEDEFS": b"".join(sides),
            "VERTEXES": b"".join(struct.pack("<2h", x * _UNITS, y * _UNITS) for x, y in vertices),
            "SECTORS": b"".join(
                struct.pack("<2h8s8sh4x", floor, ceiling, b"FLAT", b"FLAT", 160)
                for floor, ceiling, _ in self._sectors
            ),
        }

    def _way_on(self, zones: dict[Cell, int], wanted: int) -> tuple[Cell, Cell]:
        """From a room of the wanted zone, or else of the nearest, to an empty plot."""
        ways = [((x, y), (x + across, y + up)) for x, y in zones for across, up in _WAYS]
        free = [(here, there) for here, there in ways if there in _PLOTS and there not in zones]
        self._random.shuffle(free)
        return min(free, key=lambda way: abs(zones[way[0]] - wanted))

    def _add_room(self, plot: Cell) -> None:
        random, (x, y), room = self._random, _middle(plot), self._sector(0)
        for _ in range(3):
            left, right, below, above = (random.randint(4, 9) for _ in range(4))
            self._paint(x - left, y - below, left + right, below + above, room)
        for step in range(random.choice((0, 0, 1, 2, 3)), 0, -1):
            self._paint(x - step, y - step, 2 * step, 2 * step, self._sector(32 - 8 * step))
        for pillar in product((x - 4, x + 3), (y - 4, y + 3)) if random.random() < 0.4 else ():
            del self._cells[pillar]

    def _add_passage(self, here: Cell, there: Cell, door: int) -> None:
        (x, y), is_across = _middle(min(here, there)), here[1] == there[1]
        floor, shift = self._sector(16), self._random.randint(-3, 0)
        middle = self._sector(16, 16, door) if door else floor
        for along, aside in product(range(4, _PITCH - 4), range(shift, shift + 3)):
            cell = (x + along, y + aside) if is_across else (x + aside, y + along)
            self._cells.setdefault(cell, middle if along == _PITCH // 2 else floor)

    def _sector(self, floor: int, ceiling: int = 128, special: int = 0) -> int:
        self._sectors.append((floor, ceiling, special))
        return len(self._sectors) - 1

    def _paint(self, x: int, y: int, width: int, height: int, sector: int) -> None:
        self._cells |= dict.fromkeys(product(range(x, x + width), range(y, y + height)), sector)

    def _lines(self) -> Iterator[tuple[Cell, Cell, int, int | None]]:
        """The cells' edges, joined where they run straight on. The front is on the right."""
        edges: defaultdict[tuple[int, int, int, int | None], set[Cell]] = defaultdict(set)
        for (x, y), front in self._cells.items():
            for (across, up), corner in zip(
                _WAYS, ((x, y + 1), (x, y), (x + 1, y), (x + 1, y + 1)), strict=True
            ):
                if (back := self._cells.get((x - up, y + across))) is None or back > front:
                    edges[across, up, front, back].add(corner)
        for (across, up, front, back), corners in edges.items():
            for start in sorted(each for each in corners if (each[0] - across, each[1] - up) not in corners):
                end = start
                while end in corners:
                    end = (end[0] + across, end[1] + up)
                yield start, end, front, back


def _middle(plot: Cell) -> Cell:
    return plot[0] * _PITCH, plot[1] * _PITCH
