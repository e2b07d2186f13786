"""DECORATE, ZScript and ACS. Only the engine can run them, so they are read just enough for a warning."""

import re
import struct
from collections.abc import Callable, Iterator

from apbridge.wads.game.actors import Actors
from apbridge.wads.lumps import Lump
from apbridge.wads.remarks import Cause, Remarks, some_of
from apbridge.wads.tokens import without_comments

_INCLUDE = re.compile(r'^[ \t]*#include[ \t]+"?([^"\r\n]+)', re.IGNORECASE | re.MULTILINE)
_HEADER = re.compile(
    r"(?:^|\})[ \t]*(?:actor|class|pickup)\s+\"?([\w.]+)([^{};]{0,200})\{", re.I | re.MULTILINE
)
_REPLACES = re.compile(r'\breplaces\s+"?(\w+)', re.IGNORECASE)
_MOST_REPLACEMENTS = 40
_PARENT = re.compile(r'"?\s*:\s*"?([\w.]+)')
_NUMBER = re.compile(r"(?<![\w.-])[0-9]{1,5}(?![\w.])")


def review_classes(lump: Lump, actors: Actors, find: Callable[[str], Lump | None], remarks: Remarks) -> None:
    """Warn of a DECORATE or ZSCRIPT lump, and mark the thing numbers that it takes."""
    classes = [header for text in _with_includes(lump, find) for header in _HEADER.findall(text)]
    for name, rest in classes:
        if parent := _PARENT.match(rest):
            actors.parents[name.lower()] = parent[1].lower()
    language = "ZScript" if lump.name == "ZSCRIPT" else "DECORATE"
    of_items: list[str] = []
    others: list[str] = []
    for name, rest in classes:
        if replaced := _REPLACES.search(rest):
            actors.replaced[replaced[1].lower()] = name.lower()
            is_item = actors.seems_an_item(replaced[1]) or actors.seems_an_item(name)
            (of_items if is_item else others).append(f"{name} replaces {replaced[1]}")
        if number := _NUMBER.search(rest):
            actors.by_number.pop(int(number[0]), None)
            actors.scripted[int(number[0])] = name
            others.append(f"{name} is thing {number[0]}")
    details = some_of(of_items, _MOST_REPLACEMENTS) or some_of(others, 3)
    remarks.warn(
        lump.place,
        f"{language} could change the items, and was not run" + (f": {details}" if details else ""),
        Cause.MISSED_ITEM if of_items else Cause.SCRIPTS,
    )


def _with_includes(lump: Lump, find: Callable[[str], Lump | None]) -> Iterator[str]:
    seen, waiting = {lump}, [lump]
    for current in waiting:
        text = without_comments(current.text())
        yield text
        folder = current.path.rpartition("/")[0]
        for name in _INCLUDE.findall(text):
            included = find(
                f"{folder}/{name[2:]}" if name.startswith("./") and folder else name.removeprefix("./")
            )
            if included and included not in seen:
                seen.add(included)
                waiting.append(included)


def has_acs(behavior: bytes) -> bool:
    """Editors write a BEHAVIOR lump even for a map with no scripts."""
    if len(behavior) < 12:
        return False
    magic, directory = struct.unpack_from("<4sI", behavior)
    if magic != b"ACS\0" or behavior[max(directory - 4, 0) : directory] in (b"ACSE", b"ACSe"):
        return b"SPTR" in behavior or b"LOAD" in behavior or not magic.startswith(b"ACS")
    return behavior[directory : directory + 4] != bytes(4)
