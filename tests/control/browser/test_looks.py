"""Light, dark, narrow, and the overlay."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from apbridge import feed
from tests.control.rig import a_chat, a_hint, a_map, a_message

COLOURS = (
    "black",
    "red",
    "green",
    "yellow",
    "blue",
    "magenta",
    "cyan",
    "white",
    "plum",
    "slateblue",
    "salmon",
)

# WCAG's contrast ratio for each piece of visible text. A canvas blends the backgrounds behind it.
CONTRASTS = """() => {
    const canvas = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
    const paint = (colour) => {
        canvas.fillStyle = colour;
        canvas.fillRect(0, 0, 1, 1);
        const [red, green, blue] = Array.from(canvas.getImageData(0, 0, 1, 1).data, (byte) =>
            byte <= 10 ? byte / 3294.6 : ((byte / 255 + 0.055) / 1.055) ** 2.4);
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
    };
    const behind = (element) => {
        if (element.parentElement) behind(element.parentElement);
        return paint(getComputedStyle(element).backgroundColor);
    };
    const hasText = (element) => [...element.childNodes].some((node) => node.data?.trim());
    return [...document.querySelectorAll("body *")]
        .filter((element) => element.checkVisibility() && hasText(element))
        .map((element) => {
            const [back, front] = [behind(element), paint(getComputedStyle(element).color)];
            return [element.textContent, Math.max(back / front, front / back), front > back];
        });
}"""


def is_dark(page):
    return next(is_lighter for text, _, is_lighter in page.evaluate(CONTRASTS) if text == "Marine")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_all_text_has_the_contrast_that_wcag_aa_asks_for(served, visit, scheme):
    served.change(faults=("The disk is full.",), checks_held=1, checks_owed=1, goal_reached=True)
    for colour in COLOURS:
        served.publish(
            a_message(feed.Find, colour, colour, for_you=True), a_message(feed.Goal, colour, colour)
        )
    served.publish(a_message(feed.Notice, "careful", level="warning"), a_message(feed.Death, "ouch"))
    page = visit(served.card.page_link(), color_scheme=scheme)
    expect(page.get_by_text("ouch")).to_be_visible()
    expect(page.locator("#won")).to_be_visible()
    contrasts = page.evaluate(CONTRASTS)
    assert len(contrasts) > 100
    assert [(text, ratio) for text, ratio, _ in contrasts if ratio < 4.5] == []
    assert is_dark(page) == (scheme == "dark")


def test_the_chosen_theme_overrides_the_systems_and_outlasts_a_reload(page):
    assert not is_dark(page)
    page.get_by_label("Theme: auto").click()
    page.get_by_label("Theme: light").click()
    page.reload()
    expect(page.locator("#slot")).to_have_text("Marine")
    assert is_dark(page)


def test_a_narrow_window_needs_no_sideways_scrolling_and_every_section_is_a_tap_away(page):
    for width in (1000, 999, 660, 659, 320):
        page.set_viewport_size({"width": width, "height": 600})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    for name, content in (
        ("Items", "#item-list"),
        ("Feed", "#say"),
        ("Hints", "#hint-list"),
        ("Maps", "#grid"),
    ):
        page.get_by_role("navigation").get_by_text(name).click()
        expect(page.locator(content)).to_be_in_viewport(ratio=1)


def test_the_overlay_is_transparent_has_no_controls_and_leaves_chat_out(served, visit):
    overlay = visit(served.card.overlay_link(), width=480, height=720)
    expect(overlay.locator("#progress")).to_contain_text("6 / 451 of 9 maps cleared2 in logic")
    served.publish(a_chat("Caddy", "something rude"), a_message(feed.Find, "Caddy sent Shotgun"))
    expect(overlay.locator("#news p")).to_have_text(["Caddy sent Shotgun"])
    backgrounds = overlay.locator("html, body").evaluate_all(
        "all => all.map(each => getComputedStyle(each).backgroundColor)"
    )
    assert backgrounds == ["rgba(0, 0, 0, 0)"] * 2
    assert overlay.locator("input, button, a").count() == 0


@pytest.mark.parametrize("width", [320, 700, 1280])
def test_a_tile_never_loses_its_name_to_its_badges(served, visit, width):
    crowded = a_map("MAP02LONG", cleared=True, locations=2000, in_logic=tuple(map(str, range(1500))))
    served.change(maps=(crowded,), hints=(a_hint("Putter", "MAP02LONG - 1", finder="Marine"),))
    tile = visit(served.card.page_link(), width=width).locator(".tile")
    expect(tile.locator(".badges > *")).to_have_count(3)
    assert tile.locator(".name").evaluate("name => name.scrollWidth <= name.clientWidth")
    name, badges = (tile.locator(part).bounding_box() for part in (".name", ".badges"))
    assert name["height"] < 25 and (name["x"] + name["width"] <= badges["x"] or name["y"] + 15 < badges["y"])


def test_maps_that_have_no_exit_do_not_count_as_left_to_clear(served, visit):
    served.feed.grid = tuple(replace(each, has_exit=each.name <= "MAP02") for each in served.feed.grid)
    expect(visit(served.card.overlay_link()).locator("#progress")).to_contain_text("1 of 2 maps cleared")
    expect(visit(served.card.page_link()).locator("#figures .cleared")).to_contain_text("1 / 2")
