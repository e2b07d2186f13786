"""Keeping routes away from the parts of a map that the solver does not model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from apbridge.tune.closets import closet_of, crushing_lines, gates_in, is_the_end, lines_in
from apbridge.tune.movers import Movers
from apbridge.tune.player import HEIGHT
from apbridge.tune.stage import Obstacle, Stage, Track
from apbridge.tune.tracks import track_of
from apbridge.wads.maps.actions import Action, Kind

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
    tracks = [track_of(stage, doll, bodies) for doll in stage.dolls]
    stage.tracks = list(filter(None, tracks))
    _add_conveyors(stage)
    for action, line in (*workings.stray_actions, *_gates_for_monsters(stage)):
        _shun_moved(stage, action, line, "actions that things set off")
    _mind_dolls(stage, tracks)
    _doubt_stairs_and_toggles(stage)


def _gates_for_monsters(stage: Stage) -> Iterator[tuple[Action, int]]:
    """A monster on a conveyor is sure to cross its lines, and a brief opening may let a doll out."""
    workings = stage.workings
    for line in sorted(workings.for_monsters_too):
        is_carried = any(workings.grounds[each].drifts for each in stage.beside[line] if each is not None)
        if (
            is_carried
            and _moves_a_track(stage, workings.actions[line], line)
            and not _is_on_a_track(stage, line)
        ):
            yield workings.actions[line], line


def _moves_a_track(stage: Stage, action: Action, line: int | None) -> bool:
    return any(not track.sectors.isdisjoint(stage.sectors_of(action, line)) for track in stage.tracks)


def _is_on_a_track(stage: Stage, line: int) -> bool:
    return any(stop.line == line for track in stage.tracks for stop in track.stops)


def _mind_dolls(stage: Stage, tracks: list[Track | None]) -> None:
    """Without a track, a doll may cross any line of its closet at any time."""
    actions = stage.workings.actions
    closets = [closet_of(stage, doll) for doll in stage.dolls]
    crushing = crushing_lines(stage, closets)
    loose = [closet for closet, track in zip(closets, tracks, strict=True) if not track]
    strayed_over = {line for closet in loose for line in lines_in(stage, closet)}
    for line in sorted(strayed_over):
        _shun_moved(stage, actions[line], line, "voodoo dolls")
    forbidden = set(crushing)
    for doll, closet, track in zip(stage.dolls, closets, tracks, strict=True):
        lines, gates = sorted(set(lines_in(stage, closet))), gates_in(stage, closet)
        is_deadly = any(is_the_end(stage, doll, line, crushing) for line in lines)
        # A doll could be in the way, or land on the player.
        haunted = track.speeds if track and not track.is_open else set(closet) - gates
        stage.shunned |= dict.fromkeys(sorted(haunted), "voodoo dolls' timing")
        if track:
            track.beyond, track.is_deadly = lines, is_deadly
        elif is_deadly:
            # It must be held back by a gate, which no route may open.
            openers = {
                line for line in actions if not gates.isdisjoint(stage.sectors_of(actions[line], line))
            }
            forbidden |= openers
            if not gates or not openers.isdisjoint(strayed_over):
                stage.oddities = ["a voodoo doll that can end the level"]
    for line in forbidden:
        actions[line] = replace(actions[line], kind=Kind.UNKNOWN)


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
    if action.kind is Kind.DOOR and not action.wait and is_shut and not _moves_a_track(stage, action, line):
        stage.unplanned.add(reason)
        return
    kinds = (Kind.FLOOR, Kind.CEILING) if action.kind is Kind.UNKNOWN else (action.kind,)
    slots = {slot for kind in kinds for slot in Movers(stage).slots(replace(action, kind=kind), line)}
    stage.unknown |= slots
    stage.shunned |= {slot % stage.count: reason for slot in slots}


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
