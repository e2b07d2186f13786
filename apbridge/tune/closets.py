"""Everywhere that a voodoo doll might get to, and what would kill the player through it or end the level."""

from collections.abc import Collection, Iterable, Iterator

from apbridge.tune.player import HEIGHT, RADIUS, STEP
from apbridge.tune.stage import Obstacle, Stage
from apbridge.wads.maps.actions import DOWN, UP, Action, Kind, Target, Trigger
from apbridge.wads.maps.layout import Thing

_BLAST = 128


def closet_of(stage: Stage, doll: Thing) -> list[int]:
    """The sectors that it could be carried through, starting with its own."""

    def carries(sectors: Iterable[int]) -> bool:
        return any(stage.workings.grounds[each].drifts for each in sectors)

    point = doll.x, doll.y
    sectors = [stage.sector_at(point)] if carries(stage.sectors_under(point)) else []
    seen = set(sectors)
    for sector in sectors:
        beside = set(stage.neighbours(sector))
        beyond = beside if carries({sector, *beside}) else set()
        for line in lines_in(stage, [sector]):
            action = stage.workings.actions[line]
            if action.kind is Kind.TELEPORT:
                beyond.update(stage.sector_at((pad.x, pad.y)) for pad in _pads(stage, action))
            elif action.kind is Kind.LINE_TELEPORT:
                twins = (n for n, each in enumerate(stage.layout.line_ids) if each == action.tag)
                beyond.update(each for twin in twins for each in stage.beside[twin] if each is not None)
        sectors += sorted(beyond - seen)
        seen |= beyond
    return sectors


def lines_in(stage: Stage, closet: list[int]) -> Iterator[int]:
    """Those that a doll would set off."""
    actions = stage.workings.actions
    lines = (line for sector in closet for line in stage.lines_of[sector])
    return (line for line in lines if line in actions and actions[line].trigger is Trigger.WALK)


def gates_in(stage: Stage, closet: list[int]) -> set[int]:
    (floors, ceilings), grounds = stage.layout.heights, stage.workings.grounds
    shut = (n for n in closet if ceilings[n] - floors[n] < HEIGHT or floors[n] > floors[closet[0]] + STEP)
    return {sector for sector in shut if not grounds[sector].opens}


def crushing_lines(stage: Stage, closets: Collection[list[int]]) -> set[int]:
    """Those that could crush a doll or a brain, or a barrel whose blast would reach one."""
    victims = [*stage.brains, *(Obstacle(doll.x, doll.y, RADIUS) for doll in stage.dolls)]
    barrels = set(stage.barrels)
    for victim in victims:
        near = sorted(each for each in barrels if victim.is_within(_BLAST, each.x, each.y))
        barrels.difference_update(near)
        victims += near
    rooms = {sector for victim in victims for sector in stage.sectors_under(victim[:2])}
    gates = set[int]().union(*(gates_in(stage, closet) for closet in closets))
    rooms |= {sector for closet in closets for sector in closet} - gates
    lines = set()
    for line, action in stage.workings.actions.items() if rooms else ():
        sectors = stage.sectors_of(action, line)
        if (_may_crush(action) and not rooms.isdisjoint(sectors)) or (
            action.kind is Kind.CRUSHER and not gates.isdisjoint(sectors)
        ):
            lines.add(line)
    return lines


def is_the_end(stage: Stage, doll: Thing, line: int, crushing: Collection[int]) -> bool:
    """Whether the doll leaves the level by crossing the line, or kills a doll and so the player."""
    action = stage.workings.actions[line]
    if action.kind is not Kind.TELEPORT:
        return action.kind is Kind.EXIT or line in crushing
    others = (Obstacle(each.x, each.y, RADIUS) for each in stage.dolls if each is not doll)
    victims = [*stage.barrels, *stage.brains, *others]
    lanes = [((track.doll.x, track.doll.y), track.end) for track in stage.tracks if track.doll is not doll]
    return any(
        any(victim.is_within(RADIUS, pad.x, pad.y) for victim in victims)
        or any(_is_between(pad.x, a[0], b[0]) and _is_between(pad.y, a[1], b[1]) for a, b in lanes)
        for pad in _pads(stage, action)
    )


def _is_between(at: float, one: float, other: float) -> bool:
    return min(one, other) - 2 * RADIUS < at < max(one, other) + 2 * RADIUS


def _pads(stage: Stage, action: Action) -> Iterator[Thing]:
    sectors = stage.tagged.get(action.tag, ()) if action.tag else ()
    for pad in stage.landings:
        if (action.tid and pad.tid == action.tid) or stage.sector_at((pad.x, pad.y)) in sectors:
            yield pad


def _may_crush(action: Action) -> bool:
    if action.kind is Kind.FLOOR:
        return action.way == UP and action.target in (Target.LOWEST_CEILING, Target.OWN_CEILING)
    return action.kind in (Kind.CRUSHER, Kind.TOGGLE) or (action.kind, action.way) == (Kind.CEILING, DOWN)
