"""What the core remembers between processes, as plain data for the store."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

Document = dict[str, Any]


class GameKey(NamedTuple):
    seed: str
    slot: str
    wad: str


class Archive(Protocol):
    """What earlier checkpoints held."""

    def games(self) -> Mapping[tuple[str, str, str], Document]: ...

    def checks(self, game: tuple[str, str, str]) -> Mapping[int, str]: ...

    def logs(self) -> Mapping[str, Document]: ...


@dataclass(slots=True)
class Checkpoint:
    """Changes to save in one transaction, and then the lump to write.

    In that order, a restarted bridge knows of every ITEM that the game may have read.
    """

    forgotten: list[tuple[str, str, str]] = field(default_factory=list)
    """Games to remove before the rest is saved."""
    games: dict[tuple[str, str, str], Document] = field(default_factory=dict)
    checks: list[tuple[tuple[str, str, str], int, str]] = field(default_factory=list)
    logs: dict[str, Document | None] = field(default_factory=dict)
    """None forgets a log."""
    tuning: list[tuple[str, str]] = field(default_factory=list)
    """File names and the lines to append to them."""
    lump: bytes | None = None
    """None until the logs have been read, since only they tell what the game has acknowledged."""
    lump_size: int | None = None
    """None unless a running game has reported one."""

    def add(self, later: "Checkpoint") -> None:
        """Take in what a later one has to save."""
        if gone := later.forgotten:
            self.games = {game: saved for game, saved in self.games.items() if game not in gone}
            self.checks = [check for check in self.checks if check[0] not in gone]
        self.forgotten += gone
        self.games |= later.games
        self.checks += later.checks
        self.logs |= later.logs
        self.tuning += later.tuning
