"""Who may use the console, and as what."""

import hmac
from typing import Literal

from apbridge.adapters import Options
from apbridge.adapters._limits import RateLimit
from apbridge.adapters._text import canonical

Verdict = Literal["owner", "guest", "wrong", "throttled"]


class Gate:
    def __init__(self, options: Options) -> None:
        self._password = canonical(options.text("password"))
        self._owner_password = canonical(options.text("owner_password"))
        if self._password and self._password == self._owner_password:
            raise options.error("owner_password", "must differ from password, or every guest is an owner")
        if options.texts("owners"):
            raise options.error("owners", "has no effect, as callers choose their names: set owner_password")
        self._failures_of_host = RateLimit(5, 10.0)
        self._failures = RateLimit(30, 1.0)

    @property
    def open(self) -> bool:
        """Guests need no login."""
        return not self._password

    def check(self, host: str, password: str) -> Verdict:
        if self.open and not (password and self._owner_password):
            return "guest"
        # Even the right password is refused now, or guessing would go on at full speed.
        if self._failures_of_host.wait(host) or self._failures.wait():
            return "throttled"
        if _matches(password, self._owner_password):
            return "owner"
        if _matches(password, self._password):
            return "guest"
        self._failures_of_host.spend(host)
        self._failures.spend()
        return "wrong"


def _matches(given: str, wanted: str) -> bool:
    return bool(wanted) and hmac.compare_digest(canonical(given).encode(), wanted.encode())
