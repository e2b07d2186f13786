"""Cases with a voodoo doll, which a conveyor carries eastward over lines once its gate opens."""

from tests.scan.maps import PLAYER, Thing
from tests.tune.cases import BARREL, BLUE, FREE, IMP, LANDING, NO_ROUTE, RED, door, hall, keys
from tests.tune.plans import Box, Line
from tests.tune.quirks import eastward

_BELT, _GATE, _DOOR, _WAY = 2, 3, 1, 4
_OPEN, _CLOSE, _OPEN_AND_CLOSE, _EXIT, _TELEPORT = 2, 3, 4, 52, 97


def closet(needs, *lines, opener=103, boxes=(), things=(), gate=None, least=100, most=900, **more):
    """The switch behind the start opens the gate. The way to the prize has a shut door and an open one."""
    boxes = [
        *(door(512, _DOOR), Box(800, 816, ceiling=72, tag=_WAY)),
        *(Box(2048, 3072, tag=_BELT), gate or Box(2144, 2152, ceiling=0, tag=_GATE), *boxes),
    ]
    lines = [Line(0, opener, _GATE), *lines]
    case = hall(needs, *boxes, lines=lines, things=[Thing(PLAYER, 2100, 64), *things], **more)
    return eastward(case, least=least, most=most)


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


def sent_away(needs, *things, opener=_OPENER, **more):
    lines = opener, Line(2900, _TELEPORT, 5), *more.pop("lines", ())
    boxes = [Box(4000, 4400, tag=5)]
    return closet(needs, *lines, boxes=boxes, things=[Thing(LANDING, 4064, 64), *things], **more)


def crusher_over(needs, *things):
    boxes = Box(4000, 4064, ceiling=64, tag=5), Box(4064, 4400)
    return closet(needs, _OPENER, Line(2400, 25, 5), boxes=boxes, things=things)


def kept_in(needs, *lines, **more):
    """The door opens by hand, but the level ends if the doll gets out."""
    return closet(needs, Line(512, 1), Line(2900, _EXIT, top=128), *lines, opener=0, **more)


_BRAIN = 88
CLOSETS |= {
    "a doll that is sent away": sent_away(FREE),
    "a line in the same stride as a teleporter": sent_away(NO_ROUTE, opener=Line(2892, _OPEN, _DOOR)),
    "a doll that lands on a brain": sent_away(NO_ROUTE, Thing(_BRAIN, 4064, 64)),
    "a doll that lands on a barrel": sent_away(NO_ROUTE, Thing(BARREL, 4064, 64)),
    "a player who lands on a doll": sent_away(NO_ROUTE, lines=[Line(700, _TELEPORT, 5)], prize=(4300, 64)),
    "a doll that crushes nothing": crusher_over(FREE, Thing(BARREL, 4032, 64), Thing(PLAYER, 4360, 64)),
    "a doll that crushes a brain": crusher_over(NO_ROUTE, Thing(_BRAIN, 4032, 64)),
    "a doll that blows up another": crusher_over(NO_ROUTE, Thing(BARREL, 4032, 64), Thing(PLAYER, 4100, 64)),
    "a doll that is crushed where it coasts": closet(
        NO_ROUTE, _OPENER, Line(2390, 56, 5), boxes=[Box(2400, 2700, ceiling=128, tag=5)]
    ),
    "a gate that closes too late": kept_in(NO_ROUTE, gate=Box(2144, 2152, special=10)),
    "a gate that opens by itself": kept_in(NO_ROUTE, gate=Box(2144, 2152, ceiling=0, special=14)),
    "a doll that flies over a pit": closet(
        NO_ROUTE, _OPENER, Line(2900, _EXIT), boxes=[Box(2600, 2648, -64, tag=_BELT)], least=250
    ),
    "a doll that works itself loose": kept_in(
        NO_ROUTE, boxes=[Box(2048, 2085, 64)], gate=Box(2144, 2152, tag=_BELT), least=500
    ),
    "a gate that a carried imp opens": kept_in(
        NO_ROUTE,
        Line(2300, 88, _GATE, bottom=256),
        boxes=[Box(2048, 3072, tag=_BELT, bottom=256, top=384)],
        gate=Box(2144, 2152, 32, tag=_GATE),
        things=[Thing(IMP, 2200, 320)],
    ),
    "a player who lands on a barrel": hall(
        NO_ROUTE,
        Box(2048, 2304, tag=1),
        lines=[Line(256, _TELEPORT, 1)],
        things=[Thing(LANDING, 2112, 64), Thing(BARREL, 2120, 64)],
        prize=(2256, 64),
    ),
}
