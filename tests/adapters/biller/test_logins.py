import re
import sqlite3
from contextlib import closing

import pytest

from apbridge import __version__
from apbridge.adapters.biller import adapter, link, server
from apbridge.adapters.biller.accounts import Account, Accounts
from apbridge.adapters.biller.logins import Logins
from apbridge.adapters.biller.messages import Login
from apbridge.adapters.biller.network import Player
from tests.adapters.biller.rig import biller
from tests.adapters.fakes import FakeFeed, configured, context_for, in_loop, until

ME = f"apbridge {__version__}"


@pytest.mark.parametrize(
    ("version", "accepted", "refused", "unknown", "wrong"),
    [
        ("1", f"CONNECTOK:{ME}", f"CONNECTBAD:{ME}:wrong password", "PBAD:0:CODE1", "PBAD:1:Wrong"),
        (
            "1.3.1",
            f"CONNECTOK:{ME}:Archipelago",
            f"CONNECTBAD:{ME}:Archipelago:wrong password",
            "PBAD:0:1:There is no such account yet.",
            "PBAD:1:0:Wrong",
        ),
    ],
)
@in_loop
async def test_each_zone_is_answered_in_its_dialect(tmp_path, version, accepted, refused, unknown, wrong):
    async with biller(tmp_path, password="bi:ll") as rig:
        stranger = await rig.zone(version=version, password="bill")
        assert (stranger.seen, await stranger.rest()) == ([refused], b"")
        zone = await rig.zone(version=version, password="bi:ll")
        assert zone.seen == [accepted]
        assert await zone.log_in(0, "Ann", new=0) == unknown
        assert re.fullmatch(r"POK:0::Ann::1:0:\d+-\d+-\d{4} \d+:\d\d:\d\d", await zone.log_in(0, "Ann"))
        assert (await zone.log_in(1, "Ann", "guess", new=1)).startswith(wrong)


@in_loop
async def test_an_unknown_version_is_refused_with_the_known_ones(tmp_path):
    async with biller(tmp_path) as rig:
        assert (await rig.zone(version="2.0")).seen[0].endswith("versions 1.22 and 1.3.1")


@pytest.mark.parametrize("first", ["PLOGIN:0:1:Ann:pw:192.0.2.1:0:", "POST / HTTP/1.1", ""])
@in_loop
async def test_a_caller_that_does_not_start_with_connect_is_dropped(tmp_path, monkeypatch, first):
    monkeypatch.setattr(link, "CONNECT_SECONDS", 60 if first else 0.01)
    async with biller(tmp_path) as rig:
        caller = await rig.call()
        caller.send(*([first, "CONNECT:1:asss:Zone:NET:"] if first else []))
        assert await caller.rest() == b""


@in_loop
async def test_guessing_the_zone_password_is_throttled(tmp_path):
    async with biller(tmp_path, password="bill") as rig:
        for _ in range(5):
            await rig.zone(password="guess")
        with pytest.raises(EOFError):
            await rig.zone(password="bill")


@in_loop
async def test_every_line_end_is_read_and_only_lines_over_the_limit_are_discarded(tmp_path):
    async with biller(tmp_path) as rig:
        zone = await rig.call()
        zone.writer.write(b"SETIDS:1:2:3\rCONNECT:1:asss:Zone:NET:\r")
        await zone.log_in(0, "Ann")
        await zone.log_in(1, "Bob")
        longest, too_long = b"RMT:0:Bob:0:".ljust(1022, b"a"), b"RMT:0:Bob:0:".ljust(1023, b"b")
        noise = b"NEW:1\nPLEAVE:x\n\nLOG::odd\nPING\nREGDATA:0:00\nCHAT:9:1:0:unknown pid\n"
        zone.writer.write(longest + b"\n" + too_long + b"\r\n" + noise + b"RMT:0:Bob:0:end\r")
        await zone.expect(":end$")
        assert zone.got("^RMT") == ["RMT:1:Ann:0:".ljust(1022, "a"), "RMT:1:Ann:0:end"]
        assert rig.feed.said == []


@in_loop
async def test_an_account_outlives_the_bridge(tmp_path, monkeypatch):
    monkeypatch.setattr(Player, "take_usage", lambda player: 75)
    async with biller(tmp_path) as rig:
        zone = await rig.zone("Ann")
        first_used = zone.seen[-1].split(":", 7)[7]
        zone.send("BNR:0:" + "0f" * 96)
        assert await zone.command(0, "squadcreate", "Marines:x") == (
            "You are in Marines now. The zone will show it after your next login."
        )
        assert await zone.command(0, "password", "new:one") == "Your password is changed."
    async with biller(tmp_path) as rig:
        zone = await rig.zone()
        assert (await zone.log_in(4, "ann", "pw", new=0)).startswith("PBAD")
        assert await zone.log_in(4, "ann", "new:one", new=0) == f"POK:4::Ann:Marines:1:75:{first_used}"
        assert await zone.expect("^BNR") == "BNR:4:" + "0f" * 96


@in_loop
async def test_usage_is_saved_while_the_player_stays(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "USAGE_SECONDS", 0.01)
    async with biller(tmp_path) as rig:
        await rig.zone("Ann")
        with closing(sqlite3.connect(tmp_path / "accounts.sqlite3")) as db:
            assert await until(lambda: db.execute("SELECT usage FROM accounts").fetchone()[0]) < 10


@pytest.mark.parametrize(
    ("table", "name", "password", "new", "answer"),
    [
        ({"new_accounts": "automatic"}, "Ann", "pw", 0, "POK"),
        ({"new_accounts": "never"}, "Ann", "pw", 1, "takes no new ones"),
        ({}, "archipelago", "pw", 1, "belongs to the multiworld"),
        ({}, "A" * 21, "pw", 1, "up to 20"),
        ({}, "^Ann", "pw", 1, "starting with a letter"),
        ({}, "Ann", "", 1, "needs a password"),
        ({"owners": ["ann"]}, "Ann", "pw", 1, "listed as an owner"),
    ],
)
@in_loop
async def test_who_may_create_an_account(tmp_path, table, name, password, new, answer):
    async with biller(tmp_path, **table) as rig:
        assert answer in await (await rig.zone()).log_in(0, name, password, new=new)


@in_loop
async def test_guesses_sent_together_are_throttled_and_the_player_still_gets_in(tmp_path):
    async with biller(tmp_path) as rig:
        zone = await rig.zone("Ann")
        zone.send(*(f"PLOGIN:{pid}:0:Ann:guess number {pid}:192.0.2.66:12345:" for pid in range(1, 9)))
        await zone.expect("^PBAD:8")
        assert (len(zone.got("Wrong password")), len(zone.got("Too many failed"))) == (5, 3)
        assert "Too many failed" in await zone.log_in(9, "Ann", ip="192.0.2.66")
        assert "POK" in await zone.log_in(9, "Ann")


@in_loop
async def test_guesses_from_many_addresses_lock_the_name_for_a_while(tmp_path):
    now = [0.0]
    async with Accounts.opened(tmp_path / "accounts") as accounts:
        await accounts.create("Ann", "pw")
        logins = Logins(context_for(FakeFeed()), accounts, "Archipelago", "asked", lambda: now[0])
        for host in range(20):
            await logins.check(Login(0, False, "ann", "guess", f"192.0.2.{host}", 0, b""))
        right = Login(0, False, "Ann", "pw", "192.0.2.99", 0, b"")
        assert "Try again in 31 seconds" in (await logins.check(right)).reason
        now[0] = 31
        assert isinstance(await logins.check(right), Account)


@in_loop
async def test_an_answer_never_goes_to_the_next_holder_of_a_pid(tmp_path):
    async with biller(tmp_path) as rig:
        zone = await rig.zone("Ann", "Bob")
        zone.send("PLEAVE:0", "PLOGIN:0:0:Ann:pw:192.0.2.200:1234567890123:", "PLEAVE:0")
        assert (await zone.log_in(0, "Ann", "guess")).startswith("PBAD")
        assert await zone.command(1, "find", "Ann") == "No such player is online."


@pytest.mark.parametrize(("version", "notice"), [("1.3.1", "PKICK:0:"), ("1", "MSG:0:0:")])
@in_loop
async def test_a_second_login_ends_the_first(tmp_path, version, notice):
    async with biller(tmp_path) as rig:
        first = await rig.zone("Ann", "Bob", version=version)
        await rig.zone("ann", name="Second")
        assert await first.expect("somewhere else") == notice + "You have logged in somewhere else."
        first.send("CHAT:0:ap:0:ghost", "CMD:1:find:ann")
        await first.expect("Ann is in Second")
        assert rig.feed.said == []


@in_loop
async def test_a_command_inside_a_password_is_not_run_as_the_owner(tmp_path):
    async with biller(tmp_path) as rig:
        await rig.zone("Ann")
    async with biller(tmp_path, owners=["Ann"]) as rig:
        zone = await rig.zone("Ann")
        zone.writer.write(b"PLOGIN:1:0:Eve:x:1.1.1.1:0:\nCMD:0:ap:!release\n:192.0.2.66:0:\nCMD:0:ap:!hint\n")
        assert await until(lambda: rig.feed.said) == ["!hint"]


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ({"listen": "192.0.2.1:1850"}, "password must be set"),
        ({"listen": 0, "connect": "localhost"}, "connect cannot be used with listen"),
        ({"listen": 0, "channel": "a:b"}, "channel must be"),
        ({"listen": 0, "channel": "2"}, "channel must be"),
        ({"listen": 0, "name": "#all"}, "name must be"),
        ({"listen": 0, "password": "a\nb"}, "password must be one line"),
        ({"connect": "localhost", "owners": ["Ann"]}, "owners needs trust_names"),
        ({"connect": "localhost", "bot_password": "a:b"}, "bot_password must be"),
        ({}, "listen is missing"),
    ],
)
def test_a_bad_option_is_named(table, problem):
    with pytest.raises(ValueError, match=problem):
        configured(adapter, "biller", table)


@pytest.mark.parametrize("version", ["1", "1.3.1"])
@in_loop
async def test_players_from_before_the_biller_came_are_told_to_log_in_again(tmp_path, version):
    async with biller(tmp_path) as rig:
        zone = await rig.zone("Ann", version=version)
        assert [line.split(":")[0] for line in zone.seen] == ["CONNECTOK", "BROADCAST", "POK"]
        assert "log in again" in zone.seen[1]
        zone.send("CHAT:7:1:0:hello", "CMD:7:ap:help", "CMD:8:ap:help")
        await zone.expect("^MSG:8:0:The biller does not know you: log in again")
        assert len(zone.got("^MSG:7:.*log in again")) == 1
        assert rig.feed.said == []
