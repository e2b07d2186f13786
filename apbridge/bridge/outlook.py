"""Whether the goal is in logic, and what it lacks."""

from collections.abc import Container, Mapping
from typing import Protocol

from apbridge.archipelago.room import Room
from apbridge.bridge.seed import Rules

UNKNOWN_GOAL = "What wins this game is not known: only its patch says, and the bridge has not found that."
_MOST_NAMED = 6


class _Tracker(Protocol):
    def tokens_in_logic(self, totals: Mapping[int, int], checked: Container[int]) -> set[int]: ...


def outlook(rules: Rules | None, tracker: _Tracker, room: Room) -> tuple[bool | None, str]:
    """Whether it is go mode, or None if that is not known, and a sentence or two on it."""
    if not rules or not rules.clear_tokens:
        return None, UNKNOWN_GOAL
    tokens = tracker.tokens_in_logic(room.totals, room.checked)
    cleared = sum(bool(room.totals[token]) for token in tokens)
    if not rules.why_not_won(tokens):
        return True, "Go mode: the goal is in logic."
    lacks = []
    if (levels := rules.levels_to_clear) > len(tokens):
        within_reach = f"{cleared} cleared, {len(tokens) - cleared} more in logic"
        lacks.append(f"{levels - len(tokens)} of the {levels} levels that it takes ({within_reach})")
    if shut := [name for name in rules.must_clear if rules.clear_tokens.get(name, 0) not in {0, *tokens}]:
        more = f" and {len(shut) - _MOST_NAMED} more" * (len(shut) > _MOST_NAMED)
        lacks.append(f"a way through {', '.join(shut[:_MOST_NAMED])}{more}")
    return False, f"The goal lacks {', and '.join(lacks)}."
