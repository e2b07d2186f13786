"""Each DEATH that finds the player dead makes the mod hide one of the player's own."""

import pytest

from apbridge.bridge import events
from apbridge.bridge.deaths import TIME_TO_READ, TIME_TO_RESPAWN
from tests.bridge.rig import Rig


def kill(rig, cause="fell"):
    rig.room.death("Caddy", cause)
    rig.relay()


@pytest.mark.parametrize("seconds_apart", [0, 1, 5])
def test_burst_kills_once_and_hides_none_of_the_players_own(rig, seconds_apart):
    for _ in range(3):
        kill(rig)
        rig.wait(seconds_apart)
    rig.settle()
    assert len(rig.game.deaths) == 1 and len([news for news in rig.news if news.kind == "death"]) == 3
    rig.game.respawn()
    assert len(rig.play(rig.game.die()).room.said("Bounce")) == 1


def test_none_comes_just_after_the_players_own(rig):
    rig.play(rig.game.die())
    kill(rig)
    assert not rig.play("").game.deaths


def test_one_that_waits_is_withdrawn_when_the_player_dies(rig):
    kill(rig)
    assert not rig.play(rig.game.die()).game.deaths


def test_bridge_that_restarts_knows_that_the_player_may_be_dead(rig):
    kill(rig)
    rig.settle()
    rig.start_bridge()
    rig.relay()
    kill(rig)
    assert not rig.play("").game.hidden_deaths


@pytest.mark.parametrize("sign", ["check", "level", "time"])
def test_next_comes_after_a_sign_of_life_or_time_to_respawn(rig, sign):
    kill(rig)
    rig.settle()
    if sign == "time":
        rig.game.respawn()
        rig.wait(int(TIME_TO_RESPAWN))
    else:
        rig.play(rig.game.pick_up(102) if sign == "check" else rig.game.enter())
    kill(rig, "fell again")
    assert [cause for _, cause in rig.play("").game.deaths] == ["fell", "fell again"]


@pytest.mark.parametrize(("pause", "deaths"), [(TIME_TO_READ - 2, 1), (TIME_TO_READ + 1, 0)])
def test_one_that_a_paused_game_has_not_read_is_withdrawn_and_nothing_else(rig, pause, deaths):
    kill(rig)
    rig.room.check(2, [501])
    rig.now += pause
    rig.handle(events.Tick())
    rig.relay()
    rig.poll()
    assert (len(rig.game.deaths), rig.game.items[4]) == (deaths, 1)


def test_deaths_that_are_off_drop_the_tag_and_cross_neither_way():
    rig = Rig(deaths=False).play()
    kill(rig)
    rig.play(rig.game.die())
    assert not rig.game.deaths and not rig.room.said("Bounce")
    assert "DeathLink" not in rig.room.clients[0].tags


def test_turning_deaths_off_and_on_takes_effect_at_once(rig):
    for deaths in (False, True):
        rig.handle(events.Reconfigured(rig.options["show"], deaths))
        rig.settle()
        assert ["DeathLink" in client.tags for client in rig.room.clients] == [deaths]
