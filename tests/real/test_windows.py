import shutil
from contextlib import closing

import pytest

from apbridge.sim import world
from tests.browser import drop
from tests.real import peers
from tests.real.test_play import with_server
from tests.windows.fixtures import installed, prefix, wine  # noqa: F401
from tests.windows.player import Player
from tests.windows.test_app import expect_state, visit  # noqa: F401

# ruff: noqa: F811

pytestmark = pytest.mark.timeout(900)


def test_installed_app_takes_a_stand_in_engine_into_the_room(
    mod_path, iwad_path, archipelago, generated, stage, start_server, installed, visit
):
    start_server()
    quest = stage.enter_context(closing(peers.Player(stage.address, "Quest", "APQuest")))
    places = quest.names(generated.game)["location_name_to_id"]
    marine = world.Player("Marine", generated.game, locations={id: name for name, id in places.items()})
    player = Player(installed, world.World(generated.seed, generated.wad, {1: marine}))
    for path in (mod_path, iwad_path, *archipelago.checkout.glob("custom_worlds/*zdoom*.apworld")):
        shutil.copy(path, player.folder)
    patch = with_server(generated.patch, stage.address, player.folder / generated.patch.name)

    player.open_start_menu_entry()
    page = visit(player.link_in_browser())
    page.get_by_text("Drop your patch here").wait_for()
    drop(page, patch)
    for need in ("engine", "mod", "wads", "apworld", "room"):
        expect_state(page, need, "found")
    page.locator("#play").click()
    player.engine_arguments()
    player.order(number := places["MAP01 - pump-action shotgun"])
    quest.wait("PrintJSON", lambda packet: packet.get("item", {}).get("location") == number)
