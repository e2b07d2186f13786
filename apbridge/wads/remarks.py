"""What the reading of some files has to tell its user."""

from collections.abc import Iterable
from dataclasses import dataclass, field

_MOST_NAMED = 8


@dataclass(slots=True)
class Remarks:
    warnings: list[str] = field(default_factory=list)
    """Where the engine's own scan could come out differently."""
    notes: list[str] = field(default_factory=list)
    """Choices that were made for the user."""

    def warn(self, place: str, problem: str) -> None:
        self.warnings.append(f"{place}: {problem}")


def some_of(names: Iterable[str]) -> str:
    names = list(names)
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
