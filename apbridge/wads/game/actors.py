"""The classes of thing that the engine knows, and the numbers by which maps place them."""

import re
from dataclasses import dataclass, field
from itertools import chain

from apbridge.wads.tables import table

# Starts, lights, cameras, sounds, slopes and other helpers that every game has. None is an item or a monster.
_HELPERS = (
    *((-1, 4), (11, 11), (118, 118), (1400, 1409), (1411, 1411), (1502, 1505), (4001, 4004), (5004, 5004)),
    *((5006, 5006), (5061, 5061), (5064, 5065), (9001, 9001), (9013, 9013), (9024, 9033), (9038, 9041)),
    *((9043, 9045), (9047, 9048), (9070, 9078), (9080, 9084), (9200, 9200), (9300, 9303), (9500, 9503)),
    *((9510, 9511), (9600, 9605), (9800, 9890), (9982, 9983), (9988, 9999), (14001, 14067), (14101, 14164)),
    (32000, 32000),
)
# The engine's base classes of things to pick up, and of things that turn into them.
_ITEM_CLASS = re.compile(
    r"(inventory|key|weapon|piece|health|ammo|armor|bonus|pickup|giver|item|revealer|randomspawner|macespawner)$"
)
_IN_EVERY_GAME = (14, 888, 5001, 5002, 9037, 9046, 14165)


@dataclass(slots=True, eq=False)
class Actor:
    name: str
    pickup: bool = False
    monster: bool = False
    corpse: bool = False
    hanging: bool = False
    height: float = 16
    radius: float = 20
    solid: bool = False
    shootable: bool = False
    health: int = 0
    """Only if DEHACKED sets it."""
    is_rewired: bool = False
    """Whether DEHACKED has changed which frames it goes through, or what they do."""
    sprite: str = ""
    """The engine leaves the thing out if the files lack this sprite."""
    state: int = 0
    tag: str = ""
    """The name for players that DEHACKED gives it, or `$` and the key of that name."""
    stand_in: str = ""
    """The class that the engine spawns in place of a pickup that DEHACKED has touched."""
    gives: "Actor | None" = None
    """What the stand-in hands over: whichever item has the same sprite."""
    spawns: "list[Actor]" = field(default_factory=list)
    """What DEHACKED has it spawn as the map starts."""


@dataclass(slots=True)
class Actors:
    by_name: dict[str, Actor]
    """In lower case."""
    by_number: dict[int, Actor | None]
    """None for a helper."""
    by_patch: dict[int, Actor]
    scripted: dict[int, str]
    """The class names of the numbers that belong to DECORATE or ZScript."""
    amounts: dict[str, int] = field(default_factory=dict)
    """What DEHACKED's Misc section sets, such as `soulsphere health`."""
    line_effects: set[tuple[int, int]] = field(default_factory=set)
    """The lines of Doom, each with a tag, whose actions DEHACKED lets things set off."""
    replaced: dict[str, str] = field(default_factory=dict)
    """The classes that DECORATE or ZScript replaces, and with what, in lower case."""
    parents: dict[str, str] = field(default_factory=dict)
    """Of each class in DECORATE or ZScript, all in lower case."""

    def seems_an_item(self, name: str) -> bool:
        """By its ancestry, as far as the files and these tables show it."""
        name = self.ancestor(name)
        return self.by_name[name].pickup if name in self.by_name else bool(_ITEM_CLASS.search(name))

    def ancestor(self, name: str) -> str:
        """The first that the files do not define, in lower case."""
        name, seen = name.lower(), set()
        while name in self.parents and name not in seen:
            seen.add(name)
            name = self.parents[name]
        return name

    def number(self, number: int, name: str) -> None:
        self.by_number.pop(number, None)
        self.scripted.pop(number, None)
        if name.lower() in self.by_name or name.lower() == "none" or name.startswith("$"):
            self.by_number[number] = self.by_name.get(name.lower())
        else:
            self.scripted[number] = name


def stock_actors(things: tuple[str, ...]) -> Actors:
    """Every game's classes, numbered by the tables named in `things`."""
    actors = Actors({}, dict.fromkeys(chain(*(range(low, high + 1) for low, high in _HELPERS))), {}, {})
    for game in ("doom", "heretic", "chex"):
        for row in table(__file__, game):
            traits = row["traits"].split()
            actor = actors.by_name[row["class"].lower()] = Actor(
                row["class"],
                pickup="pickup" in traits,
                monster="monster" in traits,
                hanging="hanging" in traits,
                height=int(row.get("height") or 16),
                sprite=row.get("sprite", ""),
                state=int(row.get("state") or 0),
            )
            if row.get("patch"):
                actors.by_patch[int(row["patch"])] = actor
            if row["number"] and (game in things or int(row["number"]) in _IN_EVERY_GAME):
                actors.by_number[int(row["number"])] = actor
    for actor in actors.by_name.values():
        actor.solid = actor.shootable = actor.monster
    for row in table(__file__, "solids"):
        for name in row["classes"].lower().split():
            actor = actors.by_name[name]
            actor.radius, actor.solid, actor.shootable = int(row["radius"]), True, bool(row["traits"])
    return actors
