"""Maps, advice and the room's commands, with a real patch, room and engine."""

import json
import re
from collections import Counter
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from apbridge.bridge.slot import GO_MODE
from apbridge.launch.drawing import draw
from apbridge.launch.patch import read_loose_patch
from tests.browser import launched_chromium, visits
from tests.harness import wait_for

pytestmark = pytest.mark.timeout(900)


@pytest.fixture
def tracked(archipelago, generated, stage):
    if not generated.game.startswith("UZDoom"):
        pytest.skip("the tracker knows the rules from release 0.8.5 on")
    return lambda *flags: stage.start_bridge("--apworld", archipelago.checkout / "custom_worlds", *flags)


def answer(stage, *words):
    return json.loads(stage.command(*words, "--json").stdout)


def test_every_check_in_the_room_has_a_place_on_its_map(twin, generated, iwad_path):
    placed = set()
    for name in read_loose_patch(generated.patch).maps:
        picture = draw(str(generated.patch), name, [iwad_path], [])
        left, top, width, height = picture["bounds"]
        assert all(0 <= x - left <= width and 0 <= y - top <= height for _, x, y in picture["spots"])
        placed |= {spot[0] for spot in picture["spots"]}
    names = {number: name for name, number in twin.names(generated.game)["location_name_to_id"].items()}
    # A level that ends when its boss dies has no exit to mark.
    assert {names[each] for each in set(twin.connected["missing_locations"]) - placed} <= {"MAP30 - Exit"}


def test_a_locked_check_on_the_map_turns_in_logic_and_go_mode_comes_last(
    tracked, launch, twin, generated, stage, tmp_path
):
    def send(names):
        for name in names:
            twin.send("Say", text=f"!getitem {name}")

    tracked("--server", stage.address)
    (engine := launch()).wait("[AP]Connected")
    engine.enter_map01()
    with launched_chromium(tmp_path) as chromium, visits(chromium) as visit:
        page = visit(stage.bridge.ask("ticket"), height=1200)
        page.locator("[data-map=MAP07]").click()
        expect(page.locator("#level")).to_have_attribute("aria-busy", "false")
        locked = page.locator("#sheet .marks g:has(.locked)").last
        mark = page.locator(f'#sheet [data-id="{locked.get_attribute("data-id")}"] path').last
        mark.click(force=True)
        expect(page.locator("#tip")).to_contain_text("needs MAP07")
        name = page.locator("#tip b").first.inner_text()
        needed = [each["item"] for each in answer(stage, "explain", f"MAP07 - {name}")["needs"]]
        for item in needed:
            expect(page.locator("#tip")).to_contain_text(re.sub(r"Level Clear \((.*)\)", r"\1", item))
        send(needed)
        expect(mark).to_have_class("in-logic")

        *others, last = (each["item"] for each in answer(stage, "explain", "goal")["needs"])
        send(others)
        wait_for(lambda: len(answer(stage, "explain", "goal")["needs"]) == 1)
        assert stage.bridge.status()["go_mode"] is False and GO_MODE not in engine.log
        send([last])
        engine.wait(GO_MODE)
        expect(page.locator("#outlook")).to_contain_text("Go mode")


def test_the_room_takes_ready_a_priority_and_a_death_group(tracked, launch, twin, generated, stage):
    tracked("--server", stage.address, "--death-group", "Crew")
    (engine := launch()).wait("[AP]Connected")
    wanted = wait_for(lambda: stage.bridge.status()["tracking"] and answer(stage, "next")["items"])[0]["item"]
    stage.command("say", f"!hint {wanted}")
    assert stage.command("hints", "--priority", "avoid", wanted).returncode == 0
    wait_for(lambda: {hint["status"] for hint in stage.bridge.status()["hints"]} >= {"avoid"})
    assert answer(stage, "next")["items"][0]["where"]
    stage.command("ready")
    wait_for(lambda: stage.bridge.status()["players"][0]["ready"])
    missing = stage.command("say", "!missing").stdout
    assert missing.count("Missing: ") == len(twin.connected["missing_locations"])

    twin.wait("PrintJSON", lambda packet: "DeathLinkCrew" in packet.get("tags", ()))
    engine.console.run('closemenu; say "/explain goal"')
    engine.wait("[AP]The goal lacks")


def test_a_one_player_game_is_tracked_with_no_room(tracked, launch, archipelago, generated, stage, tmp_path):
    (folder := tmp_path / "seed").mkdir()
    solo = archipelago.generate(folder, generated.game, alone=True, tries=8)
    tracked()
    (engine := launch(patch=solo.patch)).wait("AP-XON")
    engine.enter_map01()
    wait_for(lambda: stage.bridge.status()["tracking"], patience=90)
    assert answer(stage, "explain", "MAP01 - pump-action shotgun")["state"] == "in logic"
    engine.fetch_shotgun()
    wait_for(lambda: stage.bridge.status()["checked"])
    spoiler = next(folder.glob("*Spoiler.txt")).read_text("utf-8-sig")
    found = answer(stage, "received")["items"][-1]
    assert f"MAP01 - pump-action shotgun: {found['item']}\n" in spoiler
    assert "The goal lacks" in stage.bridge.status()["outlook"]
    assert stage.bridge.ask("picture", map_name="MAP01")["spots"]


def test_a_map_suggests_the_key_that_bars_it_before_a_weapon_that_balances_it(
    tracked, twin, generated, stage
):
    tracked()
    world = replace(stage.world, seed=generated.seed, wad=generated.wad)
    stage.start_game(world=world, files=[generated.patch])
    wait_for(lambda: stage.bridge.status()["tracking"])
    twin.send("Say", text="!getitem MAP02: Filtration Tunnels")
    wait_for(lambda: "Filtration" in str(stage.bridge.status()["items"]))
    found = stage.bridge.ask("inquire", name="map", words="MAP02")
    if not all("to be in logic" in "".join(check["obstacles"]) for check in found["checks"]):
        pytest.skip("this release's default options do not balance MAP02")
    bars = Counter(line for check in found["checks"] for line in check["obstacles"][:-1])
    assert bars[f"needs {found['worth_a_hint']}"] == max(bars.values())
