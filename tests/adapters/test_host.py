"""Adapters in their own processes, on a feed with no bridge behind it."""

import asyncio
import logging
import os
import re
import socket
import subprocess
import sys
from contextlib import asynccontextmanager, suppress
from dataclasses import replace

import pytest

from apbridge.adapters import host
from apbridge.feed import CommandError, Goal, Names
from tests.adapters.fakes import (
    MAP01,
    SNAPSHOT,
    FakeFeed,
    background,
    calling,
    chat,
    in_loop,
    message,
    port_of,
    running,
    until,
)
from tests.harness import free_port, wait_for

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")


@pytest.fixture
def hosting(install, tmp_path):
    @asynccontextmanager
    async def hosting(target, feed=None, **table):
        install(net=target)
        feed = feed or FakeFeed()
        async with background(host.prepare({"net": table}, tmp_path / "adapters")(feed)):
            yield feed

    return hosting


@pytest.fixture
def quick_beats(monkeypatch):
    monkeypatch.setattr(host, "BEAT_SECONDS", 0.2)
    monkeypatch.setattr(host, "HUNG_SECONDS", 3)


async def process_of(feed, other_than=None):
    def found():
        state = feed.states.get("net", "")
        return state.startswith("process") and state != other_than and state

    return await until(found)


async def result_of(feed):
    return await until(lambda: re.match(r"[\[(']", feed.states.get("net", "")) and feed.states["net"])


@pytest.mark.parametrize(
    ("failure", "state"),
    [
        (KeyError("oops"), "failed: KeyError: 'oops'"),
        (SystemExit(3), "failed: SystemExit: 3"),
        (ExceptionGroup("many", [ValueError("inner")]), "failed: ValueError: inner"),
        (asyncio.CancelledError(), "failed: it was cancelled"),
        (None, "failed: it stopped"),
    ],
)
@in_loop
async def test_a_failing_coroutine_is_reported_once_and_run_again(failure, state, quick_retries):
    starts = []

    async def failing(context):
        starts.append(context.name)
        if failure:
            raise failure

    async with running(lambda options: failing, "bad", {}) as feed:
        await until(lambda: len(starts) >= 3 and feed.states["bad"] == state)
    assert feed.notices == [f"bad: {state.removeprefix('failed: ')}. Trying again."]


@pytest.mark.parametrize(
    ("deed", "problem"),
    [
        ("exit_in_callback", "SystemExit: 0"),
        ("exit_in_task", "SystemExit: 0"),
        ("exit_hard", "its process ended with status 0"),
        ("exit_hard_in_thread", "its process ended with status 7"),
        pytest.param("exit_and_leave_a_fork", "its process ended with status 3", marks=posix_only),
        ("interrupt", "KeyboardInterrupt"),
        ("leak_memory", "it used more than 200 MB of memory"),
        pytest.param("leak_descriptors", "it has too many files open", marks=posix_only),
        ("leak_threads", "it started more than 512 threads"),
    ],
)
@in_loop
async def test_a_process_that_exits_or_leaks_is_reported_and_replaced(
    deed, problem, hosting, quick_retries, monkeypatch
):
    monkeypatch.setattr(host, "BEAT_SECONDS", 0.3)
    if deed == "leak_memory":
        monkeypatch.setattr(host, "MOST_MEGABYTES", 200)
    async with hosting("misbehaving:adapter", does=deed) as feed:
        first = await process_of(feed)
        feed.set_stop_warning("net", "A ship is flying.")
        feed.publish(chat("Quest", "now"))
        await process_of(feed, other_than=first)
        assert feed.notices == [f"net: {problem}. Trying again."]
        assert (len(feed.readers), feed.stop_warnings) == (1, {"net": ""})


@pytest.mark.parametrize(
    "deed", ["sleep", "spin", "spin_in_c", "spin_in_c_in_a_thread", pytest.param("freeze", marks=posix_only)]
)
@in_loop
async def test_a_hang_is_shown_and_then_ended(deed, hosting, quick_beats, quick_retries, caplog):
    caplog.set_level(logging.INFO)
    async with hosting("misbehaving:adapter", does=deed) as feed:
        first = await process_of(feed)
        feed.publish(chat("Quest", "now"))
        await until(lambda: feed.states["net"] == "not responding")
        await process_of(feed, other_than=first)
    assert feed.notices == ["net: it stopped responding. Trying again."]
    await until(lambda: deed == "freeze" or "misbehaving.py" in caplog.text)


@in_loop
async def test_an_adapter_that_responds_again_keeps_its_process(hosting, monkeypatch, tmp_path):
    monkeypatch.setattr(host, "BEAT_SECONDS", 0.2)
    async with hosting("misbehaving:adapter", does="sleep_until_woken") as feed:
        first = await process_of(feed)
        feed.publish(chat("Quest", "now"))
        await until(lambda: feed.states["net"] == "not responding" and not feed.readers)
        await until((tmp_path / "adapters/net").exists)
        (tmp_path / "adapters/net/wake").touch()
        assert (await process_of(feed), feed.notices) == (first, [])


@pytest.mark.parametrize(
    ("target", "problem"),
    [
        ("hangs_at_import:adapter", "it stopped responding"),
        ("misbehaving:hangs_on_options", "it stopped responding"),
        ("misbehaving:exits_on_options", "SystemExit: 0"),
        ("misbehaving:refuses_late", "[adapters.net] colour must be red"),
    ],
)
@in_loop
async def test_the_bridge_starts_without_an_adapter_that_does_not_load(
    target, problem, hosting, quick_beats, monkeypatch
):
    monkeypatch.setattr(host, "LOADING_SECONDS", 0.1)
    async with hosting(target) as feed:
        assert await until(lambda: feed.notices) == [f"net: {problem}. Trying again."]


@pytest.mark.parametrize(
    ("target", "error"),
    [
        ("misbehaving:crashes_on_options", "The adapter bad failed to start: KeyError"),
        ("absent:it", "The adapter bad could not be loaded: ModuleNotFoundError: No module named 'absent'"),
    ],
)
def test_an_adapter_that_cannot_start_is_named_without_its_options(target, error, install, tmp_path):
    install(bad=target)
    with pytest.raises(ValueError) as raised:
        host.prepare({"bad": {"password": "hunter2"}}, tmp_path)
    assert str(raised.value) == error


def test_an_adapter_that_hangs_does_not_hide_the_next_ones_bad_option(install, tmp_path, monkeypatch):
    monkeypatch.setattr(host, "LOADING_SECONDS", 2)
    install(slow="hangs_at_import:adapter", bad="misbehaving:adapter")
    with pytest.raises(ValueError, match="colour is not an option"):
        host.prepare({"slow": {}, "bad": {"colour": 1}}, tmp_path)


def test_a_process_that_spins_in_c_ends_with_a_host_that_is_killed(install):
    def is_listening():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=5):
            return True

    install(net="misbehaving:hangs_with_a_port")
    port = free_port()
    script = f"""
import pathlib, sys, time
sys.path[:] = {sys.path!r}
from apbridge.adapters import host
running = host.prepare({{"net": {{"port": "{port}"}}}}, pathlib.Path())
time.sleep(60)
"""
    with subprocess.Popen([sys.executable, "-c", script]) as bridge:
        try:
            wait_for(is_listening)
        finally:
            bridge.kill()
    # Only macOS leaves it to the watchdog.
    wait_for(lambda: not is_listening(), interval=0.5, patience=30 if sys.platform == "darwin" else 10)


@in_loop
async def test_a_process_that_cannot_be_started_is_tried_again(hosting, quick_retries, monkeypatch, tmp_path):
    python = sys.executable
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    async with hosting("misbehaving:adapter") as feed:
        assert "its process could not be run" in (await until(lambda: feed.notices))[0]
        monkeypatch.setattr(sys, "executable", python)
        await process_of(feed)


@in_loop
async def test_the_feeds_answers_cross_whole(hosting):
    feed = FakeFeed()
    feed.names = lambda: Names(items=("Shotgun",))
    async with hosting("well_behaved:asks", feed):
        snapshot = replace(SNAPSHOT, adapters={"net": "asking"})
        assert await result_of(feed) == repr((snapshot, (MAP01,), feed.names(), feed.page_link()))


@in_loop
async def test_the_feeds_commands_are_carried_out_in_order_or_raise(hosting):
    feed, done = FakeFeed(), []

    def recorder(name):
        def record(*arguments, **named):
            if arguments[:1] == ("bad",):
                raise CommandError("That is no address.")
            done.append((name, *arguments, *named.values()))

        return record

    for name in ("say", "die", "connect", "resync", "notify", "stop"):
        setattr(feed, name, recorder(name))
    async with hosting("well_behaved:acts", feed):
        errors = ["That is no address.", "The arguments of connect are wrong.", "That is too long."]
        errors.append("The bridge could not do that: UnicodeEncodeError")
        assert await result_of(feed) == repr(errors)
    assert done == [
        ("say", "/plain \ud800é", "me"),
        ("die", "fell", "me"),
        ("connect", "host:1", "pw"),
        ("resync", True, False),
        ("notify", "careful", "warning"),
        ("stop",),
    ]


@in_loop
async def test_events_cross_in_order_though_waits_are_cancelled(hosting):
    texts = [*map(str, range(500)), "end"]
    async with hosting("well_behaved:follows") as feed:
        await until(lambda: feed.states.get("net") == "following")
        for text in texts:
            feed.publish(message(Goal, text))
            await asyncio.sleep(0.001 * text.endswith("7"))
        assert await result_of(feed) == repr(texts)
        assert not feed.readers


@in_loop
async def test_what_an_adapter_logs_or_prints_reaches_the_journal(hosting, caplog):
    caplog.set_level(logging.INFO)
    entries = {"an entry", "net printed: a warning", 'net printed: ["failed", "printed é"]'}
    async with hosting("well_behaved:writes") as feed:
        assert await result_of(feed) == "''"
        await until(lambda: entries <= set(caplog.messages))
    assert feed.notices == []


@in_loop
async def test_a_flood_is_slowed_to_its_price(hosting):
    async with hosting("misbehaving:adapter", does="flood_chat") as feed:
        await process_of(feed)
        began = asyncio.get_running_loop().time()
        feed.publish(chat("Quest", "now"))
        await until(lambda: len(feed.said) >= 110)
        assert len(feed.said) <= 102 + 10 * (asyncio.get_running_loop().time() - began)


@in_loop
async def test_an_adapter_has_a_private_folder_and_tidies_up_when_stopped(hosting, tmp_path):
    folder = tmp_path / "adapters" / "net"
    async with hosting("well_behaved:tidies_up") as feed:
        await until(lambda: feed.states.get("net") == str(folder))
    assert feed.said == ["goodbye"]
    assert {file.name: file.read_text() for file in folder.iterdir()} == {"unclosed": "kept", "at exit": ""}
    assert os.name == "nt" or folder.stat().st_mode & 0o077 == 0


@in_loop
async def test_the_example_is_found_by_its_entry_point_and_works(hosting, tmp_path):
    async with (
        hosting("apbridge_lines:adapter", listen=0, name="Ann") as feed,
        calling(await port_of(feed, "net")) as caller,
    ):
        caller.send("hello", "/items")
        await caller.expect("Soulsphere x2")
        feed.publish(message(Goal, "Quest has won"))
        await caller.expect("Quest has won")
    assert feed.said == ["[net] Ann: hello"]
    assert caller.seen == ["Chainsaw", "Soulsphere x2", "Quest has won"]
    assert not (tmp_path / "adapters").exists()
