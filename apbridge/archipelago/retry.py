"""When to try a room again. Delays run from the start of one attempt to the start of the next."""

EAGER_PERIOD = 60.0
_FIRST_DELAY = 0.5
_EAGER_CEILING = 4.5
_CEILING = 28.0


def delay_after_failure(failures: int, outage: float, chance: float) -> float:
    """`outage` is the seconds since the first of the `failures`; `chance` is random, from 0 to 1."""
    ceiling = _EAGER_CEILING if outage < EAGER_PERIOD else _CEILING
    return min(_FIRST_DELAY * 2.0 ** min(failures - 1, 10), ceiling) * (0.6 + 0.4 * chance)


def delay_after_refusal(chance: float) -> float:
    """The same Connect gets the same answer until the host changes something."""
    return _CEILING * (0.9 + 0.1 * chance)
