"""A real Archipelago with the real uzdoom.apworld, to compare with."""

import json
import os
import subprocess
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from apbridge.logic.formats import Format
from apbridge.logic.tracker import load_tracker


class RealFailure(Exception):
    pass


class Real:
    def __init__(self, process):
        self._process = process

    def ask(self, do, **request):
        print(json.dumps({"do": do, **request}), file=self._process.stdin, flush=True)
        answer = json.loads(self._process.stdout.readline())
        if "failure" in answer:
            raise RealFailure(answer["failure"])
        return answer


@contextmanager
def running(python, archipelago):
    with subprocess.Popen(
        [python, Path(__file__).with_name("real_driver.py")],
        cwd=archipelago,
        env=os.environ | {"SKIP_REQUIREMENTS_UPDATE": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield Real(process)


def random_options(rng, format, maps):
    options = {"spawn_filter": rng.randint(1, 5), "win_map_count": 0, "win_map_names": []}
    if rng.random() < 0.4:
        options["included_levels"] = [name for name in maps if rng.random() < 0.6] or maps
        options["starting_levels"] = []
    if rng.random() < 0.05:
        options["pretuning_mode"] = True
    first = rng.choice(
        [[], [], [], ["key:vanilla"], ["weapon:vanilla"], ["weapon:start"], ["key:start"], ["secret:all"]]
    )
    if format is Format.STABLE:
        rest = rng.choice([["*:all"], ["secret:none", "small:20", "medium:shuffle", "*:all"]])
        biases = ("level_order_bias", "local_weapon_bias", "carryover_weapon_bias")
        options |= {bias: rng.choice([0, 25, 50, 100, rng.randint(0, 100)]) for bias in biases}
        return options | {"included_item_categories": [*first, "ap_progression:all", "ap_map:all", *rest]}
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


def wrong_answers(apworld, names, game):
    """For each inventory, the locations on which the tracker and the apworld disagree."""
    items, locations = ({id: name for name, id in names[table].items()} for table in ("items", "locations"))
    tracker = load_tracker([apworld], names["wad"], game["slot_data"], items, locations, game["slot"])
    wrong = []
    for case in game["cases"]:
        wanted = dict.fromkeys(case["IL"], "IL") | dict.fromkeys(case["OOL"], "OOL")
        got = tracker.reach(Counter(case["items"]))
        wrong += [(locations[id], wanted.get(id), got.get(id)) for id, _ in wanted.items() ^ got.items()]
    return wrong
