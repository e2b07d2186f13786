"""Apart from `apbridge.feed`, which exports it, so that a short command need not load the feed."""


class CommandError(Exception):
    """A command could not be carried out. The message says why, in words for the player."""
