"""Other people's text, made fit for networks that carry lines."""

import re
import textwrap
import unicodedata

# Controls, direction overrides and lone surrogates.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_ASCII_FOR = str.maketrans(
    {"\u2018": "'", "\u2019": "'", "\u201c": '"', "\u201d": '"', "\u2013": "-", "\u2014": "-", "\xdf": "ss"}
)
_INDENT = "  "


def one_line(text: str) -> str:
    """With a space for each line break or other control character."""
    return _UNSAFE.sub(" ", text)


def to_ascii(text: str) -> str:
    """One line. Letters lose their accents, and what has no likeness in ASCII becomes `?`."""
    if not text.isascii():
        decomposed = unicodedata.normalize("NFKD", one_line(text).translate(_ASCII_FOR))
        bare = "".join(char for char in decomposed if not unicodedata.combining(char))
        text = bare.encode("ascii", "replace").decode()
    return one_line(text)


def canonical(text: str) -> str:
    """For comparing what was typed in two places, with their own forms of accents and spaces."""
    return unicodedata.normalize("NFKC", text).strip()


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def plain_lines(text: str, *, width: int | None = None, most: int = 50, ascii: bool = False) -> list[str]:
    """At most `most` lines of at most `width` characters, without control characters.

    Later lines are indented, so that none passes for a message of its own.
    """
    lines: list[str] = []
    for source in re.split("[\r\n]", text):
        line = (to_ascii if ascii else one_line)(source).rstrip()
        indent = _INDENT if lines else ""
        if width is not None and len(indent + line) > width:
            line = line[: width * (most + 1)]
            lines += textwrap.wrap(
                line, width, initial_indent=indent, subsequent_indent=_INDENT, break_on_hyphens=False
            )
        elif line:
            lines.append(indent + line)
        if len(lines) > most:
            last = lines[most - 1] + "..."
            return [*lines[: most - 1], shorten(last, width or len(last))]
    return lines
