import hashlib
import sqlite3
import threading
import time
from contextlib import closing

import pytest

from apbridge.adapters.biller import passwords
from apbridge.adapters.biller.accounts import Account, Accounts, StoreError
from tests.adapters.fakes import in_loop

KEY = hashlib.scrypt(b"secret", salt=b"\xab", n=4, r=8, p=1, dklen=32).hex()
FORMAT_1 = f"""
CREATE TABLE squads (name TEXT PRIMARY KEY COLLATE NOCASE, password TEXT NOT NULL);
CREATE TABLE accounts (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE COLLATE NOCASE, password TEXT NOT NULL,
    first_used REAL NOT NULL, usage INTEGER NOT NULL DEFAULT 0,
    squad TEXT NOT NULL DEFAULT '' COLLATE NOCASE, banner BLOB NOT NULL DEFAULT x''
);
INSERT INTO squads VALUES ('Marines', 'scrypt$4$8$1$ab${KEY}');
INSERT INTO accounts VALUES (7, 'Ann', 'scrypt$4$8$1$ab${KEY}', 1000.5, 90, 'Marines', x'0102');
PRAGMA user_version = 1;
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "accounts.sqlite3"


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


@in_loop
async def test_everything_is_kept_even_if_no_one_waited_for_the_write(path):
    async with Accounts.opened(path) as accounts:
        ann = await accounts.create("Ann", "hunter2")
        await accounts.create_squad(ann, "Marines", "semper")
        accounts.add_usage(ann, 40)
        accounts.add_usage(ann, 2)
        accounts.set_banner(ann, b"\1" * 96)
    async with Accounts.opened(path) as accounts:
        assert await accounts.find("aNN") == Account(ann.id, "Ann", ann.first_used, 42, "Marines", b"\1" * 96)
        assert await accounts.verify(ann, "hunter2")
        assert not await accounts.verify(ann, "Hunter2")
    assert abs(ann.first_used - time.time()) < 600
    assert b"hunter2" not in path.read_bytes() and b"semper" not in path.read_bytes()
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)


@in_loop
async def test_a_name_is_taken_in_every_case(path):
    async with Accounts.opened(path) as accounts:
        ann = await accounts.create("Ann", "first")
        assert await accounts.create("ANN", "second") is None
        assert await accounts.verify(ann, "first")


@in_loop
async def test_a_file_of_format_1_opens(path):
    run_sql(path, FORMAT_1)
    async with Accounts.opened(path) as accounts:
        ann = await accounts.find("ann")
        assert ann == Account(7, "Ann", 1000.5, 90, "Marines", b"\1\2")
        assert await accounts.verify(ann, "secret")
        assert await accounts.join_squad(await accounts.create("Bob", "pw"), "marines", "secret")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: run_sql(path, FORMAT_1 + "PRAGMA user_version = 2;"), "newer apbridge"),
        (lambda path: path.write_bytes(b"no database" * 100), "not a database"),
    ],
)
@in_loop
async def test_a_file_that_cannot_be_read_is_named_and_left_alone(path, spoil, cause):
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(StoreError, match=f"{path.name}.*{cause}"):
        async with Accounts.opened(path):
            pass
    assert path.read_bytes() == before


@in_loop
async def test_a_squad_needs_its_password_and_ends_with_its_last_member(path):
    async with Accounts.opened(path) as accounts:
        ann, bob = await accounts.create("Ann", "pw"), await accounts.create("Bob", "pw")
        assert await accounts.create_squad(ann, "Marines", "one")
        assert not await accounts.create_squad(bob, "MARINES", "two")
        assert not await accounts.join_squad(bob, "Marines", "two")
        assert await accounts.members("marines") == ["Ann"]
        await accounts.leave_squad(ann)
        assert await accounts.create_squad(bob, "MARINES", "two")


@in_loop
async def test_no_hash_is_computed_on_the_event_loop(path, monkeypatch):
    threads, scrypt = [], hashlib.scrypt

    def watched(*arguments, **options):
        threads.append(threading.current_thread())
        return scrypt(*arguments, **options)

    monkeypatch.setattr(hashlib, "scrypt", watched)
    async with Accounts.opened(path) as accounts:
        ann = await accounts.create("Ann", "pw")
        await accounts.verify(ann, "pw")
        await accounts.set_password(ann, "new")
        await accounts.create_squad(ann, "Marines", "pw")
        await accounts.join_squad(ann, "Marines", "pw")
    assert len(threads) == 5 and threading.current_thread() not in threads


def test_hashes_are_salted_and_a_damaged_one_matches_nothing():
    assert passwords.hashed("pw") != passwords.hashed("pw")
    assert not any(passwords.matches("", stored) for stored in ("", "scrypt$2$8$1$ab$", "scrypt$3$8$1$ab$ab"))
