"""Taking off what chat programs, word processors and keyboards add to an address."""

import re
from unicodedata import category

# Marks that may begin or end an address itself, as in `[::1]` or a room's id. Any other is stripped.
_LEADING_MARKS = re.compile(r"(?:[^\w\[:/-]|-\s|/connect\b)*", re.IGNORECASE)
_LAST_OF_ADDRESS = re.compile(r".*[\w\]:/@-]", re.DOTALL)

_WRAPPERS = [
    re.compile(pattern, re.DOTALL)
    for pattern in (
        r"\[.*?\]\((.*)\)\W*",  # a Markdown link
        r"\[(?![0-9A-Fa-f.]*:[0-9A-Fa-f.]*:[0-9A-Fa-f:.]*\])(.*)\]\W*",  # brackets, but not IPv6's own
        r"_(.*)_[^\w-]*",  # italics or underlining
        r"([^@|]*://[^@|]*)\|[^@|]*>\W*",  # Slack's <link|label>
    )
]

_FULL_WIDTH_TO_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_LOOKALIKES = _FULL_WIDTH_TO_ASCII | str.maketrans("\u3002\u2236\ufe55\u2010\u2011", ".::--")


def unwrapped(text: str) -> str:
    """Without the quotes, marks and spaces around it. Nothing between its ends changes."""
    while True:
        text = _LEADING_MARKS.sub("", text, count=1)
        if not (inner := next(filter(None, (each.fullmatch(text) for each in _WRAPPERS)), None)):
            return without_trailing_marks(text)
        text = inner[1]


def without_trailing_marks(text: str) -> str:
    return kept[0] if (kept := _LAST_OF_ADDRESS.match(text)) else ""


def as_typed(text: str) -> str:
    """Without invisible characters, Markdown's escapes and spaces at a colon. Not for a password."""
    visible = "".join(each for each in text if category(each) != "Cf").translate(_LOOKALIKES)
    unescaped = re.sub(r"\\(?=[\W_])", "", visible).replace("&amp;", "&")
    return ":".join(part.strip() for part in unescaped.split(":"))
