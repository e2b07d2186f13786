"""The mod, as text in and text out. It raises `GameBroken` on whatever would harm the real one."""

import re
from collections import Counter
from dataclasses import dataclass

from apbridge.sim.world import World

CRASH_AT = 14_000

_FIELDS = {"TEXT": "s", "ITEM": "ii", "CHECKED": "i", "TRACK": "is", "HINT": "ssss", "DEATH": "ss"}
_KEY = re.compile(r".* Keycard \(\w+\)")
_COLOUR = re.compile("\x1c(?:\\[([A-Z]+)\\]|-)")
_COLOURS = {"", "BLACK", "RED", "GREEN", "TAN", "BLUE", "PURPLE", "CYAN", "WHITE"}


class GameBroken(AssertionError):
    pass


@dataclass(frozen=True)
class Mod:
    product: str
    version: str
    game: str
    peeks_by_id: bool = True
    has_violet: bool = False


MODS = {
    "0.6": Mod("gzArchipelago", "gzap-0.6.5-14-g8362d15", "gzDoom", peeks_by_id=False),
    "0.7.0": Mod("gzArchipelago", "gzap-0.7.0", "GZDoom (Moonbase)", peeks_by_id=False),
    "0.7.1": Mod("gzArchipelago", "gzap-0.7.0-20-g9a908d7", "GZDoom (Moonbase)"),
    "0.8": Mod("UZArchipelago", "gzap-0.8.4-3-g44df98a", "UZDoom (Moonbase)", has_violet=True),
    "next": Mod("UZArchipelago", "gzap-0.8.5-88-g9e88451", "UZDoom (Moonbase)", has_violet=True),
}


class Game:
    """One run of the engine. Each method returns what it adds to the log."""

    def __init__(self, world: World, lump_size: int, *, mod: str = "0.8", server: str = "") -> None:
        self.nick = "Player"
        self.in_level = False
        self.items: Counter[int] = Counter()
        self.checked: set[int] = set()
        self.tracked: dict[int, str] = {}
        self.hints: dict[str, tuple[str, str, str]] = {}
        """By item: its scope, who has it, and where."""
        self.peeks: dict[int, tuple[str, str]] = {}
        self.texts: list[str] = []
        self.deaths: list[tuple[str, str]] = []
        self.batches: list[list[str]] = []
        """The types of message that each poll brought."""
        self.largest_cost = 0
        self._world = world
        self._me = world.players[1]
        self._mod = MODS[mod]
        self._size = lump_size
        self._server = server
        self._polling = False
        self._last_id = ""

    def start(self, when: object) -> str:
        return (
            f"Log started: {when}\nLoading {self._mod.product} client library version {self._mod.version}\n"
        )

    def enter(self, map_name: str = "MAP01") -> str:
        lines = f"\n{'-' * 40}\n\n{map_name} - Somewhere\n\n"
        if not self._polling:
            lines += (
                f'AP-XON {{ "lump": "GZAPIPC", "size": {self._size}, "nick": "{self.nick}", "slot": '
                f'"{self._me.name}", "seed": "{self._world.seed}", "wad": "{self._world.wad}", '
                f'"server": "{self._server}" }}\n'
            )
        self._polling = self.in_level = True
        return lines

    def pick_up(self, location: int) -> str:
        name = self._me.locations[location]
        return f'AP-CHECK {{ "id": {location}, "name": "{name}", "pos": ["{name[:5]}",{location},0,0] }}\n'

    def say(self, text: str) -> str:
        return f"{self.nick}: {text}\n"

    def ask_for_hint(self, item: str) -> str:
        return f'AP-CHAT {{ "msg": "!hint {item}" }}\n'

    def die(self, reason: str = "killed by an imp on MAP01") -> str:
        return f'AP-DEATH {{ "reason": "{reason}" }}\n'

    def win(self) -> str:
        return 'AP-STATUS { "victory": true }\n'

    def quit(self) -> str:
        self._polling = False
        return "AP-XOFF {}\n"

    def poll(self, lump: bytes) -> str:
        if not self._polling:
            return ""
        _require(len(lump) == self._size, f"the lump's size changed from {self._size} to {len(lump)}")
        *messages, padding = lump.split(b"\x17")
        _require(not padding.strip(b"\0"), "the lump ends in half a message")
        parsed = [_decoded(message).split("\x1f") for message in messages]
        ids = [fields[0] for fields in parsed]
        _require(ids == sorted(set(ids)), "ids are not in ascending order as strings")
        if not (news := [fields[1:] for fields in parsed if fields[0] > self._last_id]):
            return ""
        cost = sum(map(self._cost, news))
        _require(cost <= CRASH_AT, f"{cost} bytes of commands in one poll")
        self.largest_cost = max(self.largest_cost, cost)
        self.batches.append([kind for kind, *_ in news])
        self._last_id = ids[-1]
        echoes = [self._obey(*fields) for fields in news] if self.in_level else []
        return f'AP-ACK {{ "id": "{self._last_id}" }}\n' + "".join(echoes)

    def _cost(self, message: list[str]) -> int:
        _require(bool(message), "a message has no type")
        kind, *fields = message
        types = ("siss" if self._mod.peeks_by_id else "ssss") if kind == "PEEK" else _FIELDS.get(kind, "")
        _require(len(types) == len(fields) > 0, f"{kind} with {len(fields)} fields")
        cost = len(kind) + 11
        for type_, field in zip(types, fields, strict=True):
            _require(
                type_ == "s" or (field.isdecimal() and int(field) < 2**31), f"{kind} with {field!r} for an id"
            )
            _require(min(self._plain(field), default=" ") >= " ", f"a control character in {kind}")
            cost += 4 if type_ == "i" else len(field.encode()) + 1
        return cost

    def _plain(self, text: str) -> str:
        known = _COLOURS | {"VIOLET"} if self._mod.has_violet else _COLOURS
        _require(set(_COLOUR.findall(text)) <= known, f"an unknown colour in {text!r}")
        return _COLOUR.sub("", text)

    def _obey(self, kind: str, *fields: str) -> str:
        plain = [self._plain(field) for field in fields]
        match kind, plain:
            case "TEXT", [text]:
                _require(text.startswith("[AP]"), "a TEXT that could pass for the player's chat")
                self.texts.append(text.removeprefix("[AP]"))
                return f"{text}\n"
            case "DEATH", [source, cause]:
                _require("\\" not in source + cause, "a backslash in DEATH, which the engine expands")
                self.deaths.append((source, cause))
                return f"DeathLink triggered by {source}: {cause}\n"
            case "ITEM", [item, total]:
                _require(int(total) > self.items[int(item)], f"ITEM {item} repeated within one XON")
                is_key = _KEY.fullmatch(self._me.items.get(int(item), ""))
                self.items[int(item)] = self.items[int(item)] + 1 if is_key else int(total)
            case "CHECKED", [location]:
                self.checked.add(int(location))
            case "TRACK", [location, reach]:
                _require(reach in ("IL", "OOL"), f"TRACK with {reach!r}")
                self.tracked[int(location)] = reach
            case "HINT", [scope, item, finder, place]:
                _require(item == fields[1], "colour in a HINT's item")
                self.hints[item] = scope, finder, place
            case "PEEK", [map_name, where, receiver, item]:
                self.peeks[self._peeked(map_name, where)] = receiver, item
        return ""

    def _peeked(self, map_name: str, where: str) -> int:
        names = self._me.locations
        by_name = (location for location, name in names.items() if name == where)
        location = int(where) if self._mod.peeks_by_id else next(by_name, 0)
        name = names.get(location, "")
        _require(
            name.startswith(f"{map_name} ") and not name.endswith(" - Exit"), f"PEEK at {map_name} {where}"
        )
        return location


def _decoded(message: bytes) -> str:
    try:
        return message.decode()
    except UnicodeDecodeError:
        raise GameBroken("text was cut inside a character") from None


def _require(condition: bool, harm: str) -> None:
    if not condition:
        raise GameBroken(harm)
