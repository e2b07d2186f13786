"""A multiworld of a size worth looking at: 15 maps and six players, and always winnable."""

from dataclasses import dataclass
from random import Random

from apbridge.sim import levels
from apbridge.sim.levels import EXIT, LEVELS, SUPPLIES, WEAPONS
from apbridge.sim.room import Packet, Room
from apbridge.sim.world import FILLER, PROGRESSION, USEFUL, Placement, Player, World

TRAP = 4

_GUESTS = (
    ("Caddy", "Moon Golf", "Hole", ("Putter", "Sand Wedge", "Golf Ball", "Bunker Trap")),
    ("Pip", "Beekeeper's Quest", "Meadow", ("Smoker", "Royal Jelly", "Honey", "Wasp Trap")),
    ("Nemo", "Kelp Diver", "Wreck", ("Flippers", "Air Tank", "Pearl", "Eel Trap")),
    ("Juniper", "Lantern Keep", "Tower", ("Grappling Hook", "Lamp Oil", "Copper Coin", "Draught Trap")),
    ("Sprocket", "Clockwork Rally", "Circuit", ("Turbo Spring", "Brass Tyres", "Cog", "Oil Slick Trap")),
)
_LOCATIONS_OF_A_GUEST = 18


@dataclass(frozen=True)
class Moonbase:
    world: World
    needs: dict[int, frozenset[int]]
    """The items without which Marine cannot reach each location."""


class MoonbaseRoom(Room):
    """With the options that the tracker reads, and hint points that add up."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.slot_data = dict(levels.SLOT_DATA)

    def check(self, finder: int, locations: list[int]) -> None:
        super().check(finder, locations)
        update: Packet = {"cmd": "RoomUpdate", "hint_points": len(self.checked())}
        self.broadcast(update)


def moonbase(round_: int = 0) -> Moonbase:
    """Each round is another seed of the same WAD."""
    random = Random(round_)
    item, location = levels.ids()
    marine = Player("Marine", "UZDoom (Moonbase)", _by_id(item), _by_id(location))
    marine.starts_with = [item[LEVELS[0].access]]
    players = [marine, *(_guest(*guest) for guest in _GUESTS)]
    world = World(str(40417729310058826113 + round_), "Moonbase", dict(enumerate(players, start=1)))

    # What the demo's script counts on.
    players[1].placements[1] = Placement(item["Red Keycard (MAP02)"], 1, PROGRESSION)
    marine.placements = {
        location["MAP01 - Chainsaw"]: Placement(item["Shotgun"], 1, PROGRESSION),
        location["MAP01 - Blue Armor"]: Placement(1, 2, PROGRESSION),
        location["MAP01 - Soulsphere"]: Placement(item[LEVELS[1].access], 1, PROGRESSION),
        location["MAP02 - Red Keycard"]: Placement(2, 2, USEFUL),
        **{location[level.location(EXIT)]: Placement(item[level.clear], 1, PROGRESSION) for level in LEVELS},
    }

    # Each item that opens something lies with a guest, or in a map that was opened earlier.
    free = [(slot, id) for slot in world.players if slot != 1 for id in _empty(world.players[slot])]
    weapons = [weapon for weapon in WEAPONS if weapon != "Shotgun"]
    for level in sorted(LEVELS[2:], key=lambda level: LEVELS.index(level) + random.uniform(0, 5)):
        for name in (level.access, *level.keys, *weapons[:1]):
            slot, id = free.pop(random.randrange(len(free)))
            world.players[slot].placements[id] = Placement(item[name], 1, PROGRESSION)
        del weapons[:1]
        free += [(1, location[level.location(place)]) for place in level.pickups]
    for player in players:
        player.placements |= {id: _anything(world, item, random) for id in _empty(player)}

    needs = {
        location[level.location(place)]: frozenset(
            item[name] for name in (level.access, *map(level.item, keys))
        )
        for level in LEVELS
        for place, keys in level.places.items()
    }
    return Moonbase(world, needs)


def _guest(name: str, game: str, place: str, items: tuple[str, ...]) -> Player:
    locations = {number: f"{place} {number}" for number in range(1, _LOCATIONS_OF_A_GUEST + 1)}
    return Player(name, game, dict(enumerate(items, start=1)), locations)


def _by_id(ids: dict[str, int]) -> dict[int, str]:
    return {id: name for name, id in ids.items()}


def _empty(player: Player) -> list[int]:
    return [id for id in player.locations if id not in player.placements]


def _anything(world: World, item_ids: dict[str, int], random: Random) -> Placement:
    """Every guest's items run from what matters most to a trap."""
    receiver = random.choice((1, *world.players))
    if receiver == 1:
        return Placement(item_ids[random.choice(SUPPLIES)], 1)
    rank = random.choice((0, 0, 1, 1, 2, 2, 2, 3))
    return Placement(1 + rank, receiver, (PROGRESSION, USEFUL, FILLER, TRAP)[rank])
