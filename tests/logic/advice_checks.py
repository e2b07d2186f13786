"""What must hold of the needs and gains, by any judge of what an inventory puts in logic."""

from collections import Counter


def lesser(needs):
    """Each with one copy left out."""
    return [Counter(needs) - Counter([item]) for item in needs]


def needs_by_location(tracker, needs):
    return {location: needs.of(condition) for condition, ids in tracker.locations.items() for location in ids}


def wins(tracker, totals, levels, required):
    tokens = tracker.tokens_in_logic(totals, ())
    return len(tokens) >= levels and tokens >= set(required)
