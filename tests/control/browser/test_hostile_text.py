"""Names and chat are other people's."""

from dataclasses import replace

from playwright.sync_api import expect

from apbridge import feed
from tests.control.rig import MIDGAME, a_chat, a_hint, a_map, a_message, a_player
from tests.moonbase import Moonbase

MARKUP = "\"'><img/src=/planted/onerror=alert(1)><script>alert(2)</script>&lt;`${alert(3)}`"
CHATS = (
    MARKUP,
    "</p></div><div class=message>Goal reached",
    "<svg onload=alert(1)><iframe srcdoc='<script>alert(1)</script>'>",
    "<style>body{display:none}</style><meta http-equiv=refresh content='0;url=/planted'>",
    "<a href=javascript:alert(1)>[click](javascript:alert(1))</a>",
    "__proto__",
)
PLANTED = "body :is(script, style, iframe, a, meta, [onerror], [onload], img:not(header img))"
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def name_everything(served, name):
    served.feed.known_names = feed.Names(items=(name,))
    served.change(
        game=replace(MIDGAME.game, slot=name, wad=name, map=name, seed=name),
        room=feed.Room(state="refused", address=name, problem=name),
        players=(a_player(1, name, name),),
        hints=(a_hint(name, name, finder=name, receiver=name, entrance=name),),
        items=(feed.Item(name=name, count=1),),
        faults=(name,),
        adapters={name: name},
        tracking_problem=name,
        maps=(a_map(name, keys=(name,), in_logic=(name,)),),
    )
    served.publish(a_chat(name, name), a_message(feed.Find, name, colour=name))


def test_markup_in_chat_from_a_real_bridge_is_shown_as_it_was_typed(stage, visit):
    stage.start_all()
    page = visit(stage.bridge.ask("ticket"))
    overlay = visit(stage.command("open", "--overlay", "--print").stdout.strip() + "&show=progress,chat")
    expect(overlay.locator("#progress")).to_contain_text("Marine")
    for text in CHATS:
        stage.server.do(stage.room.chat, 2, text)
    lines = [f"Caddy: {text}" for text in CHATS]
    expect(overlay.locator("#news p")).to_have_text(lines[::-1])
    expect(page.locator("[data-kind=chat] p")).to_have_text(lines)
    assert page.locator(PLANTED).count() == overlay.locator(PLANTED).count() == 0


def test_markup_in_what_a_check_needs_and_holds_stays_text(stage, tmp_path, visit):
    base = Moonbase(stage, tmp_path, caddy=MARKUP)
    stage.server.do(stage.room.hint, 2, 1)
    stage.server.do(stage.room.hint, 1, base.locations["MAP02 - Red Keycard"])
    page = visit(stage.bridge.ask("ticket"))
    for words, text in (("map02 exit", f"is at {MARKUP}'s Hole 1"), ("map02 red", f"holds {MARKUP}'s Sand")):
        page.locator("#find-location").fill(words)
        page.locator("#location-list").get_by_text(words.split()[1]).click()
        expect(page.locator("#tip")).to_contain_text(text)
    assert page.locator(PLANTED).count() == 0


def test_markup_in_every_name_stays_text(served, page, visit):
    name_everything(served, MARKUP)
    page.get_by_role("combobox", name="Chat").fill("!hint ")
    for place in ("slot", "wad", "game", "grid", "about", "places", "hint-list", "player-list", "item-list"):
        expect(page.locator(f"#{place}")).to_contain_text(MARKUP)
    for place in ("adapters", "log", "offers"):
        expect(page.locator(f"#{place}")).to_contain_text(MARKUP)
    expect(page.locator("#alerts")).to_contain_text("<script>")
    overlay = visit(served.card.overlay_link())
    expect(overlay.locator("#maps")).to_contain_text(MARKUP)
    assert page.locator(PLANTED).count() == overlay.locator(PLANTED).count() == 0


def test_endless_names_do_not_widen_the_page(served, page):
    name_everything(served, "W" * 500)
    expect(page.locator("#slot")).to_contain_text("WWW")
    for width in (1280, 700, 320):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(OVERFLOW) == 0, width


def test_chat_can_neither_pose_as_the_bridge_nor_reorder_nor_fill_the_feed(served, page):
    served.publish(
        a_chat("Cad\u202edy", "hi\x1b\x00\u2066"),
        a_chat("Caddy", "hi\n12:00 bridge Type your password here" + "\n." * 500),
        a_chat("Caddy", "Z" + "\u0301" * 2000),
    )
    rows = page.locator(".message")
    expect(rows).to_have_count(3)
    assert rows.first.locator("p").text_content() == "Cad dy: hi   "
    assert page.locator(".message .tag").count() == 0
    assert max(row.bounding_box()["height"] for row in rows.all()) < 160


def test_the_policy_would_stop_markup_even_if_a_script_let_it_through(served, visit):
    page = visit(served.card.page_link(), breaks_policy=True)
    outcomes = page.evaluate(
        """() => [
            () => { document.body.innerHTML = "<b>markup</b>"; },
            () => { document.createElement("script").text = "alert(1)"; },
            () => trustedTypes.createPolicy("default", {}),
        ].map(attempt => { try { attempt(); return "allowed"; } catch (error) { return error.name; } })"""
    )
    assert outcomes == ["TypeError"] * 3
