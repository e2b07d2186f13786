"""Where teleporters put the player."""

import math

from apbridge.tune.player import RADIUS, Point
from apbridge.tune.terrain import Spot, Terrain
from apbridge.wads.maps.actions import DOWN, Action, Kind

_CLEAR_OF_LINE = 6


class Teleports:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain, self._stage = terrain, terrain.space.stage
        stage = self._stage
        self._landings = [(stage.sector_at((thing.x, thing.y)), thing) for thing in stage.landings]
        self._landings.sort(key=lambda landing: landing[0])
        self._known: dict[tuple[int, int], Spot | None] = {}

    def is_idle(self, action: Action) -> bool:
        """Whether it leads nowhere on any skill, so that its line is like any other."""
        return action.kind is Kind.TELEPORT and not action.tid and not self._choices(action)

    def landing(self, action: Action, line: int, point: Point) -> Spot | None:
        """For a player who sets it off at that point. None if that is not certain, or has no room."""
        if action.kind is Kind.LINE_TELEPORT:
            return self._beyond(action, line, point)
        key = action.tag, action.tid
        if key not in self._known:
            self._known[key] = self._destination(action)
        return self._known[key]

    def _choices(self, action: Action) -> list[int]:
        tags = self._stage.layout.sector_tags
        return [
            n
            for n, (sector, thing) in enumerate(self._landings)
            if (action.tag or action.tid)
            and action.tag in (0, tags[sector] & 0xFFFF)
            and action.tid in (0, thing.tid)
        ]

    def _destination(self, action: Action) -> Spot | None:
        choices = self._choices(action)
        # Among things with one id, the engine picks by chance.
        if not choices or (action.tid and len(choices) > 1):
            return None
        sector, thing = self._landings[choices[0]]
        if thing.skills & self._stage.skills != self._stage.skills or thing.height or not thing.single:
            return None
        if any(
            each.is_within(RADIUS, thing.x, thing.y) for each in (*self._stage.barrels, *self._stage.brains)
        ):
            return None
        return self._terrain.spot_near((thing.x, thing.y), self._stage.layout.heights[0][sector])

    def _beyond(self, action: Action, line: int, point: Point) -> Spot | None:
        stage = self._stage
        ids = stage.layout.line_ids
        twins = (
            n
            for n, each in enumerate(ids)
            if each == action.tag and n != line and None not in stage.beside[n]
        )
        if (twin := next(twins, None)) is None:
            return None
        x1, y1, x2, y2 = stage.segments[line]
        part = ((point[0] - x1) * (x2 - x1) + (point[1] - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2)
        x1, y1, x2, y2 = stage.segments[twin]
        if not (0 <= part <= 1 and (length := math.hypot(x2 - x1, y2 - y1))):
            return None
        is_reversed = action.way == DOWN
        part, out = (part, -_CLEAR_OF_LINE / length) if is_reversed else (1 - part, _CLEAR_OF_LINE / length)
        exit = x1 + (x2 - x1) * part + (y2 - y1) * out, y1 + (y2 - y1) * part - (x2 - x1) * out
        floor = max(stage.layout.heights[0][sector] for sector in stage.beside[twin] if sector is not None)
        return self._terrain.spot_near(exit, floor, _CLEAR_OF_LINE - 1)
