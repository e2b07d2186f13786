"""The level while things are moving: what has been set off, and where that puts each height at each time."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from apbridge.tune.movers import Course, Motion, height_at
from apbridge.tune.stage import Heights

_GRAIN = 8
"""A moving height is looked at each time that it has gone this far."""
_MOST_LOOKS = 32


@dataclass(slots=True, eq=False)
class Scene:
    """Time counts from the first thing that was set off."""

    courses: dict[int, Course] = field(default_factory=dict)
    ends: dict[int, float] = field(default_factory=dict)
    """What each slot holds when all is still."""
    zone: frozenset[int] = frozenset()
    """The slots whose heights change."""
    until: float = 0
    depth: int = 0
    """How many things have been set off."""
    is_vague: bool = False
    """Whether its times are only bounds, so that the player can do nothing but wait."""
    _changes: tuple[tuple[int, float], ...] | None = None
    _extremes: dict[object, dict[int, float]] = field(default_factory=dict)
    _times: dict[frozenset[int], list[float]] = field(default_factory=dict)

    def then(self, motions: Iterable[Motion], time: float) -> "Scene":
        courses, ends, zone = dict(self.courses), dict(self.ends), set(self.zone)
        until = self.until
        for slot, course, end in motions:
            ends[slot] = end
            if course:
                courses[slot] = tuple((time + when, height) for when, height in course)
                until = max(until, courses[slot][-1][0])
                if any(height != end for _, height in course):
                    zone.add(slot)
        return Scene(courses, ends, frozenset(zone), until, self.depth + 1)

    def is_busy(self, slot: int, time: float) -> bool:
        return slot in self.courses and time < self.courses[slot][-1][0]

    def changes(self, before: Heights) -> tuple[tuple[int, float], ...]:
        """`before` must be the state that the scene began in."""
        if self._changes is None:
            self._changes = tuple(sorted(each for each in self.ends.items() if before[each[0]] != each[1]))
        return self._changes

    def times(self, slots: frozenset[int]) -> list[float]:
        """The times at which it is worth looking at these slots."""
        if (moving := slots & self.zone) not in self._times:
            times: set[float] = set()
            for course in map(self.courses.__getitem__, moving):
                for (start, before), (end, after) in itertools.pairwise(course):
                    looks = min(math.ceil(abs(after - before) / _GRAIN), _MOST_LOOKS) or 1
                    times.update(start + (end - start) * n / looks for n in range(looks + 1))
                times.add(course[-1][0] + 1)
            self._times[moving] = sorted(times)
        return self._times[moving]

    def rests(self, slots: frozenset[int]) -> list[float]:
        """Just the times at which one of them stops."""
        return sorted({time for slot in slots & self.zone for time, _ in self.courses[slot][1::2]})

    def extreme(self, choose: Callable[[Iterable[float]], float], before: Heights) -> Heights:
        """With each height at its highest, or its lowest."""
        if choose not in self._extremes:
            self._extremes[choose] = {n: choose(height for _, height in self.courses[n]) for n in self.zone}
        heights = Moment(self, math.inf, before)
        heights.update(self._extremes[choose])
        return heights

    def at(self, time: float, before: Heights) -> Heights:
        return Moment(self, time, before) if self.ends else before


class Moment(dict[int, float]):
    __slots__ = ("_before", "_scene", "_time")

    def __init__(self, scene: Scene, time: float, before: Heights) -> None:
        self._scene, self._time, self._before = scene, time, before

    def __missing__(self, slot: int) -> float:
        scene = self._scene
        if slot not in scene.ends:
            value = self._before[slot]
        elif (course := scene.courses.get(slot)) and self._time <= course[-1][0]:
            value = height_at(course, self._time)
        else:
            value = scene.ends[slot]
        self[slot] = value
        return value


STILL = Scene()
