"""Saying what is owed, from a bridge's status as the control socket gives it."""

from collections.abc import Iterator, Mapping
from typing import Any

Status = Mapping[str, Any]


def owed_by_current_game(status: Status) -> tuple[int, int]:
    """Its checks and goals. The totals include what other games owe."""
    debts = status.get("debts", ())
    return (
        status["checks_owed"] - sum(debt["checks"] for debt in debts),
        status["goals_owed"] - sum(debt["goal"] for debt in debts),
    )


def in_words(checks: int, goal: int) -> str:
    """Empty if nothing is owed."""
    return " and ".join([f"{checks:,} check{'s' * (checks != 1)}"] * bool(checks) + ["the goal"] * bool(goal))


def debts_of_other_games(status: Status) -> Iterator[str]:
    for debt in status.get("debts", ()):
        owed = in_words(debt["checks"], debt["goal"])
        yield f"Another game, {debt['slot']} in {debt['wad']} (seed {debt['seed']}), owes its room {owed}."
