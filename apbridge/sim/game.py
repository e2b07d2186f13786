"""The mod, as text in and text out. It raises `GameBroken` on whatever would harm the real one."""

import re
from collections import Counter
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, field

from apbridge.sim.world import World

CRASH_AT = 14_000

_FIELDS = {"TEXT": "s", "ITEM": "ii", "CHECKED": "i", "TRACK": "is", "HINT": "ssss", "DEATH": "ss"}
_KEY = re.compile(r".* (Keycard|Skull|Orb) \(\w+\)")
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


@dataclass
class State:
    """What the mod keeps of its seed. A save holds a copy, and does not say which seed that is."""

    transaction: int = 0
    items: Counter[int] = field(default_factory=Counter)
    picked_up: set[int] = field(default_factory=set)
    checked: set[int] = field(default_factory=set)
    """Those that the room has confirmed."""
    tracked: dict[int, str] = field(default_factory=dict)
    hints: dict[str, tuple[str, str, str]] = field(default_factory=dict)
    """By item: its scope, who has it, and where."""
    peeks: dict[int, tuple[str, str]] = field(default_factory=dict)
    won: bool = False


@dataclass(frozen=True)
class SavedGame:
    map: str
    state: State


class Game:
    """One run of the engine. Each method returns what it adds to the log."""

    def __init__(self, world: World, lump_size: int, *, mod: str = "0.8", server: str = "") -> None:
        self.nick = "Player"
        self.numbers_players = False
        """As UZDoom does, in chat."""
        self.in_level = self.is_dead = False
        self.map = ""
        self.state = State()
        self.texts: list[str] = []
        self.deaths: list[tuple[str, str]] = []
        self.hidden_deaths = 0
        """How many of the player's next deaths the mod will not report."""
        self.batches: list[list[str]] = []
        """The types of message that each poll brought."""
        self.largest_cost = 0
        self._world = world
        self._me = world.players[1]
        self._mod = MODS[mod]
        self._size = lump_size
        self._server = server
        self._is_solo = len(world.players) == 1
        self._polling = False
        self._last_id = ""

    @property
    def items(self) -> Counter[int]:
        return self.state.items

    @property
    def checked(self) -> set[int]:
        return self.state.checked

    @property
    def tracked(self) -> dict[int, str]:
        return self.state.tracked

    @property
    def hints(self) -> dict[str, tuple[str, str, str]]:
        return self.state.hints

    @property
    def peeks(self) -> dict[int, tuple[str, str]]:
        return self.state.peeks

    def start(self, when: object, files: Iterable[object] = ()) -> str:
        return (
            f"Log started: {when}\n"
            + "".join(f"adding {file}, 1 lumps\n" for file in files)
            + f"Loading {self._mod.product} client library version {self._mod.version}\n"
            f"Item/enemy layout: HMP. Singleplayer: {'yes' if self._is_solo else 'no'}.\n"
        )

    def save(self) -> SavedGame:
        return SavedGame(self.map, deepcopy(self.state))

    def load(self, saved: SavedGame) -> str:
        """Any seed's. It replaces all that was delivered, if it has been through more changes."""
        if saved.state.transaction > self.state.transaction:
            self.state = deepcopy(saved.state)
        return self.enter(saved.map)

    def enter(self, map_name: str = "MAP01") -> str:
        lines = f"\n{'-' * 40}\n\n{map_name} - Somewhere\n\n"
        if not self._polling:
            lines += (
                f'AP-XON {{ "lump": "GZAPIPC", "size": {self._size}, "nick": "{self.nick}", "slot": '
                f'"{self._me.name}", "seed": "{self._world.seed}", "wad": "{self._world.wad}", '
                f'"server": "{self._server}" }}\n'
            )
        self._polling = self.in_level = True
        self.map, self.is_dead = map_name, False
        return lines

    def pick_up(self, location: int) -> str:
        name, self.is_dead = self._me.locations[location], False
        self.state.picked_up.add(location)
        return f'AP-CHECK {{ "id": {location}, "name": "{name}", "pos": ["{name[:5]}",{location},0,0] }}\n'

    def say(self, text: str) -> str:
        return f"{self.nick}{' [0]' * self.numbers_players}: {text}\n"

    def ask_for_hint(self, item: str) -> str:
        return f'AP-CHAT {{ "msg": "!hint {item}" }}\n'

    def die(self, reason: str = "killed by an imp on MAP01") -> str:
        self.is_dead = True
        if self.hidden_deaths:
            self.hidden_deaths -= 1
            return ""
        return f'AP-DEATH {{ "reason": "{reason}" }}\n'

    def respawn(self) -> None:
        """The log shows nothing of it."""
        self.is_dead = False

    def win(self) -> str:
        self.state.won = True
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
        for type_, text in zip(types, fields, strict=True):
            _require(
                type_ == "s" or (text.isdecimal() and int(text) < 2**31), f"{kind} with {text!r} for an id"
            )
            _require(min(self._plain(text), default=" ") >= " ", f"a control character in {kind}")
            cost += 4 if type_ == "i" else len(text.encode()) + 1
        return cost

    def _plain(self, text: str) -> str:
        known = _COLOURS | {"VIOLET"} if self._mod.has_violet else _COLOURS
        _require(set(_COLOUR.findall(text)) <= known, f"an unknown colour in {text!r}")
        return _COLOUR.sub("", text)

    def _obey(self, kind: str, *fields: str) -> str:
        plain = list(map(self._plain, fields))
        self.state.transaction += kind in ("ITEM", "CHECKED", "TRACK")
        match kind, plain:
            case "TEXT", [text]:
                _require(text.startswith("[AP]"), "a TEXT that could pass for the player's chat")
                self.texts.append(text.removeprefix("[AP]"))
                return f"{text}\n"
            case "DEATH", [source, cause]:
                _require("\\" not in source + cause, "a backslash in DEATH, which the engine expands")
                self.deaths.append((source, cause))
                self.hidden_deaths += self.is_dead
                self.is_dead = True
                return f"DeathLink triggered by {source}: {cause}\n"
            case "ITEM" | "HINT", _ if self._is_solo:
                pass
            case "ITEM", [item, total]:
                self._receive(int(item), int(total))
                return self.win() if self.state.won else ""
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

    def _receive(self, item: int, total: int) -> None:
        if not _KEY.fullmatch(self._me.items.get(item, "")):
            self.items[item] = total
        elif total > 1 or self._world.copies_of(item) > 1:
            self.items[item] += 1
            _require(self.items[item] <= total, f"a copy of key {item} that the room has not given")
        else:
            self.items[item] = 1  # the engine holds no more of an ordinary key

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
