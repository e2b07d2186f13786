import pytest

from apbridge.bridge import events
from apbridge.sim.room import Progress, Room
from apbridge.sim.world import small_world
from tests.bridge.rig import LOG, Rig
from tests.bridge.worlds import three_red_keys


def test_checks_and_goal_outlive_the_room_the_bridge_the_game_and_the_log(rig):
    rig.replace_room(None)
    rig.play(rig.game.pick_up(102) + rig.game.win() + rig.game.quit())
    assert (rig.snapshot().checks_owed, rig.snapshot().goals_owed) == (1, 1)
    rig.truncate_log()
    rig.now += 30 * 86400
    rig.start_bridge()
    rig.replace_room(rig.room)
    rig.settle()
    assert (rig.room.checked(), rig.room.progress.goals) == ({102}, [1])
    assert (rig.snapshot().checks_owed, rig.snapshot().goals_owed) == (0, 0)


def test_check_that_was_sent_but_not_confirmed_is_sent_again(rig):
    rig.write(rig.game.pick_up(102))
    rig.read_log()
    rig.cut()
    assert not rig.room.checked()
    rig.settle()
    assert rig.room.checked() == {102}


def test_finished_log_gives_its_checks_and_goal_but_no_chat_or_death():
    rig = Rig()
    rig.kill_bridge()
    rig.launch_game()
    game = rig.game
    rig.write(
        game.pick_up(102)
        + game.ask_for_hint("Shotgun")
        + game.say("hi")
        + game.die()
        + game.win()
        + game.quit()
    )
    rig.start_bridge()
    rig.settle()
    assert (rig.room.checked(), rig.room.progress.goals) == ({102}, [1])
    assert not rig.room.said("Say") and not rig.room.said("Bounce")


def test_half_written_check_of_a_crashed_run_counts_once_its_id_is_whole(rig):
    rig.handle(events.LogRestarted(LOG, b'AP-CHECK { "id": 102, "na', history=False))
    rig.game = None
    rig.settle()
    assert rig.room.checked() == {102}


def test_log_emptied_under_a_running_game_loses_no_later_check(rig):
    rig.truncate_log()
    rig.play("\0" * 500 + rig.game.pick_up(102) + rig.game.say("hello"))
    assert rig.game.items[3] == 1 and rig.shown("hello")


@pytest.mark.parametrize("appends", [False, True])
def test_log_opened_late_by_another_engine_is_not_the_crashed_games(rig, appends):
    if not appends:
        rig.truncate_log()
    rig.play("Log started: 2027-01-15 08:00:00\n" + rig.game.pick_up(102) + rig.game.win())
    assert (rig.room.checked(), rig.room.progress.goals) == (set(), [])
    assert len(rig.told("which game")) == 1


def test_checks_with_no_xon_never_go_to_the_game_that_the_engine_loads_next():
    rig = Rig()
    rig.launch_game()
    log = rig.log
    rig.truncate_log()
    rig.play(rig.game.pick_up(102).encode() + log)
    assert not rig.room.checked()


def test_owed_checks_never_go_to_another_seeds_room(rig):
    first = rig.room
    rig.replace_room(None)
    rig.play(rig.game.pick_up(102) + rig.game.win())
    other = small_world(seed="77")
    rig.replace_room(Room(other))
    rig.launch_game(other)
    rig.play(rig.game.pick_up(103))
    assert (rig.room.checked(), rig.room.progress.goals) == ({103}, [])
    assert rig.snapshot().checks_owed == 1

    rig.replace_room(first)
    rig.settle()
    assert (first.checked(), first.progress.goals) == ({102}, [1])
    assert 3 not in rig.game.items


def test_room_that_lost_its_last_minutes_gets_them_again(rig):
    rig.play(rig.game.pick_up(102) + rig.game.pick_up(103) + rig.game.win())
    rig.replace_room(Room(rig.world, progress=Progress([(1, 102)])))
    rig.settle()
    assert (rig.room.checked(), rig.room.progress.goals) == ({102, 103}, [1])
    assert rig.told("had lost 1 check")


def test_checks_that_others_caused_are_not_claimed_after_a_crash(rig):
    rig.room.check(1, [103, 104])
    rig.play(rig.game.pick_up(102))
    rig.replace_room(Room(rig.world, progress=Progress([(1, 103)])))
    rig.settle()
    assert rig.room.checked() == {102, 103}


def test_room_started_afresh_gets_only_new_checks_until_the_player_says_so(rig):
    rig.play(rig.game.pick_up(102) + rig.game.pick_up(103) + rig.game.win())
    rig.replace_room(Room(rig.world))
    rig.play(rig.game.pick_up(104))
    rig.start_bridge()
    rig.settle()
    assert (rig.room.checked(), rig.room.progress.goals) == ({104}, [])
    assert len(rig.told("apbridge resync --send-held")) == len(rig.shown("started afresh")) == 1
    assert rig.snapshot().checks_held == 2

    rig.handle(events.Resync(send_held=True))
    rig.settle()
    assert (rig.room.checked(), rig.room.progress.goals) == ({102, 103, 104}, [1])


def test_game_that_repeats_its_old_victory_does_not_win_in_a_fresh_room(rig):
    rig.play(rig.game.pick_up(102) + rig.game.win())
    rig.replace_room(Room(rig.world))
    rig.start_bridge()
    rig.settle()
    rig.play(rig.game.win())  # as the mod does after every item
    assert rig.room.progress.goals == []

    rig.play()
    rig.play(rig.game.win())
    assert rig.room.progress.goals == [1]


def test_new_game_gets_nothing_of_the_old_room_when_a_fresh_one_answers(rig):
    rig.play(rig.game.pick_up(102) + rig.game.quit())
    rig.replace_room(None)
    rig.settle()
    rig.replace_room(Room(rig.world))
    rig.play()
    assert (rig.game.items, rig.game.checked) == ({1: 1}, set())


def test_held_check_that_is_made_again_is_new(rig):
    rig.play(rig.game.pick_up(102) + rig.game.pick_up(103))
    rig.replace_room(Room(rig.world))
    rig.play()
    rig.play(rig.game.pick_up(102))
    assert rig.room.checked() == {102}


def test_check_made_again_before_a_fresh_room_is_reached_is_new_too(rig):
    rig.play(rig.game.pick_up(102) + rig.game.pick_up(103))
    rig.replace_room(None)
    rig.play()
    rig.play(rig.game.pick_up(102))
    rig.replace_room(Room(rig.world))
    rig.settle()
    assert rig.room.checked() == {102}


def test_crashed_room_is_still_known_by_a_check_that_was_made_again(rig):
    rig.play(rig.game.pick_up(102) + rig.game.pick_up(103) + rig.game.win())
    rig.replace_room(None)
    rig.play(rig.game.pick_up(102))
    rig.replace_room(Room(rig.world, progress=Progress([(1, 102)])))
    rig.settle()
    assert (rig.room.checked(), rig.room.progress.goals) == ({102, 103}, [1])


def test_restart_replays_no_event_item_or_tuning_line(rig):
    rig.play(rig.game.pick_up(102) + rig.game.ask_for_hint("Shotgun") + rig.game.die())
    rig.start_bridge()
    rig.settle()
    assert len(rig.room.said("Say")) == len(rig.room.said("Bounce")) == len(rig.archive.tuning) == 1
    assert [batch.count("ITEM") for batch in rig.game.batches if "ITEM" in batch] == [1, 1]


def test_item_that_the_game_reads_while_the_bridge_is_dead_is_not_repeated(rig):
    rig.room.check(2, [501])
    rig.relay()
    rig.kill_bridge()
    rig.poll()
    rig.start_bridge()
    rig.settle()
    assert rig.game.items[4] == 1


def test_item_that_was_saved_but_never_written_still_arrives(rig):
    rig.room.check(2, [501])
    rig.exchange()
    rig.flush(die_before_the_lump=True)
    rig.start_bridge()
    rig.settle()
    assert rig.game.items[4] == 1


def test_item_left_in_the_lump_for_the_next_run_is_not_repeated(rig):
    rig.room.check(2, [501])
    rig.relay()
    rig.kill_bridge()
    rig.launch_game()
    rig.poll()
    rig.start_bridge()
    rig.settle()
    assert rig.game.items == {1: 1, 4: 1}


def test_leftover_item_is_not_repeated_though_the_ids_were_ahead_of_the_clock(rig):
    rig.room.check(2, [501])
    rig.relay()
    rig.kill_bridge()
    rig.launch_game()
    rig.poll()
    rig.now -= 3600
    rig.start_bridge()
    rig.settle()
    assert rig.game.items == {1: 1, 4: 1}


def test_ids_stay_above_another_clients_ack_and_the_lump_keeps_its_size():
    rig = Rig(lump_size=4096)
    rig.kill_bridge()
    rig.launch_game()
    rig.write(rig.game.poll(b"fedcba987654\x1fCHECKED\x1f104\x17".ljust(4096, b"\0")))
    rig.start_bridge()
    rig.settle()
    assert rig.game.items == {1: 1}
    assert len(rig.lump) == 4096


def test_ids_rise_though_the_clock_is_set_back(rig):
    rig.now -= 86400
    rig.start_bridge()
    rig.play(rig.game.pick_up(102))
    assert rig.game.items[3] == 1


def test_all_is_saved_again_after_the_store_was_replaced(rig):
    rig.replace_room(None)
    rig.play(rig.game.pick_up(102))
    rig.archive.__init__()
    rig.handle(events.StoreReplaced())
    rig.flush()
    rig.truncate_log()
    rig.game = None
    rig.start_bridge()
    rig.replace_room(rig.room)
    rig.settle()
    assert rig.room.checked() == {102}


@pytest.mark.parametrize("before_the_game", [0, 2, 3])
def test_every_copy_of_a_key_arrives_though_they_come_together(before_the_game):
    rig = Rig(three_red_keys())
    rig.room.check(2, [501, 502, 503][:before_the_game])
    rig.play()
    rig.room.check(2, [501, 502, 503])
    rig.settle()
    assert rig.game.items[4] == 3


@pytest.mark.parametrize("polls", [0, 1])
def test_copies_of_a_key_are_counted_across_restarts(polls):
    rig = Rig(three_red_keys()).play()
    rig.room.check(2, [501, 502])
    rig.relay()
    rig.write(rig.game.poll(rig.lump) if polls else "")
    for _ in range(2):
        rig.start_bridge()
        rig.settle()
        assert rig.game.items[4] == 2


def test_every_dropped_copy_of_a_key_is_sent_again():
    rig = Rig(three_red_keys()).play()
    rig.room.check(2, [501])
    rig.settle()
    rig.game.in_level = False
    rig.room.check(2, [502, 503])
    rig.settle()
    rig.play(rig.game.enter("MAP02"))
    assert rig.game.items[4] == 3


def test_item_dropped_in_the_instant_between_two_levels_is_sent_again(rig):
    rig.room.check(2, [501])
    rig.relay()
    rig.game.in_level = False
    rig.poll()
    rig.play(rig.game.enter("MAP02"))
    for _ in range(10):
        rig.second()
    assert rig.game.items[4] == 1


def test_copy_of_a_key_that_the_game_acts_on_only_after_a_slow_load_is_not_repeated():
    rig = Rig(three_red_keys()).play()
    rig.room.check(2, [501, 502])
    rig.relay()
    ack, *echoes = rig.game.poll(rig.lump).splitlines(keepends=True)
    rig.write(ack + rig.game.enter("MAP02"))
    for _ in range(5):  # the game does not poll while it loads
        rig.now += 1
        rig.relay()
    rig.play("".join(echoes))
    rig.wait(10)
    assert rig.game.items[4] == 2


def test_item_dropped_after_the_text_that_announced_it_is_sent_again():
    rig = Rig(show=frozenset({"connection", "chat"})).play()
    rig.game.in_level = False
    rig.room.chat(2, "here comes your key")
    rig.settle()
    rig.room.check(2, [501])
    rig.settle()
    rig.play(rig.game.enter("MAP02"))
    assert rig.game.items[4] == 1
