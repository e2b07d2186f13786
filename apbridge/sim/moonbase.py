"""The small world grown to a size worth looking at: 15 maps and six players, and always winnable."""

from dataclasses import dataclass
from random import Random

from apbridge.sim.world import FILLER, PROGRESSION, USEFUL, Placement, Player, World, small_world

TRAP = 4

_TITLES = (
    "Airlock, Reactor, Hydroponics, Ore Crusher, Crater Rim, Monorail, The Dark Side, Cold Storage, "
    "Dish Array, Lava Tubes, Mass Driver, Quarantine, Sea of Storms, Deep Core, Earthrise"
)
_KEYS = ("Red Keycard", "Blue Keycard", "Yellow Keycard", "Red Skull", "Blue Skull", "Yellow Skull")
_WEAPONS = ("Chainsaw", "Super Shotgun", "Chaingun", "Rocket Launcher", "Plasma Rifle", "BFG")
_SUPPLIES = ("Soulsphere", "Blue Armor", "Berserk", "Megasphere", "Green Armor", "Blur Sphere")
_GUESTS = (
    ("Pip", "Beekeeper's Quest", "Meadow", ("Smoker", "Royal Jelly", "Honey", "Wasp Trap")),
    ("Nemo", "Kelp Diver", "Wreck", ("Flippers", "Air Tank", "Pearl", "Eel Trap")),
    ("Juniper", "Lantern Keep", "Tower", ("Grappling Hook", "Lamp Oil", "Copper Coin", "Draught Trap")),
    ("Sprocket", "Clockwork Rally", "Circuit", ("Turbo Spring", "Brass Tyres", "Cog", "Oil Slick Trap")),
)
_LOCATIONS_OF_A_GUEST = 24


@dataclass(frozen=True)
class Moonbase:
    world: World
    needs: dict[int, frozenset[int]]
    """The items without which Marine cannot reach each location."""


def moonbase(round_: int = 0) -> Moonbase:
    """Each round is another seed. All that the small world holds stays where it is."""
    random = Random(round_)
    world = small_world(seed=str(40417729310058826113 + round_))
    _add_guests(world)
    marine = world.players[1]
    needs = {location: frozenset({location // 100}) for location in marine.locations}
    needs[201] |= {4}

    titles = _TITLES.split(", ")
    numbers = sorted(range(3, len(titles) + 1), key=lambda number: number + random.uniform(0, 5))
    stages = [_add_map(marine, needs, number, titles[number - 1], random) for number in numbers]
    marine.items |= dict(enumerate(_SUPPLIES, start=41))

    # Each item that opens something lies with a guest, or in a map that was opened earlier.
    free = [
        (slot, location)
        for slot, player in world.players.items()
        for location in player.locations
        if slot != 1 and location not in player.placements
    ]
    weapons = [_add_item(marine, name) for name in _WEAPONS]
    for items, locations in stages:
        for item in (*items, *weapons[:1]):
            slot, location = free.pop(random.randrange(len(free)))
            flags = PROGRESSION if item in items else USEFUL
            world.players[slot].placements[location] = Placement(item, 1, flags)
        del weapons[:1]
        free += [(1, location) for location in locations]
    for slot, location in free:
        world.players[slot].placements[location] = _anything(world, random)
    return Moonbase(world, needs)


def _add_guests(world: World) -> None:
    world.players[2].locations |= {500 + hole: f"Hole {hole}" for hole in range(4, 19)}
    world.players[2].items |= {43: "Golf Ball", 44: "Bunker Trap"}
    for slot, (name, game, place, items) in enumerate(_GUESTS, start=3):
        locations = {number: f"{place} {number}" for number in range(1, _LOCATIONS_OF_A_GUEST + 1)}
        world.players[slot] = Player(name, game, dict(enumerate(items, start=41)), locations)


def _add_item(player: Player, name: str) -> int:
    player.items[item := 1000 + len(player.items)] = name
    return item


def _add_map(
    marine: Player, needs: dict[int, frozenset[int]], number: int, title: str, random: Random
) -> tuple[list[int], list[int]]:
    """Return its access and keys, and its locations."""
    name = f"MAP{number:02}"
    keys = random.sample(_KEYS[3:] if number > 9 else _KEYS[:3], random.randint(1, 3))
    items = [_add_item(marine, item) for item in (f"{name}: {title}", *(f"{key} ({name})" for key in keys))]
    pickups = random.sample(_WEAPONS + _SUPPLIES, random.randint(5, 10))
    places = dict(enumerate(("Exit", *keys, *pickups), start=100 * number + 1))
    for location, place in places.items():
        marine.locations[location] = f"{name} - {place}"
        doors = len(keys) if place == "Exit" else random.choice((0, 0, random.randint(1, len(keys))))
        needs[location] = frozenset(items[: 1 + doors])
    return items, list(places)


def _anything(world: World, random: Random) -> Placement:
    """Every guest's items run from what matters most to a trap."""
    receiver = random.choice((1, *world.players))
    if receiver == 1:
        return Placement(41 + random.randrange(len(_SUPPLIES)), 1)
    rank = random.choice((0, 0, 1, 1, 2, 2, 2, 3))
    return Placement(41 + rank, receiver, (PROGRESSION, USEFUL, FILLER, TRAP)[rank])
