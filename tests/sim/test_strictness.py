"""A stand-in that accepted anything would prove nothing."""

import pytest

from apbridge.sim.game import Game, GameBroken
from apbridge.sim.room import Closes, Room
from apbridge.sim.world import small_world

_SIZE = 32768


def lump(*messages):
    return "".join(f"{n:04}|{each}\x17" for n, each in enumerate(messages)).replace("|", "\x1f").encode()


@pytest.mark.parametrize(
    ("contents", "harm"),
    [
        (lump(*["CHECKED|1"] * 700), "bytes of commands"),
        (lump("PEEK|MAP02|102|a|b"), "PEEK at"),
        (lump("PEEK|MAP01|101|a|b"), "PEEK at"),
        (lump("PEEK|MAP01|MAP01 - Chainsaw|a|b"), "for an id"),
        (lump("DEATH|a|b\nc"), "control character"),
        (lump("DEATH|a|b\\nc"), "backslash"),
        (lump("TEXT|Player: hi"), "pass for the player's chat"),
        (lump("ITEM|1"), "with 1 fields"),
        (lump("ITEM|4|2", "ITEM|4|2", "ITEM|4|2"), "has not given"),
        (b"9\x1fCHECKED\x1f1\x1710\x1fCHECKED\x1f2\x17", "ascending"),
        (b"1\x1fTEXT\x1f[AP]\xc3\x17", "inside a character"),
        (b"1\x1fCHECK", "half a message"),
        (bytes(_SIZE + 1), "size changed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_game_fails_on_what_would_harm_the_real_one(contents, harm):
    (game := Game(small_world(), _SIZE)).enter()
    with pytest.raises(GameBroken, match=harm):
        game.poll(contents.ljust(_SIZE, b"\0"))


@pytest.mark.parametrize(
    "frame",
    [b"[]", "nonsense", "[{}]", '[{"cmd":"Connect","name":"Marine"}]', "[" + " " * 2**20 + "]"],
    ids=len,
)
def test_room_closes_on_what_the_real_one_closes_on(frame):
    room = Room(small_world())
    with pytest.raises(Closes):
        room.receive(room.join(lambda frame: None), frame)
