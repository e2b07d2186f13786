"""The room's coloured text in the game's colours."""

from collections.abc import Iterable, Iterator

from apbridge.archipelago.text import Span
from ipc.messages import Colour, Coloured
from ipc.releases import Release

_GAME_COLOURS: dict[str | None, Colour] = {
    "black": "BLACK",
    "red": "RED",
    "green": "GREEN",
    "yellow": "TAN",
    "blue": "BLUE",
    "magenta": "PURPLE",
    "cyan": "CYAN",
    "white": "WHITE",
    "plum": "VIOLET",
    "slateblue": "BLUE",
    "salmon": "RED",
}
_OLDER_COLOURS: dict[str | None, Colour] = {**_GAME_COLOURS, "plum": "PURPLE"}


def paint(spans: Iterable[Span], release: Release) -> Coloured:
    colours = _GAME_COLOURS if release.has_violet else _OLDER_COLOURS
    return tuple((text, colours.get(colour)) for text, colour in spans if text)


def lines_of(spans: Iterable[Span]) -> Iterator[list[Span]]:
    """Split at line breaks, and leave out blank lines."""
    lines: list[list[Span]] = [[]]
    for text, colour in spans:
        first, *others = text.split("\n")
        lines[-1].append(Span(first, colour))
        lines += ([Span(other, colour)] for other in others)
    return (line for line in lines if any(span.text.strip() for span in line))
