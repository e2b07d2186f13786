"""Which of a map's things stay in the player's way, and which are bosses."""

from collections.abc import Collection, Iterator

from apbridge.tune.player import Point
from apbridge.tune.stage import Boss, Obstacle
from apbridge.wads.game.actors import Actor, Actors
from apbridge.wads.game.definitions import Definitions
from apbridge.wads.game.levels import Level
from apbridge.wads.maps.actions import doom_action
from apbridge.wads.maps.layout import Thing

BARRELS = ("ExplosiveBarrel", "Pod")
_TOUGHEST_BARREL, _TOUGHEST_MONSTER = 100, 20_000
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


def obstacles(
    things: list[Thing], dormant: Collection[Point], definitions: Definitions
) -> Iterator[Obstacle]:
    """On any skill."""
    actors, skills = definitions.actors, definitions.campaign.skills.values()
    for thing in things:
        if actor := actors.by_number.get(thing.number):
            names = {skill.replacements.get(actor.name.lower(), "") for skill in skills if skill.replacements}
            for each in (actor, *filter(None, map(actors.by_name.get, sorted(names)))):
                if each.solid and ((thing.x, thing.y) in dormant or not _can_be_killed(each)):
                    yield Obstacle(thing.x, thing.y, each.radius)


def bodies(things: list[Thing], definitions: Definitions, *names: str) -> list[Obstacle]:
    """The solid things of these kinds, or of any, even if they can be killed."""
    actors = ((thing, definitions.actors.by_number.get(thing.number)) for thing in things)
    return [
        Obstacle(thing.x, thing.y, actor.radius)
        for thing, actor in actors
        if actor and actor.solid and (not names or actor.name in names)
    ]


def _can_be_killed(actor: Actor) -> bool:
    if actor.monster:
        return actor.shootable and actor.health <= _TOUGHEST_MONSTER
    return actor.shootable and actor.name in BARRELS and actor.health <= _TOUGHEST_BARREL


def is_transformed(actor: Actor, actors: Actors) -> bool:
    """Whether DECORATE or ZScript replaces it, other than with another monster or item."""
    if (name := actors.replaced.get(actor.name.lower())) is None:
        return False
    ancestor = actors.by_name.get(actors.ancestor(name), Actor(""))
    return not ((actor.monster and ancestor.monster) or (actor.pickup and actors.seems_an_item(name)))


def bosses(
    level: Level, things: list[Thing], dormant: Collection[Point], definitions: Definitions, every_skill: int
) -> Iterator[Boss | None]:
    """None for those that are not there on every skill, or are not sure to die as the game's own do."""
    line = next((_BOSS_LINES[flag] for flag in _BOSS_LINES if flag in level.flags), _EXIT_LINE)
    deaths = [(_BOSSES[flag], line, 666) for flag in sorted(level.flags) if flag in _BOSSES]
    if "map07special" in level.flags:
        deaths += [("fatso", _LOWER_LINE, 666), ("arachnotron", _RAISE_LINE, 667)]
    deaths.append(("commanderkeen", _KEEN_LINE, 666))
    actors, skills = definitions.actors, definitions.campaign.skills.values()
    replaced = {*actors.replaced, *(name for skill in skills for name in skill.replacements)}
    for name in dict.fromkeys(name for name, _, _ in deaths):
        actor = actors.by_name.get(name)
        found = tuple(thing for thing in things if actor and actors.by_number.get(thing.number) is actor)
        if not (actor and found):
            continue
        present = 0
        for thing in found:
            present |= thing.skills * thing.single
        is_altered = (
            name in replaced or actor.is_rewired or any((each.x, each.y) in dormant for each in found)
        )
        if is_altered or present & every_skill != every_skill or not _can_be_killed(actor):
            yield None
        else:
            actions = (doom_action(line, tag, "doom") for each, line, tag in deaths if each == name)
            yield Boss(actor.name, found, tuple(filter(None, actions)), actor.hanging)
