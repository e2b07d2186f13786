import pytest

from apbridge.archipelago.address import parse_address
from apbridge.bridge import effects, events
from apbridge.bridge.saved import GameKey
from apbridge.sim.room import Room
from apbridge.sim.world import small_world
from tests.bridge.rig import ADDRESS, Rig

ELSEWHERE = "elsewhere.test:1234"


def test_server_flag_beats_the_address_in_xon():
    rig = Rig(server=parse_address(ELSEWHERE))
    rig.rooms[ELSEWHERE] = Room(rig.world)
    rig.play()
    assert rig.rooms[ELSEWHERE].said("Connect") and not rig.room.heard


def test_address_and_password_are_remembered_for_the_seed():
    rig = Rig(server=parse_address(f"archipelago://Marine:s%3Dcret@{ELSEWHERE}"))
    rig.rooms = {ELSEWHERE: rig.room}
    rig.room.password = "s=cret"
    rig.play()
    rig.start_bridge(server=None)
    rig.play()
    assert rig.snapshot().room.state == "connected"


def test_password_that_was_never_tried_is_kept_for_owed_checks():
    rig = Rig(server=parse_address(ADDRESS), password="secret")
    rig.room.password = "secret"
    rig.replace_room(None)
    rig.launch_game(server="")
    rig.play(rig.game.pick_up(102) + rig.game.quit())
    rig.start_bridge(server=None, password=None)
    rig.replace_room(rig.room)
    rig.settle()
    assert rig.room.checked() == {102}


@pytest.mark.parametrize("own", [None, "first"])
def test_earlier_games_room_is_not_sent_the_password_of_the_present_one(own):
    rig = Rig(password=own)
    first = rig.room = rig.rooms[ADDRESS] = Room(rig.world, password=own)
    rig.play()
    rig.replace_room(None)
    rig.play(rig.game.pick_up(102))
    rig.launch_game(small_world(seed="77"), server="other.test:38281")
    rig.settle()
    rig.start_bridge(password="second")
    rig.replace_room(first)
    rig.settle()
    assert first.checked() == {102}
    assert {each["password"] for each in first.said("Connect")} == {own}


def test_room_of_another_seed_hears_nothing_at_all():
    rig = Rig(password="secret")
    rig.replace_room(Room(small_world(seed="77")))
    rig.play()
    assert not rig.room.heard
    assert rig.snapshot().room.state == "wrong seed"
    assert len(rig.told("another seed (77)")) == len(rig.shown("another seed")) == 1


@pytest.mark.parametrize(
    ("change", "password", "words"),
    [
        (
            lambda room: setattr(room, "password", "secret"),
            None,
            "It needs a password. Type /password",
        ),
        (lambda room: setattr(room, "password", "secret"), "guess", "The password is wrong."),
        (lambda room: setattr(room.world.players[1], "name", "Other"), None, "no slot named Marine"),
        (
            lambda room: setattr(room.world.players[1], "game", "Chess"),
            None,
            "plays another game than Moonbase",
        ),
    ],
)
def test_refusal_is_explained_once_and_not_hammered(change, password, words):
    rig = Rig(password=password)
    rig.launch_game()
    change(rig.room)
    rig.settle()
    assert len(rig.told(words)) == len(rig.shown(words)) == 1
    assert {effect.refused for effect in rig.emitted if isinstance(effect, effects.Drop)} == {True}
    assert not rig.told("guess")


def test_password_given_later_is_tried_at_once():
    rig = Rig()
    rig.room.password = "secret"
    rig.play()
    assert rig.snapshot().waiting_for == "the room's password"
    rig.handle(events.Connect(None, "secret"))
    assert rig.emitted[-1].afresh
    rig.settle()
    assert rig.snapshot().waiting_for == ""


def test_loss_and_return_of_the_room_are_each_told_once(rig):
    rig.game.texts.clear()
    rig.notices.clear()
    rig.replace_room(None)
    for _ in range(5):
        rig.settle()
    rig.replace_room(rig.room)
    rig.settle()
    assert rig.game.texts == [
        "The room cannot be reached. Play on: your checks are kept.",
        "The room is back.",
    ]
    assert [notice.split(" the room")[0] for notice in rig.notices] == [
        "Lost",
        "Cannot reach",
        "Connected to",
    ]


def test_missing_address_is_asked_for():
    rig = Rig()
    rig.launch_game(server="")
    rig.settle()
    assert rig.snapshot().waiting_for == "the room's address"
    assert len(rig.told("/connect ADDRESS")) == len(rig.shown("/connect ADDRESS")) == 1


def test_address_given_before_a_game_starts_goes_to_that_game(rig):
    rig.play(rig.game.quit())
    other = small_world(seed="77")
    rig.rooms[ELSEWHERE] = Room(other)
    rig.handle(events.Connect(parse_address(ELSEWHERE)))
    rig.settle()
    rig.launch_game(other, server="")
    rig.settle()
    assert (rig.snapshot().room.state, rig.snapshot().room.address) == ("connected", ELSEWHERE)


def test_mistyped_addresses_do_not_push_out_the_one_that_worked(rig):
    for port in range(1, 9):
        rig.handle(events.Connect(parse_address(f"typo.test:{port}")))
        rig.settle()
    rig.start_bridge()
    rig.settle()
    assert rig.snapshot().room.state == "connected"


def test_stale_address_that_is_now_another_room_is_passed_over():
    rig = Rig()
    rig.rooms = {ADDRESS: Room(small_world(seed="77")), "https://room.test/room/abc": rig.room}
    rig.launch_game(server=f"archipelago://{ADDRESS}?room=abc")
    rig.settle()
    assert rig.snapshot().room.state == "connected"
    assert not rig.told("another seed")


def test_silent_room_is_dropped():
    rig = Rig()
    rig.launch_game()
    rig.read_log()
    rig.dial()
    rig.now += 31
    rig.handle(events.Tick())
    assert not rig.wires and rig.told("did not finish the login")


def test_hosted_room_is_woken_only_for_play_or_for_owed_checks(rig):
    def may_wake():
        rig.settle()
        (dial,) = rig.dials.values()
        return dial.may_wake

    rig.replace_room(None)
    assert may_wake()
    rig.now += 700
    assert not may_wake()
    rig.write(rig.game.pick_up(102) + rig.game.quit())
    rig.read_log()
    rig.now += 86400
    assert may_wake()


def test_room_of_a_game_long_over_is_left_alone(rig):
    rig.play(rig.game.quit())
    rig.replace_room(None)
    rig.now += 86400
    rig.settle()
    assert not rig.dials and rig.snapshot().room.state == "idle"


def test_expected_game_is_dialled_early_and_reads_nothing_of_a_crashed_one(rig):
    rig.room.death("Caddy", "fell")
    rig.relay()
    rig.rooms[ELSEWHERE] = Room(small_world(seed="77"))
    rig.handle(events.Expect(GameKey("77", "Marine", "Moonbase"), (parse_address(ELSEWHERE),)))
    rig.relay()
    assert not rig.lump.strip(b"\0")
    assert rig.rooms[ELSEWHERE].said("Connect") and not rig.room.clients


def test_asking_to_connect_leaves_a_good_connection_alone(rig):
    rig.handle(events.Connect(None))
    rig.settle()
    assert len(rig.room.said("Connect")) == 1


def test_trouble_of_a_game_that_is_about_to_start_is_told_as_its_own():
    rig = Rig()
    rig.replace_room(None)
    rig.handle(events.Expect(GameKey(rig.world.seed, "Marine", "Moonbase"), (parse_address(ADDRESS),)))
    rig.relay()
    (notice,) = rig.told("Cannot reach")
    assert notice.startswith("Cannot reach")


def test_password_that_the_host_sets_from_chat_is_not_repeated(rig):
    rig.play(rig.game.say("!admin /option password hunter2"))
    assert rig.shown("/option password ********") and "hunter2" not in repr(rig.news)
