"""How many copies of each key a running game holds, as far as its saves show.

The game adds a copy for every ITEM, and its log says neither what it holds nor which save it has loaded.

1. A save that it writes now shows exactly what it holds.
2. It saves whenever it goes from one level to another. So a level that it enters without saving was
   loaded, and the latest save of that map is taken to be the one.

If the player chose an older one, the next save puts the count right.
"""

from collections import Counter
from collections.abc import Collection

from apbridge.bridge.context import Context
from apbridge.bridge.saved import Document
from apbridge.bridge.seed import Save

HUB = "GZAPHUB"

_AUTOSAVE_PATIENCE = 8.0
_MARGIN = 1.5
"""Seconds between an ACK and a save, within which their order is not known."""


class KeyCount:
    def __init__(self, context: Context, saved: Document) -> None:
        self._context = context
        self._transaction: int = saved.get("transaction", 0)
        self._believed_until: float = context.now
        """No save up to this time has anything more to tell."""
        self._map: str = saved.get("loading", "")
        self._is_first_map: bool = saved.get("is_first_map", False)
        self._entered_at = context.now
        self._given_since: Counter[int] = Counter()

    def save(self) -> Document:
        return {"transaction": self._transaction, "loading": self._map, "is_first_map": self._is_first_map}

    def entered(self, map_name: str, *, is_first: bool) -> None:
        self._map, self._entered_at = map_name, self._context.now
        self._is_first_map |= is_first
        self._given_since.clear()

    def given(self, key: int) -> None:
        self._given_since[key] += 1
        self._believed_until = self._context.now + _MARGIN

    def review(self, saves: Collection[Save], starting: Counter[int]) -> Counter[int] | None:
        """What the game holds, or None if there is no news. `starting` is what a new game holds."""
        latest = max(saves, key=lambda save: save.time, default=None)
        if latest and self._believed_until < latest.time <= self._context.now + _MARGIN:
            self._believed_until, self._map, self._is_first_map = latest.time, "", False
            self._transaction = latest.transaction
            return _held_in(latest)
        is_first = self._is_first_map
        if not self._map or (not is_first and self._context.is_within(_AUTOSAVE_PATIENCE, self._entered_at)):
            return None
        candidates = (save for save in saves if save.map == self._map)
        loaded = max(candidates, key=lambda save: save.time, default=None)
        self._map, self._is_first_map = "", False
        if is_first and not loaded:
            return starting + self._given_since
        if not loaded or loaded.transaction <= self._transaction:
            return None
        if not is_first and latest and latest.time > self._entered_at - _MARGIN:
            return None
        # New Game leads to the hub too, and then any save that is loaded later replaces the state.
        self._transaction = 0 if loaded.map == HUB else loaded.transaction
        return _held_in(loaded) + self._given_since


def _held_in(save: Save) -> Counter[int]:
    return Counter({key: int(copies) for key, copies in save.keys})
