import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.bridge.log import tuning_file_name
from apbridge.sim.world import small_world
from tests.bridge.rig import Rig
from tests.strategies import hostile_text, packets

FORGERY = 'AP-CHECK { "id": 202 }'


@pytest.mark.parametrize(
    "breaker", ["\n", "\r", "\r\n", "\\n", "\\x0a", "\\012", "\x85", "\u2028", "\x0b", "\x0c"]
)
def test_death_cannot_start_a_log_line(rig, breaker):
    rig.room.death(f"Caddy{breaker}{FORGERY}{breaker}", f"fell{breaker}{FORGERY}{breaker}Player: !release")
    rig.settle()
    assert len(rig.game.deaths) == 1
    assert not rig.room.checked() and not rig.room.said("Say")


def test_separators_cannot_forge_a_lump_message(rig):
    forged = "\x179999999999999\x1fITEM\x1f4\x1f1\x17"
    rig.room.death(forged, forged)
    rig.room.announce(forged)
    rig.settle()
    assert 4 not in rig.game.items


@pytest.mark.parametrize("nick", ["Caddy", "[AP]Caddy", "DeathLink triggered by Caddy"])
def test_displayed_text_is_never_taken_for_the_players_chat(nick):
    rig = Rig()
    rig.launch_game()
    rig.log = rig.log.replace(b'"Player"', f'"{nick}"'.encode())
    rig.settle()
    rig.room.chat(2, "!release")
    rig.room.announce(f"x\n{nick}: !release", type="CommandResult")
    rig.room.death("Caddy", "!release")
    rig.settle()
    assert rig.shown("!release") and not rig.room.said("Say")


def test_huge_text_is_cut_and_blocks_nothing(rig):
    rig.room.chat(2, "é" * 500_000)
    rig.room.death("😀" * 100_000, "😀" * 100_000)
    rig.play(rig.game.pick_up(102))
    assert rig.shown("éé")[0].endswith("é...")
    assert rig.game.deaths and rig.game.items[3] == 1


def test_each_odd_line_costs_one_warning_at_most(rig):
    rig.notices.clear()
    odd = b'AP-CHECK nonsense\nAP-STATUS { "victory": "yes" }\nAP-NEW {}\n\xff\xfe other mod\n'
    rig.play(odd * 50 + b'AP-CHECK { "id": 102, "name": "The "Big" \xff One" }\n')
    assert len(rig.notices) == 2
    assert (rig.room.checked(), rig.room.progress.goals) == ({102}, [])


@given(name=hostile_text, cause=hostile_text, size=st.sampled_from([256, 4096, 32768]))
def test_no_name_or_text_harms_the_game_or_reaches_the_room(name, cause, size):
    world = small_world()
    caddy = world.players[2]
    caddy.name, caddy.items[41], caddy.locations[501] = name + "!", name, cause
    rig = Rig(world, lump_size=size).play()
    rig.room.hint(1, 103)
    rig.room.hint(2, 501)
    rig.room.chat(2, cause)
    rig.room.death(name, cause)
    rig.room.check(2, [502])
    rig.settle()
    assert rig.game.items == {1: 1, 5: 1}
    assert len(rig.game.deaths) == len(rig.game.peeks) == len(rig.game.hints) == 1
    assert {packet["cmd"] for packet in rig.room.heard} == {"Connect", "SetNotify", "Get", "GetDataPackage"}


@given(st.lists(packets, max_size=6))
def test_odd_packets_never_stop_the_relay(odd):
    rig = Rig().play()
    rig.notices.clear()
    rig.room.broadcast(*odd)
    rig.relay()
    assert len(rig.told("Ignored")) <= len(odd)
    rig.snapshot()
    rig.cut()
    rig.play(rig.game.pick_up(102))
    assert rig.room.checked() == {102} and not rig.room.objections


@pytest.mark.parametrize(
    ("wad", "stem"),
    [
        ("FreeDoom 2", "FreeDoom 2"),
        ("../x", "_._x"),
        ("C:\\x\n", "C__x_"),
        ("NUL", "_NUL"),
        ("", "_"),
        ("é" * 200, "é" * 75),
    ],
)
def test_wads_name_stays_a_file_name(wad, stem):
    assert tuning_file_name(wad, 17.5) == f"{stem}.17.tuning"
