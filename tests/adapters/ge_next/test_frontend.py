from contextlib import asynccontextmanager

import pytest

from apbridge.adapters.ge_next import adapter, frontend, session
from apbridge.feed import Death, Find, Notice, Reply, Room
from tests.adapters.fakes import chat, configured, in_loop, message, port_of, running, until
from tests.adapters.ge_next.rig import piloting
from tests.adapters.ge_next.standin import DO_SUPPRESS_GO_AHEAD, WILL_ECHO, hosting
from tests.harness import free_port


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(frontend, "TICK", 0.005)
    for name in ("QUIET_SECONDS", "QUIET_SECONDS_AFTER_TYPING_AHEAD", "HAIL_INTERVAL"):
        monkeypatch.setattr(session, name, 0.005)


@asynccontextmanager
async def bridge(**table):
    async with (
        hosting() as host,
        running(adapter, "ge-next", {"connect": host.address, "listen": 0, **table}) as feed,
    ):
        yield host, feed, await port_of(feed, "ge-next")


@asynccontextmanager
async def aboard(**table):
    async with bridge(**table) as (host, feed, port), piloting(port) as pilot:
        if "password" in table:
            pilot.enter(table["password"])
        await pilot.board()
        await until(lambda: "Light Cruiser" in feed.states["ge-next"])
        yield host, feed, pilot


@in_loop
async def test_commands_show_the_multiworld_and_the_ship():
    async with aboard() as (host, feed, pilot):
        pilot.enter("/ap", "/ap items", "/ap ship", "/ap scan", "/ap shipscan", "/ap shipscan @")
        await pilot.sees(r"^\[ap\] shipscan TARGET - ")
        await pilot.sees(r"^\[ap\] Soulsphere x2")
        await pilot.sees(r"^\[ap\] Identity: name Why\? 100%: \*, ship class Light Cruiser")
        await pilot.sees(r"^\[ap\] Ships: A Khan \(Botany Bay\), locked")
        await pilot.sees("shipscan takes one word")
        await pilot.sees(r"^\[ap\] Target: name Botany Bay")
        assert host.calls[0].scanned == ["@"]
        assert feed.states["ge-next"] == (
            "Kirk aboard Why? 100%: * (Light Cruiser), sector 3 -1, warp 2.50 in hyperspace, "
            "very light damage, energy 48000, shields up"
        )


@in_loop
async def test_the_ships_state_returns_to_status_after_another_caller_has_gone():
    async with bridge() as (host, feed, port), piloting(port) as pilot:
        await pilot.board()
        await until(lambda: "Light Cruiser" in feed.states["ge-next"])
        async with piloting(port) as other:
            await other.sees("Username")
        await until(lambda: host.ended and feed.states["ge-next"].endswith("shields up"))


@in_loop
async def test_news_shows_before_login_and_can_be_muted():
    async with bridge() as (_, feed, port), piloting(port) as pilot:
        await pilot.sees("Username")
        feed.publish(message(Find, "Quest found your Shotgun"))
        await pilot.sees(r"^\[ap\] Quest found your Shotgun")
        pilot.enter("/ap mute")
        await pilot.sees("news is off")
        feed.publish(message(Find, "unwanted"))
        await until(lambda: all(reader.empty() for reader in feed.readers))
        pilot.enter("/ap mute", "/ap say hello")
        await pilot.sees(r"Marine: \[ge-next\] pilot: hello")
        assert b"unwanted" not in pilot.shown


@in_loop
async def test_by_default_no_hail_and_no_death_crosses():
    async with aboard() as (host, feed, pilot):
        bbs = host.calls[0]
        feed.publish(chat("Quest", "hello"))
        feed.publish(message(Death, "Quest fell"))
        bbs.hail("Khan", "hello")
        pilot.enter("/ap cap")
        await pilot.sees("Capabilities")
        await pilot.sees(r"Quest fell \(Your ship is unharmed")
        bbs.destroy()
        host.push()
        await until(lambda: "ship destroyed" in feed.states["ge-next"])
        pilot.enter("", "p")
        await until(lambda: bbs.lines.count("DATA METADATA ON") == 2)
        assert (feed.said, feed.deaths) == ([], [])
        assert all(line.startswith("DATA") for line in bbs.lines[4:] if line not in ("", "p"))


@in_loop
async def test_hails_cross_both_ways_once_and_only_on_their_channel():
    async with aboard(hails=True, hail_channel="team") as (host, feed, pilot):
        bbs = host.calls[0]
        bbs.hail("Khan", "for everyone")
        bbs.hail("Sulu", "[ap] Quest: from another bridge", "Team")
        bbs.hail("Spock", "!release", "Team")
        pilot.enter("send team mine")
        await until(lambda: len(feed.said) == 2)
        feed.publish(chat("Quest", "word " * 15 + "end"))
        await until(lambda: bbs.hails[-1][1].endswith("end"))
        assert feed.said == ["[ge-next] Spock: !release", "[ge-next] Kirk: mine"]
        assert bbs.hails[1:] == [
            ("TEAM", "[ap] Quest:" + " word" * 11),
            ("TEAM", f"[ap] Quest:{' word' * 4} end"),
        ]


@in_loop
async def test_a_lost_ship_is_a_deathlink_if_asked():
    async with aboard(death_link=True, hails=True) as (host, feed, pilot):
        host.calls[0].hail("Khan", "last words")
        host.calls[0].destroy()
        host.push()
        await pilot.sees("sent as a DeathLink")
        assert feed.deaths == ["lost a ship in Galactic Empire"]
        assert feed.said == ["[ge-next] Khan: last words"]


@in_loop
async def test_no_fault_on_the_multiworlds_side_drops_the_link(monkeypatch):
    async with aboard(hails=True) as (host, feed, pilot):
        bbs = host.calls[0]
        bbs.in_combat = True
        feed.change(room=Room(state="unreachable"))
        pilot.enter("/ap say anyone?")
        await pilot.sees("not connected to the multiworld")
        monkeypatch.setattr(feed, "say", None)
        monkeypatch.setattr(feed, "snapshot", None)
        bbs.hail("Khan", "hello")
        feed.publish(message(Find, None))
        pilot.enter("/ap status", "x")
        await pilot.sees("That failed, but your game goes on")
        await pilot.sees("can't exit")
        monkeypatch.setattr(session.Session, "advance", None)
        await pilot.sees("/ap is off")
        pilot.enter("report")
        await pilot.sees("All systems go")
        bbs.in_combat = False


@pytest.mark.parametrize("table", [{}, {"password": "sesame"}])
@in_loop
async def test_only_whoever_gave_the_password_is_the_owner(table):
    async with aboard(**table) as (host, feed, pilot):
        feed.publish(message(Reply, "a secret"))
        feed.publish(message(Notice, "a secret"))
        feed.publish(chat("Quest", "public"))
        pilot.enter("/ap !hint")
        await pilot.sees("Marine: !hint" if table else "Only the slot's owner")
        await pilot.sees("public")
        assert (feed.said, pilot.shown.count(b"a secret")) == ((["!hint"], 2) if table else ([], 0))
        assert b"sesame" not in host.calls[0].received


@in_loop
async def test_a_wrong_password_never_reaches_the_bbs_and_guessing_is_throttled():
    async with bridge(password="sesame") as (host, _, port):
        for password, answer in [*[("guess", "Wrong password")] * 5, ("sesame", "Too many")]:
            async with piloting(port) as pilot:
                pilot.enter(password)
                await pilot.sees(answer)
        assert host.calls == []


@in_loop
async def test_negotiation_begun_before_the_password_still_reaches_the_bbs():
    async with bridge(password="sesame") as (host, _, port), piloting(port) as pilot:
        pilot.writer.write(DO_SUPPRESS_GO_AHEAD + b"\xff\xfd\x01sesamx\x7fe\r")
        await until(lambda: pilot.shown.count(WILL_ECHO) == 2)
        assert host.calls[0].received == DO_SUPPRESS_GO_AHEAD


@in_loop
async def test_a_web_request_is_not_passed_on():
    async with bridge() as (host, feed, port), piloting(port) as pilot:
        pilot.enter("POST / HTTP/1.1", "", "/ap say forged")
        await until(lambda: pilot.hung_up and host.ended)
        assert (host.calls[0].received, feed.said) == (b"", [])


@in_loop
async def test_either_end_hanging_up_ends_the_other():
    async with bridge() as (host, _, port):
        async with piloting(port) as pilot:
            await pilot.sees("Username")
        await until(lambda: host.ended)
        async with piloting(port) as pilot:
            await pilot.sees("Username")
            host.hang_up()
            await until(lambda: pilot.hung_up)


@in_loop
async def test_a_bbs_that_is_away_is_named():
    address = f"127.0.0.1:{free_port()}"
    async with bridge(connect=address) as (_, _, port), piloting(port) as pilot:
        await pilot.sees(f"cannot reach the BBS at {address}")


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ({"listen": "192.0.2.1:2323"}, "password must be set"),
        ({"connect": "localhost:2323"}, "listen must differ"),
        ({"code": "two words"}, "code must be one word"),
        ({"poll_seconds": 1}, "poll_seconds must be 0 for never"),
        ({"owners": ["Kirk"]}, "owners has no effect"),
        ({"hail_channel": "tema"}, "Did you mean team"),
        ({"menu_pattern": "("}, "menu_pattern is not a regular expression"),
        ({"welcome_pattern": "Hello"}, "needs a group"),
        ({"dialogue_over_pattern": "Back|"}, "would match every line"),
    ],
)
def test_a_bad_option_is_named(table, problem):
    with pytest.raises(ValueError, match=problem):
        configured(adapter, "ge-next", {"connect": "bbs.example", "listen": 2323, **table})


@pytest.mark.parametrize("way_out", ["x", "destroyed", "hang up"])
@in_loop
async def test_stopping_is_warned_against_only_while_a_ship_flies(way_out):
    async with aboard() as (host, feed, pilot):
        await until(lambda: "hangs up on Kirk" in feed.stop_warnings.get("ge-next", ""))
        if way_out == "x":
            pilot.enter("x")
        elif way_out == "destroyed":
            host.calls[0].destroy()
            host.push()
        else:
            host.hang_up()
        await until(lambda: feed.stop_warnings["ge-next"] == "")
