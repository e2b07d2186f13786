"""Variations of the small world, with the rules that their patches would give."""

from apbridge.bridge.seed import Rules
from apbridge.sim.world import Placement, small_world

CLEAR = {"MAP01": 6, "MAP02": 7}
KEY = 4


def rules(*, solo=False, levels=2, must_clear=(), copies=1):
    return Rules(solo, levels, list(must_clear), dict(CLEAR), [[KEY, copies, 0]])


def with_clear_tokens(*seed):
    """Each exit holds its level's token, and Caddy's Hole 2 opens MAP02."""
    world = small_world(*seed)
    marine = world.players[1]
    marine.items |= {token: f"Level Clear ({name})" for name, token in CLEAR.items()}
    marine.placements |= {101: Placement(CLEAR["MAP01"], 1), 201: Placement(CLEAR["MAP02"], 1)}
    world.players[2].placements[502] = Placement(2, 1)
    return world


def three_red_keys():
    world = small_world()
    world.players[2].placements = dict.fromkeys([501, 502, 503], Placement(KEY, 1))
    return world


def solo_world():
    world = small_world("10000000000000000001")
    del world.players[2]
    world.players[1].placements |= dict.fromkeys([103, 202], Placement(5, 1))
    return world
