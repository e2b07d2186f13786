"""An Archipelago room with no socket. It raises `Closes` on whatever makes the real one hang up."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from zlib import crc32

from apbridge.sim.world import World

Packet = dict[str, Any]
GOAL = 30


class Closes(Exception):
    pass


@dataclass(eq=False)
class Client:
    send: Callable[[str], object]
    slot: int = 0
    tags: list[str] = field(default_factory=list)
    follows: set[str] = field(default_factory=set)


@dataclass
class Progress:
    """What a room saves, and what a crash can set back."""

    checks: list[tuple[int, int]] = field(default_factory=list)
    hints: list[tuple[int, int]] = field(default_factory=list)
    """Both hold finder and location, in order of arrival."""
    goals: list[int] = field(default_factory=list)


class Room:
    def __init__(self, world: World, password: str | None = None, progress: Progress | None = None) -> None:
        self.world = world
        self.password = password
        self.progress = progress or Progress()
        self.slot_data: dict[str, Any] = {}
        self.statuses: dict[int, int] = {}
        self.priorities: dict[tuple[int, int], int] = {}
        """Of hints, by finder and location."""
        self.heard: list[Packet] = []
        """Every packet from any client."""
        self.objections: list[str] = []
        """What the real room would have hung up on, refused or dropped."""
        self.clients: list[Client] = []

    def checked(self, slot: int = 1) -> set[int]:
        return {location for finder, location in self.progress.checks if finder == slot}

    def items(self, slot: int = 1) -> list[Packet]:
        listed = [_item(item, -2, 0, 0) for item in self.world.players[slot].starts_with]
        for finder, location in self.progress.checks:
            item, receiver, flags = self.world.players[finder].placements[location]
            if slot in self._members(receiver):
                listed.append(_item(item, location, finder, flags))
        return listed

    def said(self, command: str) -> list[Packet]:
        return [packet for packet in self.heard if packet["cmd"] == command]

    # What clients do.

    def join(self, send: Callable[[str], object]) -> Client:
        self.clients.append(client := Client(send))
        games = sorted({"Archipelago", *(player.game for player in self.world.players.values())})
        info = {"seed_name": self.world.seed, "games": games, "password": bool(self.password)}
        info |= {"hint_cost": 10}
        checksums = {game: self._names(game)["checksum"] for game in games}
        version = {"major": 0, "minor": 6, "build": 7, "class": "Version"}
        _send(client, {"cmd": "RoomInfo", **info, "datapackage_checksums": checksums, "version": version})
        return client

    def leave(self, client: Client) -> None:
        if client in self.clients:
            self.clients.remove(client)

    def receive(self, client: Client, frame: str | bytes) -> None:
        try:
            if not isinstance(frame, str) or len(frame.encode()) > 2**20:
                raise ValueError("a binary or oversized message")
            for packet in json.loads(frame):
                self._handle(client, packet["cmd"], packet)
        except (ValueError, KeyError, TypeError) as error:
            self.objections.append(f"closed on {error!r} in {frame[:200]!r}")
            raise Closes from error

    # What happens in the multiworld.

    def check(self, finder: int, locations: list[int]) -> None:
        placements = self.world.players[finder].placements
        if not (new := sorted((set(locations) & placements.keys()) - self.checked(finder))):
            return
        counts = {client: len(self.items(client.slot)) for client in self._logged_in()}
        self.progress.checks += [(finder, location) for location in new]
        for start in range(0, len(new), 140):
            self.broadcast(
                *(self._describe("ItemSend", finder, location) for location in new[start : start + 140])
            )
        for client, count in counts.items():
            if items := self.items(client.slot)[count:]:
                _send(client, {"cmd": "ReceivedItems", "index": count, "items": items})
            if client.slot == finder:
                _send(client, {"cmd": "RoomUpdate", "checked_locations": new, "hint_points": len(new)})
        if any((finder, location) in self.progress.hints for location in new):
            self._publish("_read_hints_")

    def hint(self, finder: int, location: int) -> None:
        if (finder, location) not in self.progress.hints:
            self.progress.hints.append((finder, location))
        self._publish("_read_hints_")
        self.broadcast(self._describe("Hint", finder, location))

    def chat(self, slot: int, text: str) -> None:
        self.announce(
            f"{self.world.players[slot].name}: {text}", type="Chat", team=0, slot=slot, message=text
        )

    def announce(self, text: str, **fields: object) -> None:
        self.broadcast({"cmd": "PrintJSON", "data": [{"text": text}], **fields})

    def death(self, source: str, cause: str, time: float = 1.5) -> None:
        self._bounce({"tags": ["DeathLink"], "data": {"time": time, "source": source, "cause": cause}})

    def reach_goal(self, slot: int) -> None:
        if slot not in self.progress.goals:
            self.progress.goals.append(slot)
            self.announce(
                f"{self.world.players[slot].name} has reached their goal.", type="Goal", team=0, slot=slot
            )
            self._publish("_read_client_status_")

    def broadcast(self, *packets: Packet) -> None:
        for client in self._logged_in():
            _send(client, *packets)

    def _handle(self, client: Client, command: str, packet: Packet) -> None:
        self.heard.append(packet)
        if command == "Connect":
            self._connect(client, packet)
        elif command == "GetDataPackage":
            _send(
                client,
                {"cmd": "DataPackage", "data": {"games": {g: self._names(g) for g in packet["games"]}}},
            )
        elif not client.slot:
            self.objections.append(f"dropped {command} before the login")
        elif command == "LocationChecks":
            self.check(client.slot, packet["locations"])
        elif command == "Sync" and (items := self.items(client.slot)):
            _send(client, {"cmd": "ReceivedItems", "index": 0, "items": items})
        elif command == "StatusUpdate" and packet["status"] == GOAL:
            self.reach_goal(client.slot)
        elif command == "StatusUpdate":
            self.statuses[client.slot] = packet["status"]
            self._publish("_read_client_status_")
        elif command == "UpdateHint":
            self._rank_hint(client, packet["player"], packet["location"], packet["status"])
        elif command == "Say":
            self._say(client, packet["text"])
        elif command == "Bounce":
            self._bounce(packet)
        elif command == "SetNotify":
            client.follows.update(packet["keys"])
        elif command == "Get":
            _send(client, {"cmd": "Retrieved", "keys": {key: self._value(key) for key in packet["keys"]}})

    def _connect(self, client: Client, packet: Packet) -> None:
        _, _, tags, handling = (packet[name] for name in ("uuid", "password", "tags", "items_handling"))
        if packet["version"]["class"] != "Version":
            raise TypeError("a version without its class")
        players = self.world.players
        slot = next((slot for slot, player in players.items() if player.name == packet["name"]), 0)
        faults = {
            "InvalidPassword": self.password and packet["password"] != self.password,
            "InvalidSlot": not slot,
            "InvalidGame": slot and packet["game"] != players[slot].game,
            "InvalidItemsHandling": slot and handling != 7,
        }
        if errors := [error for error, applies in faults.items() if applies]:
            _send(client, {"cmd": "ConnectionRefused", "errors": errors})
            return
        client.slot, client.tags = slot, list(tags)
        connected = {
            "cmd": "Connected",
            "team": 0,
            "slot": slot,
            "players": [{"team": 0, "slot": n, "alias": p.name, "name": p.name} for n, p in players.items()],
            "slot_info": {
                n: {"name": p.name, "game": p.game, "group_members": p.members} for n, p in players.items()
            },
            "checked_locations": list(self.checked(slot)),
            "missing_locations": list(players[slot].placements.keys() - self.checked(slot)),
            "hint_points": 0,
            "slot_data": self.slot_data,
        }
        items = self.items(slot)
        _send(client, connected, *[{"cmd": "ReceivedItems", "index": 0, "items": items}] * bool(items))
        self.announce(f"{players[slot].name} has joined.", type="Join", team=0, slot=slot)

    def _rank_hint(self, client: Client, finder: int, location: int, status: int) -> None:
        receiver = self.world.players[finder].placements[location].receiver
        if client.slot not in self._members(receiver) or status not in (0, 10, 20, 30):
            self.objections.append(f"refused to give a hint the status {status!r}")
        elif (finder, location) in self.progress.hints:
            self.priorities[finder, location] = status
            self._publish("_read_hints_")

    def _say(self, client: Client, text: str) -> None:
        if not (text.isprintable() and text.strip()):
            self.objections.append(f"refused to say {text!r}")
            _send(client, {"cmd": "InvalidPacket", "type": "arguments", "original_cmd": "Say", "text": "Say"})
            return
        self.chat(client.slot, text)
        if not text.startswith("!"):
            return
        names = self.world.players[client.slot].items
        for finder, player in self.world.players.items():
            for location, (item, receiver, _) in player.placements.items():
                if receiver == client.slot and text == f"!hint {names[item]}":
                    self.hint(finder, location)
                    return
        replies = ["This room knows only !hint ITEM and !missing."]
        if text == "!missing":
            places, checked = self.world.players[client.slot].locations, self.checked(client.slot)
            replies = [f"Unchecked: {name}" for location, name in places.items() if location not in checked]
            replies.append(f"That makes {len(replies)}.")
        _send(
            client, *({"cmd": "PrintJSON", "type": "CommandResult", "data": [{"text": r}]} for r in replies)
        )

    def _bounce(self, packet: Packet) -> None:
        tags = set(packet.get("tags", ()))
        for client in self._logged_in():
            if tags.intersection(client.tags):
                _send(client, packet | {"cmd": "Bounced"})

    def _publish(self, prefix: str) -> None:
        for client in self._logged_in():
            for key in sorted(key for key in client.follows if key.startswith(prefix)):
                _send(client, {"cmd": "SetReply", "key": key, "value": self._value(key)})

    def _value(self, key: str) -> object:
        name, _, number = key.rpartition("_0_")
        if name == "_read_client_status":
            return GOAL if int(number) in self.progress.goals else self.statuses.get(int(number), 5)
        if name != "_read_hints":
            return None
        hints = []
        for finder, location in self.progress.hints:
            item, receiver, flags = self.world.players[finder].placements[location]
            if int(number) in (finder, *self._members(receiver)):
                found = (finder, location) in self.progress.checks
                ids = {
                    "finding_player": finder,
                    "location": location,
                    "receiving_player": receiver,
                    "item": item,
                }
                status = 40 if found else self.priorities.get((finder, location), 30)
                hints.append(ids | {"found": found, "item_flags": flags, "status": status})
        return hints

    def _describe(self, kind: str, finder: int, location: int) -> Packet:
        item, receiver, flags = self.world.players[finder].placements[location]
        who, whom = ({"type": "player_id", "text": str(slot)} for slot in (finder, receiver))
        what = {"type": "item_id", "text": str(item), "player": receiver, "flags": flags}
        where = {"type": "location_id", "text": str(location), "player": finder}
        hint = [whom, "'s ", what, " is at ", where, " in ", who, "'s world"]
        parts = hint if kind == "Hint" else [who, " sent ", what, " to ", whom, " (", where, ")"]
        data = [{"text": part} if isinstance(part, str) else part for part in parts]
        about = {"receiving": receiver, "item": _item(item, location, finder, flags)}
        return {"cmd": "PrintJSON", "type": kind, "data": data, **about}

    def _names(self, game: str) -> Packet:
        players = [player for player in self.world.players.values() if player.game == game]
        package = {
            "item_name_to_id": {name: n for player in players for n, name in player.items.items()},
            "location_name_to_id": {name: n for player in players for n, name in player.locations.items()},
        }
        return {**package, "checksum": f"{crc32(json.dumps(package).encode()):040x}"}

    def _members(self, slot: int) -> list[int]:
        return self.world.players[slot].members or [slot]

    def _logged_in(self) -> list[Client]:
        return [client for client in self.clients if client.slot]


def _item(item: int, location: int, finder: int, flags: int) -> Packet:
    return {"item": item, "location": location, "player": finder, "flags": flags, "class": "NetworkItem"}


def _send(client: Client, *packets: Packet) -> None:
    client.send(json.dumps(packets))
