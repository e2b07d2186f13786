"""From a map's lumps to a stage, leaving out whatever the solver does not model."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from apbridge.tune.player import FULL_HEALTH
from apbridge.tune.shunning import shun
from apbridge.tune.stage import Boss, Obstacle, Stage
from apbridge.wads.game.actors import Actor
from apbridge.wads.game.definitions import Definitions
from apbridge.wads.game.levels import Level
from apbridge.wads.game.library import Library
from apbridge.wads.game.scripts import has_acs
from apbridge.wads.game.textures import texture_heights
from apbridge.wads.lumps import named
from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.actions import doom_action
from apbridge.wads.maps.layout import Thing
from apbridge.wads.maps.reading import read_layout, set_up
from apbridge.wads.maps.workings import read_workings
from apbridge.wads.tokens import without_comments

_PLAYER_START = 1
_LANDINGS = frozenset({14, 9043, 9044})
_SECTOR_ACTIONS = frozenset({9041, *range(9600, 9606), 9982, 9983, *range(9988, 10000)})
_BRIDGES = (118, 5061, 5064, 5065)
_POLYOBJECTS = range(9300, 9304)
_BARRELS = ("ExplosiveBarrel", "Pod")
_TOUGHEST_BARREL, _TOUGHEST_MONSTER = 100, 20_000
_PHYSICS = re.compile(
    r"\b(gravity|translator|\w*(?<!no)(?<!monster)fallingdamage|checkswitchrange|playerclasses|\w*eventhandlers)\b"
)
_BOSSES = {
    **dict.fromkeys(("baronspecial", "e1m8special"), "baronofhell"),
    **dict.fromkeys(("cyberdemonspecial", "e2m8special", "e4m6special"), "cyberdemon"),
    **dict.fromkeys(("spidermastermindspecial", "e3m8special", "e4m8special"), "spidermastermind"),
    "ironlichspecial": "ironlich",
    "minotaurspecial": "minotaur",
    "dsparilspecial": "sorcerer1",
}
# As the lines of Doom that do the same.
_BOSS_LINES = {
    "specialaction_lowerfloor": 23,
    "specialaction_lowerfloortohighest": 102,
    "specialaction_opendoor": 112,
}
_EXIT_LINE, _KEEN_LINE, _LOWER_LINE, _RAISE_LINE = 11, 103, 23, 30


@dataclass(frozen=True, slots=True)
class Setting:
    """What all of the maps share."""

    definitions: Definitions
    texture_heights: dict[str, int]
    oddities: tuple[str, ...]

    @classmethod
    def of(cls, library: Library, definitions: Definitions) -> "Setting":
        return cls(definitions, texture_heights(library.containers), tuple(_oddities(library, definitions)))

    @property
    def skills(self) -> int:
        bits = 0
        for skill in self.definitions.campaign.skills.values():
            bits |= skill.filter
        return bits


def _oddities(library: Library, definitions: Definitions) -> Iterator[str]:
    if any(named(library.containers, "LOADACS")):
        yield "scripts that run in every map"
    if any(named(library.pwads, "LOCKDEFS")):
        yield "locks of its own"
    for lump in named(library.pwads, "MAPINFO", "ZMAPINFO"):
        text = re.sub(r'"[^"]*"', "", without_comments(lump.text()).lower())
        yield from (f"{word} in {lump.name}" for word in sorted(set(_PHYSICS.findall(text))))
    if not {"levelpostprocessor", "levelcompatibility"}.isdisjoint(definitions.actors.parents.values()):
        yield "ZScript that changes maps"
    player = definitions.actors.by_name["doomplayer"]
    if (player.radius, player.height) != (16, 56):
        yield "a player of another size"


def make_stage(lumps: MapLumps, setting: Setting) -> Stage:
    """Raises WadError."""
    definitions = setting.definitions
    layout = read_layout(lumps, definitions.family)
    finder = set_up(layout, lumps)
    workings = read_workings(lumps, layout, definitions.family)
    things = [thing for thing in layout.things if thing.single and thing.skills & setting.skills]
    starts = [thing for thing in layout.things if thing.number == _PLAYER_START and not thing.argument]
    level = definitions.campaign.level(lumps.name)
    stage = Stage(
        lumps.name,
        layout,
        finder,
        workings,
        starts[-1] if starts else Thing(1, 0, 0, 0, 0, True, True),
        setting.skills,
    )
    stage.oddities = [*setting.oddities, *sorted(workings.oddities), *_odd_parts(lumps, things, definitions)]
    if not starts:
        stage.oddities.append("no start for player 1")
    if stage.oddities:
        return stage
    stage.texture_heights, stage.flags = setting.texture_heights, level.flags
    stage.landings = [thing for thing in things if thing.number in _LANDINGS]
    stage.dolls = [doll for doll in starts[:-1] if (doll.x, doll.y) != (stage.start.x, stage.start.y)]
    stage.obstacles = [Obstacle(doll.x, doll.y, 16) for doll in stage.dolls]
    for thing in things:
        actor = definitions.actors.by_number.get(thing.number)
        if actor and _stays_in_the_way(actor):
            stage.obstacles.append(Obstacle(thing.x, thing.y, actor.radius))
    stage.bosses = list(_bosses(level, things, setting))
    health = min(max(definitions.actors.amounts.get("initial health", FULL_HEALTH), 1), FULL_HEALTH)
    workings.grounds = [each._replace(damage=each.damage * FULL_HEALTH / health) for each in workings.grounds]
    shun(stage)
    return stage


def _stays_in_the_way(actor: Actor) -> bool:
    """The player is taken to kill monsters, and to shoot barrels and pods."""
    if actor.monster:
        return (actor.solid and not actor.shootable) or actor.health > _TOUGHEST_MONSTER
    return actor.solid and not (
        actor.shootable and actor.name in _BARRELS and actor.health <= _TOUGHEST_BARREL
    )


def _odd_parts(lumps: MapLumps, things: list[Thing], definitions: Definitions) -> Iterator[str]:
    numbers = {thing.number for thing in things}
    campaign = definitions.campaign
    if has_acs(lumps.read("BEHAVIOR")) or b"[scripts]" in lumps.marker.read().lower():
        yield "scripts"
    if campaign.hub_of(campaign.level(lumps.name)):
        yield "a hub"
    actors = definitions.actors
    scenery = (
        each for each in map(actors.by_number.get, numbers) if each and not (each.monster or each.pickup)
    )
    if not numbers.isdisjoint(actors.scripted) or any(
        each.name.lower() in actors.replaced for each in scenery
    ):
        yield "things from DECORATE or ZScript"
    if not numbers.isdisjoint(_SECTOR_ACTIONS):
        yield "sector actions"
    if not numbers.isdisjoint(_BRIDGES):
        yield "bridge things"
    if not numbers.isdisjoint(_POLYOBJECTS):
        yield "polyobjects"


def _bosses(level: Level, things: list[Thing], setting: Setting) -> Iterator[Boss]:
    line = next((_BOSS_LINES[flag] for flag in _BOSS_LINES if flag in level.flags), _EXIT_LINE)
    deaths = [(_BOSSES[flag], line, 666) for flag in sorted(level.flags) if flag in _BOSSES]
    if "map07special" in level.flags:
        deaths += [("fatso", _LOWER_LINE, 666), ("arachnotron", _RAISE_LINE, 667)]
    deaths += [*level.boss_actions, ("commanderkeen", _KEEN_LINE, 666)]
    actors = setting.definitions.actors
    for name in dict.fromkeys(name for name, _, _ in deaths):
        actor = actors.by_name.get(name)
        found = tuple(thing for thing in things if actor and actors.by_number.get(thing.number) is actor)
        skills = 0
        for thing in found:
            skills |= thing.skills
        actions = (doom_action(line, tag, "doom") for each, line, tag in deaths if each == name)
        # On a skill that has none of them, none dies. DEHACKED may have made them something else.
        if actor and actor.monster and skills & setting.skills == setting.skills:
            yield Boss(actor.name, found, tuple(filter(None, actions)), actor.hanging)
