"""From a map's lumps to a stage, leaving out whatever the solver does not model."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from apbridge.tune.player import FULL_HEALTH, HEIGHT, TRUE_RADIUS
from apbridge.tune.shunning import shun
from apbridge.tune.stage import Obstacle, Stage
from apbridge.tune.things import BARRELS, bodies, bosses, is_transformed, obstacles
from apbridge.wads.game.definitions import Definitions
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
_PHYSICS = re.compile(
    r"\b(gravity|translator|\w*(?<!no)(?<!monster)fallingdamage|checkswitchrange|playerclasses|\w*eventhandlers"
    r"|filterstarts|randomplayerstarts)\b"
)
_DAMAGE_FACTOR = re.compile(r"\bdamagefactor\s*=?\s*(\d*\.?\d+)")


@dataclass(frozen=True, slots=True)
class Setting:
    """What all of the maps share."""

    definitions: Definitions
    texture_heights: dict[str, int]
    oddities: tuple[str, ...]
    frailty: float
    """How much more a floor's damage matters than usual, on the worst skill."""

    @classmethod
    def of(cls, library: Library, definitions: Definitions) -> "Setting":
        texts = (text for _, text in _settings_in(library, "MAPINFO", "ZMAPINFO"))
        factor = max([1, *(float(each) for text in texts for each in _DAMAGE_FACTOR.findall(text))])
        health = min(max(definitions.actors.amounts.get("initial health", FULL_HEALTH), 1), FULL_HEALTH)
        oddities = tuple(_oddities(library, definitions))
        return cls(definitions, texture_heights(library.containers), oddities, factor * FULL_HEALTH / health)

    @property
    def skills(self) -> int:
        bits = 0
        for skill in self.definitions.campaign.skills.values():
            bits |= skill.filter
        return bits


def _settings_in(library: Library, *names: str) -> Iterator[tuple[str, str]]:
    """The name of each of these lumps, and its text in lower case with no comments or strings."""
    for lump in named(library.pwads, *names):
        yield lump.name, re.sub(r'"[^"]*"', "", without_comments(lump.text()).lower())


def _oddities(library: Library, definitions: Definitions) -> Iterator[str]:
    if any(named(library.containers, "LOADACS")):
        yield "scripts that run in every map"
    if any(named(library.pwads, "LOCKDEFS")):
        yield "locks of its own"
    for name, text in _settings_in(library, "MAPINFO", "ZMAPINFO"):
        yield from (f"{word} in {name}" for word in sorted(set(_PHYSICS.findall(text))))
    for name, text in _settings_in(library, "TERRAIN"):
        yield from (f"{word} in {name}" for word in ("damageamount", "friction") if word in text)
    if any("addplayerclass" in text for _, text in _settings_in(library, "KEYCONF")):
        yield "a player of its own"
    if not {"levelpostprocessor", "levelcompatibility"}.isdisjoint(definitions.actors.parents.values()):
        yield "ZScript that changes maps"
    player = definitions.actors.by_name["doomplayer"]
    if (player.radius, player.height) != (TRUE_RADIUS, HEIGHT):
        yield "a player of another size"


def make_stage(lumps: MapLumps, setting: Setting) -> Stage:
    """Raises WadError."""
    definitions = setting.definitions
    layout = read_layout(lumps, definitions.family)
    finder = set_up(layout, lumps)
    workings = read_workings(lumps, layout, definitions.family)
    has_coop = any(skill.coop for skill in definitions.campaign.skills.values())
    things = [t for t in layout.things if (t.single or (has_coop and t.coop)) and t.skills & setting.skills]
    starts = [thing for thing in layout.things if thing.number == _PLAYER_START and not thing.argument]
    level = definitions.campaign.level(lumps.name)
    start = starts[-1] if starts else Thing(_PLAYER_START, 0, 0, 0, 0, True, True)
    stage = Stage(lumps.name, layout, finder, workings, start, setting.skills)
    oddities = *setting.oddities, *sorted(workings.oddities), *_odd_parts(lumps, things, definitions)
    stage.oddities = list(dict.fromkeys(oddities))
    if not starts:
        stage.oddities.append("no start for player 1")
    if stage.oddities:
        return stage
    stage.texture_heights, stage.flags = setting.texture_heights, level.flags
    stage.is_heretic = definitions.family == "heretic"
    stage.landings = [thing for thing in things if thing.number in _LANDINGS]
    stage.dolls = [doll for doll in starts[:-1] if (doll.x, doll.y) != (start.x, start.y)]
    stage.obstacles = [Obstacle(doll.x, doll.y, TRUE_RADIUS) for doll in stage.dolls]
    stage.obstacles += obstacles(things, workings.dormant, definitions)
    found = list(bosses(level, things, workings.dormant, definitions, setting.skills))
    stage.bosses = list(filter(None, found))
    if None in found:
        stage.unplanned.add("bosses")
    # The randomizer's own MAPINFO may drop these.
    boss_lines = [(special, tag) for _, special, tag in level.boss_actions]
    for special, tag in (*boss_lines, *sorted(definitions.actors.line_effects)):
        if action := doom_action(special, tag, "doom"):
            workings.stray_actions.append((action, None))
    workings.grounds = [each._replace(damage=each.damage * setting.frailty) for each in workings.grounds]
    stage.barrels = bodies(things, definitions, *BARRELS)
    stage.brains = bodies(things, definitions, "BossBrain")
    shun(stage, [*bodies(things, definitions), *stage.obstacles, Obstacle(start.x, start.y, TRUE_RADIUS)])
    return stage


def _odd_parts(lumps: MapLumps, things: list[Thing], definitions: Definitions) -> Iterator[str]:
    numbers = {thing.number for thing in things}
    campaign = definitions.campaign
    if has_acs(lumps.read("BEHAVIOR")) or b"[scripts]" in lumps.marker.read().lower():
        yield "scripts"
    if campaign.hub_of(campaign.level(lumps.name)):
        yield "a hub"
    actors = definitions.actors
    stock = filter(None, map(actors.by_number.get, numbers))
    if not numbers.isdisjoint(actors.scripted) or any(is_transformed(each, actors) for each in stock):
        yield "things from DECORATE or ZScript"
    if not numbers.isdisjoint(_SECTOR_ACTIONS):
        yield "sector actions"
    if not numbers.isdisjoint(_BRIDGES):
        yield "bridge things"
    if not numbers.isdisjoint(_POLYOBJECTS):
        yield "polyobjects"
