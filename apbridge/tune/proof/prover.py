"""Walking every claim of a search, and looking for other routes where the walker fails.

Routes share their beginnings, so the game is saved at each waypoint, and each branch starts from that save.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, count

from apbridge.tune.flood import Flooder
from apbridge.tune.openings import View, Vigil
from apbridge.tune.player import FULL_HEALTH, MOST_DAMAGE, distance
from apbridge.tune.proof.arena import arena
from apbridge.tune.proof.engine import Engine, EngineError, running
from apbridge.tune.proof.legs import Stumble
from apbridge.tune.proof.walker import LEAP_SPEEDS, Manner, Walker
from apbridge.tune.search import MOST_WORK, Claim, Keys, Search, Waypoint
from apbridge.tune.stage import Secret
from apbridge.tune.steps import Move, Step
from apbridge.tune.terrain import Spot
from apbridge.wads.map_lumps import MapLumps

MOST_TICS = 1_000_000
"""For one map. That is eight hours of play."""
_ROUNDS = 5
_DETOURS = 3
_DELAYS = 12
_START = 0
"""The number of the first save."""


@dataclass(slots=True)
class Proof:
    walked: list[tuple[int, Keys]] = field(default_factory=list)
    """Goals, each with the keys that were held when the engine reported it."""
    stumbles: list[str] = field(default_factory=list)
    is_cut_short: bool = False
    failure: str = ""
    """Why the engine stopped, if it did."""


def prove(search: Search, flooder: Flooder, lumps: MapLumps, family: str) -> Proof:
    proof, openings = Proof(), flooder.openings
    try:
        if search.claims:
            with running(arena(openings.stage, openings.goals, lumps, family)) as engine:
                _Prover(search, flooder, engine, proof).run()
    except EngineError as error:
        proof.failure = str(error)
    return proof


class _Prover:
    def __init__(self, search: Search, flooder: Flooder, engine: Engine, proof: Proof) -> None:
        self._search, self._flooder, self._engine = search, flooder, engine
        self._openings = flooder.openings
        self._walker = Walker(engine, flooder)
        self._secrets = {
            goal.sector: n for n, goal in enumerate(self._openings.goals) if isinstance(goal, Secret)
        }
        self._proof = proof
        self._walked: dict[int, list[frozenset[int]]] = defaultdict(list)
        self._saves = count(_START + 1)
        self._fresh: int | None = _START
        """The save that the game is still as good as."""
        self._keys: Keys | None = None

    def run(self) -> None:
        assert self._search.prelude
        self._engine.wait(self._search.prelude.until)
        self._engine.save(_START)
        for attempt in range(_ROUNDS):
            stumbles = len(self._proof.stumbles)
            if attempt:
                self._search.run(self._proof.walked)
            self._flooder.last_work = self._flooder.work + MOST_WORK
            self._walk_all(self._search.claims)
            self._proof.is_cut_short = self._engine.tic > MOST_TICS
            is_done = all(map(self._is_walked, self._search.claims))
            if is_done or self._proof.is_cut_short or stumbles == len(self._proof.stumbles):
                break

    def _walk_all(self, claims: Sequence[Claim]) -> None:
        at: dict[Waypoint, list[Claim]] = defaultdict(list)
        below: dict[Waypoint, list[Claim]] = defaultdict(list)
        children: dict[Waypoint | None, dict[Waypoint, None]] = defaultdict(dict)
        for claim in claims:
            at[claim.waypoint].append(claim)
            waypoint: Waypoint | None = claim.waypoint
            while waypoint:
                below[waypoint].append(claim)
                children[waypoint.parent][waypoint] = None
                waypoint = waypoint.parent
        stack = [(root, _START, root.spot) for root in children[None]]
        while stack and self._engine.tic <= MOST_TICS:
            waypoint, save, spot = stack.pop()
            if all(map(self._is_walked, below[waypoint])):
                continue
            if waypoint.parent:
                if (arrival := self._advance(waypoint, save, spot)) is None:
                    continue
                save, spot = self._save(), arrival
            for keys in dict.fromkeys(claim.keys for claim in at[waypoint]):
                self._tour([claim for claim in at[waypoint] if claim.keys == keys], save, spot)
            stack += ((child, save, spot) for child in reversed(children[waypoint]))

    def _advance(self, waypoint: Waypoint, save: int, spot: Spot) -> Spot | None:
        """From its parent."""
        parent, lead = waypoint.parent, waypoint.lead
        assert parent and lead
        state = self._search.state_at(parent, waypoint.keys)
        for _ in range(_DETOURS):
            flood = self._search.flood_from(parent, waypoint.keys, set())
            causes = {
                start.changes for _, start, _ in flood.starts if set(start.changes) <= set(lead.move.changes)
            }
            racers = (
                each
                for changes in sorted(causes)
                for each in self._flooder.racers(state, flood.starts, changes)
            )
            alike = (each for each in chain(flood.changers, racers) if each.move[4:] == lead.move[4:])
            # The search may have come upon a race that is not run again.
            is_intact = self._openings.shunned.isdisjoint(step.opening for step in lead.move.steps)
            if (last := next(alike, lead if is_intact and lead.area in flood.came else None)) is None:
                break
            if arrival := self._play(flood.route(last), state, waypoint.keys, save, spot, None):
                return arrival
        return None

    def _tour(self, claims: list[Claim], save: int, home: Spot) -> None:
        """From goal to goal for as long as that works, and otherwise from the waypoint."""
        _, keys, waypoint = claims[0]
        state, cell_of = self._search.state_at(waypoint, keys), self._openings.terrain.cell_of
        tries = dict.fromkeys(claims, 0)
        away: Spot | None = None
        while self._engine.tic <= MOST_TICS:
            wanted = {
                claim.goal: claim
                for claim in claims
                if tries[claim] < _DETOURS and not self._is_walked(claim)
            }
            spot = away or home
            damage = FULL_HEALTH - self._engine.health if away else waypoint.damage
            flood = (
                self._flooder.flood(state, cell_of[spot.run].area, damage, wanted.keys(), at_any_cost=True)
                if wanted
                else None
            )
            leads = [flood.goals[goal] for goal in wanted if goal in flood.goals] if flood else []
            if not (flood and leads):
                if not (away and wanted):
                    return
                away = None
                continue
            order = {area: n for n, area in enumerate(flood.came)}
            lead = min(
                leads,
                key=lambda each: (
                    each.move.goal == self._openings.exit,
                    order[each.area],
                    distance(each.move.steps[0].opening.start.point, spot.point),
                ),
            )
            assert lead.move.goal is not None
            claim, route = wanted[lead.move.goal], flood.route(lead)
            arrival: Spot | Stumble | None
            if away:
                arrival = self._try(route, state, away, claim, Manner())
            else:
                arrival = self._play(route, state, keys, save, home, claim)
                tries[claim] += 1
            is_still = not lead.move.steps[-1].outcome.scene.ends and not self._engine.is_over
            is_fit = self._engine.health >= FULL_HEALTH - MOST_DAMAGE
            away = arrival if isinstance(arrival, Spot) and is_still and is_fit else None

    def _play(
        self, route: list[Move], state: list[float], keys: Keys, save: int, spot: Spot, claim: Claim | None
    ) -> Spot | None:
        """Tries it in several ways. If all fail, the step that failed is shunned from then on."""
        # The walker cannot see a cycle's timing, so each wait for one is tried by itself.
        vigils = [n for n, move in enumerate(route) if isinstance(move.steps[0].opening, Vigil)]
        cuts = {len(route), *vigils, *(n + 1 for n in vigils)}
        first = 0
        while first < len(route):
            last = min(cut for cut in cuts if cut > first)
            part, is_last = route[first:last], last == len(route)
            for manner in _manners(part):
                self._restore(save, keys)
                outcome = self._try(part, state, spot, claim if is_last else None, manner)
                if isinstance(outcome, Spot):
                    first, spot, save = last, outcome, save if is_last else self._save()
                    break
            else:
                assert isinstance(outcome, Stumble)
                at, step = [(n, step) for n, move in enumerate(part) for step in move.steps][outcome.step]
                if len(part) == 1:
                    self._blame(step, str(outcome))
                    return None
                # Each hard move may need a manner of its own.
                cuts |= {first + at, first + at + 1}
        return spot

    def _try(
        self, route: list[Move], state: list[float], spot: Spot, claim: Claim | None, manner: Manner
    ) -> Spot | Stumble:
        engine, self._fresh = self._engine, None
        last, health = sum(len(move.steps) for move in route) - 1, engine.health
        outcome: Spot | Stumble
        try:
            outcome = self._walker.walk(spot, route, View(state), manner)
        except Stumble as stumble:
            outcome = stumble
        goals = self._new_goals()
        if engine.health <= 0:
            return Stumble(last, "died")
        self._note(goals)
        if isinstance(outcome, Stumble):
            return outcome
        if not (self._is_walked(claim) if claim else not engine.is_over):
            return Stumble(last, "found nothing" if claim else "left the level")
        is_crushed = (
            isinstance(route[0].steps[0].opening, Vigil) and health - engine.health > route[0].damage + 20
        )
        return Stumble(last, "was crushed") if is_crushed and not claim else outcome

    def _new_goals(self) -> list[int]:
        engine, stage = self._engine, self._openings.stage
        secrets = (self._secrets.get(stage.sector_at(point)) for point in engine.new_secrets())
        goals = (*engine.new_tokens(), *secrets, self._openings.exit if engine.has_left else None)
        return [goal for goal in goals if goal is not None]

    def _note(self, goals: list[int]) -> None:
        assert self._keys is not None
        for goal in goals:
            self._walked[goal].append(self._search.opened(self._keys))
            self._proof.walked.append((goal, self._keys))

    def _is_walked(self, claim: Claim) -> bool:
        opened = self._search.opened(claim.keys)
        return any(each <= opened for each in self._walked.get(claim.goal, ()))

    def _blame(self, step: Step, problem: str) -> None:
        self._flooder.shun(step.opening)
        x, y = step.opening.start.point
        race = " against the clock" if step.scene.until else ""
        kind = type(step.opening).__name__.lower()
        self._proof.stumbles.append(
            f"the walker {problem} on the way to the {kind} at ({x:.0f}, {y:.0f}){race}"
        )

    def _save(self) -> int:
        self._fresh = save = next(self._saves)
        self._engine.save(save)
        return save

    def _restore(self, save: int, keys: Keys) -> None:
        if self._fresh != save:
            self._engine.load(save)
            self._keys = None
        if self._keys != keys:
            self._engine.hold(keys)
            self._keys = keys


def _manners(moves: Sequence[Move]) -> list[Manner]:
    """The likeliest first. A move that is by itself gets more."""
    if isinstance(moves[0].steps[0].opening, Vigil):
        return [Manner(delay=n / _DELAYS) for n in range(_DELAYS)]
    manners = [Manner(), Manner(care=1, leap=1)]
    if any(move.steps[-1].scene.until or move.damage for move in moves):
        manners.append(Manner(is_rash=True))
    if len(moves) == 1:
        manners.append(Manner(care=2, leap=2))
        if moves[0].steps[-1].outcome.scene.until:
            manners += (Manner(is_rash=is_rash, is_eager=True) for is_rash in (True, False))
        if any(step.landing for step in moves[0].steps):
            manners += (Manner(leap=n) for n in range(1, len(LEAP_SPEEDS)))
    return manners
