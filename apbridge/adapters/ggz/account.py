"""Logging the bot in, and what to try next when that fails."""

import re
from typing import NoReturn

from apbridge.adapters import Options, PeerError
from apbridge.adapters._text import one_line, shorten
from apbridge.adapters.ggz.client import Client

DEFAULT_NAME = "apbridge"
MAX_NAME = 16
MAX_NEW_PASSWORD = 16
"""ggzd stores only this much of a password, yet compares all of it."""

_REASONS = {
    "usr lookup": "the name or the password is wrong",
    "user not found": "the name is not registered; set register = true to register it",
    "wrong login type": "guests may not use this name; choose another, or set its password",
    "username already taken": "the name is registered to someone else",
    "already logged in": "the name is in use",
    "bad username": "the server does not allow this name",
    "too long": "the name is too long",
    "bad password": "the server does not allow this password",
}


class Account:
    def __init__(self, options: Options) -> None:
        self.name = self._chosen_name = options.text("name", DEFAULT_NAME).strip()
        self._password = options.text("password")
        self._may_register = options.flag("register")
        self._email = options.text("email").strip() or None
        self._registering = False
        self._clashes = 0
        if not re.fullmatch(rf"[!-$'-\[\]-~]{{1,{MAX_NAME}}}", self.name):
            raise options.error(
                "name", f"must be 1 to {MAX_NAME} ASCII characters, without space, %, & or \\"
            )
        if one_line(self._password) != self._password:
            raise options.error("password", "must not contain control characters")
        if self._may_register and not 0 < len(self._password.encode()) <= MAX_NEW_PASSWORD:
            raise options.error("register", f"needs a password of at most {MAX_NEW_PASSWORD} bytes")

    def log_in(self, client: Client) -> None:
        if self._registering:
            self._registering = False
            client.register(self.name, self._password, self._email)
        elif self._password:
            client.log_in(self.name, self._password)
        else:
            client.log_in_as_guest(self.name)

    def refused(self, code: str) -> NoReturn:
        """Ends this connection, having chosen how the next will log in."""
        name = self.name
        if self._may_register and code in ("user not found", "usr lookup"):
            self._may_register, self._registering = False, True
            raise PeerError(f"{name} could not log in, so it will be registered")
        if code == "already logged in" and not self._password:
            self._clashes = (self._clashes + 1) % 9
            number = str(self._clashes + 1) if self._clashes else ""
            self.name = self._chosen_name[: MAX_NAME - len(number)] + number
        reason = _REASONS.get(code) or shorten(code, 80)
        raise PeerError(f"{name} could not log in: {reason}", lasting=code != "already logged in")
