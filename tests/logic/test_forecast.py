import json

import pytest

from tests.logic import forecast_cases as cases
from tests.logic.wads import apworld, save


@pytest.fixture
def outlook(logic, tmp_path):
    def of(case, format="0.8"):
        save(tmp_path, *cases.ALL[case])
        return json.loads(logic("check", ".", "--json", "--format", format))["forecast"]

    return of


def first(count):
    return [f"MAP{n:02}" for n in range(1, count + 1)]


@pytest.mark.parametrize("format", ["0.8", "next"])
def test_a_roomy_start_needs_no_options(outlook, format):
    assert outlook("roomy", format) == {"generated": 20, "tries": 20, "options": {}, "obstacle": ""}


@pytest.mark.parametrize(
    ("case", "format", "obstacle", "options"),
    [
        ("narrow", "0.8", "too few checks are open", {"starting_levels": first(2)}),
        ("narrow", "next", "too few checks are open", {"starting_levels": first(2)}),
        (
            "short",
            "0.8",
            "6 levels, keys and weapons to find, and only 4 checks",
            {"starting_levels": first(3)},
        ),
        ("secret key", "next", "open all of MAP04", {"starting_levels": ["MAP01", "MAP04"]}),
        ("locked start", "0.8", "too few checks", {"starting_levels": first(1), "start_with_keys": True}),
        ("no filler", "0.8", "no items to fill", None),
        (
            "only small filler",
            "next",
            "no items to fill",
            {"starting_levels": first(1), "secrets": "items_only", "medium_items": 100, "small_items": 100},
        ),
    ],
)
def test_the_obstacle_is_named_with_the_least_that_removes_it(outlook, case, format, obstacle, options):
    found = outlook(case, format)
    assert (found["generated"], found["options"]) == (0, options)
    assert obstacle in found["obstacle"]


def test_where_the_filler_rounds_to_nothing_the_automaps_make_room(outlook):
    found = outlook("one spare check")
    assert (found["generated"], found["options"]["included_item_categories"][0]) == (0, "ap_map:start")
    assert outlook("one spare check", "next")["options"] == {}


def test_check_warns_and_pack_prints_a_yaml_that_works(logic, tmp_path):
    folder = save(tmp_path / "mine", cases.NARROW)
    checked = logic("check", folder, "--strict", status=1)
    assert "warning: with the default options" in checked and "in 0 of 20 seeds" in checked
    assert 'starting_levels: ["MAP01", "MAP02"]' in checked
    packed = logic("pack", folder, "--like", apworld(tmp_path / "theirs"), "--name", "Mine #1")
    assert "in 0 of 20 seeds" in packed
    assert packed.endswith(
        'name: Player\ngame: "UZDoom (Mine #1)"\n"UZDoom (Mine #1)":\n  starting_levels: ["MAP01", "MAP02"]\n'
    )


def test_for_tuned_logic_it_is_advice_that_strict_lets_by(logic, tmp_path):
    assert "Tell players that" in logic("check", save(tmp_path, *cases.LOCKED_START), "--strict")
