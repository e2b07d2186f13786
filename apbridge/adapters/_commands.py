"""The commands that work on every network."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from apbridge.adapters._limits import RateLimit
from apbridge.adapters._relay import NO_SLASH_COMMANDS, TOO_FAST, Relay, as_speech
from apbridge.adapters._text import one_line
from apbridge.feed import Feed, Hint, Player, Snapshot

HELP = {
    "help": "this list",
    "status": "the game, the room and the progress made",
    "who [WORD]": "the room's players",
    "hints [WORD]": "hints that are not yet found",
    "items [WORD]": "the items received",
    "reachable [MAP]": "what can be checked now",
    "say TEXT": "speak in the room",
}
UNKNOWN = "No such command. Try help."
OWNERS_ONLY = "Only the slot's owner may run room commands."
_TOO_MANY = "You are going too fast: wait a moment, then ask again."


@dataclass(frozen=True, slots=True)
class Person:
    """Someone on an adapter's network."""

    name: str
    owner: bool = False
    """They have proved that the slot is theirs, and may run room commands on it."""


class Commands:
    def __init__(self, feed: Feed, relay: Relay) -> None:
        self._feed = feed
        self._relay = relay
        self._each = RateLimit(10, 1.0)
        self._all = RateLimit(30, 0.2)
        self._complaints = RateLimit(1, 10.0)

    def run(self, person: Person, line: str, most: int, more_help: Mapping[str, str]) -> list[str]:
        line = one_line(line).strip()
        if line in (UNKNOWN, TOO_FAST, _TOO_MANY) or line.startswith("That was not passed on"):
            return []  # Another bridge is answering this one.
        is_said = line.startswith(("!", "/") if person.owner else "!")
        word, _, rest = ("say", "", line) if is_said else line.partition(" ")
        word, rest = word.lower() or "help", rest.strip()
        speech = as_speech(rest, owner=person.owner)
        if word == "say" and speech and (person.owner or not speech.startswith("!")):
            return self._relay.as_slot(speech) if person.owner else self._relay.as_guest(person.name, speech)
        key = (person.name.casefold(), person.owner)
        if self._each.wait(key) or not (person.owner or self._all.allow()):
            return [_TOO_MANY] if self._complaints.allow(key) else []
        self._each.spend(key)
        match word:
            case "help":
                return _help(person, more_help)
            case "say" if speech is None:
                return [NO_SLASH_COMMANDS]
            case "say":
                return [OWNERS_ONLY if rest else "Say what? For example: say hello"]
            case "status":
                return [one_line(each) for each in _status(self._feed.snapshot(), person.owner)]
            case "reachable":
                return _fitted(_reachable(self._feed, rest), most, "")
            case _ if word in _LISTS:
                list_of, when_empty = _LISTS[word]
                lines = list_of(self._feed.snapshot())
                chosen = [each for each in lines if rest.casefold() in each.casefold()]
                nothing = "Nothing matches that." if lines else when_empty
                return _fitted(chosen or [nothing], most, f"Narrow it down with: {word} WORD")
        return [UNKNOWN]


def progress(snapshot: Snapshot) -> str:
    """One line, which guests may see."""
    game = snapshot.game
    if game is None:
        return "No game has started yet"
    where = f" in {game.map}" if game.running and game.map else ""
    goal = ", goal reached" if snapshot.goal_reached else ""
    return f"{game.slot}{where}: {snapshot.checked}/{snapshot.locations} checked{goal}"


def hint_line(hint: Hint) -> str:
    entrance = f", at {hint.entrance}" if hint.entrance else ""
    status = "" if hint.status == "unspecified" else f" ({hint.status})"
    return f"{hint.receiver}'s {hint.item} is at {hint.location} in {hint.finder}'s world{entrance}{status}"


def _help(person: Person, more: Mapping[str, str]) -> list[str]:
    owners = {"say !COMMAND": "run a room command, such as !hint"} if person.owner else {}
    return [f"{usage} - {purpose}" for usage, purpose in {**HELP, **owners, **more}.items()]


def _status(snapshot: Snapshot, owner: bool) -> Iterable[str]:
    yield progress(snapshot)
    if game := snapshot.game:
        yield f"Game: {game.wad}, {'running' if game.running else 'not running'}"
    room = snapshot.room
    points = "" if room.hint_points is None else f", {room.hint_points} hint points"
    yield f"Room: {room.state}{f' ({room.address})' if owner and room.address else ''}{points}"
    if snapshot.checks_owed:
        yield f"Checks waiting for the room: {snapshot.checks_owed}"
    if owner:
        yield from filter(None, (room.problem, *snapshot.faults))
        yield from (f"{name}: {state}" for name, state in snapshot.adapters.items())


def _player_line(player: Player) -> str:
    notes = ["online" if player.online else "offline"]
    notes += ["goal reached"] * player.reached_goal + ["this slot"] * player.you
    return f"{player.name} ({player.game}): {', '.join(notes)}"


_LISTS: dict[str, tuple[Callable[[Snapshot], list[str]], str]] = {
    "who": (lambda now: [_player_line(each) for each in now.players], "No room has been joined yet."),
    "hints": (lambda now: [hint_line(each) for each in now.hints if not each.found], "No hints are open."),
    "items": (
        lambda now: [each.name + (f" x{each.count}" if each.count > 1 else "") for each in now.items],
        "No items have been received.",
    ),
}


def _reachable(feed: Feed, wanted: str) -> list[str]:
    snapshot = feed.snapshot()
    if not snapshot.tracking:
        return ["Tracking is off, so what is reachable is not known."]
    maps = feed.maps()
    if not wanted:
        counts = [
            (each.name, sum(at.in_logic for at in each.reachable), len(each.reachable)) for each in maps
        ]
        return [
            f"{name}: {in_logic} in logic"
            + (f", {total - in_logic} out of logic" if total > in_logic else "")
            for name, in_logic, total in counts
            if total
        ] or ["Nothing is reachable now."]
    for each in maps:
        if each.name.casefold() == wanted.casefold():
            places = sorted(each.reachable, key=lambda at: not at.in_logic)
            lines = [at.name + ("" if at.in_logic else " (out of logic)") for at in places]
            return lines or [f"Nothing is reachable in {each.name} now."]
    return ["This game has no such map."]


def _fitted(lines: list[str], most: int, advice: str) -> list[str]:
    if len(lines) > most:
        lines = [*lines[: most - 1], f"...and {len(lines) - most + 1} more. {advice}".rstrip()]
    return [one_line(line) for line in lines]
