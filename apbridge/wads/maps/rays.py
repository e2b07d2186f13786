"""Finding the sector at a point from the lines alone, for a map without nodes."""

import math
from collections import defaultdict

from apbridge.wads.maps.layout import Layout

# The engine puts a thing that is on a level or upright line to the south or west of it.
_NUDGE = 2.0**-18


class Grid:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.doubtful: set[tuple[float, float]] = set()
        """Points whose sector depends on the nodes that the engine builds."""
        xs, ys = layout.xs or [0], layout.ys or [0]
        area = (max(xs) - min(xs)) * (max(ys) - min(ys))
        self._size = max(64.0, 2 * math.sqrt(area / max(len(layout.starts), 1)))
        self._columns = range(int(min(xs) // self._size), int(max(xs) // self._size) + 1)
        self._cells: dict[tuple[int, int], list[int]] = defaultdict(list)
        for line in range(len(layout.starts)):
            self._enter(line)

    def _enter(self, line: int) -> None:
        x1, y1, x2, y2 = self._layout.ends_of(line)
        if y1 == y2:
            return
        size, slant = self._size, (x2 - x1) / (y2 - y1)
        low, high = sorted((y1, y2))
        for row in range(int(low // size), int(high // size) + 1):
            left, right = sorted(
                x1 + (y - y1) * slant for y in (max(low, row * size), min(high, row * size + size))
            )
            for column in range(int(left // size), int(right // size) + 1):
                self._cells[row, column].append(line)

    def sector_at(self, x: float, y: float, *, spawning: bool = True) -> int:
        """The sector on the near side of the first line to the east."""
        hit = self._first_line(x - _NUDGE, y - _NUDGE / 1024)
        sector = None
        if hit is not None:
            x1, y1, x2, y2 = self._layout.ends_of(hit)
            near = int(y2 > y1)
            sector, beyond = (self._layout.sector_beside(hit, side) for side in (near, 1 - near))
            is_on_slant = x1 != x2 and (y - y1) * (x2 - x1) == (x - x1) * (y2 - y1)
            if is_on_slant and beyond not in (None, sector):
                # The line itself is the likeliest partition, and a point on a slanting one is behind it.
                self.doubtful.add((x, y))
                return self._layout.sector_beside(hit, 1) or 0
            if sector is not None:
                return sector
            sector = beyond
        self.doubtful.add((x, y))
        return sector or 0

    def _first_line(self, x: float, y: float) -> int | None:
        row = int(y // self._size)
        nearest, found = math.inf, None
        for column in range(max(int(x // self._size), self._columns.start), self._columns.stop):
            for line in self._cells.get((row, column), ()):
                x1, y1, x2, y2 = self._layout.ends_of(line)
                if (y1 > y) != (y2 > y) and x <= (
                    crossing := x1 + (y - y1) * (x2 - x1) / (y2 - y1)
                ) < nearest:
                    nearest, found = crossing, line
            if nearest < (column + 1) * self._size:
                break
        return found
