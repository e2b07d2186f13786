"""Whether changes that have each been seen could, in another order, open the way to something new."""

from collections.abc import Collection

from apbridge.tune.openings import Openings, Switch, Visit
from apbridge.tune.player import HEIGHT, STEP

Fact = tuple[int, float]
"""A slot, and something that it has held."""


def is_hopeful(
    openings: Openings, areas: Collection[int], goals: Collection[int], facts: Collection[Fact]
) -> bool:
    """Judges each way out of the known areas by the heights that suit it best."""
    lowest, highest = list(openings.first_state), list(openings.first_state)
    for slot, value in facts:
        lowest[slot], highest[slot] = min(lowest[slot], value), max(highest[slot], value)
    changed = {slot for slot, _ in facts}
    roomiest = lowest[: openings.stage.count] + highest[openings.stage.count :]
    for cell in (cell for area in areas for cell in openings.terrain.areas[area]):
        for link in cell.links:
            if link.target.area not in areas and (link.here.damage or not changed.isdisjoint(link.slots)):
                here, there = link.here.span(roomiest), link.there.span(roomiest)
                room = min(here[1], there[1]) - max(here[0], there[0])
                if room >= HEIGHT and there[0] - link.here.top(highest) <= STEP:
                    return True
        for other in openings.others.get(cell, ()):
            if isinstance(other, Visit):
                if other.goal not in goals and not changed.isdisjoint(other.slots):
                    return True
            elif isinstance(other, Switch) and not changed.isdisjoint(other.slots):
                action = openings.actions.get(other.number)
                if (
                    action
                    and not (action.wait or action.lock)
                    and changed.isdisjoint(openings.moved[other.number])
                ):
                    return True
    return False
