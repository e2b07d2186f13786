"""The mod loads any seed's save, and plays by it."""

import pytest

from apbridge.bridge import effects, events
from apbridge.bridge.seed import Rules
from apbridge.sim.game import Game
from apbridge.sim.room import Progress, Room
from tests.bridge.rig import Rig
from tests.bridge.worlds import rules, with_clear_tokens

_HELD = "The goal was not sent"
_LOCKED = "to which the room has given no access"


@pytest.fixture
def rig():
    return Rig(with_clear_tokens(), rules=rules()).play()


def won_save():
    other = Rig(with_clear_tokens("123"), rules=rules()).play()
    other.room.check(2, [501, 502])
    other.play(other.game.pick_up(101) + other.game.enter("MAP02") + other.game.pick_up(201))
    other.play(other.game.win())
    assert other.room.progress.goals == [1]
    return other.game.save()


def test_won_save_of_another_seed_sends_no_goal_and_says_why_once(rig):
    rig.launch_game(load=won_save())
    rig.settle()
    assert b"victory" in rig.log
    assert not rig.room.progress.goals
    assert len(rig.told(_HELD)) == len(rig.shown(_HELD)) == 1
    snapshot = rig.snapshot()
    assert snapshot.goal_held and not snapshot.goal_reached and not snapshot.goals_owed
    assert "0 of the 2 levels" in snapshot.warnings[0]


def test_warning_is_shown_whatever_topics_are_off():
    rig = Rig(with_clear_tokens(), rules=rules(), show=frozenset()).play()
    assert rig.play(rig.game.win()).shown(_HELD)


def test_held_goal_stays_held_across_restarts_and_goes_once_the_room_agrees(rig):
    rig.play(rig.game.win())
    rig.start_bridge()
    rig.play(rig.game.pick_up(101))
    assert not rig.room.progress.goals and "1 of the 2" in rig.snapshot().warnings[0]
    rig.play(rig.game.pick_up(201))
    assert rig.room.progress.goals == [1]
    assert not rig.snapshot().goal_held and not rig.snapshot().warnings


def test_a_level_that_must_be_cleared_counts():
    rig = Rig(with_clear_tokens(), rules=rules(levels=1, must_clear=["MAP02"])).play()
    rig.play(rig.game.pick_up(101) + rig.game.win())
    assert not rig.room.progress.goals and rig.told("MAP02 is not cleared")


def test_player_can_overrule_a_held_goal(rig):
    rig.play(rig.game.win())
    rig.handle(events.Resync(send_held=True))
    rig.settle()
    assert rig.room.progress.goals == [1]


def test_overruling_nothing_does_not_wave_a_later_win_through(rig):
    rig.handle(events.Resync(send_held=True))
    assert not rig.play(rig.game.win()).room.progress.goals


@pytest.mark.parametrize("known", [rules(), None], ids=["patch", "no patch"])
@pytest.mark.parametrize("away", ["nothing", "room", "bridge", "both"])
def test_honest_win_is_never_held(away, known):
    rig = Rig(with_clear_tokens(), rules=known).play()
    if away in ("room", "both"):
        rig.replace_room(None)
    if away in ("bridge", "both"):
        rig.kill_bridge()
    rig.write(rig.game.pick_up(101) + rig.game.pick_up(201) + rig.game.win() + rig.game.quit())
    if not rig.bridge:
        rig.start_bridge()
    rig.settle()
    rig.replace_room(rig.room)
    rig.settle()
    assert rig.room.progress.goals == [1] and not rig.told(_HELD)


def test_honest_win_is_not_held_by_a_room_that_crashed_and_lost_a_token():
    world = with_clear_tokens()
    world.players[2].placements[503] = world.players[1].placements[201]  # MAP02's token is another's to find
    rig = Rig(world, rules=rules()).play()
    rig.play(rig.game.pick_up(101))
    rig.room.check(2, [503])
    rig.settle()
    rig.replace_room(Room(world, progress=Progress([(1, 101)])))
    assert rig.play(rig.game.win()).room.progress.goals == [1]


def test_honest_win_whose_last_exit_is_only_in_a_save_is_not_held(rig):
    rig.play(rig.game.pick_up(101))
    rig.kill_bridge()
    rig.game.pick_up(201)
    saved = rig.save_game()
    rig.launch_game(load=saved)
    rig.write(rig.game.win())
    rig.start_bridge()
    rig.settle()
    assert rig.room.progress.goals == [1] and not rig.told(_HELD)


def test_without_the_patch_only_a_win_with_no_level_cleared_is_held():
    rig = Rig(with_clear_tokens()).play()
    assert not rig.play(rig.game.win()).room.progress.goals and rig.told("no level is cleared")
    assert rig.play(rig.game.pick_up(101)).room.progress.goals == [1]


def test_locked_map_brings_a_warning_but_its_checks_are_sent(rig):
    rig.play(rig.game.enter("MAP02") + rig.game.pick_up(202) + rig.game.enter("MAP02"))
    assert rig.room.checked() == {202}
    assert len(rig.shown(_LOCKED)) == 1 and "MAP02" in rig.snapshot().warnings[0]
    rig.start_bridge()
    assert _LOCKED in rig.snapshot().warnings[0]
    assert not rig.play().snapshot().warnings


def test_locked_map_that_was_entered_offline_is_judged_at_the_login(rig):
    rig.replace_room(None)
    assert not rig.play(rig.game.enter("MAP02") + rig.game.enter("GZAPHUB")).told(_LOCKED)
    rig.replace_room(rig.room)
    rig.settle()
    assert rig.shown(_LOCKED)


@pytest.mark.parametrize("map_name", ["MAP01", "map02", "GZAPHUB", "TITLEMAP"])
def test_open_map_brings_no_warning(rig, map_name):
    rig.room.check(2, [502])
    rig.settle()
    assert not rig.play(rig.game.enter(map_name)).told(_LOCKED)


@pytest.mark.parametrize("known", [None, Rules(False, 0, [], {}, [])], ids=["no patch", "unknown form"])
def test_goal_waits_for_the_names_by_which_it_is_judged(known):
    rig = Rig(with_clear_tokens(), rules=known)
    answer, unanswered = rig.room.receive, []
    rig.room.receive = lambda *asked: unanswered.append(asked) if is_about_names(asked[1]) else answer(*asked)
    rig.launch_game(load=won_save())
    rig.wait(30)
    assert unanswered and not rig.room.progress.goals
    answer(*unanswered[0])
    rig.settle()
    assert not rig.room.progress.goals and rig.told("no level is cleared")


def test_honest_win_goes_even_if_the_names_never_come():
    rig = Rig(with_clear_tokens())
    answer = rig.room.receive
    rig.room.receive = lambda client, frame: is_about_names(frame) or answer(client, frame)
    rig.play().play(rig.game.pick_up(101) + rig.game.pick_up(201) + rig.game.win())
    rig.wait(125)
    assert rig.room.progress.goals == [1]


def is_about_names(frame):
    return "GetDataPackage" in str(frame)


def test_patch_is_known_behind_any_number_of_other_files():
    rig = Rig(with_clear_tokens(), rules=rules())
    game = Game(rig.world, len(rig.lump))
    rig.write(game.start(1, ["uzdoom.pk3", *(f"{number}.pk3" for number in range(500)), "patch.pk3", "ipc/"]))
    rig.write(game.enter())
    rig.relay()
    (survey,) = (effect for effect in rig.emitted if isinstance(effect, effects.Survey))
    assert {"uzdoom.pk3", "patch.pk3"} <= set(survey.files) and len(survey.files) < 100


@pytest.mark.parametrize("finder", [1, 2])
def test_access_that_a_room_lost_in_a_crash_brings_no_warning(finder):
    world = with_clear_tokens()
    world.players[1].placements[102] = world.players[2].placements[502]
    rig = Rig(world, rules=rules()).play()
    rig.play(rig.game.pick_up(103))
    rig.play(rig.game.pick_up(102)) if finder == 1 else rig.room.check(2, [502])
    rig.settle()
    rig.replace_room(None)
    rig.play(rig.game.enter("MAP02"))
    rig.replace_room(Room(world, progress=Progress([(1, 103)])))
    rig.settle()
    assert rig.snapshot().room.state == "connected" and not rig.told(_LOCKED)
