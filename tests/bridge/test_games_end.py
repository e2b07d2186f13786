"""One-player games, debts, forgetting, and a bridge that stops."""

import pytest

from apbridge.archipelago.address import parse_address
from apbridge.bridge import events
from apbridge.bridge.slot import SILENCE
from apbridge.daemon import view
from apbridge.sim.room import Room
from apbridge.sim.world import small_world
from tests.bridge.rig import ADDRESS, Rig
from tests.bridge.worlds import solo_world


@pytest.fixture
def solo():
    rig = Rig(solo_world())
    rig.launch_game(server="")
    game = rig.game
    return rig.play(
        game.pick_up(102) + game.ask_for_hint("Shotgun") + game.die() + game.pick_up(101) + game.win()
    )


@pytest.fixture
def indebted(rig):
    """An earlier game owes a check and its goal, and another is being played."""
    rig.replace_room(None)
    rig.play(rig.game.pick_up(102) + rig.game.win() + rig.game.quit())
    rig.rooms["other.test:1"] = Room(other := small_world("777"))
    rig.launch_game(other, server="other.test:1")
    return rig.play("")


def first_game(rig):
    return next(slot.game for slot in rig.bridge.games if slot.game.seed == rig.world.seed)


def test_one_player_game_owes_nothing_warns_of_nothing_and_dials_nothing(solo):
    for _ in range(2):
        snapshot = solo.snapshot()
        assert (snapshot.checks_owed, snapshot.goals_owed, snapshot.waiting_for) == (0, 0, "")
        assert snapshot.game.solo and not solo.dials
        solo.start_bridge()
        solo.settle()
    assert solo.notices == ["The game has started: Marine in Moonbase."] and not solo.game.texts


def test_one_player_game_is_no_debt_of_a_later_game(solo):
    solo.rooms[ADDRESS] = Room(other := small_world())
    solo.launch_game(other)
    solo.start_bridge()
    assert (solo.play("").snapshot().checks_owed, solo.snapshot().debts, len(solo.dials)) == (0, (), 1)


def test_one_player_game_that_is_given_a_room_gets_all_its_checks(solo):
    solo.start_bridge()
    solo.handle(events.Connect(parse_address(ADDRESS)))
    solo.settle()
    assert (solo.room.checked(), solo.room.progress.goals) == ({101, 102}, [1])


def test_address_of_another_seeds_room_puts_a_one_player_game_in_no_debt(solo):
    solo.rooms[ADDRESS] = Room(small_world())
    solo.start_bridge(server=parse_address(ADDRESS))
    solo.play()
    assert not solo.snapshot().checks_owed


def test_debts_of_other_games_are_named_as_such(indebted):
    snapshot = indebted.snapshot()
    assert [(debt.seed, debt.checks, debt.goal) for debt in snapshot.debts] == [
        (indebted.world.seed, 1, True)
    ]
    assert (snapshot.checks_owed, snapshot.goals_owed) == (1, 1)
    listed = [(game["seed"], game["checks_owed"], game["goal_owed"]) for game in view.games(indebted.bridge)]
    assert listed == [("777", 0, False), (indebted.world.seed, 1, True)]


def test_forgotten_game_is_gone_for_good_and_the_other_untouched(indebted):
    game = first_game(indebted)
    indebted.handle(events.Forget(game))
    for _ in range(2):
        indebted.settle()
        assert [each["seed"] for each in view.games(indebted.bridge)] == ["777"]
        assert game not in indebted.dials and indebted.snapshot().room.state == "connected"
        indebted.start_bridge()
    assert not indebted.archive.checks(game)
    with pytest.raises(events.Declined, match="not known"):
        indebted.handle(events.Forget(game))


def test_game_in_play_cannot_be_forgotten_but_one_that_crashed_can(rig):
    with pytest.raises(events.Declined, match="Quit it first"):
        rig.handle(events.Forget(game := first_game(rig)))
    rig.now += 3600
    rig.handle(events.Forget(game))
    rig.flush()
    rig.start_bridge()
    assert rig.snapshot().game is None and not rig.dials


def test_unsaved_changes_of_a_forgotten_game_are_dropped(rig):
    rig.write(rig.game.pick_up(102) + rig.game.quit())
    rig.read_log()
    unsaved = rig.bridge.checkpoint()
    rig.now += 3600
    rig.handle(events.Forget(game := first_game(rig)))
    unsaved.add(rig.bridge.checkpoint())
    assert (unsaved.forgotten, unsaved.games, unsaved.checks) == ([game], {}, [])


@pytest.mark.parametrize("quits", [True, False], ids=["quit", "crashed"])
@pytest.mark.parametrize("sign", ["start", "connect"])
def test_link_may_back_off_with_no_game_running_until_a_sign_of_play(rig, quits, sign):
    def in_play():
        return [dial.in_play for dial in rig.dials.values()]

    rig.replace_room(None)
    rig.play(rig.game.pick_up(102) + (rig.game.quit() if quits else ""))
    rig.game = None
    assert in_play() == [True]
    rig.now += SILENCE
    rig.second()
    assert in_play() == [False]
    rig.launch_game() if sign == "start" else rig.handle(events.Typed("/connect"))
    rig.second()
    assert in_play() == [True]


@pytest.mark.parametrize("is_read", [True, False])
def test_bridge_that_stops_tells_the_game_and_loses_no_item(rig, is_read):
    rig.room.check(2, [501])
    rig.relay()
    rig.stop_bridge()
    if is_read:
        rig.poll()
    assert len(rig.shown("The bridge has stopped")) == is_read and b"ITEM" not in rig.lump
    rig.start_bridge()
    rig.settle()
    assert rig.game.items[4] == 1


def test_next_game_is_not_told_that_a_running_bridge_has_stopped(rig):
    rig.stop_bridge()
    rig.write(rig.game.quit())
    rig.start_bridge()
    assert not rig.play().shown("has stopped")
