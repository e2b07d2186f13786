"""PWADs for Doom II or Freedoom 2. The tests here say what each must give; tests/real asks the engine."""

from apbridge.wads.game import actors
from apbridge.wads.tables import table
from tests.scan.maps import (
    BLUE_CARD,
    CLIP,
    EASY,
    HARD,
    IMP,
    MEDIKIT,
    MEDIUM,
    PLAYER,
    SERGEANT,
    SHOTGUN,
    STIMPACK,
    Map,
    Room,
    Thing,
    maps,
    spread,
)
from tests.wads.build import wad, zipped

SKILLS = Map(
    [
        Thing(STIMPACK, 64, skills=HARD),
        Thing(MEDIKIT, 96, skills=EASY),
        Thing(MEDIKIT, 98, skills=MEDIUM),
        Thing(MEDIKIT, 97, 129, skills=HARD),
        Thing(SHOTGUN, 300),
        Thing(CLIP, 200, single=False),
        Thing(CLIP, 220, skills=0),
        Thing(IMP, 400, 60, skills=EASY),
        Thing(SERGEANT, 400, 200, skills=HARD),
    ]
)
ON_THE_LINE = Map(
    [Thing(STIMPACK, 256), Thing(STIMPACK, 257, 64), Thing(STIMPACK, 512, 30)], [Room(), Room(16), Room(32)]
)
SECRET_SPECIALS = (0, 9, 0x80, 0x85, 0x29, 0x400, 0x4009)
SECRETS = Map([Thing(STIMPACK, 128 + 256 * n) for n in range(7)], [Room(special=n) for n in SECRET_SPECIALS])
HEIGHTS = Map([Thing(STIMPACK, 300, height=40, tid=7), Thing(9046, tid=12), Thing(CLIP, height=-8)])
FRACTIONS = Map([Thing(STIMPACK, 10.5, 20.49, -2.5), Thing(IMP, 300, udmf="health = 0;"), Thing(IMP, 400)])
SLOPES = Map(
    [
        *(Thing(STIMPACK, 64 + 256 * n, 100) for n in range(7)),
        Thing(9502, 640, 128, height=8, angle=90, argument=60),
        Thing(9510, 900, 128, argument=5),
        Thing(9500, 1408, 128, height=64, argument=9),
    ],
    [Room(), Room(64, tag=5), Room(), Room(), Room(), Room(), Room(32)],
    {0: (181, 1), 3: (118, 5), 4: (181, 0, 0, 9), 5: (118, 0, 0, 0, 0, 2)},
)

ZMAPINFO = r"""
// A comment
gameinfo { titlemusic = "x" }
defaultmap { sky1 = "RSKY1", 0.5  compat_light  compat_stairs = 1 }
map MAP01 "The \"First\" One" { next = "map05" secretnext = "CASTLE" music = "D_ONE:3" map07special
  specialaction_opendoor specialaction_lowerfloor cluster = 2 }
adddefaultmap { doublesky sky2 = "sky3", -1 compat_stairs = 0 }
map MAP05 lookup "HUSTR_9" { levelnum = 77 next = endgame { pic = "X" } music = "$MUSIC_EVIL", 2 }
map castle "$MY_TITLE" { next = "MAP01" cluster = 3 }
cluster 2 { name = "Outside" exittext = "Goodbye", "again" }
cluster 3 { entertext = "Hello" }
"""
OLD_MAPINFO = """
; As ZDoom had it
defaultmap
sky1 SKY2 0.25
map MAP01 "Old Style"
next MAP02
cluster 4
par 30
compat_limitpain 1
nojump
music D_OLD
map MAP02 lookup HUSTR_3
next endpic CREDIT
baronspecial
clusterdef 4
exittext "map MAP03"
flat FLAT1
"""
UMAPINFO = """
MAP MAP01 { levelname = "Über" next = "map07" nextsecret = "BONUS" skytexture = "sky3" music = "d_new"
  intertext = "one", "two" }
map MAP07 { bossaction = clear  endcast = true }
map BONUS { levelname = "Extra" episode = "M_EPI1", "Bonus", "b" }
"""
HUB = """
cluster 20 { hub }
map MAP01 "Hub" { cluster = 20 }
map MAP02 "Spoke" { cluster = 20 levelnum = 40 }
map MAP03 "Scripted way" { cluster = 20 }
"""
SKILL_INFO = """
clearskills
skill soft { spawnfilter = easy name = "Soft" }
skill mixed { spawnfilter = 3 spawnmulti name = "Mixed" replaceactor = "Shotgun", "Chaingun" }
map MAP01 "Skills" { }
"""
DEHACKED = """Patch File for DeHackEd v3.0
Doom version = 21
Patch format = 6

# The column gives a shotgun, the stimpack is a medikit, and the imp is furniture.
Thing 82 (Column)
Initial frame = 884
Bits = SPECIAL+SPAWNCEILING
Height = 1310720

Thing 54 (Stimpack)
Hit points = 5

Frame 840
Sprite number = 69

Thing 12 (Imp)
Bits = 6

Thing 55
Initial frame = 886

Thing 151
ID # = 20000
Initial frame = 174
Bits = 4194310

# No Thing section names the shells, but they look like a rocket.
Frame 876
Sprite number = 80

Weapon 2
Shooting frame = 52

Thing 64
ID # = 20001

Misc 0
Soulsphere Health = 30
Blue Armor Class = 1

Text 17 12
level 1: entrywaylevel 1: Den

[STRINGS]
TAG_SHOTGUN = Boom\\
   stick
"""
PATCHED = Map(
    [
        *spread([2028, STIMPACK, IMP, MEDIKIT, 20000, 20001, 2013, 2019, 2008]),
        Thing(STIMPACK, 99, 99, tid=4),
        Thing(2002, 9, 99, tid=5),
    ]
)
GZAPRC = """
# Rules of the WAD's own
category none: Stimpack;
category big-thing: Column;
category .replaceonly: Medikit;
typename Chaingun: Shotgun;
tag Chaingun Big Gun;
cluster 20 The Keep;
scanner { clusters true; logic_flags use_hub_logic a=b,c; }
"""
LANGUAGE = '[enu default]\nMY_TITLE = "The " "\\cgCastle\\c-";\n[de]\nMY_TITLE = "Burg";\n'
_KEYS = Map([Thing(BLUE_CARD), Thing(SHOTGUN, 300)], specials={0: (74, 40)})
_SECRET_EXIT = Map(specials={0: (51,)})
_EVERY_THING = Map(
    spread(
        int(row["number"])
        for row in table(actors.__file__, "doom")
        if row["number"] and int(row["number"]) > 0
    )
)
_START_IN_SECRET = [Room(floor, special=0x480) for floor in (0, 16, 0)]
"""Secret in every format's numbering."""
_ONE_PATCH = "Patch File for DeHackEd v3.0\nDoom version = 19\nPatch format = 6\n\n"
KEY_FOR_SHOTGUN = _ONE_PATCH + "Thing 78\nID # = 5\n\nThing 48\nID # = 2001\n"
LOOT = Map(spread([SHOTGUN, 2019, 2013, 2002]))
BARE_START = wad(
    *(lump for n in (1, 2, 3) for lump in Map(spread([2019])).lumps(f"MAP0{n}")),
    *Map(spread([*[MEDIKIT] * 8, STIMPACK])).lumps("MAP04"),
)
NO_BRACE = """map MAP01 "One"
{
next = "MAP02"

map MAP02 "Two"
{
music = "D_STALKS"
}
"""


def spawner(tics, pointer="Spawn", field="Unknown 1", pause=0):
    """A candle that spawns a shotgun, after a first frame and a second that pauses."""
    frames = (
        f"Frame 911\nDuration = {tics}\nNext frame = 913\n\n"
        f"Frame 913\nDuration = {pause}\nNext frame = 912\n\n"
        f"Frame 912\nDuration = -1\n{field} = 78\n"
    )
    patch = f"{_ONE_PATCH}{frames}\n[CODEPTR]\nFRAME 912 = {pointer}\n"
    return wad(("DEHACKED", patch), *Map(spread([34, STIMPACK])).lumps())


CASES = {
    "start-in-secret": wad(
        *Map(LOOT.things, _START_IN_SECRET).lumps("MAP01"),
        *Map([Thing(STIMPACK), Thing(PLAYER, 300)], _START_IN_SECRET).lumps("MAP02"),
        *Map([Thing(STIMPACK), Thing(PLAYER, 300, argument=1)], _START_IN_SECRET).lumps("MAP03", "hexen"),
        *Map([Thing(STIMPACK), Thing(PLAYER, 240, height=64)], _START_IN_SECRET).lumps("MAP04", "udmf"),
        *Map([Thing(STIMPACK), Thing(PLAYER, 250)], _START_IN_SECRET).lumps("MAP05"),
    ),
    "later-slot": wad(*LOOT.lumps("MAP05")),
    "empty-intro": wad(*Map([]).lumps("MAP01"), *LOOT.lumps("MAP02")),
    "empty-map-in-hub": wad(
        ("ZMAPINFO", HUB.replace("20 }", '20 next = "MAP02" }', 1)),
        *Map([*LOOT.things, Thing(BLUE_CARD)]).lumps("MAP01"),
        *Map([]).lumps("MAP02"),
    ),
    "no-brace": wad(("ZMAPINFO", NO_BRACE), *LOOT.lumps("MAP01"), *LOOT.lumps("MAP02")),
    "lower-case": wad(
        ("UMAPINFO", 'MAP map01 { levelname = "One" next = "map07" }\nmap Map07 { endcast = true }'),
        *Map([*LOOT.things, Thing(BLUE_CARD)]).lumps("MAP01"),
        *LOOT.lumps("MAP07"),
    ),
    "own-episode": wad(
        ("MAPINFO", 'episode C1M1 { name = "C" }\nmap MAP01 "A" { }\nmap C1M1 "C" { }'),
        *LOOT.lumps("MAP01"),
        *LOOT.lumps("C1M1"),
    ),
    "shared-tid": wad(
        *Map([*LOOT.things, Thing(9046, tid=3), Thing(9046, 300, tid=3)]).lumps(format="hexen")
    ),
    "download": zipped(
        {
            "My Wad/A.WAD": wad(*LOOT.lumps()),
            "My Wad/A_OLD.WAD": wad(*maps("MAP01")),
            "My Wad/A.DEH": KEY_FOR_SHOTGUN.encode("utf-16"),
            "My Wad/DEHACKED.EXE": "MZ",
            "My Wad/MAPINFO.TXT": "See the manual.",
            "My Wad/GZAPRC.txt": "tag Soulsphere Orb;",
        }
    ),
    "every-thing": wad(*_EVERY_THING.lumps()),
    "formats": wad(
        *SKILLS.lumps("MAP01"),
        *SKILLS.lumps("MAP02", "hexen"),
        *SKILLS.lumps("MAP03", "udmf"),
        *ON_THE_LINE.lumps("MAP04"),
        *SECRETS.lumps("MAP05"),
        *SECRETS.lumps("MAP06", "hexen"),
        *SECRETS.lumps("MAP07", "udmf"),
        *SECRETS.lumps("MAP08", "udmf doom"),
        *SECRETS.lumps("MAP09", "udmf hexen"),
        *SECRETS.lumps("MAP10", "udmf heretic"),
        *HEIGHTS.lumps("MAP11", "hexen"),
        *FRACTIONS.lumps("MAP12", "udmf"),
        *SLOPES.lumps("MAP13", "hexen"),
        *SLOPES.lumps("MAP14", "udmf"),
        *_SECRET_EXIT.lumps("MAP15"),
        *maps("MAP31"),
    ),
    "zmapinfo": wad(
        ("MAPINFO", "ignored {"),
        ("ZMAPINFO", ZMAPINFO),
        ("LANGUAGE", LANGUAGE),
        *maps("MAP01", "MAP05", "CASTLE"),
    ),
    "old-mapinfo": wad(("MAPINFO", OLD_MAPINFO), ("COMPLVL", "boom"), *maps("MAP01", "MAP02")),
    "umapinfo": wad(("UMAPINFO", UMAPINFO), *maps("MAP01", "MAP07", "BONUS")),
    "hub": wad(("MAPINFO", HUB), *_KEYS.lumps("MAP01", "hexen"), *maps("MAP02", "MAP03")),
    "skills": wad(("MAPINFO", SKILL_INFO), *SKILLS.lumps()),
    "dehacked": wad(
        ("DEHACKED", DEHACKED), ("UMAPINFO", "map MAP01 { endcast = true }"), *PATCHED.lumps("MAP01", "hexen")
    ),
    "rules": zipped(
        {
            "zmapinfo.txt": 'include "info/hub.txt"',
            "info/hub.txt": HUB,
            "config/GZAPRC.mine": GZAPRC,
            "maps/map01.wad": wad(*Map(spread([STIMPACK, 2028, MEDIKIT, SHOTGUN, BLUE_CARD])).lumps("X")),
            "maps/map03.wad": wad(*Map([Thing(CLIP)]).lumps(format="udmf")),
        }
    ),
}


def file_name(case):
    if case == "download":
        return "download.zip"
    return f"{case}.pk3" if CASES[case].startswith(b"PK") else f"{case}.wad"


def in_order(records):
    """The unstable mod lists monsters and prerequisites in the order of a hash table. The scan sorts them."""
    for fields in (record.fields for record in records if "monsters" in record.fields):
        fields.update(monsters=dict(sorted(fields["monsters"].items())), prereqs=sorted(fields["prereqs"]))
    return records
