"""What Archipelago's own client can do: ready, disconnect, hints' priorities, and DeathLink's settings."""

import pytest

from apbridge.bridge import effects, events
from apbridge.bridge.matching import best_matches
from apbridge.bridge.slot import GO_MODE
from apbridge.sim.world import large_world
from tests.bridge.rig import Rig


def type_in(rig, line):
    rig.handle(events.Typed(line))
    rig.relay()


def test_ready_is_turned_on_and_off(rig):
    for is_ready in (True, False):
        type_in(rig, "/ready")
        assert rig.room.statuses[1] == (10 if is_ready else 5)
        assert [player.ready for player in rig.snapshot().players] == [is_ready, False]
    assert rig.answers == ["You are ready.", "You are no longer ready."]


@pytest.mark.parametrize(
    "again", [lambda rig: type_in(rig, "/connect"), Rig.play], ids=["connect", "restart"]
)
def test_one_who_disconnects_stays_away_and_loses_nothing(rig, again):
    type_in(rig, "/disconnect")
    rig.play(rig.game.pick_up(102)).wait(120)
    assert not rig.room.clients and rig.snapshot().checks_owed == 1
    assert "You have left the room" in rig.snapshot().room.problem
    again(rig)
    rig.settle()
    assert rig.room.checked() == {102}


def test_a_hint_is_marked_by_some_of_its_words(rig):
    for finder, location in ((2, 501), (2, 502), (1, 103)):
        rig.room.hint(finder, location)
    rig.settle()
    type_in(rig, "/priority avoid red key")
    type_in(rig, "/priority LOW Backpack at Caddy's Hole 2")
    assert rig.room.priorities == {(2, 501): 20, (2, 502): 10}
    assert [hint.status for hint in rig.snapshot().hints] == ["no priority", "avoid", "priority"]
    for line, reason in (("high hole", "Several hints"), ("high putter", "of yours"), ("red", "Give high")):
        with pytest.raises(events.Declined, match=reason):
            type_in(rig, f"/priority {line}")


def test_a_question_in_the_game_is_passed_on_and_a_long_answer_is_cut(rig):
    rig.play(rig.game.say("/missing map01"))
    assert effects.Inquiry("missing", "map01", in_game=True) in rig.emitted and not rig.room.said("Say")
    rig.handle(events.Tell(tuple(f"place {number}" for number in range(100))))
    rig.settle()
    assert rig.shown("place 18") and rig.shown("and 81 more lines") and not rig.shown("place 19")


def test_thousands_of_replies_come_as_a_few_messages_with_none_lost():
    rig = Rig(large_world(3200)).play()
    type_in(rig, "!missing")
    replies = [news.text for news in rig.news if news.kind == "reply"]
    lines = "\n".join(replies).splitlines()
    assert len(replies) < 100
    assert lines == [
        *(f"Unchecked: {name}" for name in rig.world.players[1].locations.values()),
        "That makes 3207.",
    ]


def test_a_death_group_hears_and_reaches_only_its_own():
    rig = Rig(death_group="Crew").play()
    rig.room.death("Caddy", "Caddy fell")
    rig.play(rig.game.die())
    assert not rig.game.deaths
    assert [packet["tags"] for packet in rig.room.said("Bounce")] == [["DeathLinkCrew"]]
    assert "DeathLinkCrew" in rig.room.clients[0].tags and "DeathLink" not in rig.room.clients[0].tags


def test_every_third_death_is_sent_across_restarts():
    rig, sent = Rig(death_every=3).play(), []
    for _ in range(7):
        rig.play(rig.game.die())
        sent.append(len(rig.room.said("Bounce")))
        rig.stop_bridge()
        rig.start_bridge()
        rig.play()
    assert sent == [0, 0, 1, 1, 1, 2, 2]


def test_go_mode_is_announced_once_in_a_game(rig):
    for is_go_mode in (False, True, True):
        rig.handle(events.Reachable(rig.bridge.current.game, {}, is_go_mode))
        rig.settle()
        assert len(rig.told(GO_MODE)) == len(rig.shown(GO_MODE)) == is_go_mode
        rig.stop_bridge()
        rig.start_bridge()
        rig.settle()


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("shotgun map1", ["MAP1 - Shotgun", "MAP1 - Super Shotgun"]),
        ("MAP1 - Shotgun", ["MAP1 - Shotgun"]),
        ("cafe", ["MAP2 - Café"]),
        ("sup", ["MAP1 - Super Shotgun"]),
        ("rocket", []),
    ],
)
def test_names_are_found_by_a_part(typed, found):
    names = ["MAP1 - Shotgun", "MAP1 - Super Shotgun", "MAP10 - Shotgun", "MAP2 - Café"]
    assert best_matches(typed, names) == found
