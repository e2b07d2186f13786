"""The real endpoint on a thread of its own, in front of a feed that says whatever a test likes."""

import asyncio
import json
import socket
import time
from contextlib import suppress
from dataclasses import replace
from http.client import HTTPResponse
from threading import Thread

from websockets.sync.client import connect

from apbridge import feed
from apbridge.control.card import Card
from apbridge.control.endpoint import Endpoint
from apbridge.daemon.hub import Hub

PATIENCE = 30


def a_map(name, *, access=True, cleared=False, keys=(), checked=0, locations=5, in_logic=(), beyond=()):
    reachable = tuple(
        feed.Location(name=f"{name} - {place}", in_logic=place in in_logic) for place in (*in_logic, *beyond)
    )
    counts = {"checked": checked, "locations": locations}
    return feed.Map(name=name, access=access, cleared=cleared, keys=keys, reachable=reachable, **counts)


def a_player(slot, name, game="Moon Golf", *, online=True, reached_goal=False):
    return feed.Player(
        slot=slot, name=name, game=game, online=online, reached_goal=reached_goal, you=slot == 1
    )


def a_hint(item, location, *, finder="Caddy", receiver="Marine", found=False, entrance=""):
    return feed.Hint(
        item=item,
        receiver=receiver,
        location=location,
        finder=finder,
        status="found" if found else "priority",
        found=found,
        for_you=receiver == "Marine",
        in_your_world=finder == "Marine",
        entrance=entrance,
    )


def a_message(kind, text, colour=None, **fields):
    return kind(spans=(feed.Span(text, colour),), time=time.time(), **fields)


def a_chat(sender, said):
    return a_message(feed.Chat, f"{sender}: {said}", sender=sender, said=said)


MIDGAME = feed.Snapshot(
    game=feed.Game(seed="4041772931", slot="Marine", wad="Moonbase", running=True, map="MAP02"),
    room=feed.Room(state="connected", address="room.invalid:38281", hint_points=12),
    waiting_for="",
    checked=6,
    locations=45,
    players=(a_player(1, "Marine", "UZDoom (Moonbase)"), a_player(2, "Caddy", online=False)),
    hints=(
        a_hint("Blue Keycard (MAP02)", "Hole 1"),
        a_hint("Putter", "MAP02 - Chainsaw", finder="Marine", receiver="Caddy"),
        a_hint("Shotgun", "Hole 2", found=True),
    ),
    items=tuple(
        feed.Item(name=name, count=count)
        for name, count in {"MAP02: Reactor": 1, "Red Keycard (MAP02)": 1, "Backpack": 2}.items()
    ),
    tracking=True,
)
MAPS = (
    a_map("MAP01", cleared=True, checked=5),
    a_map("MAP02", keys=("Red Keycard",), checked=1, in_logic=("Chainsaw", "Berserk"), beyond=("Exit",)),
    a_map("MAP03", beyond=("Soulsphere",)),
    *(a_map(f"MAP{number:02}", access=False) for number in range(4, 10)),
)
NAMES = feed.Names(
    items=(
        "Automap (MAP09)",
        "Backpack",
        "Blue Keycard (MAP02)",
        "MAP04: Ore Crusher",
        "Red Keycard (MAP02)",
        "Red Skull (MAP09)",
    ),
    locations=("MAP02 - Berserk", "MAP02 - Chainsaw"),
)


class StubFeed:
    def __init__(self):
        self.hub = Hub(lambda watched: setattr(self, "wants_everything", watched))
        self.wants_everything = False
        self.state, self.grid, self.known_names = MIDGAME, MAPS, NAMES
        self.commands = []
        self.refusal = None

    def events(self, *, everything=False, recent=False):
        return self.hub.subscribe(everything=everything, recent=recent)

    def snapshot(self):
        return self.state

    def maps(self):
        return self.grid

    def names(self):
        return self.known_names

    def say(self, text):
        self._obey("say", text)

    def connect(self, address, password):
        self._obey("connect", address, password)

    def resync(self, *, keys, send_held):
        self._obey("resync", keys, send_held)

    def stop(self):
        self._obey("stop")

    async def expect(self, seed: str, addresses: list[str]):
        self._obey("expect", seed, addresses)

    def _obey(self, *command):
        if self.refusal:
            raise feed.CommandError(self.refusal)
        self.commands.append(command)


class Served:
    def __init__(self, card_path):
        self.card_path = card_path
        self.feed = StubFeed()
        self._loop = asyncio.new_event_loop()
        self._thread = Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._serving = None
        self.start()

    def start(self):
        async def start():
            endpoint = Endpoint(self.feed, self.card_path, {"expect": self.feed.expect})
            await endpoint.open()
            self._serving = asyncio.create_task(endpoint.serve())

        self._wait_for(start())
        self.card = Card.read(self.card_path)
        self.host = f"127.0.0.1:{self.card.port}"

    def stop(self):
        async def stop():
            self._serving.cancel()
            with suppress(asyncio.CancelledError):
                await self._serving

        self._wait_for(stop())

    def close(self):
        self.stop()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def publish(self, *events):
        async def publish():
            for event in events:
                self.feed.hub.publish(event)

        self._wait_for(publish())

    def change(self, *, maps=None, **fields):
        self.feed.state = replace(self.feed.state, **fields)
        self.feed.grid = self.feed.grid if maps is None else maps
        self.publish(feed.Changed())

    def socket(self, token=None, **options):
        uri = f"ws://{self.host}/socket?token={self.card.token if token is None else token}"
        return connect(uri, proxy=None, open_timeout=PATIENCE, close_timeout=1, max_size=None, **options)

    def dial(self):
        return socket.create_connection(("127.0.0.1", self.card.port), PATIENCE)

    def get(self, path, *headers, host=None, method="GET"):
        """The response, with its `body`. `host` is a list, since a request can have none or several."""
        hosts = [f"Host: {each}" for each in ([self.host] if host is None else host)]
        with self.dial() as connection:
            connection.sendall("\r\n".join([f"{method} {path} HTTP/1.1", *hosts, *headers, "", ""]).encode())
            with HTTPResponse(connection) as response:
                response.begin()
                response.body = response.read()
                return response

    def handshake(self, token, *headers, host=None):
        """The status with which a websocket is answered."""
        upgrade = ("Upgrade: websocket", "Connection: Upgrade", "Sec-WebSocket-Version: 13")
        key = f"Sec-WebSocket-Key: {'A' * 22}=="
        return self.get(f"/socket?token={token}", *upgrade, key, *headers, host=host).status

    def _wait_for(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(PATIENCE)


def receive(connection):
    return json.loads(connection.recv(PATIENCE))


def ask(connection, command, **arguments):
    connection.send(json.dumps({"command": command, **arguments}))
    return receive(connection)
