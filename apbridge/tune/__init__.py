"""Which keys each place in a map needs, and the proof of it. Private to apbridge."""


class TuneError(Exception):
    """Tuning that cannot be done, through no damage to a file."""
