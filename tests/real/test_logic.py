"""The tracker and `logic check` against the apworld of the release installed in a real Archipelago."""

import os
import random
import re
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from apbridge.logic import formats, solo, sources
from apbridge.logic.check import check
from apbridge.logic.forecast import forecast
from apbridge.logic.needs import Needs
from apbridge.logic.tracker import TrackingOff, load_tracker
from tests.harness import apbridge
from tests.logic import check_cases, forecast_cases, rule_cases
from tests.logic.advice_checks import lesser, needs_by_location, wins
from tests.logic.random_wads import random_wad
from tests.logic.real_apworld import (
    RealFailure,
    copy_with_no_wads,
    random_options,
    running,
    states,
    tracker_for,
    wrong_answers,
)
from tests.logic.wads import NEXT, STABLE, TINY, exit_of, item, save, slot_data, tune_at
from tests.real.peers import Archipelago, Player

_ROUNDS = int(os.environ.get("APBRIDGE_TEST_ROUNDS", "3"))
_STRICTEST = {STABLE: {}, NEXT: {"combat_logic_mode": 3}}
_CHECKOUT = Path(os.environ.get("APBRIDGE_TEST_ARCHIPELAGO", "unset"))
_FOLDER = Path(os.environ.get("APBRIDGE_TEST_APWORLDS") or _CHECKOUT / "custom_worlds")
_APWORLDS = sorted(_FOLDER.glob("zdoom_*.apworld"))


@pytest.fixture(scope="module")
def template(archipelago):
    release = _APWORLDS and formats.parse_version(sources.open_apworld(_APWORLDS[0]).version())
    if not release or release < (0, 8, 5):
        pytest.skip(f"{_FOLDER} has no WAD's apworld from release 0.8.5 or later")
    return _APWORLDS[0]


@pytest.fixture(scope="module")
def real(archipelago, template, tmp_path_factory):
    with running(
        archipelago, copy_with_no_wads(_CHECKOUT, tmp_path_factory.mktemp("ap") / "ap"), template
    ) as real:
        yield real


def only_for(format, real):
    if format is not real.format:
        pytest.skip(f"this is for {format.reader}")


def compare(real, path, rng):
    names = real.load(path)
    checked = check(sources.gather([path]))
    assert checked.findings.errors == []
    assert checked.wad.item_ids == names["items"]
    assert {location.name: location.id for location in checked.wad.locations()} == names["locations"]
    warnings = "\n".join(finding.message for finding in checked.findings.warnings)
    if cut_off := re.findall(r'^"(.*)".* even with every item', warnings, re.M):
        [with_everything] = real.play(slot_data(real.format, **_STRICTEST[real.format]), "everything")[
            "cases"
        ]
        assert [name for name in cut_off if names["locations"][name] in states(with_everything)] == []
    for seed in range(_ROUNDS):
        options = random_options(rng, real.format, names["maps"])
        try:
            assert wrong_answers(path, names, real.play(options, 6, seed))[:5] == [], options
        except TrackingOff as reason:
            assert "the room does not say" in str(reason)
            assert not any(path.name == published.name for published in _APWORLDS)


@pytest.mark.timeout(200 * _ROUNDS)
@pytest.mark.parametrize("path", _APWORLDS, ids=lambda path: path.stem)
def test_a_published_wad_is_tracked_as_its_apworld_has_it(real, path):
    compare(real, path, random.Random(path.name))


@pytest.mark.timeout(200 * _ROUNDS)
@pytest.mark.parametrize("path", _APWORLDS, ids=lambda path: path.stem)
def test_what_is_needed_and_go_mode_are_as_the_apworld_has_them(real, path):
    rng, names = random.Random(path.name), real.load(path)
    for seed in range(_ROUNDS):
        options = random_options(rng, real.format, names["maps"]) | {"pretuning_mode": False}
        tracker, items, locations = tracker_for(path, names, game := real.play(options, 1, seed))
        tokens = {locations[each.location].split()[0]: each.token for each in tracker.exits}
        held = Counter(item for item in game["cases"][0]["items"] if rng.random() < 0.6)
        held -= Counter(tokens.values())
        needs = Needs(tracker, held, ())
        shut = {place: way for place, way in needs_by_location(tracker, needs).items() if way}
        asked = {place: shut[place] for place in rng.sample(sorted(shut), min(len(shut), 6))}
        levels, last = rng.randint(1, len(tokens)), rng.choice(sorted(tokens))
        asked["goal"] = needs.of_goal(*(goal := (levels, [tokens[last]])))
        pool = Counter(game["pool"])
        assert tracker.absent.isdisjoint(pool), [items[each] for each in tracker.absent & pool.keys()]
        for place, way in asked.items():
            # Only where all of the seed's items would not do may one be named that it lacks.
            if lacking := [items[item] for item in Counter(way) + held - pool]:
                assert place not in real.play(options, "everything", seed)["cases"][0]["IL"], lacking
                assert not (place == "goal" and wins(tracker, pool - Counter(tokens.values()), *goal)), (
                    lacking
                )

        tries = [
            (place, held + Counter(more), more == way)
            for place, way in asked.items()
            for more in (way, *rng.sample(lesser(way), min(len(way), 8)))
        ]
        inventories = [[items[item] for item in totals.elements()] for _, totals, _ in tries]
        cases = real.play(options | {"win_map_count": levels, "win_map_names": [last]}, inventories, seed)
        for (place, totals, suffices), case in zip(tries, cases["cases"], strict=True):
            assert (case["wins"] if place == "goal" else place in case["IL"]) == suffices, (place, options)
            assert wins(tracker, totals, *goal) == case["wins"], options


@pytest.mark.parametrize("seed", range(20 * _ROUNDS))
def test_a_random_wad_is_tracked_as_its_apworld_has_it(real, tmp_path, seed):
    rng = random.Random(seed)
    compare(real, real.apworld(tmp_path, *random_wad(rng, real.format)), rng)


@pytest.mark.parametrize(("case", "format"), rule_cases.CASES)
def test_the_rule_is_the_apworlds(real, tmp_path, case, format):
    only_for(format, real)
    id = real.load(real.apworld(tmp_path, case.logic, case.tuning))["locations"][case.location]
    game = real.play(slot_data(format, **case.options), [held for held, _ in case.states])
    assert [states(each).get(id) for each in game["cases"]] == [state for _, state in case.states]


def generate(real, path):
    real.load(path)
    return real.play(slot_data(real.format, **_STRICTEST[real.format]), 20)


@pytest.mark.parametrize(("case", "format"), check_cases.ERRORS)
def test_the_apworld_fails_on_what_check_calls_an_error(real, tmp_path, case, format):
    only_for(format, real)
    with pytest.raises(RealFailure):
        generate(real, real.apworld(tmp_path, case.logic, case.tuning))


@pytest.mark.parametrize(("case", "format"), check_cases.WARNINGS)
def test_the_apworld_passes_over_what_check_only_warns_of(real, tmp_path, case, format):
    only_for(format, real)
    assert generate(real, real.apworld(tmp_path, case.logic, case.tuning))["slot"]


def compare_forecast(real, path, seeds):
    real.load(path)
    source = sources.gather([path])
    checked = check(source)
    outlook = forecast(checked, is_tuned=bool(source.tuning))
    game = solo.set_up(checked.wad, solo.Settings.default(checked.wad, is_tuned=bool(source.tuning)))
    usual = real.ask("fill", options={}, seeds=seeds)
    if "pool" in usual:
        assert (usual["pool"], usual["places"]) == (sorted(game.pool), len(game.places))
    assert abs(usual["generated"] / seeds - outlook.generated / outlook.tries) <= 0.4
    if outlook.options:
        assert real.ask("fill", options=outlook.options, seeds=seeds)["generated"] == seeds


@pytest.mark.parametrize("case", forecast_cases.ALL)
def test_the_generator_does_as_forecast(real, tmp_path, case):
    compare_forecast(real, real.apworld(tmp_path, *forecast_cases.ALL[case]), 20)


@pytest.mark.parametrize("seed", range(20 * _ROUNDS))
def test_a_sparse_wad_generates_as_forecast(real, tmp_path, seed):
    logic = forecast_cases.sparse(random.Random(seed))
    path = real.apworld(tmp_path, logic, "")
    if check(sources.gather([path])).findings.errors:
        with pytest.raises(RealFailure):
            real.load(path)
    else:
        compare_forecast(real, path, 20)


@pytest.mark.timeout(900)
@pytest.mark.parametrize("path", _APWORLDS, ids=lambda path: path.stem)
def test_a_published_wad_generates_as_forecast(real, path):
    compare_forecast(real, path, 10)


def test_a_game_is_generated_from_files_saved_in_notepad_and_packed(real, template, tmp_path):
    checkout = copy_with_no_wads(_CHECKOUT, tmp_path / "ap")
    logic = TINY + "".join(item("MAP01", 10 + x, "Cup", tag="Café", y=x) for x in range(12))
    other_format = STABLE if real.format is NEXT else NEXT
    tuning = tune_at(exit_of("MAP01", other_format), keys=[])
    saved = (text.replace("\n", " \r\n\r\n").encode("utf-16") for text in (logic, tuning))
    folder = save(tmp_path / "mine", *saved, wad="My Wad")
    packed = apbridge("logic", "pack", folder, "--like", template, "-o", checkout / "custom_worlds")
    assert packed.returncode == 0, packed.stderr

    archipelago = Archipelago(checkout, os.environ.get("APBRIDGE_TEST_PYTHON", sys.executable))
    game = archipelago.generate(tmp_path, "UZDoom (My Wad)")
    assert game.placed["Marine", "MAP03 - Exit"] == ("Marine", "Level Clear (MAP03)")
    assert sum("Café" in place for _, place in game.placed) == 12


def test_with_what_a_real_room_says_the_tracker_follows_the_spoilers_playthrough(
    template, generated, start_server
):
    with closing(Player(start_server().address, "Marine", generated.game)) as player:
        names = player.names(generated.game)
        player.send("Get", keys=["_read_slot_data_1"])
        slot_data = player.wait("Retrieved")["keys"]["_read_slot_data_1"]
        received = Counter(each["item"] for each in player.wait("ReceivedItems")["items"])
        slot = player.connected["missing_locations"]
    items, locations = (
        {id: name for name, id in names[f"{kind}_name_to_id"].items()} for kind in ("item", "location")
    )
    tracker = load_tracker([_CHECKOUT / "custom_worlds"], generated.wad, slot_data, items, locations, slot)
    spoiler = next(generated.archive.parent.glob("*Spoiler.txt")).read_text("utf-8-sig")
    spheres = re.findall(r"^[1-9]\d*: \{$(.*?)^\}$", spoiler, re.M | re.S)
    assert len(spheres) > 5
    earlier = {}
    for sphere in spheres:
        reached = {locations[id]: state for id, state in tracker.reach(received).items()}
        for place in re.findall(r"^  (.*) \(Marine\): ", sphere, re.M):
            # The generator exempts the starting level from balancing.
            assert reached.get(place) in (("IL", "OOL") if place.startswith("MAP01") else ("IL",)), place
            assert earlier.get(place) != "IL", place
        found = re.findall(r"\((?:Marine|Quest)\): (.*) \(Marine\)$", sphere, re.M)
        received.update(names["item_name_to_id"][name] for name in found)
        earlier = reached
