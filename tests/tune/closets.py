"""Cases with a voodoo doll, which a conveyor carries eastward over lines once its gate opens."""

from tests.scan.maps import PLAYER, Thing
from tests.tune.cases import BARREL, BLUE, FREE, LANDING, NO_ROUTE, RED, door, hall, keys
from tests.tune.plans import Box, Line
from tests.tune.quirks import eastward

_BELT, _GATE, _DOOR, _WAY = 2, 3, 1, 4
_OPEN, _CLOSE, _OPEN_AND_CLOSE, _EXIT, _TELEPORT = 2, 3, 4, 52, 97


def closet(needs, *lines, opener=103, things=(), gate=None):
    """The switch behind the start opens the gate. The way to the prize has a shut door and an open one."""
    boxes = [
        *(door(512, _DOOR), Box(800, 816, ceiling=72, tag=_WAY)),
        *(Box(2048, 3072, tag=_BELT), gate or Box(2144, 2152, ceiling=0, tag=_GATE)),
    ]
    lines = [Line(0, opener, _GATE), *lines]
    return eastward(hall(needs, *boxes, lines=lines, things=[Thing(PLAYER, 2100, 64), *things]), most=900)


_OPENER = Line(2300, _OPEN, _DOOR)

CLOSETS = {
    "a doll that opens the door": closet(FREE, _OPENER),
    "a doll whose gate stays shut": closet(NO_ROUTE, _OPENER, opener=0),
    "a doll that is let out with a key": closet([["BlueCard"]], _OPENER, opener=133, things=keys(BLUE, RED)),
    "a doll behind a floor that sinks": closet(FREE, _OPENER, opener=23, gate=Box(2144, 2152, 25, tag=_GATE)),
    "a doll behind a lift": closet(FREE, _OPENER, opener=62, gate=Box(2144, 2152, 32, tag=_GATE)),
    "a doll behind a door that closes again": closet(FREE, _OPENER, opener=63),
    "a doll with no gate": closet(FREE, _OPENER, opener=0, gate=Box(2144, 2152)),
    "a doll that is left off its conveyor": closet(NO_ROUTE, Line(2900, _OPEN, _DOOR), gate=Box(2144, 2800)),
    "a doll behind a barrel": closet(NO_ROUTE, _OPENER, things=[Thing(BARREL, 2220, 64)]),
    "a doll that then shuts the way": closet(NO_ROUTE, _OPENER, Line(2900, _CLOSE, _WAY)),
    "a doll that shuts the way for a while": closet(
        FREE, Line(2200, _CLOSE, _WAY), _OPENER, Line(2900, _OPEN, _WAY)
    ),
    "a doll that opens a door which may still be closing": closet(
        NO_ROUTE, Line(2200, _CLOSE, _WAY), Line(2210, _OPEN, _WAY), _OPENER
    ),
    "a doll that opens the door for a while": closet(NO_ROUTE, Line(2300, _OPEN_AND_CLOSE, _DOOR)),
    "a doll that then ends the level": closet(NO_ROUTE, _OPENER, Line(2900, _EXIT)),
    "a doll that could end the level, but is kept in": closet(FREE, Line(512, 1), Line(2900, _EXIT)),
    "a doll that goes round for ever": closet(
        FREE, _OPENER, Line(2900, _TELEPORT, _BELT), things=[Thing(LANDING, 2200, 64)]
    ),
    "a doll that shuts and opens the way for ever": closet(
        NO_ROUTE,
        *(_OPENER, Line(2400, 75, _WAY), Line(2800, 86, _WAY), Line(2900, _TELEPORT, _BELT)),
        things=[Thing(LANDING, 2200, 64)],
    ),
}
