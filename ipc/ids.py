"""Message ids. The game compares them as strings, so they have a fixed width."""

_WIDTH = 13


def id_at(unix_time: float) -> str:
    """Ids start from the clock, so that a stale lump's are lower than a new one's."""
    return f"{int(unix_time * 1000) % 10**_WIDTH:0{_WIDTH}d}"


def id_after(previous: str) -> str:
    """An id that sorts after any printable one, another client's included."""
    head, tail = previous[:-_WIDTH], previous[-_WIDTH:]
    if len(tail) == _WIDTH and tail.isdecimal() and tail != "9" * _WIDTH:
        return f"{head}{int(tail) + 1:0{_WIDTH}d}"
    return previous + "0" * _WIDTH
