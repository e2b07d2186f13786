"""The picture of a level, and the advice, on a real bridge."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from apbridge.control.card import Card
from apbridge.sim.game_files import write_game_files
from tests.harness import wait_for
from tests.moonbase import Moonbase


@pytest.fixture
def base(stage, tmp_path):
    return Moonbase(stage, tmp_path)


@pytest.fixture
def page(base, stage, visit):
    page = visit(stage.bridge.ask("ticket"), height=1100)
    page.locator("[data-map=MAP02]").click()
    expect(mark(page, base, "MAP02 - Exit")).to_be_visible()
    return page


def mark(page, base, location):
    return page.locator(f'#sheet [data-id="{base.locations[location]}"] path').last


def middle(locator):
    box = locator.bounding_box()
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def test_a_locked_check_says_what_it_needs_and_turns_in_logic_when_that_comes(page, base, stage):
    stage.server.do(stage.room.hint, 2, 1)
    at = middle(exit_ := mark(page, base, "MAP02 - Exit"))
    expect(exit_).to_have_class("locked")
    page.mouse.click(at.real, at.imag)
    tip = page.locator("#tip")
    expect(tip).to_contain_text("needs MAP02: Reactorneeds Red Keycard (MAP02), which is at Caddy's Hole 1")
    base.send("MAP02: Reactor", "Red Keycard (MAP02)")
    expect(exit_).to_have_class("in-logic")
    expect(tip).to_have_text("Exitin logic")

    stage.server.do(stage.room.hint, 1, base.locations["MAP02 - Red Keycard"])
    expect(page.locator("#sheet .hinted")).to_have_count(1)
    page.locator("#find-location").fill("map02 red")
    page.locator("#location-list button").click()
    expect(tip).to_contain_text("holds Caddy's Sand Wedge")
    stage.engine.write(stage.game.pick_up(base.locations["MAP02 - Red Keycard"]))
    expect(mark(page, base, "MAP02 - Red Keycard")).to_have_class("checked")


def test_mouse_keys_and_fingers_move_it_alike(page, base):
    one, other = (mark(page, base, f"MAP02 - {place}") for place in ("Exit", "Rocket Launcher"))
    start, span, centre = middle(one), middle(other) - middle(one), middle(page.locator("#frame"))
    session = page.context.new_cdp_session(page)

    def touch(*steps):
        for kind, points in zip(("touchStart", "touchMove", "touchEnd"), (*steps, ()), strict=True):
            fingers = [
                {"x": (centre + p).real, "y": (centre + p).imag, "id": n} for n, p in enumerate(points)
            ]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})

    def drag():
        page.mouse.move(centre.real, centre.imag)
        page.mouse.down()
        page.mouse.move(centre.real + 60, centre.imag)
        page.mouse.up()

    def settles_at(wanted, measure):
        wait_for(lambda: abs(measure() - wanted) < 3)
        page.locator("#frame").press("0")

    for pan in (drag, lambda: page.keyboard.press("ArrowLeft"), lambda: touch([0j], [60 + 0j])):
        pan()
        settles_at(start + 60, lambda: middle(one))
    for zoom in (
        lambda: page.mouse.wheel(0, -120),
        lambda: page.keyboard.press("+"),
        lambda: touch([-40 + 0j, 40 + 0j], [-60 + 0j, 60 + 0j]),
    ):
        zoom()
        settles_at(span * 1.5, lambda: middle(other) - middle(one))
    names = set()
    for _ in range(3):
        page.keyboard.press("n")
        names.add(page.locator("#tip b").first.inner_text())
    assert names == {"Exit", "Red Keycard", "Rocket Launcher"}


def test_with_no_wad_the_list_says_what_each_check_needs(base, stage, visit):
    base.wad.unlink()
    page = visit(stage.bridge.ask("ticket"))
    page.locator("[data-map=MAP02]").click()
    page.get_by_text("What 3 checks still need").click()
    expect(page.locator("#obstacle-list")).to_contain_text("Exitlockedneeds MAP02: Reactorneeds Red Keycard")
    expect(page.locator("#no-level")).to_contain_text("There is no picture. No file")
    expect(page.locator("#level")).to_be_hidden()


def test_with_neither_wad_nor_apworld_a_maps_checks_are_still_listed(base, stage, visit):
    base.wad.unlink()
    stage.bridge.stop()
    stage.start_bridge()
    page = visit(stage.bridge.ask("ticket"))
    page.locator("[data-map=MAP02]").click()
    page.get_by_text("3 checks left").click()
    expect(page.locator("#obstacle-list b")).to_have_text(["Exit", "Red Keycard", "Rocket Launcher"])


def test_a_map_that_was_chosen_while_the_bridge_was_away_is_drawn_when_it_is_back(page, base, stage):
    stage.bridge.stop()
    page.locator("[data-map=MAP03]").click()
    expect(page.locator("#no-level")).to_contain_text("There is no picture. The bridge")
    base.start_bridge()
    expect(mark(page, base, "MAP03 - Exit")).to_have_class("locked")
    expect(page.locator("#no-level")).to_be_empty()


def test_one_who_plays_alone_is_offered_nothing_that_takes_a_room(stage, tmp_path, visit):
    base = Moonbase(stage, tmp_path, solo=True)
    page = visit(stage.bridge.ask("ticket"), width=390)
    page.locator("[data-map=MAP02]").click()
    expect(mark(page, base, "MAP02 - Exit")).to_be_visible()
    expect(page.locator("#next-list li").first).to_contain_text("opens")
    expect(page.get_by_role("button", name=re.compile("Hint|Players"))).to_have_count(0)
    expect(page.locator("#hints")).to_be_hidden()


def test_an_open_map_offers_a_hint_for_what_it_needs_until_there_is_one(page, base, stage):
    expect(page.locator("#ask")).to_have_text("Hint access…")
    base.send("MAP02: Reactor")
    page.locator("#ask", has_text="Hint Red Keycard (MAP02)…").click()
    expect(page.locator("#say")).to_have_value("!hint Red Keycard (MAP02)")
    stage.server.do(stage.room.hint, 2, 1)
    expect(page.locator("#ask")).to_be_hidden()


def test_a_second_game_starts_on_its_own_map(page, base, stage, tmp_path):
    other = replace(stage.world, seed="77", players={1: stage.world.players[1]})
    (folder := tmp_path / "other").mkdir()
    stage.start_game(world=other, server="", files=write_game_files(folder, other, solo=True))
    expect(mark(page, base, "MAP01 - Exit")).to_be_visible()
    expect(page.locator("#room")).to_contain_text("Not needed")


def test_the_best_hint_is_offered_then_ranked_and_the_rooms_buttons_work(page, stage):
    expect(page.locator("#outlook")).to_contain_text("The goal lacks 11 of the 12 levels")
    expect(page.locator("#price")).to_have_text("A hint costs 15 points. You have 0.")
    page.get_by_role("button", name="Hint MAP02: Reactor…").click()
    expect(page.locator("#say")).to_have_value("!hint MAP02: Reactor")
    assert not stage.room.said("Say")
    page.locator("#say").press("Enter")
    expect(page.locator("#next-list")).to_contain_text("at MAP01 - Soulsphere")
    page.get_by_label("Priority of MAP02: Reactor").select_option("avoid")
    stage.until(lambda: list(stage.room.priorities.values()) == [20])

    page.locator("#in-order").check()
    expect(page.locator("#received-list")).to_have_text("1MAP01: Airlockfrom the start")
    page.locator("#ready").click()
    expect(page.locator("#ready")).to_have_attribute("aria-pressed", "true")
    page.locator("#room").click()
    page.locator("#disconnect").click()
    stage.until(lambda: not stage.room.clients)
    page.locator("#alerts").get_by_role("button", name="Connect").click()
    expect(page.locator("#room")).to_contain_text("Connected")


def test_the_overlay_follows_the_current_map_and_names_nothing(base, stage, visit):
    card, frames = Card.read(stage.bridge.folder.control), []
    overlay = visit(f"http://127.0.0.1:{card.port}/icon.svg", breaks_policy=True)
    overlay.on("websocket", lambda socket: socket.on("framereceived", lambda frame: frames.append(frame)))
    overlay.goto(f"{card.overlay_link()}&show=level")
    expect(overlay.locator("#level .in-logic")).to_have_count(5)
    stage.engine.write(stage.game.enter("MAP02"))
    expect(overlay.locator("#level .locked")).to_have_count(3)
    assert frames and not [frame for frame in frames if "Rocket" in frame or "Reactor" in frame]
