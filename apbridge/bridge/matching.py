"""Finding names by the part of them that a player types."""

import re
from collections.abc import Callable, Iterable, Sequence
from unicodedata import combining, normalize

_WORD = re.compile(r"-?\d+\b|\w+")
_MOST_LISTED = 8


def has_words(typed: str) -> Callable[[str], bool]:
    """Each typed word must be in the name, whatever its case, accents and punctuation."""
    words = _WORD.findall(_plain(typed))
    return lambda name: all(map(_plain(name).__contains__, words))


def best_matches(typed: str, names: Iterable[str]) -> list[str]:
    """Those that are exactly what was typed; else those with all of its words whole; else in part."""
    fitting = {name: _WORD.findall(_plain(name)) for name in filter(has_words(typed), names)}
    words = _WORD.findall(_plain(typed))
    return (
        [name for name in fitting if name == typed.strip()]
        or [name for name, its_words in fitting.items() if its_words == words]
        or [name for name, its_words in fitting.items() if set(words) <= set(its_words)]
        or list(fitting)
    )


def some_of(names: Sequence[str], most: int = _MOST_LISTED) -> str:
    return "; ".join(names[:most]) + f"; and {len(names) - most:,} more" * (len(names) > most)


def _plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(each for each in normalize("NFKD", text.casefold()) if not combining(each))
