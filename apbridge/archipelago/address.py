"""The ways in which players write where a room is."""

import re
from dataclasses import dataclass, field
from urllib.parse import parse_qs, quote, unquote

from apbridge.archipelago import pasted

DEFAULT_PORT = 38281

_MAX_LENGTH = 4096
_UP_TO_SLASHES = re.compile(r".*?[/\uff0f].*?[/\uff0f]")
_SCHEME = re.compile(r"([A-Za-z][A-Za-z0-9+.-]*)://")
_HOST = re.compile(
    r"(?:\[(?P<v6>[0-9A-Fa-f:.]+)\]|(?P<name>[\w.-]+))(?::(?P<port>[^/?#]*?):?)?(?P<rest>[/?#].*)?"
)
_BARE_V6 = re.compile(r"[0-9A-Fa-f]*:[0-9A-Fa-f:]*:[0-9A-Fa-f.]*")
_ROOM_ID = re.compile(r"[A-Za-z0-9_-]{1,64}")
_ROOM_PATH = re.compile(rf"((?:/[\w.~-]+)*/room/{_ROOM_ID.pattern})/?", re.ASCII)
_EXAMPLES = "Write it as host, host:port, wss://host:port, or as the link to the room's page."


class AddressError(ValueError):
    """The text is no address. The message never repeats it, since it may hold a password."""


@dataclass(frozen=True, slots=True)
class Address:
    host: str
    port: int | None = DEFAULT_PORT
    """None where only the room's page knows."""
    secure: bool | None = None
    """None where the player did not say, so that both are tried."""
    page: str | None = None
    """The web page of a hosted room."""
    slot: str | None = field(default=None, compare=False)
    password: str | None = field(default=None, compare=False, repr=False)
    path: str = ""
    """For a room behind a web server. Empty, or percent-encoded with its first slash."""

    def uri(self, *, secure: bool) -> str:
        return f"{'wss' if secure else 'ws'}://{self._location()}"

    def __str__(self) -> str:
        """Without the password, and fit for `parse_address`."""
        if self.port is None and self.page:
            return self.page
        return self._location() if self.secure is None else self.uri(secure=self.secure)

    def _location(self) -> str:
        return f"{_bracketed(self.host)}:{self.port}{self.path}"


def parse_address(text: str) -> Address:
    address = _parse(text)
    # A stored address that did not read back would cut a game off from its room.
    if str(_parse(str(address))) != str(address):
        raise AddressError(f"The address has marks that cannot be told from its own. {_EXAMPLES}")
    return address


def room_page(host: str, room_id: str) -> str:
    """A hosted room's page, on the assumption that the site is on the game's host."""
    return f"https://{_bracketed(host)}/room/{room_id}"


def _parse(text: str) -> Address:
    if len(text) > _MAX_LENGTH:
        raise AddressError(f"The address is too long. {_EXAMPLES}")
    scheme, text = _split_scheme(pasted.unwrapped(text))
    # Room pages do not percent-encode the slot's name, so anything may precede the last @.
    credentials, _, location = text.rpartition("@" if "@" in text else "\uff20")
    location = pasted.as_typed(location)
    match = _HOST.fullmatch(f"[{location}]" if _BARE_V6.fullmatch(location) else location)
    if not match or not _is_encodable(host := match["v6"] or match["name"]):
        raise AddressError(f"The address has no valid host name. {_EXAMPLES}")
    if host.isdecimal():
        raise AddressError(
            f"A number alone is no host. For a room on this computer, write localhost:PORT. {_EXAMPLES}"
        )
    port, rest = _parse_port(match["port"]), match["rest"] or ""
    path, _, query = rest.partition("#")[0].partition("?")
    path = pasted.without_trailing_marks(path)
    slot, password = _parse_credentials(credentials)

    if scheme not in ("ws", "wss") and (room_path := _ROOM_PATH.fullmatch(path)):
        site = _bracketed(host) + (f":{port}" if port else "")
        page = f"{'http' if scheme == 'http' else 'https'}://{site}{room_path[1]}"
        return Address(host, None, page=page, slot=slot, password=password)
    if scheme in ("http", "https"):
        raise AddressError("A web link must be that of the room's page, which ends in /room/<id>.")

    room = parse_qs(query).get("room", [""])[0]
    return Address(
        host,
        port or DEFAULT_PORT,
        secure={"ws": False, "wss": True}.get(scheme),
        page=room_page(host, room) if _ROOM_ID.fullmatch(room) else None,
        slot=slot,
        password=password,
        path=_parse_path(path),
    )


def _split_scheme(text: str) -> tuple[str, str]:
    start = _UP_TO_SLASHES.match(text)
    if not (start and (match := _SCHEME.fullmatch(pasted.as_typed(start[0])))):
        return "", text
    if (scheme := match[1].lower()) not in ("ws", "wss", "archipelago", "http", "https"):
        raise AddressError(f"A room's address cannot start with {scheme}://. {_EXAMPLES}")
    return scheme, text[start.end() :]


def _parse_credentials(text: str) -> tuple[str | None, str | None]:
    slot, _, password = map(unquote, text.partition(":" if ":" in text else "\uff1a"))
    # Room pages write "None" whether or not the room has a password.
    return slot or None, None if password in ("", "None") else password


def _parse_path(text: str) -> str:
    if " " in text or not text.isprintable():
        raise AddressError(f"The address has a space or a control character in its path. {_EXAMPLES}")
    path = quote(text, safe="/%:+,;=$!'()*")
    return "" if path == "/" else path


def _parse_port(text: str | None) -> int | None:
    if text is None:
        return None
    if not (text.isascii() and text.isdecimal() and len(text) <= 5 and 0 < int(text) < 65536):
        raise AddressError(f"The port must be a number from 1 to 65535. {_EXAMPLES}")
    return int(text)


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _is_encodable(host: str) -> bool:
    try:
        host.encode("idna")
    except UnicodeError:
        return False
    return True
