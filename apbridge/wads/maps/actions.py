"""What a line does when it is set off, in one vocabulary for Doom, Boom, Heretic and Hexen's format."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto
from functools import cache

from apbridge.wads.tables import table

UP, DOWN = 1, -1
TICS_A_SECOND = 35


class Trigger(Enum):
    WALK = auto()
    USE = auto()
    SHOOT = auto()


class Kind(StrEnum):
    DOOR = "door"
    """Opens, and with a `wait` closes again."""
    CLOSE = "close"
    """Closes, and with a `wait` opens again."""
    FLOOR = "floor"
    CEILING = "ceiling"
    PART = "part"
    """The floor sinks to the lowest beside it as the ceiling rises to the highest."""
    LIFT = "lift"
    PERPETUAL = "perpetual"
    STOP_FLOOR = "stop floor"
    TOGGLE = "toggle"
    CRUSHER = "crusher"
    STOP_CEILING = "stop ceiling"
    STAIRS = "stairs"
    DONUT = "donut"
    ELEVATOR = "elevator"
    TELEPORT = "teleport"
    LINE_TELEPORT = "line teleport"
    """With `way` DOWN, the player comes out on the other side."""
    EXIT = "exit"
    UNKNOWN = "unknown"


class Target(StrEnum):
    """Highest, lowest and next are among a sector's neighbours."""

    NONE = ""
    ITSELF = "itself"
    OWN_FLOOR = "own floor"
    OWN_CEILING = "own ceiling"
    LOWEST_FLOOR = "lowest floor"
    HIGHEST_FLOOR = "highest floor"
    HIGHER_FLOOR = "higher floor"
    """The highest, but a floor that is level with that stays put."""
    NEXT_FLOOR = "next floor"
    LOWEST_CEILING = "lowest ceiling"
    HIGHEST_CEILING = "highest ceiling"
    NEXT_CEILING = "next ceiling"
    TRIGGER_FLOOR = "trigger floor"
    """That in front of the line."""
    TEXTURE = "texture"
    """By the height of the shortest texture around."""


class Change(StrEnum):
    """Where a moving floor takes its special from, and so its damage."""

    NONE = ""
    FLAT = "flat"
    """It takes only a new look, which stairs go by."""
    CLEAR = "clear"
    TRIGGER = "trigger"
    MODEL = "model"


@dataclass(frozen=True, slots=True)
class Action:
    kind: Kind
    trigger: Trigger = Trigger.USE
    repeats: bool = False
    tag: int = 0
    """0 for the sector behind the line."""
    way: int = 0
    target: Target = Target.NONE
    amount: float = 0
    """A distance along `way` for stairs and Target.ITSELF, and otherwise added to the target."""
    speed: float = 0
    wait: int = 0
    lock: int = 0
    """By ZDoom's numbers: 1 to 6 one key, 129 to 134 either of a colour, 100 any, 101 and 229 all."""
    change: Change = Change.NONE
    tid: int = 0
    alternates: bool = False
    """Boom's stairs that are built and taken down in turn."""
    any_flat: bool = False

    @property
    def teleports(self) -> bool:
        return self.kind in (Kind.TELEPORT, Kind.LINE_TELEPORT)


_WAYS = {"up": UP, "down": DOWN, "": 0}
_TRIGGERS = {"W": Trigger.WALK, "S": Trigger.USE, "D": Trigger.USE, "G": Trigger.SHOOT}


def doom_action(special: int, tag: int, family: str) -> Action | None:
    """None for a line that changes nothing that a player could walk on."""
    if 0x2F80 <= special <= 0x7FFF:
        action, is_manual = _generalized(special), special & 6 == 6
    elif row := _doom_table("heretic" in family).get(special):
        action, is_manual = row
    else:
        return None
    return replace(action, tag=0 if is_manual else tag)


def is_for_monsters_too(special: int) -> bool:
    """Of the lines that move a sector as they are crossed."""
    if special in (4, 10, 88):
        return True
    if special >= 0x4000:
        return special & 0xC20 == 0x20
    return bool(special & 0x80) if special >= 0x3C00 else 0x2F80 <= special < 0x3800 and bool(special & 0x20)


def hexen_action(special: int, arguments: Sequence[int], trigger: Trigger, repeats: bool) -> Action | None:
    """None for a line that changes nothing that a player could walk on."""
    unknown = Action(Kind.UNKNOWN, trigger, repeats, arguments[0])
    if (row := _hexen_table().get(special)) is None:
        return unknown if special else None
    if not row["kind"]:
        return None
    given = dict(zip(row["arguments"].split(), arguments, strict=False))
    needs_zero = (
        value for name, value in zip(row["arguments"].split(), arguments, strict=False) if name == "none"
    )
    if any(needs_zero) or given.get("speed", 1) <= 0 or given.get("pause", 1) <= 0:
        return unknown
    action = _from_row(row)
    return replace(
        action,
        trigger=trigger,
        repeats=repeats,
        tag=given.get("tag", 0),
        tid=given.get("tid", 0),
        lock=given.get("lock", 0),
        speed=given.get("speed", 0) / 8,
        wait=given.get("wait", 0) + given.get("pause", 0) + given.get("eighths", 0) * TICS_A_SECOND // 8,
        amount=action.amount + given.get("amount", 0) + given.get("offset", 0) + 8 * given.get("eights", 0),
    )


def _from_row(row: dict[str, str]) -> Action:
    return Action(
        Kind(row["kind"]),
        way=_WAYS[row["way"]],
        target=Target(row["target"]),
        amount=float(row["amount"] or 0),
        speed=float(row.get("speed") or 0),
        wait=int(row.get("wait") or 0),
        lock=int(row.get("lock") or 0),
        change=Change(row["change"]),
    )


@cache
def _doom_table(is_heretic: bool) -> dict[int, tuple[Action, bool] | None]:
    actions: dict[int, tuple[Action, bool] | None] = {}
    for row in table(__file__, "doom_actions") + (table(__file__, "heretic_actions") if is_heretic else []):
        for how, number in map(str.split, row["lines"].split(",")):
            actions[int(number)] = None
            if row["kind"]:
                action = replace(_from_row(row), trigger=_TRIGGERS[how[0]], repeats=how[1] == "R")
                actions[int(number)] = action, how[0] == "D"
    return actions


@cache
def _hexen_table() -> dict[int, dict[str, str]]:
    return {
        int(number): row for row in table(__file__, "hexen_actions") for number in row["specials"].split()
    }


_FLOOR_TARGETS = (
    *(Target.HIGHEST_FLOOR, Target.LOWEST_FLOOR, Target.NEXT_FLOOR, Target.LOWEST_CEILING),
    *(Target.OWN_CEILING, Target.TEXTURE, Target.ITSELF, Target.ITSELF),
)
_CEILING_TARGETS = (
    *(Target.HIGHEST_CEILING, Target.LOWEST_CEILING, Target.NEXT_CEILING, Target.HIGHEST_FLOOR),
    *(Target.OWN_FLOOR, Target.TEXTURE, Target.ITSELF, Target.ITSELF),
)
_LIFT_TARGETS = (Target.LOWEST_FLOOR, Target.NEXT_FLOOR, Target.LOWEST_CEILING, Target.NONE)


def _generalized(special: int) -> Action:
    """Boom's lines whose number is made of bit fields."""

    def bits(lowest: int, count: int = 1) -> int:
        return special >> lowest & (1 << count) - 1

    trigger = (Trigger.WALK, Trigger.USE, Trigger.SHOOT, Trigger.USE)[bits(1, 2)]
    pace = 1 << bits(3, 2)
    base = Action(Kind.CRUSHER, trigger, bool(bits(0)), speed=pace)
    if special >= 0x4000:
        is_floor = special >= 0x6000
        copied = Change.MODEL if bits(5) else Change.TRIGGER
        changes = (Change.FLAT, copied) if is_floor else (copied, Change.NONE)
        return replace(
            base,
            kind=Kind.FLOOR if is_floor else Kind.CEILING,
            way=UP if bits(6) else DOWN,
            target=(_FLOOR_TARGETS if is_floor else _CEILING_TARGETS)[bits(7, 3)],
            amount={6: 24, 7: 32}.get(bits(7, 3), 0),
            change=(Change.NONE, Change.CLEAR, *changes)[bits(10, 2)],
        )
    if special >= 0x3C00:
        wait = 0 if bits(5) else (35, 148, 301, 1050)[bits(8, 2)]
        return replace(base, kind=Kind.CLOSE if bits(6) else Kind.DOOR, speed=2 * pace, wait=wait)
    if special >= 0x3800:
        lock = (100, 1, 2, 3, 4, 5, 6, 101)[bits(6, 3)] + 128 * bits(9)
        return replace(base, kind=Kind.DOOR, speed=2 * pace, wait=0 if bits(5) else 148, lock=lock)
    if special >= 0x3400:
        target = _LIFT_TARGETS[bits(8, 2)]
        kind = Kind.LIFT if target else Kind.PERPETUAL
        wait = (35, 105, 175, 350)[bits(6, 2)]
        return replace(base, kind=kind, way=DOWN, target=target, speed=2 * pace, wait=wait)
    if special >= 0x3000:
        return replace(
            base,
            kind=Kind.STAIRS,
            way=UP if bits(8) else DOWN,
            amount=(4, 8, 16, 24)[bits(6, 2)],
            speed=(0.25, 0.5, 2, 4)[bits(3, 2)],
            alternates=base.repeats,
            any_flat=bool(bits(9)),
        )
    return base
