"""What a line means that the player has typed: in the game, on the page, in the terminal or after `say`.

A line that starts with `/` is for the bridge, and never goes to the room. It may hold a password, so no
answer repeats it.
"""

import re
from dataclasses import dataclass

from apbridge.archipelago.address import AddressError, parse_address
from apbridge.archipelago.requests import printable
from apbridge.bridge import events
from apbridge.bridge.events import Declined

HELP = """\
/status - the room, and what it is owed
/connect ADDRESS - go to that room; /connect alone tries the same one now
/password PASSWORD - give the room's password
/disconnect - leave the room until /connect
/ready - tell the room that you are ready, or no longer
/reachable WORDS, /missing WORDS - unchecked locations, of a map or with these words
/explain LOCATION - what stands in its way; /explain goal - what the goal lacks
/next - the items that would open the most
/received WORDS - your items, with who found them and where
/items WORDS, /locations WORDS - the game's names
/priority high|low|avoid WORDS - mark the hint with these words
/resync - tell the game its items, checks and hints again
A line that starts with // is chat that starts with /. The room's commands start with !, as in !help."""

PRIORITIES = {"high": 30, "low": 10, "avoid": 20}
INQUIRIES = ("explain", "items", "locations", "missing", "next", "reachable", "received")
"""Those that may take a while, and so are answered outside the core."""

_COMMAND = re.compile(r"[/\uff0f](\w*):?\s*(.*)", re.DOTALL)
# As a room's page or a chat program hands it over.
_QUOTED_CONNECT = re.compile(r"[^\w\s/!]{1,4}\s*/connect\b", re.IGNORECASE)
_LINK_WITH_PASSWORD = re.compile(r"\W{0,4}(archipelago|wss?)://[^@]*:(?!None@)[^@]+@", re.IGNORECASE)
# Notices advise these.
_SHELL_COMMAND = re.compile(
    r"[\s`]*apbridge\s+(connect|disconnect|doctor|explain|games|hints|missing|names|next|open|play|"
    r"reachable|ready|received|resync|run|say|status|stop)\b"
)
_NOT_SENT = "That was not sent:"


@dataclass(frozen=True, slots=True)
class Order:
    name: str
    words: str


def meaning_of(line: str) -> events.Say | events.Connect | events.Resync | Order:
    """Raises `Declined`."""
    shown = printable(line)
    if shown.startswith("//"):
        return events.Say(shown[1:])
    if _SHELL_COMMAND.match(shown):
        raise Declined(f"{_NOT_SENT} `apbridge` commands go in a terminal. Here, try /help.")
    if _LINK_WITH_PASSWORD.match(shown):
        raise Declined(f"{_NOT_SENT} the link holds a password. To go to that room, put /connect before it.")
    if _QUOTED_CONNECT.match(shown):
        return _connect(shown)
    if not (command := _COMMAND.fullmatch(shown)):
        return events.Say(line)
    match command[1].lower(), command[2]:
        case "connect", address:
            return _connect(address)
        case "password", "":
            raise Declined("Type the password after it, as in /password sesame.")
        case "password", password:
            return events.Connect(None, password)
        case "resync", "":
            return events.Resync()
        case name, words if name in ("status", "help", "ready", "disconnect", "priority", *INQUIRIES):
            return Order(name, words)
    raise Declined(f"{_NOT_SENT} there is no such command. /help lists them, and // sends a slash.")


def is_command(line: str) -> bool:
    """Where a password is awaited, which may start with a slash too."""
    return bool(re.match(r"/(connect|password|status|help)\b", line) or _SHELL_COMMAND.match(line))


def _connect(address: str) -> events.Connect:
    try:
        return events.Connect(parse_address(address) if address else None)
    except AddressError as error:
        raise Declined(str(error)) from None
