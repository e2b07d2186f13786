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
/connect ADDRESS - go to that room; /connect alone tries the same one now
/password PASSWORD - give the room's password
/resync - tell the game its items, checks and hints again
/status - the room, and what it is owed
A line that starts with // is chat that starts with /. The room's commands start with !, as in !help."""

_COMMAND = re.compile(r"[/\uff0f](\w*):?\s*(.*)", re.DOTALL)
# As a room's page or a chat program hands it over.
_QUOTED_CONNECT = re.compile(r"[^\w\s/!]{1,4}\s*/connect\b", re.IGNORECASE)
_LINK_WITH_PASSWORD = re.compile(r"\W{0,4}(archipelago|wss?)://[^@]*:(?!None@)[^@]+@", re.IGNORECASE)
# Notices advise these.
_SHELL_COMMAND = re.compile(
    r"[\s`]*apbridge\s+(connect|doctor|games|hints|open|play|reachable|resync|run|say|status|stop)\b"
)
_NOT_SENT = "That was not sent:"


@dataclass(frozen=True, slots=True)
class Question:
    about_status: bool
    """Otherwise it asks for help."""


def meaning_of(line: str) -> events.Say | events.Connect | events.Resync | Question:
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
        case "status" | "help" as name, _:
            return Question(about_status=name == "status")
    raise Declined(f"{_NOT_SENT} there is no such command. /help lists them, and // sends a slash.")


def is_command(line: str) -> bool:
    """Where a password is awaited, which may start with a slash too."""
    return bool(re.match(r"/(connect|password|status|help)\b", line) or _SHELL_COMMAND.match(line))


def _connect(address: str) -> events.Connect:
    try:
        return events.Connect(parse_address(address) if address else None)
    except AddressError as error:
        raise Declined(str(error)) from None
