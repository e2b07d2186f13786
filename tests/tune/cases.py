"""Small maps, each with what its one medikit needs. Most come in pairs, on either side of a limit."""

from dataclasses import dataclass, field

from tests.scan.maps import EASY, MEDIKIT, PLAYER, Thing
from tests.tune.plans import Box, Line, Plan

BLUE, YELLOW, RED, RED_SKULL = 5, 6, 13, 38
PILLAR, BARREL, LANDING, MANCUBUS, IMP = 30, 2035, 14, 67, 3001
FREE, NO_ROUTE = [[]], None


@dataclass
class Case:
    plan: Plan
    needs: list | None
    game: str = "doom2"
    name: str = "MAP01"
    others: list = field(default_factory=list)
    """More lumps."""


def hall(needs, *boxes, lines=(), things=(), length=1024, prize=None, game="doom2", name="MAP01", **more):
    """A corridor from west to east, 128 wide, with the player at one end and the medikit at the other."""
    medikit = Thing(MEDIKIT if game == "doom2" else 82, *(prize or (length - 48, 64)))
    return Case(Plan([Box(0, length), *boxes], [medikit, *things], list(lines), **more), needs, game, name)


def door(at, tag=0):
    return Box(at, at + 16, ceiling=0, tag=tag)


def keys(*numbers):
    return [Thing(number, 64 + 8 * n, 32) for n, number in enumerate(numbers)]


def squeeze(needs, width):
    walls = Box(500, 532, floor=200, top=43), Box(500, 532, floor=200, bottom=43 + width)
    return hall(needs, *walls)


def gap(needs, width, rise=0):
    return hall(needs, Box(400, 400 + width, floor=-200), Box(400 + width, 1024, floor=rise))


def timed_door(needs, distance):
    return hall(needs, door(distance, tag=1), lines=[Line(0, 63, 1)], length=distance + 256)


def slime(needs, length):
    return hall(needs, Box(128, length - 128, special=16), length=length)


def teleporter(needs, landing=None, **line):
    far = Box(2048, 2304, tag=1)
    landing = landing or Thing(LANDING, 2112, 64)
    lines = [Line(**{"at": 256, "special": 97, "tag": 1} | line)]
    return hall(needs, far, lines=lines, things=[landing], prize=(2256, 64))


def locked(needs, special, *held, **more):
    return hall(needs, door(512), lines=[Line(512, special)], things=keys(*held), **more)


def switch_behind(needs, special):
    niche = Box(-8, 0, floor=32, ceiling=32), Box(-16, -8, floor=32, ceiling=64)
    lines = [Line(0, special, faces_east=True), Line(-16, 103, 1)]
    return hall(needs, *niche, door(512, tag=1), lines=lines, things=keys(BLUE, RED))


def zdoom_door(needs, format, lock):
    lines = [Line(512, 13, arguments=(0, 16, 150, lock))]
    return hall(needs, door(512), lines=lines, things=keys(BLUE, RED), format=format)


def boss(needs, thing):
    return hall(needs, Box(512, 544, floor=128, tag=666), things=[thing], name="MAP07")


def generalized_lock(kind, either=0):
    return 0x3800 | 7 | kind << 6 | either << 9


_TWO_DOORS = [
    *(Box(512, 528, floor=256), Box(512, 528, ceiling=0, top=56), Box(512, 528, ceiling=0, bottom=72)),
]
_SINKING = Box(512, 1024, floor=128, tag=1)

CASES = {
    "an open hall": hall(FREE),
    "a step of 24": hall(FREE, Box(512, 1024, floor=24)),
    "a step of 25": hall(NO_ROUTE, Box(512, 1024, floor=25)),
    "a drop": hall(FREE, Box(512, 1024, floor=-500)),
    "a ceiling of 56": hall(FREE, Box(512, 544, ceiling=56)),
    "a ceiling of 55": hall(NO_ROUTE, Box(512, 544, ceiling=55)),
    "a step too near a low ceiling": hall(NO_ROUTE, Box(480, 512, floor=24), Box(528, 560, ceiling=64)),
    "steps too shallow to stand on": hall(NO_ROUTE, Box(512, 520, floor=-24), Box(520, 1024, floor=48)),
    "a way 34 wide": squeeze(FREE, 34),
    "a way 32 wide": squeeze(NO_ROUTE, 32),
    "a pillar to walk round": hall(FREE, things=[Thing(PILLAR, 512, 64)]),
    "a row of pillars": hall(NO_ROUTE, things=[Thing(PILLAR, 512, y) for y in (32, 96)]),
    "pillars on one skill": hall(NO_ROUTE, things=[Thing(PILLAR, 512, y, skills=EASY) for y in (32, 96)]),
    "pillars in multiplayer": hall(FREE, things=[Thing(PILLAR, 512, y, single=False) for y in (32, 96)]),
    "a row of monsters": hall(FREE, things=[Thing(IMP, 512, y) for y in (32, 96)]),
    "a blocking line": hall(NO_ROUTE, lines=[Line(512, flags=1)]),
    "a line that blocks monsters": hall(FREE, lines=[Line(512, flags=2)]),
    "MBF21's line that blocks players": hall(NO_ROUTE, lines=[Line(512, flags=0x2000)]),
    "a sector in two pieces": hall(NO_ROUTE, Box(2048, 2304, sector=0), prize=(2200, 64)),
    "an item at the edge of a shelf": hall(FREE, Box(512, 1024, floor=48), prize=(524, 64)),
    "an item deep on a shelf": hall(NO_ROUTE, Box(512, 1024, floor=48), prize=(540, 64)),
    "an item on a high shelf": hall(NO_ROUTE, Box(512, 1024, floor=64), prize=(524, 64)),
    "a gap to run over": gap(FREE, 96),
    "a gap of 128": gap(FREE, 128),
    "a gap of 160": gap(NO_ROUTE, 160),
    "a gap too wide": gap(NO_ROUTE, 192),
    "a wide gap to a lower ledge": gap(FREE, 192, -96),
    "a gap to a higher ledge": gap(NO_ROUTE, 96, 24),
    "a hop from a low crate": hall(FREE, Box(400, 464, floor=16), Box(512, 1024, floor=32)),
    "a crate too far off": hall(NO_ROUTE, Box(300, 364, floor=16), Box(512, 1024, floor=32)),
    "a row of barrels": hall(FREE, things=[Thing(BARREL, 512, y) for y in (24, 64, 104)]),
    "an item on a shelf to the north": hall(FREE, Box(0, 1024, floor=32, bottom=96), prize=(900, 112)),
    "a switch behind a little locked door": switch_behind([["BlueCard"]], 32),
    "a switch behind a door that takes every press": switch_behind(NO_ROUTE, 26),
    "a press that goes on to shut the way": hall(
        NO_ROUTE,
        *(Box(-8, 0, floor=32), door(512, tag=1), Box(900, 916, ceiling=72, tag=2)),
        lines=[Line(0, 103, 1, flags=0x200, faces_east=True), Line(-8, 113, 2)],
    ),
    "stairs": hall(
        FREE,
        *(Box(448, 512, tag=1), Box(512, 576), Box(576, 640), Box(640, 1024, floor=48, flat=b"FLAT2")),
        lines=[Line(0, 7, 1)],
    ),
    "two flights of stairs that meet": hall(
        FREE,
        *(Box(448, 512, top=64, tag=1), Box(448, 512, bottom=64, tag=1), Box(512, 576)),
        *(Box(448, 512, bottom=128, top=256), Box(576, 1024, flat=b"FLAT2")),
        lines=[Line(128, 8, 1)],
        prize=(480, 240),
    ),
    "more bosses than the player has bullets for": hall(
        FREE,
        *(Box(0, 512, top=2560), Box(512, 544, floor=128, tag=666)),
        things=[Thing(MANCUBUS, 300, 200 + 110 * n) for n in range(20)],
        name="MAP07",
    ),
    "a crusher to slip under": hall(FREE, Box(512, 544, ceiling=128, tag=1), lines=[Line(128, 25, 1)]),
    "a lift that never stops": hall(
        FREE, Box(512, 576, floor=128, tag=1), Box(576, 1024, floor=128), lines=[Line(128, 53, 1)]
    ),
    "a floor to ride up": hall(
        FREE, Box(384, 512, tag=1), Box(512, 1024, floor=128), lines=[Line(448, 119, 1)]
    ),
    "a line that crushes a voodoo doll": hall(
        NO_ROUTE, Box(2048, 2304, tag=1), lines=[Line(512, 6, 1)], things=[Thing(PLAYER, 2100, 64)]
    ),
    "a door": locked(FREE, 1),
    "a door that opens from behind": hall(NO_ROUTE, door(512), lines=[Line(528, 1, faces_east=True)]),
    "a line that only an open door lets one cross": hall(
        FREE, door(512), Box(100, 132, floor=8, tag=1), lines=[Line(512, 1), Line(496, 38, 1)]
    ),
    "a blue door": locked([["BlueCard"]], 26, BLUE, RED),
    "a blue door with no blue key": locked(NO_ROUTE, 26, RED),
    "a door for either red key": locked([["RedCard"], ["RedSkull"]], 33, RED, RED_SKULL),
    "Boom's door for the skull": locked([["RedSkull"]], generalized_lock(4), RED, RED_SKULL),
    "Boom's door for any key": locked([["BlueCard"], ["RedCard"]], generalized_lock(0), RED, BLUE),
    "Boom's door for three keys": locked(
        [["BlueCard", "RedCard", "YellowCard"]], generalized_lock(7, 1), RED, BLUE, YELLOW
    ),
    "Heretic's green door": locked([["KeyGreen"]], 28, 73, 79, game="heretic", name="E1M1"),
    "a lock in Hexen's format": zdoom_door([["BlueCard"]], "hexen", 2),
    "a lock in UDMF": zdoom_door([["RedCard"]], "udmf", 129),
    "a lock that no key opens": zdoom_door(NO_ROUTE, "udmf", 77),
    "two locks in a row": hall(
        [["BlueCard", "RedCard"]],
        *(door(256), door(512)),
        lines=[Line(256, 26), Line(512, 28)],
        things=keys(BLUE, RED, YELLOW),
    ),
    "two locks side by side": hall(
        [["BlueCard"], ["RedCard"]],
        *_TWO_DOORS,
        lines=[Line(512, 26, top=56), Line(512, 28, bottom=72)],
        things=keys(BLUE, RED),
    ),
    "a switch behind a lock": hall(
        [["BlueCard"]],
        *(door(256), door(768, tag=1)),
        lines=[Line(256, 32), Line(1024, 0), Line(512, 2, 1)],
        things=keys(BLUE, RED),
    ),
    "a timed door in reach": timed_door(FREE, 1600),
    "a timed door too far off": timed_door(NO_ROUTE, 7500),
    "a line that shuts the way": hall(
        NO_ROUTE, Box(1500, 1516, ceiling=72, tag=1), lines=[Line(128, 110, 1)], length=2048
    ),
    "a line that shuts the way behind": hall(
        FREE, Box(128, 144, ceiling=72, tag=1), lines=[Line(512, 110, 1)]
    ),
    "a lift": hall(
        FREE, Box(512, 576, floor=128, tag=1), Box(576, 1024, floor=128), lines=[Line(512, 62, 1)]
    ),
    "a lift that stops short": hall(
        NO_ROUTE, Box(512, 576, floor=96, tag=1), Box(576, 1024, floor=128), lines=[Line(512, 62, 1)]
    ),
    "a floor that sinks": hall(FREE, _SINKING, lines=[Line(0, 23, 1)]),
    "a switch for another tag": hall(NO_ROUTE, _SINKING, lines=[Line(0, 23, 2)]),
    "a wall to shoot": hall(FREE, door(512, tag=1), lines=[Line(512, 46, 1)]),
    "a bridge that rises": hall(FREE, Box(256, 768, floor=-128, tag=1), lines=[Line(0, 18, 1)]),
    "a floor raised twice": hall(
        FREE, Box(256, 512, tag=1), Box(512, 1024, floor=72), lines=[Line(512, 180, 1)]
    ),
    "a floor raised only once": hall(
        NO_ROUTE, Box(256, 512, tag=1), Box(512, 1024, floor=72), lines=[Line(512, 161, 1)]
    ),
    "a ceiling that rises": hall(FREE, Box(512, 544, ceiling=8, tag=1), lines=[Line(0, 166, 1)]),
    "a teleporter": teleporter(FREE),
    "a teleporter behind a wall": teleporter(NO_ROUTE, at=1024, special=0),
    "a teleporter that lands on one skill": teleporter(NO_ROUTE, Thing(LANDING, 2112, 64, skills=EASY)),
    "a teleporter for monsters": teleporter(NO_ROUTE, special=126),
    "a teleporter across the way": hall(
        NO_ROUTE, Box(64, 128, tag=1), lines=[Line(512, 97, 1)], things=[Thing(LANDING, 96, 64)]
    ),
    "a teleporter's back across the way": hall(
        FREE, Box(64, 128, tag=1), lines=[Line(512, 97, 1, faces_east=True)], things=[Thing(LANDING, 96, 64)]
    ),
    "an exit across the way": hall(NO_ROUTE, lines=[Line(512, 52)]),
    "a boss's death": boss(FREE, Thing(MANCUBUS, 300, 64)),
    "a boss on one skill": boss(NO_ROUTE, Thing(MANCUBUS, 300, 64, skills=EASY)),
    "a boss out of sight": boss(NO_ROUTE, Thing(MANCUBUS, 900, 64)),
    "a short way through slime": slime(FREE, 1024),
    "a long way through slime": slime(NO_ROUTE, 4096),
    "a voodoo doll that is carried into a wall": hall(
        FREE,
        *(Box(512, 528, ceiling=72, tag=1), Box(2048, 2304, tag=2)),
        lines=[Line(2048, 252, 2), Line(2200, 3, 1)],
        things=[Thing(PLAYER, 2100, 64)],
    ),
}
