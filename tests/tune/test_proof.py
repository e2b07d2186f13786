"""A proof is worth something only if it refuses what is false, so these break the solver's rules."""

import struct
import sys
from contextlib import closing
from pathlib import Path

import pytest

from apbridge.tune import TuneError, leaps, ledges, locks, races, space, steps, terrain, workers
from apbridge.tune.proof import engine, prover
from apbridge.tune.proof.arena import arena
from apbridge.tune.solver import Job
from apbridge.tune.staging import make_stage
from tests.harness import wait_for
from tests.tune.cases import BLUE, CASES, FREE, RED, locked
from tests.tune.conftest import needs_of, opened
from tests.tune.mazes import maze
from tests.wads.build import wad


@pytest.mark.parametrize(
    ("name", "rules"),
    [
        ("a step of 25", [(space, "STEP", 32), (terrain, "STEP", 32)]),
        ("a way 32 wide", [(space, "RADIUS", 8)]),
        ("a row of pillars", [(space, "RADIUS", 8)]),
        (
            "a gap too wide",
            [
                (leaps, "fall", lambda _: 0),
                *((each, "widest_gap", lambda _: 300) for each in (leaps, ledges)),
            ],
        ),
        ("a timed door too far off", [(steps, "PACE", 30), (races, "PACE", 30)]),
        ("a long way through slime", [(steps, "PACE", 60)]),
    ],
)
def test_a_false_claim_is_dropped(solved, monkeypatch, name, rules):
    for rule in rules:
        monkeypatch.setattr(*rule)
    monkeypatch.setattr(prover, "_ROUNDS", 1)
    result = solved(CASES[name], prove=True)
    assert needs_of(result, CASES[name].plan.things[0]) is None
    assert result.unwalked
    assert result.stumbles


def test_only_the_claimed_keys_are_held(solved, monkeypatch):
    """The blue key lies on the way to the door, too."""
    monkeypatch.setitem(locks._LOCKS, 130, (frozenset({"RedCard"}),))
    case = locked(FREE, 26, BLUE, RED)
    assert needs_of(solved(case), case.plan.things[0]) == [["RedCard"]]
    assert needs_of(solved(case, prove=True), case.plan.things[0]) is None


def test_an_engine_that_fails_proves_nothing(solved, monkeypatch):
    monkeypatch.setattr(engine.Engine, "save", lambda self, _: self._game.close() or self.wait(1))
    result = solved(CASES["a door"], prove=True)
    assert not result.ways
    assert "the proof ended early, as ViZDoom failed" in result.limits[0]


@pytest.mark.parametrize("prove", [True, False])
def test_a_process_that_dies_costs_a_proof_one_map(tmp_path, monkeypatch, prove):
    def give(worker, job):
        if job.map == "MAP02":
            worker._process.kill()
        really_give(worker, job)

    really_give = workers._Worker.give
    monkeypatch.setattr(workers._Worker, "give", give)
    plan = CASES["a door"].plan
    (tmp_path / "two.wad").write_bytes(wad(*plan.lumps("MAP01"), *plan.lumps("MAP02")))
    jobs = [Job(name, ((name, 976, 64, 0),), (), prove) for name in ("MAP01", "MAP02")]
    answers = workers.solve_all(workers.Files((tmp_path / "two.wad",), game="doom2"), jobs, 1)
    if prove:
        found = {each.map: (len(each.ways), bool(each.failure)) for each in answers}
        assert found == {"MAP01": (1, False), "MAP02": (0, True)}
    else:
        with pytest.raises(TuneError, match="working on MAP02 died"):
            list(answers)


@pytest.mark.skipif(sys.platform != "linux", reason="finds the engine in /proc")
def test_a_killed_process_leaves_no_engine_behind(tmp_path):
    def engines():
        children = Path(f"/proc/{pid}/task").glob("*/children")
        return [int(child) for each in children for child in each.read_text().split()]

    def is_running(engine):
        stat = Path(f"/proc/{engine}/stat")
        return stat.exists() and stat.read_text().rpartition(")")[2].split()[0] != "Z"

    plan = maze(6)
    (tmp_path / "maze.wad").write_bytes(wad(*plan.lumps()))
    places = tuple(("MAP01", thing.x, thing.y, 0) for thing in plan.things)
    with closing(
        workers._Worker(workers.Files((tmp_path / "maze.wad",), game="doom2"), str(tmp_path))
    ) as worker:
        pid = worker._process.pid
        worker.give(Job("MAP01", places, (), prove=True))
        wait_for(lambda: list(tmp_path.glob("*/0.zds")))
        (engine,) = engines()
        worker._process.kill()
    wait_for(lambda: not is_running(engine))


def test_a_walker_that_never_lands_gives_up(solved, monkeypatch):
    def act(self, *arguments, **options):
        really_act(self, *arguments, **options)
        self.is_on_ground = False
        assert self.tic < 100_000

    really_act = engine.Engine._act
    monkeypatch.setattr(engine.Engine, "_act", act)
    monkeypatch.setattr(prover, "_ROUNDS", 1)
    assert "found no footing" in solved(CASES["a door"], prove=True).stumbles[0]


@pytest.mark.parametrize(
    ("words", "is_given"),
    [
        ((2, 1, 6, 9, 0, 1, -1, 0, -1), True),
        ((2, 1, 6, 9, 0, 1, -1, 2, -1), False),
        ((2, 1, 6, 90, 0, 1, -1), False),
        ((200, 100, 6, 9, 0, 1, -1, 0, -1), False),
    ],
    ids=["whole", "a block with no 0", "a block past the end", "too few blocks"],
)
def test_the_engine_gets_a_blockmap_only_if_it_would_see_every_line(tmp_path, monkeypatch, words, is_given):
    blockmap = struct.pack(f"<{2 + len(words)}h", -1234, -4321, *words)
    case = CASES["a door"]
    lumps = [*case.plan.lumps(case.name), ("REJECT", b""), ("BLOCKMAP", blockmap)]
    monkeypatch.setattr(case.plan, "lumps", lambda _: lumps)
    with opened(case, tmp_path) as (_, map, setting):
        assert (blockmap in arena(make_stage(map, setting), [], map, "doom")) == is_given
