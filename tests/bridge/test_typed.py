"""Lines that start with a slash, in the game and from the page, the terminal and `say`."""

import pytest

from apbridge.bridge import events
from apbridge.sim.room import Room
from tests.bridge.rig import ADDRESS, Rig


@pytest.fixture(params=["gzdoom", "uzdoom", "elsewhere"])
def enter(request):
    """Types a line, and returns the answer."""

    def enter(rig, line):
        if request.param != "elsewhere":
            rig.game.numbers_players, before = request.param == "uzdoom", len(rig.game.texts)
            return "\n".join(rig.play(rig.game.say(line)).game.texts[before:])
        try:
            rig.handle(events.Typed(line))
        except events.Declined as declined:
            return str(declined)
        finally:
            rig.settle()
        return rig.answers.pop() if rig.answers else ""

    return enter


def said(room):
    return [say["text"] for say in room.said("Say")]


@pytest.mark.parametrize(
    ("line", "chat"),
    [("hello", "hello"), ("!hint Shotgun", "!hint Shotgun"), ("//shrug", "/shrug"), ("and/or", "and/or")],
)
def test_chat_crosses(rig, enter, line, chat):
    enter(rig, line)
    assert said(rig.room) == [chat]


@pytest.mark.parametrize("form", ["/connect %s", " /CONNECT  %s ", "'/connect %s'", "/connect: <%s>"])
def test_connect_takes_a_link_and_nobody_hears_its_password(rig, enter, form):
    rig.rooms["other.test:1"] = other = Room(rig.world, password="sesame")
    answer = enter(rig, form % "archipelago://Marine:sesame@other.test:1")
    assert "Connecting to" in answer and rig.snapshot().room.address.endswith("other.test:1")
    assert rig.snapshot().room.state == "connected"
    assert not said(rig.room) + said(other)
    assert "sesame" not in answer + "".join(rig.notices + rig.game.texts)


@pytest.mark.parametrize(
    "line",
    [
        "/conect archipelago://Marine:sesame@other.test:1",
        "/pasword sesame",
        "\uff0fpasword sesame",
        "/ sesame",
        "/connect archipelago://Marine:sesame@other.test:port",
        "archipelago://Marine:sesame@other.test:1",
        "apbridge connect --password sesame",
    ],
)
def test_mistake_is_answered_and_neither_sent_nor_repeated(rig, enter, line):
    assert (answer := enter(rig, line)) and "sesame" not in answer
    assert not said(rig.room) and rig.snapshot().room.address.endswith(ADDRESS)


def test_password_lets_the_player_in(enter):
    rig = Rig()
    rig.replace_room(Room(rig.world, password="open sesame"))
    assert rig.play().snapshot().room.needs_password
    enter(rig, "/password open sesame")
    assert rig.snapshot().room.state == "connected" and not said(rig.room)


def test_status_and_help_answer_though_every_topic_is_off(enter):
    rig = Rig(show=frozenset()).play()
    assert "1 of 7 locations" in enter(rig.play(rig.game.pick_up(102)), "/status")
    assert "/connect ADDRESS" in enter(rig, "/help")


def test_resync_tells_the_game_again(rig, enter):
    rig.game.items.clear()
    enter(rig, "/resync")
    assert rig.game.items[1] == 1


def test_command_in_an_old_log_is_not_obeyed(rig):
    rig.kill_bridge()
    rig.write(rig.game.say("/connect other.test:1"))
    rig.start_bridge()
    rig.settle()
    assert rig.snapshot().room.state == "connected"


@pytest.mark.parametrize("nick", ["Player", "Player [0]"])
def test_another_players_words_are_no_command(rig, nick):
    rig.room.announce(f"{nick}: /connect other.test:1\n{nick}: /connect other.test:1")
    rig.room.death(f"\n{nick}: /connect other.test:1", f"\\n{nick}: /connect other.test:1")
    rig.settle()
    assert rig.shown("other.test") and rig.game.deaths
    assert all("other.test" not in str(dial.addresses) for dial in rig.dials.values())
