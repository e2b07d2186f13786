"""Keeping routes away from the parts of a map that the solver does not model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from apbridge.tune.movers import Movers
from apbridge.tune.player import HEIGHT, STEP
from apbridge.tune.stage import Obstacle, Stage, Track
from apbridge.tune.tracks import track_of
from apbridge.wads.maps.actions import DOWN, UP, Action, Kind, Target, Trigger
from apbridge.wads.maps.layout import Thing

_TOO_FAST_TO_CROSS = 6


def shun(stage: Stage, bodies: Sequence[Obstacle]) -> None:
    """`bodies` are all of the solid things, even those that a player can kill."""
    workings, shunned = stage.workings, stage.shunned
    shunned |= workings.odd_sectors
    for surface, sector in stage.layout.slopes:
        shunned[sector] = "slopes"
        stage.unknown.add(surface * stage.count + sector)
    for tag, reason in workings.odd_tags.items():
        shunned |= dict.fromkeys(stage.tagged.get(tag, ()) if tag else (), reason)
    tracks = {doll: track_of(stage, doll, bodies) for doll in stage.dolls}
    stage.tracks = list(filter(None, tracks.values()))
    _add_conveyors(stage)
    for action, line in workings.stray_actions:
        _shun_moved(stage, action, line, "actions that things set off")
    for doll, track in tracks.items():
        if track:
            _follow(stage, doll, track)
    closets = [_closet(stage, doll) for doll, track in tracks.items() if not track]
    for line in sorted({line for closet in closets for line in _doll_lines(stage, closet)}):
        _shun_moved(stage, workings.actions[line], line, "voodoo dolls")
    for closet in closets:
        if any(_is_the_end(stage, closet, line) for line in _doll_lines(stage, closet)):
            _keep_shut(stage, closet, closets)
    _spare_dolls(stage)
    _doubt_stairs_and_toggles(stage)


def _follow(stage: Stage, doll: Thing, track: Track) -> None:
    """A doll could be in the way anywhere on its track, and could go anywhere in its closet after that."""
    stage.shunned |= dict.fromkeys(track.speeds, "voodoo dolls' timing")
    if track.is_open:
        closet = _closet(stage, doll)
        track.beyond = sorted(set(_doll_lines(stage, closet)))
        track.is_deadly = any(_is_the_end(stage, closet, line) for line in track.beyond)


def _add_conveyors(stage: Stage) -> None:
    grounds = stage.workings.grounds
    for tag, speed in stage.workings.drifts.items():
        for sector in stage.tagged.get(tag, ()):
            drifts = max(grounds[sector].drifts, stage.workings.slowest.get(tag, 1))
            grounds[sector] = grounds[sector]._replace(drifts=drifts)
            if speed:
                stage.carrying.add(sector)
            if speed > _TOO_FAST_TO_CROSS:
                stage.shunned[sector] = "fast conveyors"


def _shun_moved(stage: Stage, action: Action, line: int | None, reason: str) -> None:
    """A shut door that only ever opens is taken to stay shut, which is safe unless a doll waits for it."""
    (floors, ceilings), sectors = stage.layout.heights, stage.sectors_of(action, line)
    is_shut = all(ceilings[sector] - floors[sector] < HEIGHT for sector in sectors)
    is_gate = any(not track.sectors.isdisjoint(sectors) for track in stage.tracks)
    if action.kind is Kind.DOOR and not action.wait and is_shut and not is_gate:
        stage.unplanned.add(reason)
        return
    kinds = (Kind.FLOOR, Kind.CEILING) if action.kind is Kind.UNKNOWN else (action.kind,)
    slots = {slot for kind in kinds for slot in Movers(stage).slots(replace(action, kind=kind), line)}
    stage.unknown |= slots
    stage.shunned |= {slot % stage.count: reason for slot in slots}


def _spare_dolls(stage: Stage) -> None:
    """What crushes a doll kills the player, so no route may set it off."""
    homes = {stage.sector_at((doll.x, doll.y)) for doll in stage.dolls}
    homes.update(*(track.speeds for track in stage.tracks))
    gates = set[int]().union(*(track.sectors for track in stage.tracks))
    actions = stage.workings.actions
    for line, action in actions.items() if homes else ():
        if action.kind is Kind.CRUSHER and not gates.isdisjoint(stage.sectors_of(action, line)):
            actions[line] = replace(action, kind=Kind.UNKNOWN)
        crushes = action.kind in (Kind.CRUSHER, Kind.TOGGLE) or (action.kind, action.way) == (
            Kind.CEILING,
            DOWN,
        )
        crushes |= (action.kind, action.way) == (Kind.FLOOR, UP) and action.target is Target.LOWEST_CEILING
        if crushes and not homes.isdisjoint(stage.sectors_of(action, line)):
            actions[line] = replace(action, kind=Kind.UNKNOWN)


def _doubt_stairs_and_toggles(stage: Stage) -> None:
    """Stairs go by flats, which other lines may change. A floor that has been toggled obeys no other line."""
    actions, movers = stage.workings.actions, Movers(stage)
    moved = {line: set(movers.slots(action, line)) for line, action in actions.items()}
    changed = {slot for line, action in actions.items() if action.change for slot in moved[line]}
    untoggled = {
        slot for line, action in actions.items() if action.kind is not Kind.TOGGLE for slot in moved[line]
    }
    for line, action in actions.items():
        if action.kind is Kind.STAIRS and not action.any_flat:
            sides = (stage.beside[each] for step in moved[line] for each in stage.joining_lines(step))
            is_doubtful = not changed.isdisjoint(moved[line] | {b for a, b in sides if a in moved[line]})
        else:
            is_doubtful = action.kind is Kind.TOGGLE and not untoggled.isdisjoint(moved[line])
        if action.kind is Kind.STAIRS and "compat_stairs" in stage.flags:
            is_doubtful = is_doubtful or _meets_dooms_bugs(
                stage, action, line, list(movers.slots(action, line))
            )
        if is_doubtful:
            actions[line] = replace(action, kind=Kind.UNKNOWN)


def _meets_dooms_bugs(stage: Stage, action: Action, line: int, steps: list[int]) -> bool:
    """Doom may pass over a second flight, and adds a step's height for each line back to an earlier step."""
    return len(stage.sectors_of(action, line)) > 1 or any(
        front == step and back in steps[: at + 1]
        for at, step in enumerate(steps)
        for front, back in map(stage.beside.__getitem__, stage.joining_lines(step))
    )


def _is_the_end(stage: Stage, closet: list[int], line: int) -> bool:
    """Whether a doll that crosses the line leaves the level, or kills a doll and so the player."""
    action = stage.workings.actions[line]
    if action.kind is Kind.TELEPORT:
        sectors = stage.tagged.get(action.tag, ())
        pads = (pad for pad in stage.landings if stage.sector_at((pad.x, pad.y)) in sectors)
        others = [doll for doll in stage.dolls if stage.sector_at((doll.x, doll.y)) != closet[0]]
        return any(abs(pad.x - doll.x) < 32 > abs(pad.y - doll.y) for pad in pads for doll in others)
    homes = {stage.sector_at((doll.x, doll.y)) for doll in stage.dolls}
    is_crusher = action.kind in (Kind.CRUSHER, Kind.TOGGLE)
    return action.kind is Kind.EXIT or (
        is_crusher and not homes.union(closet).isdisjoint(stage.sectors_of(action, line))
    )


def _closet(stage: Stage, doll: Thing) -> list[int]:
    """The sectors that a second start for player 1 could be carried through."""

    def carries(sector: int) -> bool:
        return any(stage.workings.grounds[each].drifts for each in (sector, *stage.neighbours(sector)))

    home = stage.sector_at((doll.x, doll.y))
    is_carried = any(stage.workings.grounds[each].drifts for each in stage.sectors_under((doll.x, doll.y)))
    sectors = [home] if is_carried else []
    seen = set(sectors)
    for sector in sectors:
        beyond = set(stage.neighbours(sector)) if carries(sector) else set()
        for line in _doll_lines(stage, [sector]):
            action = stage.workings.actions[line]
            if action.kind is Kind.TELEPORT:
                pads = (each for each in stage.landings if action.tid and each.tid == action.tid)
                beyond.update(stage.tagged.get(action.tag, ()) if action.tag else ())
                beyond.update(stage.sector_at((pad.x, pad.y)) for pad in pads)
            elif action.kind is Kind.LINE_TELEPORT:
                twins = (n for n, each in enumerate(stage.layout.line_ids) if each == action.tag)
                beyond.update(each for twin in twins for each in stage.beside[twin] if each is not None)
        sectors += sorted(beyond - seen)
        seen |= beyond
    return sectors


def _doll_lines(stage: Stage, closet: list[int]) -> Iterator[int]:
    actions = stage.workings.actions
    lines = (line for sector in closet for line in stage.lines_of[sector])
    return (line for line in lines if line in actions and actions[line].trigger is Trigger.WALK)


def _keep_shut(stage: Stage, closet: list[int], closets: list[list[int]]) -> None:
    """A doll that can end the level or the player must be held back by a gate, which no route may open."""
    (floors, ceilings), actions = stage.layout.heights, stage.workings.actions
    gates = {n for n in closet if ceilings[n] - floors[n] < HEIGHT or floors[n] > floors[closet[0]] + STEP}
    openers = {line for line in actions if not gates.isdisjoint(stage.sectors_of(actions[line], line))}
    if not gates or any(line in openers for each in closets for line in _doll_lines(stage, each)):
        stage.oddities = ["a voodoo doll that can end the level"]
    for line in openers:
        actions[line] = replace(actions[line], kind=Kind.UNKNOWN)
