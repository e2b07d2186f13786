"""Keeping routes away from the parts of a map that the solver does not model."""

from collections.abc import Iterator
from dataclasses import replace

from apbridge.tune.movers import Movers
from apbridge.tune.stage import Stage
from apbridge.wads.maps.actions import DOWN, UP, Action, Kind, Target, Trigger

_TOO_FAST_TO_CROSS = 6


def shun(stage: Stage) -> None:
    workings, shunned = stage.workings, stage.shunned
    shunned |= workings.odd_sectors
    for surface, sector in stage.layout.slopes:
        shunned[sector] = "slopes"
        stage.unknown.add(surface * stage.count + sector)
    for tag, reason in workings.odd_tags.items():
        shunned |= dict.fromkeys(stage.tagged.get(tag, ()) if tag else (), reason)
    _add_conveyors(stage)
    for action, line in workings.stray_actions:
        _shun_moved(stage, action, line, "actions that things set off")
    for line in _doll_lines(stage):
        _shun_moved(stage, workings.actions[line], line, "voodoo dolls")
    _spare_dolls(stage)


def _add_conveyors(stage: Stage) -> None:
    grounds = stage.workings.grounds
    for tag, speed in stage.workings.drifts.items():
        for sector in stage.tagged.get(tag, ()):
            grounds[sector] = grounds[sector]._replace(drifts=True)
            if speed:
                stage.carrying.add(sector)
            if speed > _TOO_FAST_TO_CROSS:
                stage.shunned[sector] = "fast conveyors"


def _shun_moved(stage: Stage, action: Action, line: int | None, reason: str) -> None:
    """A door that only ever opens is taken to stay shut, which is safe."""
    if action.kind is Kind.DOOR and not action.wait:
        stage.unplanned.add(reason)
        return
    kinds = (Kind.FLOOR, Kind.CEILING) if action.kind is Kind.UNKNOWN else (action.kind,)
    slots = {slot for kind in kinds for slot in Movers(stage).slots(replace(action, kind=kind), line)}
    stage.unknown |= slots
    stage.shunned |= {slot % stage.count: reason for slot in slots}


def _spare_dolls(stage: Stage) -> None:
    """What crushes a doll kills the player, so no route may set it off."""
    homes = {stage.sector_at((doll.x, doll.y)) for doll in stage.dolls}
    actions = stage.workings.actions
    for line, action in actions.items() if homes else ():
        crushes = action.kind in (Kind.CRUSHER, Kind.TOGGLE) or (action.kind, action.way) == (
            Kind.CEILING,
            DOWN,
        )
        crushes |= (action.kind, action.way) == (Kind.FLOOR, UP) and action.target is Target.LOWEST_CEILING
        if crushes and not homes.isdisjoint(stage.sectors_of(action, line)):
            actions[line] = replace(action, kind=Kind.UNKNOWN)


def _doll_lines(stage: Stage) -> Iterator[int]:
    """The lines that a second start for player 1 could be carried over: all in its closet."""
    player = stage.sector_at((stage.start.x, stage.start.y))
    sectors = [stage.sector_at((doll.x, doll.y)) for doll in stage.dolls]
    sectors = [
        sector for sector in sectors if not stage.carrying.isdisjoint((sector, *stage.neighbours(sector)))
    ]
    seen = set(sectors)
    for sector in sectors:
        for line in stage.lines_of[sector]:
            action = stage.workings.actions.get(line)
            if action is None or action.trigger is not Trigger.WALK:
                continue
            yield line
            if action.kind is Kind.TELEPORT:
                beyond = [each for each in stage.tagged.get(action.tag, ()) if each not in seen]
                seen.update(beyond)
                sectors += beyond
        # Only a conveyor takes a doll any farther.
        if sector != player and not stage.carrying.isdisjoint((sector, *stage.neighbours(sector))):
            beyond = [each for each in set(stage.neighbours(sector)) if each not in seen]
            seen.update(beyond)
            sectors += beyond
