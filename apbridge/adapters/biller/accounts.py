"""Players' accounts and squads, in SQLite. A thread of its own does the disk work and the hashing."""

import asyncio
import sqlite3
import time
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from apbridge.adapters import PeerError
from apbridge.adapters.biller import passwords

_T = TypeVar("_T")

# Entry n takes a file from format n to format n + 1.
_MIGRATIONS = (
    """
    CREATE TABLE squads (name TEXT PRIMARY KEY COLLATE NOCASE, password TEXT NOT NULL);
    CREATE TABLE accounts (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL UNIQUE COLLATE NOCASE,
        password TEXT NOT NULL,
        first_used REAL NOT NULL,
        usage INTEGER NOT NULL DEFAULT 0,
        squad TEXT NOT NULL DEFAULT '' COLLATE NOCASE,
        banner BLOB NOT NULL DEFAULT x''
    );
    """,
)


class StoreError(PeerError):
    """The file of accounts cannot be used."""


@dataclass(frozen=True, slots=True)
class Account:
    id: int
    name: str
    first_used: float
    """Unix time."""
    usage: int
    """Seconds online."""
    squad: str
    banner: bytes


class Accounts:
    """Calls are carried out in the order that they are made, whether or not anyone waits for them."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._thread = ThreadPoolExecutor(1, "biller-accounts")
        self._db: sqlite3.Connection | None = None

    @classmethod
    @asynccontextmanager
    async def opened(cls, path: Path) -> AsyncIterator["Accounts"]:
        accounts = cls(path)
        try:
            await accounts._run(accounts._migrate)
            yield accounts
        finally:
            closed = accounts._thread.submit(accounts._close)
            accounts._thread.shutdown(wait=False)
            await asyncio.shield(asyncio.wrap_future(closed))

    async def find(self, name: str) -> Account | None:
        rows = await self._sql(
            "SELECT id, name, first_used, usage, squad, banner FROM accounts WHERE name = ?", name
        )
        return Account(*rows[0]) if rows else None

    async def create(self, name: str, password: str) -> Account | None:
        """None if the name is taken."""

        def insert(db: sqlite3.Connection) -> int:
            return db.execute(
                "INSERT OR IGNORE INTO accounts (name, password, first_used) VALUES (?, ?, ?)",
                (name, passwords.hashed(password), time.time()),
            ).rowcount

        return await self.find(name) if await self._run(insert) else None

    async def verify(self, account: Account, password: str) -> bool:
        def check(db: sqlite3.Connection) -> bool:
            row = db.execute("SELECT password FROM accounts WHERE id = ?", (account.id,)).fetchone()
            return row is not None and passwords.matches(password, row[0])

        return await self._run(check)

    async def set_password(self, account: Account, password: str) -> None:
        def update(db: sqlite3.Connection) -> None:
            db.execute(
                "UPDATE accounts SET password = ? WHERE id = ?", (passwords.hashed(password), account.id)
            )

        await self._run(update)

    def add_usage(self, account: Account, seconds: int) -> asyncio.Future[Any]:
        return self._sql("UPDATE accounts SET usage = usage + ? WHERE id = ?", seconds, account.id)

    def set_banner(self, account: Account, banner: bytes) -> asyncio.Future[Any]:
        return self._sql("UPDATE accounts SET banner = ? WHERE id = ?", banner, account.id)

    async def members(self, squad: str) -> list[str]:
        rows = await self._sql(
            "SELECT name FROM accounts WHERE squad = ? AND squad != '' ORDER BY name", squad
        )
        return [name for (name,) in rows]

    async def create_squad(self, account: Account, squad: str, password: str) -> bool:
        """False if the name is taken."""

        def insert(db: sqlite3.Connection) -> bool:
            values = (squad, passwords.hashed(password))
            created = db.execute("INSERT OR IGNORE INTO squads VALUES (?, ?)", values).rowcount
            if created:
                _move(db, account, squad)
            return bool(created)

        return await self._run(insert)

    async def join_squad(self, account: Account, squad: str, password: str) -> bool:
        """False if there is no squad with that name and password."""

        def join(db: sqlite3.Connection) -> bool:
            row = db.execute("SELECT name, password FROM squads WHERE name = ?", (squad,)).fetchone()
            admitted = row is not None and passwords.matches(password, row[1])
            if admitted:
                _move(db, account, row[0])
            return admitted

        return await self._run(join)

    async def leave_squad(self, account: Account) -> None:
        await self._run(lambda db: _move(db, account, ""))

    def _sql(self, statement: str, *values: object) -> asyncio.Future[list[Any]]:
        return self._run(lambda db: db.execute(statement, values).fetchall())

    def _run(self, work: Callable[[sqlite3.Connection], _T]) -> asyncio.Future[_T]:
        return asyncio.wrap_future(self._thread.submit(self._transact, work))

    def _transact(self, work: Callable[[sqlite3.Connection], _T]) -> _T:
        try:
            self._db = self._db or sqlite3.connect(self._path)
            with self._db:
                return work(self._db)
        except sqlite3.Error as error:
            raise StoreError(f"cannot use the accounts in {self._path}: {error}") from error

    def _migrate(self, db: sqlite3.Connection) -> None:
        (found,) = db.execute("PRAGMA user_version").fetchone()
        if found > len(_MIGRATIONS):
            raise StoreError(f"{self._path} was written by a newer apbridge, so upgrade this one")
        for version, script in enumerate(_MIGRATIONS[found:], found + 1):
            db.executescript(f"BEGIN; {script} PRAGMA user_version = {version}; COMMIT;")

    def _close(self) -> None:
        if self._db is not None:
            self._db.close()


def _move(db: sqlite3.Connection, account: Account, squad: str) -> None:
    db.execute("UPDATE accounts SET squad = ? WHERE id = ?", (squad, account.id))
    db.execute("DELETE FROM squads WHERE name NOT IN (SELECT squad FROM accounts)")
