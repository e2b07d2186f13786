"""Placing a game's progression items by the method of Archipelago's generator, to see whether that succeeds.

It takes the items in random order, and puts each in a place that can be reached with all those still to be
placed. Where there is none, it takes over the place of an earlier item, which goes back into the pool.
"""

from collections import Counter, deque
from collections.abc import Iterable
from random import Random

from apbridge.logic.circuit import Condition
from apbridge.logic.model import Map
from apbridge.logic.solo import SoloGame

_MOST_SWAPS_OF_AN_ITEM = 2


def cut_off_maps(game: SoloGame) -> list[Map]:
    """Those with a place or an exit that is out of reach even with the whole pool."""
    lacking = _Fill(game).reach(game.pool)
    places = [*game.places, *((place, map) for place, map, _ in game.exits)]
    return list(dict.fromkeys(map for place, map in places if lacking[place] > 0))


def can_be_filled(game: SoloGame, random: Random) -> bool:
    """One attempt. It assumes that no map is cut off."""
    if game.lacks_filler or len(game.pool) > len(game.places):
        return False
    return _Fill(game).run(random)


class _Fill:
    """What a player can reach is a list of how much each condition still lacks: nothing, if it holds."""

    def __init__(self, game: SoloGame) -> None:
        self._game = game
        self._by_item = game.thresholds.by_item
        # A place passes its item on as a condition does its truth, so both are in one table.
        self._leads_to = [list(each) for each in game.thresholds.dependents]
        for place, _, item in game.exits:
            self._leads_to[place] += self._by_item.get(item, ())
        self._filled: list[tuple[Condition, int]] = []
        self._swaps: Counter[tuple[int, bool]] = Counter()

    def reach(self, items: Iterable[int]) -> list[int]:
        lacking = list(self._game.thresholds.needs)
        free = [after for place in range(3) if not lacking[place] for after in self._leads_to[place]]
        return self._grow(lacking, [*self._game.held, *items], free)

    def _grow(self, lacking: list[int], items: Iterable[int], news: list[Condition]) -> list[int]:
        leads_to, by_item = self._leads_to, self._by_item
        news += [condition for item in items for condition in by_item.get(item, ())]
        for condition in news:
            lacking[condition] -= 1
            if not lacking[condition]:
                news += leads_to[condition]
        return lacking

    def run(self, random: Random) -> bool:
        empty = [place for place, _ in self._game.places]
        random.shuffle(empty)
        pool = deque(random.sample(self._game.pool, len(self._game.pool)))
        while pool:
            item = pool.pop()
            lacking = self.reach(pool)
            at = next((at for at, place in enumerate(empty) if lacking[place] <= 0), None)
            if at is not None:
                self._put(empty.pop(at), item)
            elif (displaced := self._swap(item, lacking)) is not None:
                pool.appendleft(displaced)
            else:
                return False
        lacking = self.reach(())
        return all(lacking[place] <= 0 for place, _ in self._filled)

    def _put(self, place: Condition, item: int) -> None:
        self._filled.append((place, item))
        self._leads_to[place] += self._by_item.get(item, ())

    def _swap(self, item: int, lacking: list[int]) -> int | None:
        """Returns the displaced item. As a last resort, it is trusted to turn up in time somewhere else."""
        for is_last_resort in (False, True):
            for at, (place, other) in enumerate(self._filled):
                if other == item or self._swaps[other, is_last_resort] >= _MOST_SWAPS_OF_AN_ITEM:
                    continue
                if lacking[place] <= 0 or (is_last_resort and self._opens(at, lacking)):
                    self._swaps[other, is_last_resort] += 1
                    del self._filled[at]
                    for condition in self._by_item.get(other, ()):
                        self._leads_to[place].remove(condition)
                    self._put(place, item)
                    return other
        return None

    def _opens(self, at: int, lacking: list[int]) -> bool:
        """Whether the item in a place that is out of reach would bring that place within reach."""
        place, item = self._filled[at]
        return self._grow(list(lacking), [item], [])[place] <= 0
