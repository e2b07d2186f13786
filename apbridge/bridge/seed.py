"""What the bridge learns of a game from its patch and its saves."""

from collections.abc import Collection
from dataclasses import dataclass, field, fields

from apbridge.bridge.saved import Document


@dataclass(frozen=True, slots=True)
class Rules:
    """From the patch. The room does not know them."""

    solo: bool
    levels_to_clear: int
    must_clear: list[str]
    clear_tokens: dict[str, int]
    """By map, the item that makes it count as cleared."""
    keys: list[list[int]]
    """For each: its id, its copies in the seed, and the copies that a new game starts with."""
    local_items: list[int] = field(default_factory=list)
    """Those that the game also hands out itself, at locations that the room does not have."""

    def save(self) -> Document:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def copies_of(self, item: int) -> int:
        """0 for an item that is no key."""
        return next((copies for key, copies, _ in self.keys if key == item), 0)

    def why_not_won(self, received: Collection[int]) -> str:
        """Empty if these items win the game."""
        cleared = {name for name, token in self.clear_tokens.items() if token in received}
        if len(cleared) < min(self.levels_to_clear, len(self.clear_tokens)):
            return f"{len(cleared)} of the {self.levels_to_clear} levels that it takes are cleared"
        missing = [name for name in self.must_clear if name in self.clear_tokens and name not in cleared]
        return f"{missing[0]} is not cleared" if missing else ""


@dataclass(frozen=True, slots=True)
class Save:
    """One whose placed items are those of the game's patch."""

    time: float
    map: str
    transaction: int
    """On a load, the mod keeps whichever state has the higher count: the save's or its own."""
    unconfirmed: list[int]
    """Checks for which the game has had no word from the room."""
    confirmed: list[int]
    records_confirmations: bool
    """False for an old mod, whose `unconfirmed` are all its checks."""
    is_certain: bool
    """False where another seed could have the same placed items."""
    keys: list[list[int]]
    """For each that it holds: its id and its copies."""


@dataclass(frozen=True, slots=True)
class SoloSeed:
    """What a one-player game's patch has in place of a room."""

    items: list[tuple[int, str]]
    locations: list[tuple[int, str, int]]
    """For each: its id, its name, and the item that lies there."""
    starting_items: list[int]
    options: dict[str, int]
    """The few that the patch gives."""
