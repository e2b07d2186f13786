"""A bridge between a real Archipelago room and the stand-in game, for the tests that have real peers."""

import os
from contextlib import closing
from pathlib import Path

from apbridge.sim import world
from tests.real.peers import Player


class RealRoom:
    """The bridge plays Marine. `quest` is a second client in the room."""

    def __init__(self, stage, generated, settings):
        self._stage, self._generated = stage, generated
        self.quest = self.join("Quest")
        self._ids = {
            name: self.quest.names(game)["location_name_to_id"]
            for name, game in (("Quest", "APQuest"), ("Marine", generated.game))
        }
        places = {number: name for name, number in self._ids["Marine"].items()}
        marine = world.Player("Marine", generated.game, locations=places)
        Path(os.environ["APBRIDGE_CONFIG"]).write_text(settings)
        stage.start_bridge()
        stage.start_game(world=world.World(generated.seed, generated.wad, {1: marine}))
        stage.until(lambda: stage.shown("Connected"))

    def join(self, name):
        game = "APQuest" if name == "Quest" else self._generated.game
        return self._stage.enter_context(closing(Player(self._stage.address, name, game)))

    def hears(self, said):
        self.quest.wait("PrintJSON", lambda packet: packet.get("message") == said)

    def chat_from_marine(self):
        packets = [each for each in self.quest.heard if each.get("type") == "Chat" and each["slot"] == 1]
        return [each["message"] for each in packets]

    def placed(self, finder, receiver):
        """A place in the finder's world that holds an item of the receiver's, and that item."""
        return next(
            (place, item)
            for (whose, place), (to, item) in self._generated.placed.items()
            if (whose, to) == (finder, receiver) and place in self._ids[finder]
        )

    def send_marine_an_item(self):
        place, item = self.placed("Quest", "Marine")
        self.quest.send("LocationChecks", locations=[self._ids["Quest"][place]])
        return item
