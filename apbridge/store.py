"""What must survive a crash, in SQLite. Private to apbridge.

A commit survives the death of the process at once, and a power cut after the next `sync`.
"""

import os
import sqlite3
import time
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, TypeVar
from zlib import crc32

import orjson

T = TypeVar("T")
Game = tuple[str, str, str]
"""Seed, slot and WAD."""
Document = dict[str, Any]

MIGRATIONS = [
    """
    CREATE TABLE games (
        seed TEXT, slot TEXT, wad TEXT, document BLOB, crc INTEGER, PRIMARY KEY (seed, slot, wad)
    );
    CREATE TABLE checks (
        seed TEXT, slot TEXT, wad TEXT, location INTEGER, state TEXT, PRIMARY KEY (seed, slot, wad, location)
    ) WITHOUT ROWID;
    CREATE TABLE logs (path BLOB PRIMARY KEY, document BLOB, crc INTEGER);
    CREATE TABLE tuning (number INTEGER PRIMARY KEY, file TEXT, line TEXT);
    """,
]
"""Each takes the schema from the version at its index to the next. Append; never edit."""

_TABLES = ("games", "checks", "logs", "tuning")
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT)


class StoreError(Exception):
    """The message says what is wrong, in words for the player."""


def damage_notice(aside: Path) -> str:
    return f"The saved state was damaged. What could be read is kept, and the file is now {aside}."


class _Damaged(sqlite3.DatabaseError):
    pass


class Store:
    def __init__(self, path: Path, on_damage: Callable[[Path], None]) -> None:
        """`on_damage` is given the new name of a damaged file, once what could be read of it is saved."""
        self.path = path
        self._on_damage = on_damage
        self._connection: sqlite3.Connection | None = None
        self._use(_verify)

    def games(self) -> dict[Game, Document]:
        rows = self._query("SELECT seed, slot, wad, document FROM games")
        return {(seed, slot, wad): orjson.loads(document) for seed, slot, wad, document in rows}

    def checks(self, game: Game) -> dict[int, str]:
        return dict(
            self._query("SELECT location, state FROM checks WHERE (seed, slot, wad) = (?, ?, ?)", game)
        )

    def logs(self) -> dict[str, Document]:
        rows = self._query("SELECT path, document FROM logs")
        return {os.fsdecode(path): orjson.loads(document) for path, document in rows}

    def tuning(self) -> list[tuple[str, str]]:
        """The lines that may not have reached their files."""
        return self._query("SELECT file, line FROM tuning ORDER BY number")

    def save(
        self,
        games: Mapping[Game, Document],
        checks: Iterable[tuple[Game, int, str]],
        logs: Mapping[str, Document | None],
        tuning: Iterable[tuple[str, str]],
        forgotten: Collection[Game] = (),
    ) -> None:
        """All or nothing. An empty state, or None, removes. So does `forgotten`, before the rest is saved."""
        rows: dict[str, Iterable[tuple[object, ...]]] = {
            "DELETE FROM games WHERE (seed, slot, wad) = (?, ?, ?)": forgotten,
            "DELETE FROM checks WHERE (seed, slot, wad) = (?, ?, ?)": forgotten,
            "REPLACE INTO games VALUES (?, ?, ?, ?, ?)": [
                (*key, *_sealed(each)) for key, each in games.items()
            ],
            "REPLACE INTO checks VALUES (?, ?, ?, ?, ?)": (
                changed := [(*key, *rest) for key, *rest in checks]
            ),
            "DELETE FROM checks WHERE (seed, slot, wad, location, state) = (?, ?, ?, ?, ?)": [
                row for row in changed if not row[-1]
            ],
            "DELETE FROM logs WHERE path = ?": [(os.fsencode(path),) for path in logs],
            "INSERT INTO logs VALUES (?, ?, ?)": [
                (os.fsencode(p), *_sealed(log)) for p, log in logs.items() if log
            ],
            "INSERT INTO tuning (file, line) VALUES (?, ?)": list(tuning),
        }

        def write(connection: sqlite3.Connection) -> None:
            with connection:
                for statement, values in rows.items():
                    if values:
                        connection.executemany(statement, values)

        self._use(write)

    def forget_tuning(self, file: str) -> None:
        def delete(connection: sqlite3.Connection) -> None:
            with connection:
                connection.execute("DELETE FROM tuning WHERE file = ?", (file,))

        self._use(delete)

    def sync(self) -> None:
        self._query("PRAGMA wal_checkpoint(PASSIVE)")

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    def _query(self, statement: str, values: tuple[object, ...] = ()) -> list[Any]:
        return self._use(lambda connection: connection.execute(statement, values).fetchall())

    def _use(self, work: Callable[[sqlite3.Connection], T]) -> T:
        try:
            try:
                return work(self._connect())
            except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
                if not _is_damage(error):
                    raise
            self._set_aside()
            return work(self._connect())
        except (sqlite3.Error, OSError) as error:
            raise StoreError(
                f"Cannot use {self.path}: {getattr(error, 'strerror', None) or error}."
            ) from error

    def _connect(self) -> sqlite3.Connection:
        if not self._connection:
            self._connection = _open(self.path)
        return self._connection

    def _set_aside(self) -> None:
        self.close()
        aside = self.path.with_name(f"{self.path.name}.damaged-{time.time_ns()}")
        for suffix in ("-wal", "-shm", ""):
            with suppress(FileNotFoundError):
                os.rename(f"{self.path}{suffix}", f"{aside}{suffix}")
        _salvage(aside, self._connect())
        self._on_damage(aside)


def _open(path: Path) -> sqlite3.Connection:
    # It holds passwords. SQLite gives its side files the same mode.
    os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
    connection = sqlite3.connect(path, timeout=0.2)
    try:
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if version > len(MIGRATIONS):
            raise StoreError(f"{path} was written by a newer apbridge. Upgrade, or use another --dir.")
        connection.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = 64"
        )
        for number, script in enumerate(MIGRATIONS[version:], start=version + 1):
            connection.executescript(f"BEGIN; {script} PRAGMA user_version = {number}; COMMIT")
    except BaseException:
        connection.close()
        raise
    return connection


def _sealed(document: Document) -> tuple[bytes, int]:
    data = orjson.dumps(document)
    return data, crc32(data)


def _is_sound(table: str, row: tuple[Any, ...]) -> bool:
    """SQLite notices a broken structure, but not a changed byte in a value."""
    types = tuple(map(type, row))
    match table:
        case "checks":
            return types == (str, str, str, int, str)
        case "tuning":
            return types == (int, str, str)
    return types in ((str, str, str, bytes, int), (bytes, bytes, int)) and crc32(row[-2]) == row[-1]


def _verify(connection: sqlite3.Connection) -> None:
    if connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
        raise _Damaged
    for table in _TABLES:
        if not all(_is_sound(table, row) for row in connection.execute(f"SELECT * FROM {table}")):
            raise _Damaged


def _is_damage(error: Exception) -> bool:
    # An error with no code comes from decoding a value.
    return getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF in _DAMAGE


def _salvage(damaged: Path, into: sqlite3.Connection) -> None:
    with closing(sqlite3.connect(f"{damaged.absolute().as_uri()}?mode=ro", uri=True)) as source, into:
        for table in _TABLES:
            with suppress(sqlite3.DatabaseError, UnicodeDecodeError):
                for row in source.execute(f"SELECT * FROM {table}"):
                    if _is_sound(table, row):
                        into.execute(f"REPLACE INTO {table} VALUES ({', '.join('?' * len(row))})", row)
        # A game whose own row is gone still owes its checks.
        into.execute(
            "INSERT OR IGNORE INTO games SELECT seed, slot, wad, ?, ? FROM checks",
            _sealed({"owes": True, "played_at": 0.0}),
        )
