"""The frames that DEHACKED patches change, and the things that they spawn as a map starts."""

from collections.abc import Iterator
from dataclasses import dataclass, field

# The mod's scanner watches for about four tics, and for as long again after each new item.
_TICS_WATCHED = 12
# A frame from here on leads to itself unless it is patched. Most of the game's own lead to the following one.
_FIRST_SPARE_FRAME = 1076
_SPAWNS = {"spawn": "unknown 1", "spawnobject": "args1"}
_JUMPS = {"randomjump": "unknown 1"}


@dataclass(slots=True)
class Frames:
    fields: dict[int, dict[str, int]] = field(default_factory=dict)
    """By their names in a patch, in lower case."""
    actions: dict[int, str] = field(default_factory=dict)
    """In lower case, without `A_`."""

    def spawned_at_once(self, first: int) -> Iterator[int]:
        """DEHACKED's numbers for what a thing with this first frame spawns, or may by a jump.

        A frame whose duration no patch gives ends the search: none of the game's own spawns an item.
        """
        earliest: dict[int, int] = {}
        # The engine cuts the first frame short at random, to as little as one tic.
        waiting = [(frame, min(tic, 1)) for frame, tic in self._following(first, 0)]
        while waiting:
            frame, tic = waiting.pop()
            if not frame or tic >= earliest.get(frame, _TICS_WATCHED + 1):
                continue
            earliest[frame] = tic
            action, fields = self.actions.get(frame, ""), self.fields.get(frame, {})
            if action in _SPAWNS:
                yield fields.get(_SPAWNS[action], 0)
            elif action in _JUMPS or action.startswith("jumpif"):
                waiting.append((fields.get(_JUMPS.get(action, "args1"), 0), tic))
            waiting += self._following(frame, tic)

    def line_effects(self) -> Iterator[tuple[int, int]]:
        for frame, action in self.actions.items():
            if action == "lineeffect":
                fields = self.fields.get(frame, {})
                yield fields.get("unknown 1", 0), fields.get("unknown 2", 0)

    def _following(self, frame: int, tic: int) -> Iterator[tuple[int, int]]:
        fields = self.fields.get(frame, {})
        if (duration := fields.get("duration", -1)) >= 0:
            yield fields.get("next frame", frame + (frame < _FIRST_SPARE_FRAME)), tic + duration
