"""What a map's lines and sectors do to a player, whichever format they came in."""

import math
import struct
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.actions import Action, Kind, Trigger, doom_action, hexen_action, is_for_monsters_too
from apbridge.wads.maps.binary import shorts, whole
from apbridge.wads.maps.layout import Layout
from apbridge.wads.maps.udmf import Block, TextMap, numbering_of

IN_WIND, IN_MUD = 2, 15
"""Of `Ground.drifts`. All else that drifts has 1."""

_DOOM_DAMAGE = {4: 20, 5: 10, 7: 5, 11: 20, 16: 20, 18: 10, 19: 16, 20: 10}
_HERETIC_DAMAGE = {4: 10, 5: 10, 7: 4, 11: 20, 16: 16, 18: 10, 19: 16}
_ZDOOM_DAMAGE = {
    68: 20,
    69: 10,
    71: 5,
    75: 20,
    80: 20,
    82: 10,
    83: 16,
    84: 10,
    85: 4,
    104: 5,
    105: 5,
    116: 20,
}
_DOOM_3D_FLOORS = frozenset({281, 289, *range(300, 307), 332, *range(400, 409), *range(413, 418)})
_DOOM_DRIFTS, _STEADY_BELTS = (216, 217, 247, 248), (252, 253)
_BEYOND_LINES = {
    **dict.fromkeys((1, 5), "polyobjects"),
    **dict.fromkeys((57, 156, 301), "portals"),
    **dict.fromkeys((48, 51), "linked sectors"),
}
_TWO_SIDED = 4
_HARDEST_BLOW = 20
# In Hexen's format, these specials have further flags for their line in one argument.
_FLAG_ARGUMENTS, _RAILINGS = {121: 1, 208: 3}, 0x22
_USUAL_FRICTION = 100
_USUAL_FACTORS = {"frictionfactor": 29 / 32, "movefactor": 1 / 32}
_EXITS_FROM_THE_FRONT = (74, 75)
_HEXEN_TRIGGERS = {0: Trigger.WALK, 1: Trigger.USE, 3: Trigger.SHOOT, 6: Trigger.USE}
_UDMF_TRIGGERS = {
    "playercross": Trigger.WALK,
    "anycross": Trigger.WALK,
    "playeruse": Trigger.USE,
    "impact": Trigger.SHOOT,
}


class Ground(NamedTuple):
    """A sector's special."""

    damage: float = 0
    """In 32 tics."""
    drifts: int = 0
    """For ice, mud, a current or a wind: how much longer the way takes, as a multiple."""
    exits: bool = False
    closes: bool = False
    """By itself, 30 seconds into the level."""
    opens: bool = False
    """By itself, after five minutes."""


@dataclass(slots=True)
class Workings:
    actions: dict[int, Action] = field(default_factory=dict)
    """By line."""
    blocking: set[int] = field(default_factory=set)
    """Lines that stop a player even if they have two sides."""
    opaque: set[int] = field(default_factory=set)
    """Lines that stop a shot or a press even if they have two sides."""
    unflagged: set[int] = field(default_factory=set)
    """Lines without the flag for two sides. Whatever lies behind one is no neighbour, and cannot be shot."""
    with_special: set[int] = field(default_factory=set)
    passing_use: set[int] = field(default_factory=set)
    """Switches through which a press goes on to the next."""
    for_monsters_too: set[int] = field(default_factory=set)
    front_only: set[int] = field(default_factory=set)
    grounds: list[Ground] = field(default_factory=list)
    flats: list[str] = field(default_factory=list)
    textures: list[tuple[str, str]] = field(default_factory=list)
    """Each side's lower and upper."""
    drifts: dict[int, float] = field(default_factory=dict)
    """By tag: how fast a conveyor or a wind carries things, in units a tic."""
    belts: dict[int, complex | None] = field(default_factory=dict)
    """By tag: which way as well, if all that drifts there is a conveyor that never changes."""
    stray_actions: list[tuple[Action, int | None]] = field(default_factory=list)
    """What a player does not choose: the actions of things, and of lines for monsters, missiles and bumps."""
    slowest: dict[int, int] = field(default_factory=dict)
    """By tag: IN_WIND or IN_MUD."""
    dormant: set[tuple[float, float]] = field(default_factory=set)
    """Where there are things that cannot be hurt."""
    odd_tags: dict[int, str] = field(default_factory=dict)
    odd_sectors: dict[int, str] = field(default_factory=dict)
    oddities: set[str] = field(default_factory=set)
    """What the rest does not describe: in sectors with a tag, in one sector, and anywhere in the map."""


def read_workings(lumps: MapLumps, layout: Layout, family: str) -> Workings:
    """`layout` is of the same lumps. Raises WadError."""
    reader = _Reader(layout)
    if "TEXTMAP" in lumps.lumps:
        reader.read_text(TextMap(lumps.lumps["TEXTMAP"].text(), layout.place), family)
    else:
        reader.read_binary(lumps, family)
    return reader.workings


class _Reader:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.workings = Workings()

    def read_binary(self, lumps: MapLumps, family: str) -> None:
        workings, is_hexen = self.workings, "BEHAVIOR" in lumps.lumps
        for flat, special in struct.iter_unpack("<4x8s10xH2x", whole(lumps.read("SECTORS"), 26)):
            workings.flats.append(_name(flat))
            workings.grounds.append(_ground(special, "zdoom" if is_hexen else family))
        for upper, lower in struct.iter_unpack("<4x8s8s10x", whole(lumps.read("SIDEDEFS"), 30)):
            workings.textures.append((_name(lower), _name(upper)))
        if is_hexen:
            self._read_hexen(lumps)
            return
        lines = shorts(lumps.read("LINEDEFS"), 7)
        for line, (flags, special, tag) in enumerate(zip(lines[2::7], lines[3::7], lines[4::7], strict=True)):
            # An editor that sets bit 11 has set the later ports' bits by accident too.
            if flags & (0x0001 if flags & 0x0800 else 0x2401):
                workings.blocking.add(line)
            if not flags & _TWO_SIDED:
                workings.unflagged.add(line)
            if flags & 0x0A00 == 0x0200:
                workings.passing_use.add(line)
            self._doom_line(line, special, tag, family)

    def _read_hexen(self, lumps: MapLumps) -> None:
        records = struct.iter_unpack("<4xH6B4x", whole(lumps.read("LINEDEFS"), 16))
        for line, (flags, special, *arguments) in enumerate(records):
            if flags & 0xC001:
                self.workings.blocking.add(line)
            if not flags & _TWO_SIDED:
                self.workings.unflagged.add(line)
            if special in _FLAG_ARGUMENTS and arguments[_FLAG_ARGUMENTS[special]] & _RAILINGS:
                self.workings.blocking.add(line)
            if flags & 0x8000:
                self.workings.opaque.add(line)
            if flags >> 10 & 7 == 6:
                self.workings.passing_use.add(line)
            trigger = _HEXEN_TRIGGERS.get(flags >> 10 & 7)
            self._hexen_line(line, special, arguments, trigger, bool(flags & 0x200))
        for x, y, flags, special, *arguments in struct.iter_unpack(
            "<2xhh6xH6B", whole(lumps.read("THINGS"), 20)
        ):
            if flags & 0x10:
                self.workings.dormant.add((x, y))
            self._thing(special, arguments)

    def read_text(self, text: TextMap, family: str) -> None:
        workings, numbering = self.workings, numbering_of(text.namespace, family)
        for number, sector in enumerate(text.blocks["sector"]):
            workings.flats.append(_word(sector, "texturefloor"))
            ground = _ground(sector.whole("special"), numbering)
            if amount := sector.whole("damageamount"):
                ground = ground._replace(
                    damage=max(amount, 0) * 32 / max(sector.whole("damageinterval", 32), 1)
                )
            if factors := [
                sector.real(key, usual) / usual
                for key, usual in _USUAL_FACTORS.items()
                if key in sector.fields
            ]:
                ground = ground._replace(drifts=max(ground.drifts, IN_MUD if min(factors) < 1 else 1))
            workings.grounds.append(ground._replace(damage=math.inf) if amount > _HARDEST_BLOW else ground)
            if sector.real("gravity", 1) != 1:
                workings.odd_sectors[number] = "another gravity"
            if "moreids" in sector.fields:
                workings.oddities.add("sectors with several tags")
        for side in text.blocks["sidedef"]:
            workings.textures.append((_word(side, "texturebottom"), _word(side, "texturetop")))
        for number, line in enumerate(text.blocks["linedef"]):
            self._text_line(number, line, numbering)
        if numbering == "zdoom":
            for thing in text.blocks["thing"]:
                if thing.flag("dormant"):
                    workings.dormant.add(thing.point())
                self._thing(thing.whole("special"), [thing.whole(f"arg{n}") for n in range(5)])

    def _text_line(self, number: int, line: Block, numbering: str) -> None:
        workings = self.workings
        if any(map(line.flag, ("blocking", "blockplayers", "blockeverything", "midtex3d", "jumpover"))):
            workings.blocking.add(number)
        if any(map(line.flag, ("blockeverything", "blockuse", "blockhitscan"))):
            workings.opaque.add(number)
        if not line.flag("twosided"):
            workings.unflagged.add(number)
        if line.flag("passuse"):
            workings.passing_use.add(number)
        if line.flag("firstsideonly"):
            workings.front_only.add(number)
        if numbering != "zdoom":
            self._doom_line(
                number, line.whole("special"), line.whole("arg0") or max(line.whole("id"), 0), numbering
            )
        else:
            triggers = {trigger for key, trigger in _UDMF_TRIGGERS.items() if line.flag(key)}
            arguments = [line.whole(f"arg{n}") for n in range(5)]
            trigger = next((each for each in Trigger if each in triggers), None)
            self._hexen_line(number, line.whole("special"), arguments, trigger, line.flag("repeatspecial"))
        if action := workings.actions.get(number):
            lock = line.whole("locknumber")
            is_choosy = line.flag("checkswitchrange" if action.trigger is Trigger.USE else "walking")
            if is_choosy or (lock and action.lock):
                workings.actions[number] = replace(action, kind=Kind.UNKNOWN)
            elif lock:
                workings.actions[number] = replace(action, lock=lock)

    def _doom_line(self, line: int, special: int, tag: int, family: str) -> None:
        if not special:
            return
        workings = self.workings
        workings.with_special.add(line)
        if action := doom_action(special, tag, family):
            workings.actions[line] = action
            if action.trigger is Trigger.WALK and is_for_monsters_too(special):
                workings.for_monsters_too.add(line)
                if not action.wait:
                    workings.stray_actions.append((action, line))
        elif special in _DOOM_3D_FLOORS:
            workings.odd_tags[tag] = "3D floors"
        elif special in (333, 335):
            workings.odd_tags[tag] = "gravity or damage set by a line"
        elif special == 223:
            self._friction(tag, self._length(line))
        elif special in (224, 225, 226):
            self._push(tag, self._length(line), is_wind=special != 225)
        elif special in _STEADY_BELTS:
            x1, y1, x2, y2 = self._layout.ends_of(line)
            self._drift(tag, self._length(line) / 32, complex(x2 - x1, y2 - y1) / 32)
        elif special in _DOOM_DRIFTS:
            # The first two gather speed for as long as they run.
            self._drift(tag, math.inf if special in (216, 217) else self._length(line) / 32)

    def _hexen_line(
        self, line: int, special: int, arguments: list[int], trigger: Trigger | None, repeats: bool
    ) -> None:
        if not special:
            return
        workings, tag = self.workings, arguments[0]
        workings.with_special.add(line)
        if special in _EXITS_FROM_THE_FRONT:
            workings.front_only.add(line)
        if special in _BEYOND_LINES:
            workings.oddities.add(_BEYOND_LINES[special])
        elif special == 160:
            workings.odd_tags[tag] = workings.odd_tags[tag + 256 * arguments[4]] = "3D floors"
        elif special == 190:
            if arguments[1] in (0, 2):
                workings.odd_tags[tag] = "gravity or damage set by a line"
        elif special == 219:
            self._friction(tag, arguments[1] or self._length(line))
        elif special in (218, 220, 227):
            self._push(tag, max(self._length(line), *arguments[1:]), is_wind=special != 220)
        elif special == 223:
            if arguments[2]:
                self._drift(tag, max(self._length(line), *arguments[1:]) / 32)
        elif action := hexen_action(special, arguments, trigger or Trigger.WALK, repeats):
            if trigger:
                workings.actions[line] = action
            else:
                workings.stray_actions.append((action, line))

    def _thing(self, special: int, arguments: list[int]) -> None:
        if action := hexen_action(special, arguments, Trigger.SHOOT, repeats=False):
            self.workings.stray_actions.append((action, None))

    def _push(self, tag: int, amount: float, *, is_wind: bool) -> None:
        """A push adds up, until friction balances it."""
        self._drift(tag, amount / 12)
        if is_wind:
            self.workings.slowest.setdefault(tag, IN_WIND)

    def _friction(self, tag: int, amount: float) -> None:
        self._drift(tag, 0)
        if amount < _USUAL_FRICTION:
            self.workings.slowest[tag] = IN_MUD

    def _drift(self, tag: int, speed: float, belt: complex | None = None) -> None:
        self.workings.drifts[tag] = self.workings.drifts.get(tag, 0) + speed
        before = self.workings.belts.get(tag, 0)
        self.workings.belts[tag] = None if belt is None or before is None else before + belt

    def _length(self, line: int) -> float:
        x1, y1, x2, y2 = self._layout.ends_of(line)
        return math.hypot(x2 - x1, y2 - y1)


def _ground(special: int, numbering: str) -> Ground:
    if not special:
        return Ground()
    if numbering == "zdoom":
        kind, bits = special & 0xFF, special >> 8
        damage = math.inf if kind == 115 else _ZDOOM_DAMAGE.get(kind, 0)
        drifts, exits, closes = (
            40 <= kind <= 51 or kind in (79, 84, 118) or kind > 200,
            kind == 75,
            kind == 74,
        )
    elif "heretic" in numbering:
        kind, bits = special & 0x3F, special >> 5 & 0x7E
        damage = _HERETIC_DAMAGE.get(kind, 0)
        drifts, exits, closes = kind in (4, 15) or 20 <= kind <= 51, kind == 11, kind == 10
    else:
        kind, bits = special & 0x1F, special >> 5
        # MBF21's bit 12 kills.
        damage = math.inf if special & 0x1000 else _DOOM_DAMAGE.get(kind, 0)
        drifts, exits, closes = kind in (15, 20), kind == 11, kind == 10
    is_windy = drifts and 40 <= kind <= 51
    damage, opens = max(damage, (0, 5, 10, 20)[bits & 3]), kind == (78 if numbering == "zdoom" else 14)
    return Ground(damage, IN_WIND if is_windy else int(drifts), exits, closes, opens)


@lru_cache(4096)
def _name(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("latin-1").upper()


def _word(block: Block, key: str) -> str:
    return block.fields.get(key, "-").strip('"').upper()
