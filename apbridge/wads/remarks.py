"""What the reading of some files has to tell its user."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

_MOST_NAMED = 8
_SHOWN_OF_A_CAUSE = 3


class Cause(Enum):
    """The gravest first. Each value heads its warnings."""

    WRONG_GAME = "The game may be the wrong one, and then so are the items"
    PATCH = "A DEHACKED patch was not applied, so items may be mistaken for others"
    UNPLAYABLE = "A map cannot be played"
    MISTAKE = "A file has a mistake"
    OTHER = "Something was not done as asked"
    MISSED_ITEM = "Items are missing from the logic, or listed as what they replace"
    SCRIPTS = "Scripts were not run"
    UNKNOWN_THING = "Things that the game does not have were left out"
    GUESS = "The heights of some items are a guess"
    SCRIPTED_THING = "Things from DECORATE or ZScript that do not seem to be items were left out"


_SETTLED_BY_THE_ENGINE = (Cause.MISSED_ITEM, Cause.SCRIPTS, Cause.GUESS, Cause.SCRIPTED_THING)


class _Warning(NamedTuple):
    cause: Cause
    text: str
    subject: str


@dataclass(slots=True)
class Remarks:
    notes: list[str] = field(default_factory=list)
    """Choices that were made for the user."""
    _found: list[_Warning] = field(default_factory=list)

    def warn(self, place: str, problem: str, cause: Cause = Cause.OTHER, subject: str = "") -> None:
        """`subject` is a word or two that stand for the warning where it is not shown in full."""
        self._found.append(_Warning(cause, f"{place}: {problem}", subject))

    @property
    def warnings(self) -> list[str]:
        """In the order found."""
        return [warning.text for warning in self._found]

    @property
    def engine_knows_better(self) -> bool:
        """With the wrong game, the engine would be as wrong."""
        causes = {warning.cause for warning in self._found}
        return Cause.WRONG_GAME not in causes and not causes.isdisjoint(_SETTLED_BY_THE_ENGINE)

    def take_over(self, other: "Remarks", *causes: Cause) -> None:
        self._found += [warning for warning in other._found if warning.cause in causes]

    def grouped(self, *, show_all: bool) -> Iterator[str]:
        """The warnings as lines to print, under a heading for each cause."""
        for cause in Cause:
            if not (found := [warning for warning in self._found if warning.cause is cause]):
                continue
            yield f"warning: {cause.value}" + (f" ({len(found):,}):" if len(found) > 1 else ":")
            shown = len(found) if show_all or len(found) == _SHOWN_OF_A_CAUSE + 1 else _SHOWN_OF_A_CAUSE
            yield from (f"  {warning.text}" for warning in found[:shown])
            if rest := found[shown:]:
                subjects = some_of(dict.fromkeys(warning.subject for warning in rest if warning.subject))
                yield f"  ... and {len(rest):,} more, which --all shows" + (
                    f": {subjects}" if subjects else ""
                )


def some_of(names: Iterable[str], most: int = _MOST_NAMED) -> str:
    names = list(names)
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")


def quoted(argument: str) -> str:
    """For a command that the user is to type, in any system's shell."""
    return argument if re.fullmatch(r"[\w./\\:+=,-]+", argument) else f'"{argument}"'
