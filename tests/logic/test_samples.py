import json
from collections import Counter

import pytest

from apbridge.logic.tracker import load_tracker


@pytest.mark.parametrize("name", ["0.8.5-faithless", "0.8.5-freedoom2", "unstable-freedoom2"])
def test_every_inventory_gives_what_the_apworld_computed(samples, name):
    folder = samples / "tracker" / name
    expected = json.loads((folder / "expected.json").read_bytes())
    items, locations = (
        {id: name for name, id in expected[table].items()}
        for table in ("item_name_to_id", "location_name_to_id")
    )
    wad = expected["game"].removeprefix("UZDoom (").removesuffix(")")
    tracker = load_tracker([folder], wad, expected["slot_data"], items, locations, locations.keys())
    assert len(expected["cases"]) == 8
    for case in expected["cases"]:
        wanted = dict.fromkeys(case["IL"], "IL") | dict.fromkeys(case["OOL"], "OOL")
        assert tracker.reach(Counter(case["items"])) == wanted
