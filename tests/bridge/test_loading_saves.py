"""What a load takes from the game, and what a save holds that no log does."""

from collections import Counter
from dataclasses import replace

import pytest

from apbridge.bridge import events
from apbridge.sim.room import Room
from apbridge.sim.world import large_world
from tests.bridge.rig import Rig
from tests.bridge.worlds import KEY, rules, solo_world, three_red_keys


def well_played(rig):
    """A save that has been through more changes than a new game, and so replaces it."""
    rig.game.state.transaction += 10_000
    return rig.save_game()


@pytest.mark.parametrize("known", [rules(), None], ids=["patch", "no patch"])
def test_new_game_and_then_load_keeps_every_item_check_and_hint(known):
    rig = Rig(rules=known).play()
    saved = well_played(rig)
    rig.room.check(2, [501, 502])
    rig.room.check(1, [102])
    rig.room.hint(1, 104)
    rig.launch_game(at="GZAPHUB")
    rig.settle()
    rig.write(rig.game.load(saved))
    assert not rig.game.items[KEY]
    rig.settle()
    assert rig.game.items == Counter(item["item"] for item in rig.room.items())
    assert rig.game.checked == {102} and 104 in rig.game.peeks


def test_tracking_comes_again_after_new_game_and_load_but_not_at_every_level():
    rig = Rig(rules=rules()).play()
    saved = well_played(rig)
    rig.launch_game(at="GZAPHUB")
    rig.settle()
    rig.handle(events.Reachable(rig.bridge.current.game, {102: "IL"}))
    rig.settle()
    assert rig.play(rig.game.load(saved)).game.tracked == {102: "IL"}
    rig.game.batches.clear()
    assert not any("TRACK" in batch for batch in rig.play(rig.game.enter("MAP02")).game.batches)


def test_new_one_player_game_is_not_changed_so_much_that_it_outranks_the_save():
    rig = Rig(solo_world(), rules=rules(solo=True)).play()
    rig.play(rig.game.pick_up(102))
    rig.game.items[3] += 1  # which the mod hands out itself, so that no room can restore it
    saved = rig.save_game(unconfirmed=[102])
    rig.launch_game(at="GZAPHUB")
    rig.settle()
    reachable = dict.fromkeys([101, 103, 104], "IL")
    rig.handle(events.Reachable(rig.bridge.current.game, reachable))
    rig.settle()
    rig.play(rig.game.load(saved))
    assert rig.game.items[3] == 1
    assert rig.game.tracked == reachable and rig.game.checked == {102}


def test_one_player_game_with_no_save_to_protect_is_tracked_in_the_hub():
    rig = Rig(solo_world(), rules=rules(solo=True))
    rig.launch_game(at="GZAPHUB")
    rig.save_game()
    rig.settle()
    rig.handle(events.Reachable(rig.bridge.current.game, {102: "IL"}))
    rig.settle()
    assert rig.game.tracked == {102: "IL"}


def test_item_that_the_game_also_hands_out_itself_is_not_reset_at_every_level():
    rig = Rig(rules=replace(rules(), local_items=[3]), show=frozenset()).play()
    rig.game.in_level = False
    rig.play(rig.game.pick_up(102))
    assert rig.play(rig.game.enter("MAP02")).game.items[3] == 1
    rig.game.items[3] += 4
    assert rig.play(rig.game.enter("MAP01")).game.items[3] == 5


def test_heading_that_no_bridge_saw_is_made_up_for():
    rig = Rig().play()
    saved = well_played(rig)
    rig.room.check(2, [501])
    rig.play()
    rig.kill_bridge()
    rig.write(rig.game.load(saved))
    rig.start_bridge()
    rig.settle()
    assert rig.game.items[KEY] == 1


@pytest.mark.parametrize("polls_before", [0, 1, 2])
def test_map_just_entered_is_right_by_the_first_poll_when_resuming_3000_checks(polls_before):
    rig = Rig(large_world(3200))
    rig.room.check(1, list(range(1000, 4000)))
    rig.room.hint(1, hinted := 4199)
    rig.launch_game(at="GZAPHUB")
    rig.wait(polls_before)
    rig.write(rig.game.enter("MAP32"))
    rig.second()
    here = {number for number in rig.room.checked() if rig.world.players[1].locations[number][:5] == "MAP32"}
    assert len(here) > 90 and here <= rig.game.checked and hinted in rig.game.peeks
    assert rig.game.items == Counter(item["item"] for item in rig.room.items())
    assert len(rig.game.checked) < 3000
    rig.settle()
    assert rig.game.checked == rig.room.checked()


def test_new_check_is_confirmed_in_the_game_before_those_that_are_only_repeated():
    rig = Rig(large_world(3200))
    rig.room.check(1, list(range(1000, 4000)))
    rig.play()
    rig.write(rig.game.enter("MAP32"))
    rig.wait(2)
    rig.room.check(1, [4000])
    rig.second()
    assert 4000 in rig.game.checked


class TestStrandedChecks:
    @pytest.fixture
    def rig(self):
        rig = Rig(rules=rules()).play()
        rig.play(rig.game.pick_up(103))
        rig.kill_bridge()
        rig.write(rig.game.pick_up(102))
        return rig

    def restart_both(self, rig, saved):
        rig.launch_game(load=saved)
        rig.start_bridge()
        rig.settle()

    def test_check_arrives_after_the_log_was_overwritten(self, rig):
        self.restart_both(rig, rig.save_game())
        assert rig.room.checked() == {102, 103} and rig.game.items[3] == 1
        assert len(rig.told("Found 1 check in your saves")) == 1

    def test_check_arrives_with_no_game_running(self, rig):
        rig.save_game()
        rig.truncate_log()
        rig.game = None
        rig.now += 30 * 86400
        rig.start_bridge()
        rig.settle()
        assert rig.room.checked() == {102, 103}

    def test_save_of_an_old_mod_counts_if_it_shares_a_check_with_the_room(self, rig):
        self.restart_both(
            rig, rig.save_game(unconfirmed=[102, 103], confirmed=[], records_confirmations=False)
        )
        assert rig.room.checked() == {102, 103}

    @pytest.mark.parametrize(
        "differences",
        [{"is_certain": False}, {"confirmed": [103, 104]}, {"confirmed": [], "records_confirmations": False}],
        ids=["little was shuffled", "earlier try", "old mod"],
    )
    def test_save_that_may_be_of_another_room_waits_for_the_players_word(self, rig, differences):
        self.restart_both(rig, rig.save_game(**differences))
        assert rig.room.checked() == {103} and rig.snapshot().checks_held == 1
        assert rig.shown("may be from another try")
        rig.handle(events.Resync(send_held=True))
        rig.settle()
        assert rig.room.checked() == {102, 103}

    def test_room_that_was_started_afresh_gets_nothing_from_the_first_try(self, rig):
        rig.save_game()
        rig.rooms = dict.fromkeys(rig.rooms, fresh := Room(rig.world))
        self.restart_both(rig, None)
        assert not fresh.checked()

    def test_location_that_the_slot_lacks_is_passed_over(self, rig):
        self.restart_both(rig, rig.save_game(unconfirmed=[999]))
        assert rig.room.checked() == {103} and not rig.snapshot().checks_owed


def test_check_glued_to_another_mods_line_is_warned_of_and_taken_from_the_next_save():
    rig = Rig(rules=rules()).play()
    rig.play("Level up! " + rig.game.pick_up(102))
    assert not rig.room.checked() and len(rig.shown("AP-CHECK line was not obeyed")) == 1
    rig.save_game()
    rig.settle()
    assert rig.room.checked() == {102}


class TestKeyWithSeveralCopies:
    """The stand-in game raises if it is given more copies than the room has."""

    @pytest.fixture
    def rig(self):
        rig = Rig(three_red_keys(), rules=rules(copies=3)).play()
        rig.room.check(2, [501, 502])
        rig.wait(3)
        return rig

    def test_it_does_not_grow_at_each_start(self, rig):
        for _ in range(3):
            saved = rig.save_game()
            rig.now += 60
            rig.launch_game(load=saved)
            rig.wait(12)
            assert rig.game.items[KEY] == 2

    def test_copy_that_came_since_the_save_is_added(self, rig):
        saved = rig.save_game()
        rig.room.check(2, [503])
        rig.now += 60
        rig.launch_game(load=saved)
        rig.wait(12)
        assert rig.game.items[KEY] == 3

    def test_new_game_gets_every_copy_and_so_does_an_older_save_loaded_over_it(self, rig):
        saved = well_played(rig)
        rig.room.check(2, [503])
        rig.now += 60
        rig.launch_game(at="GZAPHUB")
        rig.wait(12)
        assert rig.game.items[KEY] == 3
        rig.write(rig.game.load(saved))
        assert rig.game.items[KEY] == 2
        rig.wait(12)
        assert rig.game.items[KEY] == 3

    def test_going_from_level_to_level_adds_none(self, rig):
        for map_name in ("GZAPHUB", "MAP01", "GZAPHUB", "MAP01"):
            rig.write(rig.game.enter(map_name))
            rig.second()
            rig.save_game(f"auto-{map_name}.zds")
            rig.wait(12)
        assert rig.game.items[KEY] == 2

    def test_restarting_the_bridge_adds_none(self, rig):
        rig.save_game()
        for _ in range(3):
            rig.start_bridge()
            rig.wait(12)
        assert rig.game.items[KEY] == 2

    def test_next_save_shows_a_copy_that_the_game_lacks(self, rig):
        rig.game.items[KEY] = 1
        rig.now += 5
        rig.save_game()
        rig.wait(3)
        assert rig.game.items[KEY] == 2
