"""More cases, for where the engine, or a WAD's other lumps, do more than the map's lines suggest."""

import struct
from copy import deepcopy
from dataclasses import replace

from tests.scan.maps import PLAYER, Thing
from tests.tune.cases import (
    CASES,
    FREE,
    IMP,
    LANDING,
    MANCUBUS,
    NO_ROUTE,
    PILLAR,
    boss,
    door,
    generalized_lock,
    hall,
    locked,
    slime,
    teleporter,
)
from tests.tune.plans import Box, Line

KEEN, CYBERDEMON = 72, 16
HERETIC = {"game": "heretic", "name": "E1M1"}


def with_lumps(case, **lumps):
    case.others += [(name, text.encode()) for name, text in lumps.items()]
    return case


def patched(case, text):
    return with_lumps(
        case, DEHACKED=f"Patch File for DeHackEd v3.0\nDoom version = 21\nPatch format = 6\n\n{text}\n"
    )


def edited(case, lump, edit):
    """Changes one of the map's lumps."""
    plain = case.plan.lumps
    case.plan.lumps = lambda name="MAP01": [(n, edit(d) if n == lump else d) for n, d in plain(name)]
    return case


def without_two_sided_flag(lines):
    data = bytearray(lines)
    for at in range(0, len(data), 14):
        if data[at + 4] & 0x40:
            data[at + 4] &= ~0x44
    return bytes(data)


def dormant(things):
    data = bytearray(things)
    for at in range(0, len(data), 20):
        if data[at + 10 : at + 12] == IMP.to_bytes(2, "little"):
            data[at + 12] |= 0x10
    return bytes(data)


def eastward(case, special=252, least=100, most=600, sign=1):
    """Makes tag 2 a conveyor to the east, or the west. A plan cannot mark a line that runs that way."""
    lumps = dict(case.plan.lumps())
    points = list(struct.iter_unpack("<hh", lumps["VERTEXES"]))

    def edit(lines):
        rows = [list(row) for row in struct.iter_unpack("<7H", lines)]
        row = next(
            r
            for r in rows
            if not r[3]
            and least <= sign * (points[r[1]][0] - points[r[0]][0]) <= most
            and points[r[0]][0] >= 2048
        )
        row[3:5] = special, 2
        return b"".join(struct.pack("<7H", *r) for r in rows)

    return edited(case, "LINEDEFS", edit)


def twice_raised(needs, **game):
    # 20 takes the pit to -64, and only a second rise makes it a bridge.
    return hall(
        needs,
        Box(256, 768, floor=-128, tag=1),
        Box(256, 288, floor=-64, top=16),
        lines=[Line(0, 68, 1)],
        **game,
    )


def keen(needs):
    return hall(needs, Box(0, 512, ceiling=96), door(512, tag=666), things=[Thing(KEEN, 300, 64)])


OPEN_DOOR = Box(512, 528, ceiling=72, tag=1)
IMPS = [Thing(IMP, 512, y) for y in (32, 96)]

QUIRKS = {
    "Doom raises a platform twice": twice_raised(FREE),
    "Heretic locks a raised platform": twice_raised(NO_ROUTE, **HERETIC),
    # The first stops under its ceiling at -96. The bridge follows it, and so never comes up to 0.
    "a floor stops at its ceiling": hall(
        NO_ROUTE,
        Box(256, 768, floor=-512, tag=2),
        Box(768, 1024),
        Box(400, 432, floor=-500, ceiling=-96, bottom=128, top=160, tag=1),
        lines=[Line(128, 142, 1), Line(0, 18, 2)],
    ),
    "a line with two sides but no flag for it is no neighbour": edited(
        hall(NO_ROUTE, Box(512, 1024, floor=128, tag=1), lines=[Line(0, 23, 1), Line(512, flags=0x40)]),
        "LINEDEFS",
        without_two_sided_flag,
    ),
    "a line with two sides but no flag for it stops a shot": edited(
        hall(
            NO_ROUTE, Box(-256, 0, floor=32), door(512, tag=1), lines=[Line(-256, 46, 1), Line(0, flags=0x41)]
        ),
        "LINEDEFS",
        without_two_sided_flag,
    ),
    "mud before a timed door": hall(
        NO_ROUTE,
        Box(64, 700, special=0x100, tag=2),
        door(760, tag=1),
        Box(2048, 2112, top=32),
        lines=[Line(0, 63, 1), Line(2048, 223, 2)],
        prize=(976, 64),
    ),
    "slime that is mud too": hall(
        NO_ROUTE, Box(128, 768, special=0x160, tag=2), Box(2048, 2112, top=32), lines=[Line(2048, 223, 2)]
    ),
    "a ceiling's change of kind 3 leaves the damage": hall(
        NO_ROUTE,
        Box(128, 3968, special=16, tag=1),
        length=4096,
        lines=[Line(0, 0x4000 | 0xC00 | 0x300 | 0x40 | 0x18 | 2, 1)],
    ),
    "a doll that goes by a line teleporter": hall(
        NO_ROUTE,
        OPEN_DOOR,
        Box(2048, 2304, tag=2),
        Box(3072, 3400, tag=2),
        lines=[Line(2110, 244, 9), Line(3136, 0, 9, faces_east=True), Line(3170, 110, 1)],
        things=[Thing(PLAYER, 2100, 64)],
    ),
    "a doll on Heretic's current": hall(
        NO_ROUTE,
        OPEN_DOOR,
        Box(2048, 2304, special=22),
        lines=[Line(2110, 3, 1)],
        things=[Thing(PLAYER, 2100, 64)],
        **HERETIC,
    ),
    "a doll that ends the level": hall(
        NO_ROUTE, Box(2048, 2304, tag=2), lines=[Line(2110, 52)], things=[Thing(PLAYER, 2100, 64)]
    ),
    "a monster on a conveyor shuts the way": hall(
        NO_ROUTE,
        OPEN_DOOR,
        Box(2048, 2304, tag=2),
        lines=[Line(2110, 0x3C00 | 0x80 | 0x60 | 0x18, 1)],
        things=[Thing(IMP, 2100, 64)],
    ),
    "a Keen": keen(FREE),
    "a Keen that DEHACKED gives another death": patched(keen(NO_ROUTE), "Thing 25\nDeath frame = 457"),
    "a boss whose A_BossDeath is gone": patched(
        boss(NO_ROUTE, Thing(MANCUBUS, 300, 64)), "[CODEPTR]\nFRAME 397 = NULL"
    ),
    "a boss that cannot be shot": patched(
        boss(NO_ROUTE, Thing(MANCUBUS, 300, 24)), "Thing 9\nBits = COUNTKILL"
    ),
    "a boss too tough to kill": patched(
        boss(NO_ROUTE, Thing(MANCUBUS, 300, 24)), "Thing 9\nHit points = 10000000"
    ),
    "a boss that DECORATE replaces": with_lumps(
        boss(NO_ROUTE, Thing(MANCUBUS, 300, 64)), DECORATE="actor Fat : DoomImp replaces Fatso {}"
    ),
    "a monster that DECORATE makes a pillar": with_lumps(
        hall(NO_ROUTE, things=IMPS), DECORATE="actor P : Column replaces DoomImp {}"
    ),
    "a wide monster that DEHACKED makes scenery": patched(
        hall(NO_ROUTE, things=[Thing(MANCUBUS, 512, 64)]), "Thing 9\nBits = SOLID"
    ),
    "dormant monsters": edited(hall(NO_ROUTE, things=IMPS, format="hexen"), "THINGS", dormant),
    "UMAPINFO's boss action, which the mod drops": with_lumps(
        hall(NO_ROUTE, Box(512, 544, floor=128, tag=5), things=[Thing(MANCUBUS, 300, 64)]),
        UMAPINFO="map MAP01 { bossaction = Fatso, 23, 5 }",
    ),
    "a boss to be killed from slime": hall(
        NO_ROUTE,
        Box(0, 512, special=16),
        Box(512, 544, floor=128, tag=666),
        things=[Thing(CYBERDEMON, 300, 64)],
        game="doom2",
    ),
    "a railing in UDMF": edited(
        hall(NO_ROUTE, lines=[Line(512)], format="udmf"),
        "TEXTMAP",
        lambda text: text.replace("twosided = true;", "twosided = true; jumpover = true;"),
    ),
    "a railing by Line_SetIdentification": hall(
        NO_ROUTE, lines=[Line(512, 121, arguments=(1, 2))], format="hexen"
    ),
    "a floor that TERRAIN makes deadly": with_lumps(
        hall(NO_ROUTE, Box(128, 900, flat=b"LAVA1")),
        TERRAIN="terrain hot { damageamount 50 damagetimemask 3 damagetype fire }\nfloor LAVA1 hot\n",
    ),
    "a skill that triples damage": with_lumps(
        slime(NO_ROUTE, 1500), MAPINFO='skill cruel { name = "C" spawnfilter = hard damagefactor = 3 }'
    ),
    "a skill that makes imps pillars": with_lumps(
        hall(NO_ROUTE, things=IMPS),
        MAPINFO='skill cruel { name = "C" spawnfilter = hard replaceactor = "DoomImp", "Column" }',
    ),
    "a skill with multiplayer's pillars": with_lumps(
        hall(NO_ROUTE, things=[Thing(PILLAR, 512, y, single=False) for y in (32, 96)]),
        MAPINFO='skill cruel { name = "C" spawnfilter = hard spawnmulti }',
    ),
    "a taller player by KEYCONF": with_lumps(
        hall(NO_ROUTE, Box(512, 544, ceiling=56)),
        DECORATE="actor Tall : DoomPlayer { height 64 }",
        KEYCONF="clearplayerclasses\naddplayerclass Tall\n",
    ),
    "Heretic has no lock 132": locked(NO_ROUTE, generalized_lock(4, 1), 73, **HERETIC),
}
with_lumps(
    QUIRKS["a boss to be killed from slime"],
    MAPINFO='map MAP01 "x" { cyberdemonspecial specialaction_lowerfloor }',
)
for name in (
    "a doll that goes by a line teleporter",
    "a doll that ends the level",
    "a monster on a conveyor shuts the way",
):
    eastward(QUIRKS[name])


def udmf_sector(case, fields):
    return edited(case, "TEXTMAP", lambda text: text.replace("id = 7;", f"id = 7; {fields}"))


def windy_gap(needs, special, **game):
    return hall(needs, Box(400, 512, floor=-200, special=special), **game)


QUIRKS |= {
    "a calm gap": windy_gap(FREE, 0, **HERETIC),
    "a gap against Heretic's wind": windy_gap(NO_ROUTE, 51, **HERETIC),
    "a timed door up Boom's current": eastward(
        hall(
            NO_ROUTE,
            Box(64, 700, special=0x200, tag=2),
            door(760, tag=1),
            Box(2048, 2232),
            lines=[Line(0, 63, 1)],
        ),
        225,
        sign=-1,
    ),
    "a conveyor that speeds up": eastward(
        hall(
            NO_ROUTE,
            Box(512, 768, tag=2),
            Box(2048, 2176, tag=3),
            Box(2176, 2240, floor=128),
            lines=[Line(128, 130, 3)],
        ),
        216,
        sign=-1,
    ),
    "a doll that is carried under a crusher": eastward(
        hall(
            NO_ROUTE,
            Box(2048, 2304, tag=2, ceiling=64),
            lines=[Line(2110, 25, 2)],
            things=[Thing(PLAYER, 2100, 64)],
            length=2000,
        )
    ),
    "a doll that lands on another": eastward(
        hall(
            NO_ROUTE,
            Box(2048, 2304, tag=2),
            Box(3072, 3200, tag=3),
            lines=[Line(2110, 97, 3)],
            things=[Thing(PLAYER, 2100, 64), Thing(PLAYER, 3136, 64), Thing(LANDING, 3136, 64)],
        )
    ),
    "stairs after their flat has changed": hall(
        NO_ROUTE,
        Box(0, 256, flat=b"FLAT5"),
        Box(448, 512, tag=1),
        Box(512, 576, tag=2),
        Box(576, 640),
        Box(640, 1024, floor=48, flat=b"FLAT2"),
        lines=[Line(128, 153, 2), Line(300, 8, 1)],
    ),
    "a floor that a toggle holds": hall(
        NO_ROUTE,
        Box(512, 1024, floor=128, tag=1),
        lines=[Line(128, 212, 1), Line(256, 212, 1), Line(400, 38, 1)],
    ),
    "a floor that kills in one blow, in UDMF": udmf_sector(
        hall(NO_ROUTE, Box(400, 640, tag=7), format="udmf"), "damageamount = 100;"
    ),
}
_MULTI = 'skill cruel { name = "C" spawnfilter = hard spawnmulti }'
QUIRKS |= {
    "a landing in multiplayer only, beside a spawnmulti skill": with_lumps(
        teleporter(NO_ROUTE, Thing(LANDING, 2112, 64, single=False)), MAPINFO=_MULTI
    ),
    "a boss in multiplayer only, beside a spawnmulti skill": with_lumps(
        boss(NO_ROUTE, Thing(MANCUBUS, 300, 64, single=False)), MAPINFO=_MULTI
    ),
}


def crossed_in_udmf(case, flags=""):
    return edited(
        case, "TEXTMAP", lambda text: text.replace("playeruse = true;", f"playercross = true; {flags}")
    )


def line_effect(needs, tag):
    frame = f"Frame 455\nUnknown 1 = 3\nUnknown 2 = {tag}\n\n[CODEPTR]\nFrame 455 = LineEffect"
    return patched(hall(needs, Box(512, 528, ceiling=72, tag=1), things=[Thing(IMP, 300, 64)]), frame)


def old_stairs(needs, name):
    return with_lumps(deepcopy(replace(CASES[name], needs=needs)), MAPINFO='map MAP01 "A" { compat_stairs }')


def muddy_race(needs, fields):
    boxes = Box(64, 1500, tag=7), door(1600, tag=1)
    lines = [Line(0, 12, arguments=(1, 16, 150))]
    return udmf_sector(hall(needs, *boxes, lines=lines, length=1800, format="udmf"), fields)


def opener_past_a_drop(needs, flags):
    boxes = Box(256, 1024, floor=-99), Box(800, 816, floor=-99, ceiling=-99, tag=1)
    lines = [Line(280, 11, arguments=(1, 16))]
    return crossed_in_udmf(hall(needs, *boxes, lines=lines, format="udmf"), flags)


def sill(needs, depth):
    """The line that opens the door behind the start lies out over a pit."""
    boxes = Box(256, 1024, floor=-300), Box(-256, 0), door(-64, tag=1)
    return hall(needs, *boxes, lines=[Line(256 + depth, 2, 1)], prize=(-200, 64))


def stub(needs, end):
    """The line that opens the door sticks out a little from the north wall."""
    return hall(needs, Box(240, 272, bottom=end), door(512, tag=1), lines=[Line(256, 2, 1, bottom=end)])


def loophole(needs, width):
    """The line to shoot lies at the end of a slit in the west wall."""
    slit = Box(-64, 0, bottom=68 - width // 2, top=68 + width // 2)
    return hall(needs, slit, door(512, tag=1), lines=[Line(-64, 46, 1)])


QUIRKS |= {
    "a line that the player's box is sure to touch": stub(FREE, 116),
    "a line that the player's box would only graze": stub(NO_ROUTE, 124),
    "a shot down a slit": loophole(FREE, 16),
    "a shot down a crack": loophole(NO_ROUTE, 2),
    "a door that a dying imp shuts": line_effect(NO_ROUTE, 1),
    "a door that a dying imp leaves alone": line_effect(FREE, 2),
    "one flight of stairs with Doom's bugs": old_stairs(FREE, "stairs"),
    "two flights of stairs with Doom's bugs": old_stairs(NO_ROUTE, "two flights of stairs that meet"),
    "a race on a plain floor, in UDMF": muddy_race(FREE, ""),
    "a race through mud, in UDMF": muddy_race(NO_ROUTE, "frictionfactor = 0.7;"),
    "a race with no grip, in UDMF": muddy_race(NO_ROUTE, "movefactor = 0.001;"),
    "the front of a line to another map": crossed_in_udmf(
        hall(NO_ROUTE, lines=[Line(512, 74, arguments=(1,))], format="udmf")
    ),
    "the back of a line to another map": crossed_in_udmf(
        hall(FREE, lines=[Line(512, 74, faces_east=True, arguments=(1,))], format="udmf")
    ),
    "a line that may be crossed in the air": opener_past_a_drop(FREE, ""),
    "a line that must be crossed on foot": opener_past_a_drop(NO_ROUTE, "walking = true;"),
    "a line that one can lean over": sill(FREE, 8),
    "a line just where the floor ends": sill(NO_ROUTE, 16),
}


def two_targets(needs, floor):
    """Behind the line that opens the door is one that would shut the way."""
    shelf = Box(-8, 0, floor=floor), Box(900, 916, ceiling=72, tag=2)
    lines = [Line(0, 46, 1, flags=1, faces_east=True), Line(-8, _SHOT_THAT_CLOSES, 2)]
    return hall(needs, *shelf, door(512, tag=1), lines=lines)


_SHOT_THAT_CLOSES = 0x3C00 | 0x60 | 4
QUIRKS |= {
    "a start with its back to a door": hall(FREE, Box(-64, 0), door(0), lines=[Line(0, 1)], start=(32, 64)),
    "a start with its side to a door": hall(
        FREE, Box(0, 128, ceiling=0, bottom=16, top=48, tag=1), lines=[Line(1024, 103, 1)], start=(64, 64)
    ),
    "a shot at the back of a line": hall(FREE, door(512, tag=1), lines=[Line(512, 46, 1, faces_east=True)]),
    "a shot that its target stops": two_targets(FREE, 64),
    "a shot that goes on to shut the way": two_targets(NO_ROUTE, 0),
}


def switch_past_a_trap(needs, at):
    """A line that shuts the way for good lies before the switch, just out of reach of it or within it."""
    boxes = Box(-256, 0), door(512, tag=1), Box(900, 916, ceiling=72, tag=2)
    return hall(needs, *boxes, lines=[Line(-256, 103, 1), Line(at, 110, 2)])


QUIRKS |= {
    "a switch that can be pressed short of a trap": switch_past_a_trap(FREE, -208),
    "a switch that can be pressed only from past a trap": switch_past_a_trap(NO_ROUTE, -190),
}
