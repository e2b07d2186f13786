"""The escape sequences in a BBS's output."""

import re

CONTROL_SEQUENCE = re.compile(rb"\x1b\[[0-?]*[ -/]*[@-~]")
UNFINISHED_SEQUENCE = re.compile(rb"\x1b(?:\[[0-?]{0,40}[ -/]{0,4})?\Z")
COLOUR = re.compile(rb"\x1b\[[0-9;]*m")
RUB_OUT = b"\b \b"


def bare(raw: bytes) -> str:
    """A line as it reads: no escape sequences or controls, and without what was rubbed out."""
    raw = UNFINISHED_SEQUENCE.sub(b"", CONTROL_SEQUENCE.sub(b"", raw)).replace(b"\xff\xff", b"\xff")
    first, *others = re.sub(rb"[\0-\x07\x09-\x1f\x7f]", b"", raw).decode("cp437").split("\b")
    for after_backspace in others:
        first = first[:-1] + after_backspace
    return first
