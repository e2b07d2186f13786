import pytest

from apbridge.bridge import effects, events
from apbridge.daemon import view
from apbridge.settings.values import DEFAULT_TOPICS
from apbridge.sim.game import MODS
from apbridge.sim.room import Progress, Room
from apbridge.sim.world import Placement, Player, large_world, small_world
from tests.bridge.rig import Rig


def test_check_reaches_the_room_and_its_item_comes_back(rig):
    rig.play(rig.game.pick_up(102))
    assert rig.room.checked() == rig.game.checked == {102}
    assert rig.game.items == {1: 1, 3: 1}
    assert rig.shown("Marine sent Shotgun to Marine (MAP01 - Chainsaw)")


def test_check_is_sent_before_any_checkpoint(rig):
    rig.write(rig.game.pick_up(102))
    rig.read_log()
    assert rig.emitted[-1].request == {"cmd": "LocationChecks", "locations": [102]}


def test_checks_of_one_read_go_in_one_packet():
    rig = Rig(large_world(200)).play()
    rig.play("".join(map(rig.game.pick_up, range(1000, 1200))))
    assert [len(packet["locations"]) for packet in rig.room.said("LocationChecks")] == [200]


def test_check_in_transit_is_not_sent_again_on_the_same_link(rig):
    for location in (102, 102, 103, 102):
        rig.write(rig.game.pick_up(location))
        rig.read_log()
        rig.handle(events.Tick())
    rig.settle()
    assert [packet["locations"] for packet in rig.room.said("LocationChecks")] == [[102], [103]]


def test_items_are_sent_as_totals(rig):
    rig.play(rig.game.pick_up(104))
    rig.play(rig.game.pick_up(201) + rig.game.pick_up(203))
    assert rig.game.items[5] == 3


def test_check_with_id_zero_is_for_the_tuning_file_only(rig):
    line = 'AP-CHECK { "id": 0, "name": "MAP01 - Clip", "keys": [] }'
    rig.play(f"{line}\n")
    assert not rig.room.said("LocationChecks")
    assert rig.archive.tuning == [("Moonbase.1800000001.tuning", line)]


def test_records_before_the_xon_wait_for_it_across_a_restart():
    rig = Rig()
    rig.launch_game()
    before, xon, after = rig.log.partition(b"AP-XON")
    rig.log = before + rig.game.pick_up(102).encode()
    rig.relay()
    rig.start_bridge()
    rig.play(xon + after)
    assert rig.room.checked() == {102}
    assert len(rig.archive.tuning) == 1


def test_check_of_a_location_that_the_slot_lacks_is_not_owed_for_ever(rig):
    rig.play('AP-CHECK { "id": 9 }\nAP-CHECK { "id": 8 }\n')
    assert rig.snapshot().checks_owed == 0
    assert len(rig.told("does not have in the room")) == 1


def test_each_xon_brings_a_full_resync(rig):
    rig.room.hint(2, 501)
    rig.play(rig.game.pick_up(102) + rig.game.quit())
    rig.play()
    assert (rig.game.items, rig.game.checked) == ({1: 1, 3: 1}, {102})
    assert list(rig.game.hints) == ["Red Keycard (MAP02)"]


def test_game_that_starts_while_the_room_is_away_gets_what_the_room_last_said(rig):
    rig.play(rig.game.pick_up(102))
    rig.replace_room(None)
    rig.play()
    assert rig.game.items == {1: 1, 3: 1}


def test_reconnecting_repeats_nothing_to_the_game(rig):
    rig.room.hint(2, 501)
    rig.play(rig.game.pick_up(102))
    rig.game.batches.clear()
    rig.cut()
    rig.settle()
    assert {kind for batch in rig.game.batches for kind in batch} == {"TEXT"}


@pytest.mark.parametrize("mod", MODS)
def test_every_release_logs_in_and_peeks_in_its_own_way(mod):
    world = small_world(game=MODS[mod].game)
    # A room with every possible name, so that only the banner can tell.
    world.players |= {10 + n: Player(f"Other {n}", each.game) for n, each in enumerate(MODS.values())}
    rig = Rig(world)
    rig.launch_game(mod=mod)
    rig.room.hint(1, 103)
    rig.settle()
    assert [connect["game"] for connect in rig.room.said("Connect")] == [MODS[mod].game]
    assert rig.game.peeks == {103: ("Caddy", "Putter")}


def test_log_without_a_banner_finds_its_game_by_trying():
    rig = Rig(small_world(game="gzDoom"))
    rig.launch_game(mod="0.6")
    rig.truncate_log()
    rig.write(rig.game.quit() and rig.game.enter())
    rig.room.hint(1, 103)
    rig.settle()
    assert rig.game.peeks == {103: ("Caddy", "Putter")}


def test_hint_for_an_own_item_in_an_own_location_is_both_hint_and_peek(rig):
    rig.room.hint(1, 203)
    rig.settle()
    assert rig.game.hints == {"Backpack": ("", "Marine", "MAP02 pump room - Rocket Launcher")}
    assert rig.game.peeks == {203: ("Marine", "Backpack")}


def test_hint_at_an_exit_is_never_a_peek(rig):
    rig.room.hint(1, 101)
    rig.settle()
    assert rig.game.hints == {"MAP02: Reactor": ("MAP02", "Marine", "MAP01 - Exit")}
    assert not rig.game.peeks


def test_hint_at_a_location_with_no_name_is_never_a_peek():
    rig = Rig()
    del rig.world.players[1].locations[103]
    rig.room.hint(1, 103)
    assert not rig.play().game.peeks


def test_found_hints_are_left_out():
    rig = Rig()
    rig.room.hint(2, 501)
    rig.room.check(2, [501])
    assert not rig.play().game.hints


def test_item_link_counts_as_the_player():
    world = small_world()
    world.players[3] = Player("Shared", world.players[1].game, members=[1])
    world.players[2].placements |= {501: Placement(4, 3), 502: Placement(3, 3)}
    rig = Rig(world).play()
    rig.room.hint(2, 501)
    rig.room.check(2, [502])
    rig.settle()
    assert rig.game.hints == {"Red Keycard (MAP02)": ("MAP02", "Caddy", "Hole 1")}
    assert rig.shown("Caddy sent Shotgun to Shared")


def test_chat_comes_from_nick_lines_and_from_records(rig):
    rig.play(rig.game.say("hello") + rig.game.ask_for_hint("Shotgun") + "Someone: not the player\n")
    assert [say["text"] for say in rig.room.said("Say")] == ["hello", "!hint Shotgun"]


def test_chat_is_cleaned_so_that_the_room_accepts_it(rig):
    rig.play(rig.game.say("a\tb\u00a0c\u200dd") + rig.game.say("  \u200d "))
    assert [say["text"] for say in rig.room.said("Say")] == ["a b cd"]


def test_chat_while_the_room_is_being_dialled_is_sent_on_arrival():
    rig = Rig()
    rig.launch_game()
    rig.play(rig.game.say("early"))
    assert [say["text"] for say in rig.room.said("Say")] == ["early"]


def test_chat_and_deaths_during_an_outage_are_dropped_and_the_player_is_told(rig):
    rig.replace_room(None)
    rig.play(rig.game.ask_for_hint("Shotgun") + rig.game.die())
    rig.replace_room(rig.room)
    rig.settle()
    assert not rig.room.said("Say") and not rig.room.said("Bounce")
    assert rig.shown("Your message was not sent")


def test_echo_of_a_command_names_its_origin(rig):
    rig.handle(events.Say("from afar\t", origin="ggz"))
    rig.room.chat(2, "from afar")
    rig.settle()
    assert [(chat.sender, chat.origin) for chat in rig.news if chat.kind == "chat"] == [
        ("Caddy", ""),
        ("Marine", "ggz"),
    ]


@pytest.mark.parametrize(
    ("reason", "cause"),
    [
        ("killed by an imp on MAP01", "Marine was killed by an imp on MAP01"),
        ("died by misadventure on MAP01", "Marine died by misadventure on MAP01"),
        ("lava", "Marine died: lava"),
        ("", "Marine died"),
    ],
)
def test_death_is_a_sentence_that_names_the_player(rig, reason, cause):
    rig.play(rig.game.die(reason))
    (bounce,) = rig.room.said("Bounce")
    assert (bounce["data"]["source"], bounce["data"]["cause"]) == ("Marine", cause)


def test_own_deaths_do_not_come_back_however_quick(rig):
    rig.play(rig.game.die() * 3)
    assert len({bounce["data"]["time"] for bounce in rig.room.said("Bounce")}) == 3
    assert not rig.game.deaths


def test_nothing_but_an_echo_is_held_back(rig):
    rig.play(rig.game.die())
    for death in (
        lambda: rig.room.death("Marine", "someone sharing the slot", time=rig.now),
        *[lambda: rig.room.death("Caddy", "twice")] * 2,
        lambda: rig.room.broadcast(
            {"cmd": "Bounced", "tags": ["DeathLink"]}, {"cmd": "Bounced", "slots": [1]}
        ),
    ):
        rig.play(rig.game.enter())
        death()
        rig.settle()
    assert [source for source, _ in rig.game.deaths] == ["Marine", "Caddy", "Caddy", "Someone"]


def test_game_shows_what_concerns_the_player_and_no_more(rig):
    rig.game.texts.clear()
    rig.room.check(2, [503])
    rig.room.announce("Caddy has joined", type="Join", team=0, slot=2)
    rig.room.announce("Type !help", type="Tutorial")
    rig.room.announce("3", type="Countdown")
    rig.room.announce("one\n\ntwo", type="CommandResult")
    rig.room.reach_goal(2)
    rig.settle()
    assert rig.game.texts == ["3", "one", "two", "Caddy has reached their goal."]


def test_topics_choose_what_the_game_shows():
    rig = Rig(show=DEFAULT_TOPICS - {"chat", "connection"} | {"all-items"}).play()
    rig.room.chat(2, "hello")
    rig.room.check(2, [503])
    rig.settle()
    assert rig.game.texts == ["Caddy sent Putter to Caddy (Hole 3)"]


def test_others_names_are_fetched_only_for_someone_who_is_watching(rig):
    rig.room.check(2, [503])
    rig.settle()
    assert [request["games"] for request in rig.room.said("GetDataPackage")] == [["UZDoom (Moonbase)"]]
    rig.handle(events.Watched(True))
    rig.room.progress.checks.clear()
    rig.room.check(2, [503])
    rig.settle()
    assert (rig.news[-1].text, rig.news[-1].personal) == ("Caddy sent Putter to Caddy (Hole 3)", False)


def test_names_come_from_the_cache_until_the_checksum_changes(rig):
    rig.start_bridge()
    rig.settle()
    assert len(rig.room.said("GetDataPackage")) == 1
    rig.world.players[1].items[3] = "Boomstick"
    rig.cut()
    rig.play(rig.game.pick_up(102))
    assert rig.shown("Boomstick")


def test_room_that_withholds_names_delays_text_for_a_while_and_items_not_at_all(rig):
    rig.room.check(2, [501])
    (wire,) = rig.wires.values()
    rig.exchange()
    wire.to_room.clear()
    rig.second()
    assert rig.game.items[4] == 1 and not rig.shown("Caddy sent")
    rig.now += 5
    rig.settle()
    assert rig.shown("Caddy sent Red Keycard (MAP02) to Marine (location 501)")


def test_password_in_a_command_result_is_masked(rig):
    rig.room.announce(
        "Option password is set to hunter2\nOption hint_cost is set to 10", type="CommandResult"
    )
    rig.settle()
    assert rig.game.texts[-2:] == ["Option password is set to ********", "Option hint_cost is set to 10"]
    assert "hunter2" not in rig.news[-1].text


def test_resuming_3000_checks_takes_few_polls_and_items_come_first():
    world = large_world(3000)
    rig = Rig(world)
    rig.replace_room(Room(world, progress=Progress([(1, 1000 + n) for n in range(3000)])))
    rig.play()
    assert len(rig.game.checked) == 3000
    assert len(rig.game.batches) <= 9
    assert not any("ITEM" in batch for batch in rig.game.batches[2:])
    assert rig.game.largest_cost <= 11_000


def test_item_and_death_overtake_a_backlog():
    world = large_world(3000, kinds_of_item=1)
    rig = Rig(world).play()
    rig.room.check(1, list(range(1000, 4000)))
    rig.relay()
    rig.room.chat(2, "hello")
    rig.room.check(2, [501])
    rig.room.death("Caddy", "fell")
    rig.second()
    assert rig.game.items[4] == 1 and rig.game.deaths and rig.shown("hello")
    assert len(rig.game.checked) < 1000


def test_flood_of_items_is_summarised():
    rig = Rig(large_world(3000)).play()
    rig.room.check(1, list(range(1000, 4000)))
    rig.settle()
    assert len(rig.shown("Marine sent")) == 25
    assert rig.shown("...and 2,975 more items.")
    assert sum(rig.game.items.values()) == 3001


def test_tracking_is_changes_only_for_unchecked_locations_and_goes_last(rig):
    rig.play(rig.game.pick_up(102))
    game = rig.bridge.current.game
    rig.game.batches.clear()
    rig.handle(events.Reachable(game, {102: "IL", 103: "IL", 202: "OOL"}))
    rig.play(rig.game.pick_up(104))
    rig.handle(events.Reachable(game, {102: "IL", 103: "IL", 104: "IL", 202: "IL"}))
    rig.settle()
    assert rig.game.tracked == {103: "IL", 202: "IL"}
    assert rig.game.batches == [["ITEM", "CHECKED", "TEXT", "TRACK", "TRACK"], ["TRACK"]]


def test_what_the_game_drops_outside_a_level_is_sent_again_inside(rig):
    rig.game.in_level = False
    rig.room.check(2, [501])
    rig.settle()
    assert not rig.game.items[4]
    rig.play(rig.game.enter("MAP02"))
    assert rig.game.items[4] == 1


def test_resync_leaves_keys_out_unless_asked(rig):
    rig.room.check(2, [501, 502])
    rig.play(rig.game.pick_up(103))
    for keys, expected in ((False, {1: 1, 5: 1}), (True, {1: 1, 4: 1, 5: 1})):
        rig.game.items.clear()
        rig.game.checked.clear()
        rig.handle(events.Resync(keys=keys))
        rig.settle()
        assert (rig.game.items, rig.game.checked) == (expected, {103})


def test_resync_does_not_take_a_hubs_clear_token_for_a_key():
    world = small_world()
    world.players[1].items[3] = "Chapter Clear (Faithless)"
    rig = Rig(world).play()
    rig.play(rig.game.pick_up(102))
    rig.game.items.clear()
    rig.handle(events.Resync())
    rig.settle()
    assert rig.game.items == {1: 1, 3: 1}


def test_lump_is_emptied_when_the_game_quits(rig):
    rig.room.death("Caddy", "fell")
    rig.relay()
    assert b"DEATH" in rig.lump
    rig.play(rig.game.quit())
    rig.play()
    assert not rig.game.deaths


def test_game_that_could_not_load_the_lump_still_has_its_checks_relayed():
    rig = Rig()
    rig.launch_game()
    rig.log = rig.log.replace(b"32768", b"0")
    rig.play(rig.game.pick_up(102))
    assert rig.room.checked() == {102}
    assert rig.told("a lump of 0 bytes")
    assert len(rig.lump) == 32768 and not rig.game.batches


def test_commands_are_declined_with_a_reason():
    rig = Rig()
    with pytest.raises(events.Declined, match="No game"):
        rig.handle(events.Say("hello"))
    rig.play()
    with pytest.raises(events.Declined, match="nothing to say"):
        rig.handle(events.Say(" \n"))
    rig.replace_room(None)
    with pytest.raises(events.Declined, match="not connected"):
        rig.handle(events.Say("hello"))
    assert not any(isinstance(each, effects.Send) and each.request["cmd"] == "Say" for each in rig.emitted)


def test_map_shows_the_keys_that_the_tracker_gives_it_or_else_those_named_for_it(rig):
    rig.room.check(2, [501])
    rig.settle()
    guessed, told = (view.maps(rig.bridge.current, keys) for keys in ({}, {"MAP01": (4,), "MAP02": ()}))
    assert [each.keys for each in guessed] == [(), ("Red Keycard",)]
    assert [each.keys for each in told] == [("Red Keycard",), ()]
