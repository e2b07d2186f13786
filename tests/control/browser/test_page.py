"""What the page shows of each state."""

from playwright.sync_api import expect

from apbridge import feed
from apbridge.bridge.guards import held_goal_warning
from tests.control.rig import MAPS, a_chat, a_map, a_message, a_player
from tests.harness import wait_for


def test_it_shows_progress_maps_hints_players_and_items(page):
    expect(page.locator("#game")).to_contain_text("On MAP02")
    expect(page.locator("#room")).to_contain_text("Connected")
    expect(page.locator("#totals dd")).to_have_text(["6 / 45", "2", "1 / 9", "12", "Nothing"])
    assert [tile.get_attribute("aria-label") for tile in page.locator(".tile").all()[:4]] == [
        "MAP01, cleared, 5 of 5 checked",
        "MAP02, Reactor, you are here, 1 of 5 checked, 2 in logic, 1 out of logic, 1 hinted, Red Keycard",
        "MAP03, 0 of 5 checked, 1 out of logic",
        "MAP04, no access, 0 of 5 checked",
    ]
    expect(page.locator("#places li")).to_have_text(
        ["Berserk", "ChainsawCaddy's Putter", "Exit (out of logic)"]
    )
    expect(page.locator("#hint-list li")).to_contain_text(
        ["in your worldin logic", "Hole 1 in Caddy's world"]
    )
    expect(page.locator("#players-count")).to_have_text("1 of 2 online")
    expect(page.locator("#item-list li")).to_have_text(["Backpack ×2"])  # noqa: RUF001

    page.get_by_label("Found too").check()
    expect(page.locator("#hint-list li")).to_have_count(3)
    page.get_by_label("Only open maps").check()
    expect(page.locator(".tile .name")).to_have_text(["MAP02", "MAP03"])


def test_it_says_what_is_owed_and_what_is_wrong(served, page):
    served.change(
        room=feed.Room(state="unreachable", address="room.invalid:1", problem="Nothing answers there."),
        waiting_for="the room",
        checks_owed=1200,
        goals_owed=1,
        checks_held=3,
        faults=("The disk is full.",),
        tracking=False,
        tracking_problem="No apworld is installed.",
    )
    expect(page.locator(".owed dd")).to_have_text("1,200 checks and the goal")
    expect(page.locator("#alerts p")).to_contain_text(["disk is full", "Nothing answers", "3 earlier checks"])
    expect(page.locator("#tracking")).to_have_text("Tracking is off. No apworld is installed.")
    expect(page.locator(".figure.logic")).to_have_count(0)
    expect(page.get_by_label("Room address or link")).to_have_value("room.invalid:1")
    page.get_by_role("button", name="Send to this room").click()
    assert wait_for(lambda: served.feed.commands) == [("resync", False, True)]


def test_a_held_goal_is_sent_only_after_a_question(served, page):
    served.change(goal_held=True, warnings=(held_goal_warning("no level is cleared"),))
    expect(page.locator("#alerts")).to_contain_text("in the room no level is cleared")
    assert "--send-held" not in page.locator("#alerts").inner_text()
    page.get_by_role("button", name="Send the goal…").click()
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_be_hidden()
    page.get_by_role("button", name="Send the goal…").click()
    assert served.feed.commands == []
    page.get_by_role("dialog").get_by_role("button", name="Send the goal").click()
    assert wait_for(lambda: served.feed.commands) == [("resync", False, True)]

    served.change(warnings=())
    expect(page.locator("#alerts")).to_contain_text("afresh, so the goal is held back")


def test_a_solo_game_needs_no_room_and_other_games_debts_are_not_its_own(served, page):
    served.change(
        game=feed.Game(seed="1", slot="Marine", wad="Moonbase", running=True, solo=True),
        room=feed.Room(state="idle"),
        checks_owed=2,
        debts=(feed.Debt(seed="2", slot="Corvus", wad="Heretic", checks=2, goal=False),),
    )
    expect(page.locator("#room")).to_contain_text("Not needed")
    expect(page.locator("#alerts p")).to_have_text(
        ["Another game, Corvus in Heretic, owes its room 2 checks."]
    )
    expect(page.locator("#connect")).to_be_hidden()
    expect(page.locator(".owed")).to_have_count(0)


def test_the_feed_is_coloured_and_can_be_narrowed(served, page):
    served.publish(a_message(feed.Find, "Shotgun", "plum"), a_chat("Caddy", "fore!"))
    rows = page.locator(".message:visible p")
    expect(rows).to_have_text(["Shotgun", "Caddy: fore!"])
    colours = rows.locator("bdi").evaluate_all("all => all.map(each => getComputedStyle(each).color)")
    assert len(set(colours)) == 3
    page.get_by_role("radio", name="Chat").check()
    expect(rows).to_have_text(["Caddy: fore!"])


def test_others_finds_come_on_request_and_nothing_comes_twice(served, page):
    served.publish(a_chat("Caddy", "fore!"))
    expect(page.locator(".message")).to_have_count(1)
    page.get_by_label("Everyone's finds").check()
    wait_for(lambda: served.feed.wants_everything)
    served.publish(a_message(feed.Find, "theirs", personal=False))
    expect(page.locator(".message p")).to_have_text(["Caddy: fore!", "theirs"])


def test_a_flood_is_bounded_and_leaves_a_reader_where_they_were(served, page):
    served.publish(*(a_chat("Caddy", f"line {number}") for number in range(900)))
    expect(page.get_by_text("line 899")).to_be_in_viewport()
    assert page.locator(".message").count() == 600
    page.locator("#log").evaluate(
        "log => new Promise(done => { log.onscroll = () => done(); log.scrollTop -= 2000; })"
    )
    served.publish(a_chat("Caddy", "the latest"))
    expect(page.locator("#newest")).to_contain_text("1 new message")
    expect(page.get_by_text("the latest")).not_to_be_in_viewport()
    page.locator("#newest").click()
    expect(page.get_by_text("the latest")).to_be_in_viewport()


def test_a_huge_room_can_be_searched(served, page):
    players = tuple(a_player(slot, f"Guest {slot}") for slot in range(1, 2001))
    served.change(players=players, maps=(*MAPS, *(a_map(f"MAP{number}") for number in range(10, 200))))
    expect(page.locator(".tile").last).to_have_attribute("data-map", "MAP199")
    page.get_by_label("Find a player").fill("guest 1999")
    expect(page.locator("#player-list b")).to_have_text(["Guest 1999"])
