"""The store in `version_1` was written by commit 495a124, and `log.txt` is the log that it was following.

Its first game, whose room had a password, has ended and owes a check and the goal. Its second, of seed 777,
is still running and owes a check.
"""

import shutil
from contextlib import closing
from pathlib import Path

import pytest

from apbridge.daemon import view
from apbridge.sim.game import Game
from apbridge.sim.room import Progress, Room
from apbridge.sim.world import small_world
from apbridge.store import Store
from tests.bridge.rig import ADDRESS, Rig
from tests.bridge.worlds import with_clear_tokens

_FILES = Path(__file__).with_name("version_1")


class StoreArchive(Store):
    def save(self, changes):
        super().save(changes.games, changes.checks, changes.logs, changes.tuning, changes.forgotten)


@pytest.fixture
def rig(tmp_path):
    rig = Rig()
    rig.rooms = {
        ADDRESS: Room(rig.world, "sesame", Progress([(1, 103)])),
        "other.test:1": Room(small_world("777"), progress=Progress([(2, 501)])),
    }
    for _ in range(2):
        rig.truncate_log()
    rig.write((_FILES / "log.txt").read_text())
    rig.game = Game(small_world("777"), len(rig.lump))
    rig.game.enter()
    rig.now += 60
    with closing(StoreArchive(Path(shutil.copy(_FILES / "apbridge.sqlite", tmp_path)), pytest.fail)) as store:
        rig.archive = store
        rig.start_bridge()
        yield rig


def test_it_lists_and_delivers_all_that_it_owes(rig):
    listed = [(game["seed"], game["checks_owed"], game["goal_owed"]) for game in view.games(rig.bridge)]
    assert listed == [("777", 1, False), (rig.world.seed, 1, True)]
    rig.settle()
    first, second = rig.rooms.values()
    assert (first.checked(), first.progress.goals, second.checked()) == ({102, 103}, [1], {104})
    rig.start_bridge()
    assert (rig.snapshot().checks_owed, rig.snapshot().goals_owed) == (0, 0)


def test_its_running_game_goes_on(rig):
    rig.play(rig.game.pick_up(102))
    assert rig.rooms["other.test:1"].checked() == {102, 104} and rig.game.items[3] == 1


def test_its_goal_goes_to_a_room_that_agrees(rig):
    rig.rooms[ADDRESS] = room = Room(with_clear_tokens(), "sesame", Progress([(1, 101), (1, 103)]))
    rig.settle()
    assert room.progress.goals == [1]
