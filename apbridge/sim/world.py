"""An invented multiworld, small enough to read."""

from dataclasses import dataclass, field
from typing import NamedTuple

PROGRESSION, USEFUL, FILLER = 1, 2, 0


class Placement(NamedTuple):
    item: int
    receiver: int
    flags: int = FILLER


@dataclass
class Player:
    name: str
    game: str
    items: dict[int, str] = field(default_factory=dict)
    locations: dict[int, str] = field(default_factory=dict)
    placements: dict[int, Placement] = field(default_factory=dict)
    starts_with: list[int] = field(default_factory=list)
    members: list[int] = field(default_factory=list)
    """Of an item link."""


@dataclass
class World:
    seed: str
    wad: str
    players: dict[int, Player]
    """Slot 1 plays Doom."""

    def copies_of(self, item: int) -> int:
        """Of one of the Doom player's."""
        placed = (placement for player in self.players.values() for placement in player.placements.values())
        return sum(each[:2] == (item, 1) for each in placed) + self.players[1].starts_with.count(item)


def small_world(seed: str = "40417729310058826113", game: str = "UZDoom (Moonbase)") -> World:
    marine = Player(
        "Marine",
        game,
        items={
            1: "MAP01: Airlock",
            2: "MAP02: Reactor",
            3: "Shotgun",
            4: "Red Keycard (MAP02)",
            5: "Backpack",
        },
        locations={
            101: "MAP01 - Exit",
            102: "MAP01 - Chainsaw",
            103: "MAP01 - Blue Armor",
            104: "MAP01 - Soulsphere",
            201: "MAP02 - Exit",
            202: "MAP02 - Red Keycard",
            203: "MAP02 pump room - Rocket Launcher",
        },
        placements={
            101: Placement(2, 1, PROGRESSION),
            102: Placement(3, 1, USEFUL),
            103: Placement(41, 2, PROGRESSION),
            104: Placement(5, 1),
            201: Placement(5, 1),
            202: Placement(42, 2, USEFUL),
            203: Placement(5, 1),
        },
        starts_with=[1],
    )
    caddy = Player(
        "Caddy",
        "Moon Golf",
        items={41: "Putter", 42: "Sand Wedge"},
        locations={501: "Hole 1", 502: "Hole 2", 503: "Hole 3"},
        placements={501: Placement(4, 1, PROGRESSION), 502: Placement(5, 1), 503: Placement(41, 2)},
    )
    return World(seed, "Moonbase", {1: marine, 2: caddy})


def large_world(locations: int, *, slots: int = 2, kinds_of_item: int = 200) -> World:
    """Each of the Doom player's locations, numbered from 1000, holds one of their own items."""
    world = small_world()
    marine = world.players[1]
    marine.items |= {10 + kind: f"Trinket {kind}" for kind in range(kinds_of_item)}
    for number in range(locations):
        marine.locations[1000 + number] = f"MAP{number % 32 + 1:02} - Crate {number}"
        marine.placements[1000 + number] = Placement(10 + number % kinds_of_item, 1)
    world.players |= {slot: Player(f"Guest {slot}", "Moon Golf") for slot in range(3, slots + 1)}
    return world
