"""The WAD that a map is proved in: its own lines and sectors, with stand-ins for its things.

There are no monsters, keys or health. Each item is a token that says its number as it is picked up, each boss
dies of one bullet, and solid things are as tall as the room. Nothing else of the WAD is given to the engine.
"""

import re
import struct
from collections.abc import Iterable, Iterator, Sequence

from apbridge.tune.stage import Goal, Pickup, Stage
from apbridge.wads.game.levels import BOSS_ACTIONS
from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.layout import Thing
from apbridge.wads.tokens import without_comments

MAP = "MAP01"
TOKEN = "Reached goal"
_FIRST_NUMBER = 15000
_BINARY_LUMPS = ("THINGS", "LINEDEFS", "SIDEDEFS", "VERTEXES", "SEGS", "SSECTORS", "NODES", "SECTORS")
_THING_BLOCK = re.compile(r'\bthing\s*\{(?:"(?:[^"\\]|\\.)*"|[^"}])*\}', re.IGNORECASE)
_PLAIN_NAME = re.compile(r"[\w\[\]^-]{2,8}", re.ASCII)
_FLAGS = {
    **{
        flag: flag
        for flag in (*BOSS_ACTIONS, "map07special", "compat_stairs", "compat_useblocking", "compat_floormove")
    },
    **{f"{boss}special": f"{boss}special" for boss in ("ironlich", "minotaur", "dsparil")},
    **dict.fromkeys(("baronspecial", "e1m8special"), "baronspecial"),
    **dict.fromkeys(("cyberdemonspecial", "e2m8special", "e4m6special"), "cyberdemonspecial"),
    **dict.fromkeys(("spidermastermindspecial", "e3m8special", "e4m8special"), "spidermastermindspecial"),
}
_UNSEEN = "states { Spawn:\nPLAY A -1\nstop\n"


def arena(stage: Stage, goals: Sequence[Goal], lumps: MapLumps, family: str) -> bytes:
    classes: list[str] = []
    things = [*stage.dolls, stage.start, *stage.landings]

    def place(heading: str, body: str, points: Iterable[Sequence[float]]) -> None:
        number = _FIRST_NUMBER + len(classes)
        classes.append(f"actor Proof{number} {heading} {number} {{\n{body} }} }}\n")
        things.extend(Thing(number, point[0], point[1], 0, 31, True, True) for point in points)

    for number, goal in enumerate(goals):
        if isinstance(goal, Pickup):
            size = f"radius {goal.radius:f}\nheight {goal.height:f}\n+MOVEWITHSECTOR"
            place(": ScoreItem", f'{size}\ninventory.pickupmessage "{TOKEN} {number}."\n{_UNSEEN}', [goal])
    dolls = {(doll.x, doll.y) for doll in stage.dolls}
    for radius in sorted({obstacle.radius for obstacle in stage.obstacles}):
        alike = (each for each in stage.obstacles if each.radius == radius and each[:2] not in dolls)
        place("", f"radius {radius:f}\nheight 4096\n+SOLID\n{_UNSEEN}", alike)
    for boss in stage.bosses:
        hangs = "+SPAWNCEILING +NOGRAVITY" if boss.hangs else ""
        death = "A_KeenDie" if boss.name == "CommanderKeen" else "A_BossDeath"
        body = f"health 1\nradius 16\nheight 56\nmass 1000000\n+SHOOTABLE +NOBLOOD {hangs}\n{_UNSEEN}"
        name = "Sorcerer2" if boss.name == "Sorcerer1" else boss.name
        place(
            f"replaces {name}",
            f"{body}Death:\nPLAY A 1\nPLAY A -1 {death}\nstop\n",
            (t[1:] for t in boss.things),
        )
    flags = [_FLAGS[flag] for flag in sorted(stage.flags) if flag in _FLAGS]
    flags += ['translator = "xlat/heretic.txt"'] if family == "heretic" else []
    info = "\n".join(
        [f'map {MAP} "Proof" {{', f'next = "{MAP}"', 'sky1 = "SKY1"', "nojump", "nocrouch", *flags, "}"]
    )
    definitions = {"MAPINFO": info, "DECORATE": "".join(classes), "TEXTURES": "".join(_textures(stage))}
    return _wad([*((name, text.encode()) for name, text in definitions.items()), *_map(stage, lumps, things)])


def _textures(stage: Stage) -> Iterator[str]:
    """Stairs go by their flats, and some floors by the height of their textures."""
    for name in sorted(set(stage.workings.flats) - {"F_SKY1"}):
        if _PLAIN_NAME.fullmatch(name):
            yield f'flat "{name}", 64, 64 {{ patch PLAYA1, 0, 0 }}\n'
    for name in sorted({name for side in stage.workings.textures for name in side}):
        if _PLAIN_NAME.fullmatch(name) and 0 < (height := stage.texture_heights.get(name, 0)) <= 2048:
            yield f'walltexture "{name}", 8, {height} {{ patch PLAYA1, 0, 0 }}\n'


def _map(stage: Stage, lumps: MapLumps, things: list[Thing]) -> list[tuple[str, bytes]]:
    if "TEXTMAP" in lumps.lumps:
        text = _THING_BLOCK.sub("", without_comments(lumps.lumps["TEXTMAP"].text()).rstrip("\0\x1a"))
        skills = " ".join(f"skill{n} = true;" for n in range(1, 6))
        text += "".join(
            f"\nthing {{ type = {thing.number}; x = {thing.x:f}; y = {thing.y:f}; angle = {thing.angle}; "
            f"id = {thing.tid}; single = true; {skills} }}"
            for thing in things
        )
        return [(MAP, b""), ("TEXTMAP", text.encode("utf-8", "replace")), ("ENDMAP", b"")]
    data = {name: lumps.read(name) for name in (*_BINARY_LUMPS, "REJECT")}
    data["BLOCKMAP"] = _usable(lumps.read("BLOCKMAP"))
    if "BEHAVIOR" in lumps.lumps:
        rows = (
            struct.pack("<H5hH6x", t.tid, int(t.x), int(t.y), 0, t.angle, t.number, 0x7E7) for t in things
        )
        data |= {"THINGS": b"".join(rows), "BEHAVIOR": b"ACS\0" + struct.pack("<III", 8, 0, 0)}
    else:
        lines = bytearray(data["LINEDEFS"])
        # This engine is older than MBF21's flag for lines that block only players.
        for line in stage.workings.blocking:
            lines[14 * line + 4] |= 1
        rows = (struct.pack("<5h", int(t.x), int(t.y), t.angle, t.number, 7) for t in things)
        data |= {"THINGS": b"".join(rows), "LINEDEFS": bytes(lines)}
    return [(MAP, b""), *data.items()]


def _usable(blockmap: bytes) -> bytes:
    """Empty, so that the engine makes its own, wherever GZDoom would.

    Some node builders leave out the 0 that starts each block. ViZDoom would then lose the block's first line.
    """
    words = struct.unpack_from(f"<{len(blockmap) // 2}H", blockmap)
    blocks = words[2] * words[3] if len(words) > 4 else 0
    starts = words[4 : 4 + blocks]
    is_sound = 0 < blocks == len(starts) and all(words[start : start + 1] == (0,) for start in starts)
    return blockmap if is_sound else b""


def _wad(lumps: list[tuple[str, bytes]]) -> bytes:
    body, directory = bytearray(), bytearray()
    for name, data in lumps:
        directory += struct.pack("<II8s", 12 + len(body), len(data), name.encode())
        body += data
    return b"PWAD" + struct.pack("<II", len(lumps), 12 + len(body)) + body + directory
