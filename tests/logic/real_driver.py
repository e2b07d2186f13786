"""Asks a real Archipelago about apworlds. `real_apworld.py` runs it in Archipelago's folder and Python.

Each line of input is a JSON request, and each line of output the answer.
"""

import importlib
import json
import os
import sys
import zipimport
from argparse import Namespace
from contextlib import suppress
from copy import deepcopy
from pathlib import Path


def load(path):
    import worlds
    from worlds.AutoWorld import AutoWorldRegister

    model = sys.modules["worlds.uzdoom.model"]
    model.WadLogicLoader.logic_cache_valid = lambda self: False
    model.WadLogicLoader.save_cache = lambda self: None
    model._LOGIC.clear()
    for name in [name for name in sys.modules if name.startswith("worlds.zdoom_")]:
        del sys.modules[name]
    games = AutoWorldRegister.world_types
    for game in [game for game in games if game.startswith("UZDoom (")]:
        del games[game]
    zipimport._zip_directory_cache.pop(path, None)
    for each in [each for each in sys.path_importer_cache if each.startswith(path)]:
        del sys.path_importer_cache[each]
    worlds.__path__.append(path)
    try:
        importlib.import_module(f"worlds.{Path(path).stem}")
    finally:
        worlds.__path__.pop()
    world = loaded_world()
    return {
        "wad": world.wad_logic.name,
        "maps": list(world.wad_logic.maps),
        "items": world.item_name_to_id,
        "locations": world.location_name_to_id,
    }


def loaded_world():
    from worlds.AutoWorld import AutoWorldRegister

    return next(world for game, world in AutoWorldRegister.world_types.items() if game.startswith("UZDoom ("))


def begin(options, seed):
    from BaseClasses import CollectionState, MultiWorld, PlandoOptions

    kind = loaded_world()
    multiworld = MultiWorld(1)
    multiworld.game, multiworld.player_name = {1: kind.game}, {1: "Marine"}
    multiworld.set_seed(seed)
    chosen = Namespace()
    for name, option in kind.options_dataclass.type_hints.items():
        value = option.from_any(deepcopy(options.get(name, option.default)))
        value.verify(kind, "Marine", PlandoOptions.none)
        setattr(chosen, name, {1: value})
    multiworld.set_options(chosen)
    multiworld.state = CollectionState(multiworld)
    world = multiworld.worlds[1]
    world.generate_early()
    world.create_regions()
    return multiworld, world


def fill(options, seeds):
    """Generate games of this WAD alone, short of writing them out, and count those that succeed."""
    from Fill import FillError, distribute_items_restrictive
    from Options import OptionError

    answer = {"generated": 0}
    for seed in range(seeds):
        multiworld, world = begin(options, seed)
        # The apworld raises ValueError where its filler rounds to nothing.
        with suppress(FillError, OptionError, ValueError):
            world.create_items()
            world.set_rules()
            answer["pool"] = sorted(item.code for item in multiworld.itempool if item.advancement)
            answer["places"] = len(multiworld.get_unfilled_locations())
            distribute_items_restrictive(multiworld)
            answer["generated"] += multiworld.fulfills_accessibility()
    return answer


def play(options, seed, inventories):
    """Set up a game as the generator does, short of placing items, and try inventories in it."""
    from BaseClasses import CollectionState

    multiworld, world = begin(options, seed)
    # A small WAD may have too few locations for its items, which is nothing to the rules.
    world.location_count += 1000
    world.create_items()
    locations = list(multiworld.get_locations(1))
    everything = [*multiworld.itempool, *multiworld.precollected_items[1]]
    everything += [location.item for location in locations if location.item]
    # As for Universal Tracker, starting levels get no exemption.
    world.options.starting_levels.value = []
    multiworld.precollected_items[1].clear()

    def reachable(items):
        state = CollectionState(multiworld)
        for item in items:
            state.collect(item, True)
        return {location.address for location in locations if location.can_reach(state)}

    def wins(items):
        """With each level cleared whose exit is in logic."""
        state = CollectionState(multiworld)
        for item in items:
            state.collect(item, True)
        state.sweep_for_advancements(
            [each for each in locations if each.item and " Clear (" in each.item.name]
        )
        return world.check_win(state)

    def made_up(rng):
        if world.options.pretuning_mode:
            return everything
        share, weapon_share = rng.uniform(0.1, 1.1), rng.uniform(0, 1.1) ** 3
        weapons = world.item_name_groups.get("weapon", ())
        return [
            item for item in everything if rng.random() < (weapon_share if item.name in weapons else share)
        ]

    if inventories == "everything":
        inventories = [everything]
    elif isinstance(inventories, int):
        inventories = [made_up(multiworld.random) for _ in range(inventories)]
    else:
        inventories = [[world.create_item(name) for name in names] for names in inventories]
    cases = []
    for items in inventories:
        in_logic = reachable(items)
        any_way = reachable([*items, world.create_item(world.glitches_item_name)])
        states = {"IL": [*in_logic], "OOL": [*any_way - in_logic]}
        cases.append({"items": [item.code for item in items], **states, "wins": wins(items)})
    return {
        "slot_data": world.fill_slot_data(),
        "slot": [each.address for each in locations],
        "pool": [item.code for item in everything],
        "cases": cases,
    }


def main():
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.path[0] = os.getcwd()
    importlib.import_module("worlds")
    for line in sys.stdin:
        request = json.loads(line)
        try:
            answer = {"load": load, "play": play, "fill": fill}[request.pop("do")](**request)
        except Exception as error:
            answer = {"failure": repr(error.__cause__ or error)[:300]}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main()
