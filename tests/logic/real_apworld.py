"""A real Archipelago with the real uzdoom.apworld, to compare with."""

import json
import shutil
import subprocess
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from apbridge.logic import formats, sources
from apbridge.logic.tracker import load_tracker
from tests.logic.wads import STABLE, apworld


class RealFailure(Exception):
    pass


def copy_with_no_wads(checkout, folder):
    """So that a test can install its own, and leave nothing behind."""
    return shutil.copytree(checkout, folder, ignore=shutil.ignore_patterns("zdoom_*", ".git", "*.pickle"))


class Real:
    def __init__(self, process, template):
        self._process = process
        self._template = sources.open_apworld(template)
        self.format = formats.format_of_version(self._template.version())

    def ask(self, do, **request):
        print(json.dumps({"do": do, **request}), file=self._process.stdin, flush=True)
        answer = json.loads(self._process.stdout.readline())
        if "failure" in answer:
            raise RealFailure(answer["failure"])
        return answer

    def apworld(self, folder, logic, tuning):
        """With the files exactly as given, which `pack` would mend or refuse."""
        code = {name: self._template.others[name].read() for name in ("__init__.py", "Options.py")}
        return apworld(folder, logic, tuning, version=self._template.version(), others=code)

    def load(self, path):
        return self.ask("load", path=str(path))

    def play(self, options, inventories, seed=0):
        """`inventories` are lists of names, how many to make up, or "everything" for the whole pool."""
        no_goal = {"win_map_count": 0, "win_map_names": [], "starting_levels": []}
        return self.ask("play", options=no_goal | options, seed=seed, inventories=inventories)


@contextmanager
def running(archipelago, folder, template):
    line = archipelago.command(Path(__file__).with_name("real_driver.py"))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(line, cwd=folder, env=archipelago.environment, text=True, **pipes) as process:
        yield Real(process, template)


def random_options(rng, format, maps):
    options = {"spawn_filter": rng.randint(1, 5)}
    if rng.random() < 0.4:
        options["included_levels"] = [name for name in maps if rng.random() < 0.6] or maps
    if rng.random() < 0.5:
        options["starting_levels"] = options.get("included_levels", maps)[:1]
    if rng.random() < 0.05:
        options["pretuning_mode"] = True
    unusual = ["key:vanilla", "weapon:vanilla", "weapon:start", "key:start", "secret:all", "secret:50"]
    first = [rng.choice(unusual)] if rng.random() < 0.5 else []
    if format is STABLE:
        sparse = ["secret-sector:none", "small:20", "medium:shuffle"]
        rest = rng.choice([["*:all"], [*sparse, "*:all"], ["secret-big:none", "big:30"], ["*:none"]])
        if not first and rng.random() < 0.5:
            first = ["secret:none"]
        biases = ("level_order_bias", "local_weapon_bias", "carryover_weapon_bias")
        options |= {bias: rng.choice([0, 25, 50, 100, rng.randint(0, 100)]) for bias in biases}
        needed = ["ap_progression:all", "ap_map:all"]
        needed += [f"{kind}:all" for kind in ("key", "weapon") if not any(kind in each for each in first)]
        return options | {"included_item_categories": [*first, *needed, *rest]}
    if mode := rng.choice([None, "off", "auto_per_level", "auto_per_episode"]):
        options["combat_logic_mode"] = mode
    return options | {
        "included_item_categories": first,
        "per_map_weapons": rng.random() < 0.4,
        "combat_logic_secrets": rng.random() < 0.5,
        "secrets": rng.randint(0, 2),
        "medium_items": rng.choice([100, 50]),
        "small_items": rng.choice([100, 30, -1, -2]),
    }


def states(case):
    return dict.fromkeys(case["IL"], "IL") | dict.fromkeys(case["OOL"], "OOL")


def tracker_for(apworld, names, game):
    """With the names of its items and of its locations."""
    items, locations = ({id: name for name, id in names[table].items()} for table in ("items", "locations"))
    tracker = load_tracker([apworld], names["wad"], game["slot_data"], items, locations, game["slot"])
    return tracker, items, locations


def wrong_answers(apworld, names, game):
    """The locations on which the tracker and the apworld disagree, in any of the game's inventories."""
    tracker, _, locations = tracker_for(apworld, names, game)
    wrong = []
    for case in game["cases"]:
        wanted, got = states(case), tracker.reach(Counter(case["items"]))
        wrong += [(locations[id], wanted.get(id), got.get(id)) for id, _ in wanted.items() ^ got.items()]
    return wrong
