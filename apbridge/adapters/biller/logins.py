"""Who may log in, and who may create an account."""

import asyncio
import re
import time
from collections.abc import Callable

from apbridge.adapters import Context
from apbridge.adapters._limits import RateLimit
from apbridge.adapters.biller.accounts import Account, Accounts
from apbridge.adapters.biller.injected_lines import MAX_PASSWORD
from apbridge.adapters.biller.messages import Login, LoginRefused

NEW_ACCOUNTS = ("asked", "automatic", "never")
NAME_RULE = "up to 20 plain characters, starting with a letter or digit"

_NAME = re.compile(r"[A-Za-z0-9](?:[!-9;-~]| (?! |\Z)){0,19}")
_MOST_WAITING = 64


def is_name(text: str) -> bool:
    """ASSS cuts a longer one, which would make two accounts the same player."""
    return bool(_NAME.fullmatch(text))


def is_password(text: str) -> bool:
    return 0 < len(text) <= MAX_PASSWORD


class Logins:
    def __init__(
        self,
        context: Context,
        accounts: Accounts,
        bot_name: str,
        new_accounts: str,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._context = context
        self._accounts = accounts
        self._bot_name = bot_name
        self._new_accounts = new_accounts
        # One address runs out of tries long before a name does, so one stranger cannot lock a player out.
        self._failures_of_ip = RateLimit(5, 60.0, clock)
        self._failures_of_name = RateLimit(20, 30.0, clock)
        self._creations_of_ip = RateLimit(10, 300.0, clock)
        self._creations = RateLimit(60, 30.0, clock)
        self._turn = asyncio.Lock()
        self._waiting = 0

    async def check(self, login: Login) -> Account | LoginRefused:
        if self._waiting >= _MOST_WAITING:
            return LoginRefused(login.pid, False, "The biller is busy. Try again in a moment.")
        self._waiting += 1
        try:
            # One at a time, so that guesses sent together cannot all pass before the first has failed.
            async with self._turn:
                outcome = await self._decide(login)
        finally:
            self._waiting -= 1
        return LoginRefused(login.pid, False, outcome) if isinstance(outcome, str) else outcome

    async def _decide(self, login: Login) -> Account | LoginRefused | str:
        name = login.name.strip(" ")
        if not is_name(name):
            return f"A name is {NAME_RULE}."
        if name.lower() == self._bot_name.lower():
            return "That name belongs to the multiworld."
        if wait := max(self._failures_of_ip.wait(login.ip), self._failures_of_name.wait(name.lower())):
            return f"Too many failed logins. Try again in {int(wait) + 1} seconds."
        account = await self._accounts.find(name)
        if account is None:
            return await self._create(name, login)
        if await self._accounts.verify(account, login.password):
            return account
        self._failures_of_ip.spend(login.ip)
        self._failures_of_name.spend(name.lower())
        return "Wrong password for that name."

    async def _create(self, name: str, login: Login) -> Account | LoginRefused | str:
        if self._new_accounts == "never":
            return "There is no such account, and this biller takes no new ones."
        if self._context.person(name, authenticated=True).owner:
            # Or whoever came first would own the slot.
            self._context.warn(
                f"{name} is in owners but has no account. Take the name out of owners, "
                "create the account by logging in, and then put it back."
            )
            return "That name is listed as an owner, and can be created only while it is not."
        if not is_password(login.password):
            return f"A new account needs a password of 1 to {MAX_PASSWORD} characters."
        if not login.new_player and self._new_accounts == "asked":
            return LoginRefused(login.pid, True, "There is no such account yet.")
        if self._creations_of_ip.wait(login.ip) or not self._creations.allow():
            return "Too many accounts have been created lately. Try again later."
        self._creations_of_ip.spend(login.ip)
        return await self._accounts.create(name, login.password) or "That name has just been taken."
