"""Which keys open which of the engine's locks."""

from collections.abc import Collection

_RED = frozenset({"RedCard", "RedSkull", "KeyGreen", "ChexRedCard"})
_BLUE = frozenset({"BlueCard", "BlueSkull", "KeyBlue", "ChexBlueCard"})
_YELLOW = frozenset({"YellowCard", "YellowSkull", "KeyYellow", "ChexYellowCard"})
_SKULLS = frozenset({"RedSkull", "BlueSkull", "YellowSkull"})
_DOOM = _SKULLS | {"RedCard", "BlueCard", "YellowCard"}
_COLOURS = (_RED, _BLUE, _YELLOW)
KEYS = _RED | _BLUE | _YELLOW

# A lock needs one key from each of its groups.
_LOCKS: dict[int, tuple[frozenset[str], ...]] = {
    **{1 + n: (colour - _SKULLS,) for n, colour in enumerate(_COLOURS)},
    **{4 + n: (colour & _SKULLS,) for n, colour in enumerate(_COLOURS)},
    **{129 + n: (colour,) for n, colour in enumerate(_COLOURS)},
    **{132 + n: (colour & _DOOM,) for n, colour in enumerate(_COLOURS)},
    100: (KEYS,),
    228: (KEYS,),
    229: _COLOURS,
    101: tuple(part for colour in _COLOURS for part in (colour - _SKULLS, colour & _SKULLS)),
}


def opens(keys: Collection[str], lock: int) -> bool:
    return lock in _LOCKS and all(not group.isdisjoint(keys) for group in _LOCKS[lock])


def keys_for(lock: int) -> frozenset[str]:
    """Every key that has a part in opening it."""
    return frozenset().union(*_LOCKS.get(lock, ()))
