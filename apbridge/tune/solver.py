"""One map, from its lumps and its places to what may be claimed of them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from apbridge.tune.drawing import draw, floor_ways
from apbridge.tune.flood import Flooder
from apbridge.tune.openings import Openings
from apbridge.tune.proof.prover import Proof, prove
from apbridge.tune.search import Keys, Search
from apbridge.tune.space import TooLarge
from apbridge.tune.stage import Exit, Goal, Pickup, Secret, Stage
from apbridge.tune.staging import Setting, make_stage
from apbridge.wads.game.actors import Actor
from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.actions import Kind
from apbridge.wads.remarks import some_of

Position = tuple[Any, ...]
"""As in a logic file."""


@dataclass(frozen=True, slots=True)
class Job:
    map: str
    places: tuple[Position, ...]
    keys: tuple[str, ...]
    prove: bool = False
    draw: bool = False


@dataclass(slots=True)
class Result:
    map: str
    ways: dict[Position, list[Keys]] = field(default_factory=dict)
    """The smallest sets of keys for each place that has a route."""
    unreached: list[Position] = field(default_factory=list)
    """The places to which no route was found, even with every key."""
    claims: int = 0
    """How many there were before the proof."""
    unwalked: dict[Position, list[Keys]] = field(default_factory=dict)
    """What was claimed before the proof, and is not after it."""
    limits: list[str] = field(default_factory=list)
    """Why there may be routes that were not looked for."""
    stumbles: list[str] = field(default_factory=list)
    """Where the proof's walker failed."""
    failure: str = ""
    """Why the engine stopped, if it did."""
    picture: str = ""


def solve(job: Job, lumps: MapLumps, setting: Setting) -> Result:
    """Raises WadError."""
    family = setting.definitions.family
    stage = make_stage(lumps, setting)
    if stage.oddities:
        return _given_up(job, stage, family, f"it has {some_of(stage.oddities)}")
    goals = _goals(job.places, stage, setting)
    try:
        flooder = Flooder(Openings(stage, list(goals.values())))
    except TooLarge as error:
        return _given_up(job, stage, family, str(error))
    search = Search(flooder, job.keys)
    if search.start is None:
        return _given_up(job, stage, family, "the player starts where no route may go")
    if search.prelude is None:
        return _given_up(job, stage, family, "it has a voodoo doll that can end the level")
    search.run()
    places = list(goals)
    result = Result(job.map, _ways([(claim.goal, claim.keys) for claim in search.claims], search, places))
    result.unreached = [place for place in places if place not in result.ways]
    result.limits = _limits(stage, search)
    floors = floor_ways(search) if job.draw else {}
    if job.prove:
        _keep_walked(result, prove(search, flooder, lumps, family), search, places)
    if job.draw:
        checks = [(goals[place], result.ways.get(place, [])) for place in places]
        remark = "; ".join(result.limits)
        result.picture = draw(stage, family, flooder.openings.terrain, floors, checks, remark)
    return result


def _given_up(job: Job, stage: Stage, family: str, reason: str) -> Result:
    limit = f"nothing is claimed, as {reason}"
    picture = draw(stage, family, None, {}, [], limit) if job.draw else ""
    return Result(job.map, limits=[limit], picture=picture)


def _keep_walked(result: Result, proof: Proof, search: Search, places: list[Position]) -> None:
    claimed = result.ways
    result.ways, result.stumbles = _ways(proof.walked, search, places), proof.stumbles
    result.claims = sum(map(len, claimed.values()))
    result.unreached = [place for place in result.unreached if place not in result.ways]
    for place, ways in claimed.items():
        walked = result.ways.get(place, [])
        if missed := [keys for keys in ways if not any(other <= keys for other in walked)]:
            result.unwalked[place] = missed
    if proof.failure:
        result.failure = proof.failure
        result.limits.append(f"the proof ended early, as {proof.failure}")
    if proof.is_cut_short:
        result.limits.append("the proof was given up, as it took too long")


def _goals(places: Sequence[Position], stage: Stage, setting: Setting) -> dict[Position, Goal]:
    """Without what only a script or a monster's death brings about."""
    actors: dict[tuple[int, int], list[Actor]] = defaultdict(list)
    for thing in stage.layout.things:
        if (actor := setting.definitions.actors.by_number.get(thing.number)) and actor.pickup:
            actors[round(thing.x), round(thing.y)].append(actor)
    goals: dict[Position, Goal] = {}
    for place in places:
        match place[1:]:
            case ["exit"]:
                goals[place] = Exit()
            case ["secret", "sector", int(sector)] if sector in stage.layout.secrets:
                goals[place] = Secret(sector)
            case [int(x), int(y) | float(y), int(z) | float(z)]:
                here = actors.get((x, round(y))) or [Actor("")]
                lift = z - stage.layout.heights[0][stage.sector_at((x, y))]
                radius, height = min(each.radius for each in here), min(each.height for each in here)
                goals[place] = Pickup(x, y, lift, min(radius, 64), height)
    return goals


def _ways(
    claims: Sequence[tuple[int, Keys]], search: Search, places: list[Position]
) -> dict[Position, list[Keys]]:
    by_goal = defaultdict(list)
    for goal, keys in claims:
        by_goal[goal].append(keys)
    return {places[goal]: search.smallest(sets) for goal, sets in sorted(by_goal.items())}


def _limits(stage: Stage, search: Search) -> list[str]:
    limits = []
    if search.is_cut_short:
        limits.append("the search was given up, as it has too many ways to try")
    if any(action.kind is Kind.UNKNOWN for action in stage.workings.actions.values()):
        stage.unplanned.add("lines that are not modelled")
    if reasons := sorted({*stage.shunned.values(), *stage.unplanned}):
        limits.append(f"no route depends on its {some_of(reasons)}")
    return limits
