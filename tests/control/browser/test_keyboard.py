"""Nothing here touches the mouse."""

from playwright.sync_api import expect

from tests.control.rig import MAPS, a_map
from tests.harness import wait_for


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def test_tab_reaches_every_control_and_shows_where_it_is(page):
    stops = []
    for _ in range(17):
        press(page, "Tab")
        stops.append(
            page.evaluate(
                """() => {
                    const at = document.activeElement;
                    const marked = at.type === "radio" ? at.parentElement : at;
                    const isSeen = getComputedStyle(marked).outlineStyle !== "none";
                    return isSeen && (at.id || at.dataset.map || at.value || at.textContent);
                }"""
            )
        )
    assert stops == [
        *("room", "theme", "unfinished", "MAP02"),
        *("all", "everything", "log", "say", "Send"),
        *("found-too", "hint-list", "high"),
        *("ready", "player-list", "in-order", "within-reach", "find-location"),
    ]


def test_arrows_move_about_the_grid_and_news_does_not_take_the_focus(served, page):
    page.locator("[data-map=MAP02]").focus()
    for key, name in ("ArrowDown", "MAP08"), ("Home", "MAP01"), ("End", "MAP09"), ("ArrowLeft", "MAP08"):
        press(page, key)
        expect(page.locator("#about h3")).to_have_text(name)
    served.change(maps=(a_map("MAP00"), *MAPS))
    expect(page.locator(".tile")).to_have_count(10)
    expect(page.locator("[data-map=MAP08]")).to_be_focused()

    press(page, "Tab")
    served.change(maps=(a_map("MAP08", access=False, keys=("Red Skull",)),))
    expect(page.locator("#about")).to_contain_text("Red Skull")
    press(page, "Enter")
    expect(page.get_by_role("combobox", name="Chat")).to_have_value("!hint MAP08")
    assert not served.feed.commands


def test_a_hint_is_completed_and_sent_only_by_a_second_enter(served, page):
    box, offers = page.get_by_role("combobox", name="Chat"), page.locator("#offers bdi")
    page.keyboard.type("!hi")
    expect(offers).to_have_text(["!hint", "!hint_location"])
    press(page, "Tab")
    page.keyboard.type("red")
    expect(offers).to_have_text(["Red Skull (MAP09)", "Red Keycard (MAP02)"])  # what is held comes last
    press(page, "ArrowDown", "Enter")
    expect(box).to_have_value("!hint Red Skull (MAP09)")
    press(page, "Enter", "Enter")
    page.keyboard.type("!hint_location saw 02")
    expect(offers).to_have_text(["MAP02 - Chainsaw"])
    press(page, "Tab", "Enter")
    wait_for(lambda: len(served.feed.commands) > 1)
    assert served.feed.commands == [
        ("say", "!hint Red Skull (MAP09)"),
        ("say", "!hint_location MAP02 - Chainsaw"),
    ]
    press(page, "ArrowUp", "ArrowUp")
    expect(box).to_have_value("!hint Red Skull (MAP09)")


def test_a_maps_key_is_offered_before_its_automap(page):
    page.keyboard.type("!hint (MAP09)")
    expect(page.locator("#offers bdi")).to_have_text(["Red Skull (MAP09)", "Automap (MAP09)"])


def test_escape_closes_the_completions_so_that_tab_moves_on(page):
    page.keyboard.type("/!")
    expect(page.locator("#offers")).to_be_visible()
    press(page, "Escape", "Tab")
    expect(page.get_by_role("button", name="Send")).to_be_focused()


def test_a_line_that_could_not_be_sent_is_kept(served, page):
    served.feed.refusal = "The room is not connected."
    page.keyboard.type("/good luck\n")
    expect(page.locator("#say-problem")).to_have_text("Not sent. The room is not connected.")
    expect(page.get_by_role("combobox", name="Chat")).to_have_value("good luck")


def test_the_address_form_opens_sends_and_closes(served, page):
    press(page, "Tab", "Enter", "ControlOrMeta+a")
    page.keyboard.type("other.invalid:1")
    press(page, "Tab")
    page.keyboard.type("pass/word!\n")
    assert wait_for(lambda: served.feed.commands) == [("connect", "other.invalid:1", "pass/word!")]
    expect(page.locator("#password")).to_have_value("")
    press(page, "Escape")
    expect(page.locator("#connect")).to_be_hidden()
    expect(page.locator("#room")).to_be_focused()
