"""What a race could win, so that it is run only while some of that is still wanted."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from apbridge.tune.openings import Openings, Switch, Visit
from apbridge.tune.player import STEP
from apbridge.tune.scenes import Scene


@dataclass(slots=True, eq=False)
class Stakes:
    areas: set[int] = field(default_factory=set)
    """Those that move, and those beside them."""
    goals: set[int] = field(default_factory=set)
    sets_off_more: bool = False


class Appraiser:
    def __init__(self, openings: Openings) -> None:
        self._openings = openings
        self._known: dict[frozenset[tuple[int, float]], Stakes] = {}
        self._others: dict[int, list[Switch | Visit]] = defaultdict(list)
        for other in (other for others in openings.others.values() for other in others):
            if isinstance(other, Switch | Visit):
                for slot in other.slots:
                    self._others[slot].append(other)

    def stakes(self, scene: Scene) -> Stakes:
        tops = {slot: max(height for _, height in scene.courses[slot]) for slot in scene.zone}
        if (key := frozenset(tops.items())) not in self._known:
            self._known[key] = self._appraise(tops)
        return self._known[key]

    def _appraise(self, tops: dict[int, float]) -> Stakes:
        openings, stakes = self._openings, Stakes()
        lines: set[int | None] = set()
        lifts = []
        for cell in {cell for slot in tops for cell in openings.terrain.cells_on[slot]}:
            stakes.areas.add(cell.area)
            top = max([cell.footing.floor, *(tops.get(slot, math.inf) for slot in cell.footing.floors)])
            for link in cell.links:
                if link.there.floor <= top + STEP:
                    stakes.areas.add(link.target.area)
                    lines.update(line for line, _ in link.crossed)
            if not tops.keys().isdisjoint(cell.footing.floors):
                lifts.append((cell.area, top))
        for area, top in sorted(lifts):
            ledges = openings.leaps.ledges
            stakes.areas.update(
                ledges.targets(area, top, openings.first_state, ledges.near(area) - stakes.areas)
            )
        for other in (other for slot in tops for other in self._others[slot]):
            if isinstance(other, Visit):
                stakes.goals.add(other.goal)
            else:
                lines.add(other.line)
        moved = (() if line is None else openings.moved[line] for line in lines)
        stakes.sets_off_more = any(not slots or tops.keys().isdisjoint(slots) for slots in moved)
        return stakes
