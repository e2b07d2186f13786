"""A map of any size, with as many switches as rooms."""

from tests.scan.maps import MEDIKIT, Thing
from tests.tune.plans import Box, Line, Plan

_PITCH = 320


def maze(side):
    """Rows of rooms off one corridor. Each room has a medikit, and a switch that opens the next."""
    boxes, lines, things = [Box(-128, 0, top=side * _PITCH)], [], []
    for y in range(0, side * _PITCH, _PITCH):
        for x in range(0, side * _PITCH, _PITCH):
            tag = len(things) + 1
            boxes.append(Box(x, x + 288, bottom=y, top=y + 256))
            boxes.append(Box(x + 288, x + _PITCH, ceiling=0, bottom=y, top=y + 128, tag=tag))
            lines.append(Line(x + 288, 103, tag, bottom=y + 128, top=y + 256))
            things.append(Thing(MEDIKIT, x + 128, y + 128))
    return Plan(boxes, things, lines)
