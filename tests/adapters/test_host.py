import asyncio
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from apbridge.adapters import host
from apbridge.feed import Goal
from tests.adapters.fakes import FakeFeed, background, calling, in_loop, message, port_of, until

EXAMPLE = Path(__file__).parents[2] / "examples" / "adapter"


@pytest.fixture
def install(monkeypatch):
    def install(**adapters):
        entries = [SimpleNamespace(name=name, load=lambda a=a: a) for name, a in adapters.items()]
        monkeypatch.setattr(host, "entry_points", lambda group: entries)

    return install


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
async def test_a_failing_adapter_is_reported_once_and_restarted_alone(
    failure, state, install, quick_retries, tmp_path
):
    starts = []

    async def failing(context):
        starts.append(context.name)
        if failure:
            raise failure

    async def steady(context):
        starts.append(context.name)
        await asyncio.Event().wait()

    install(bad=lambda options: failing, good=lambda options: steady)
    feed = FakeFeed()
    async with background(host.prepare({"bad": {}, "good": {}}, tmp_path)(feed)) as task:
        await until(lambda: starts.count("bad") >= 3 and feed.states["bad"] == state)
        assert not task.done()
    assert task.cancelled()
    assert starts.count("good") == 1
    assert feed.notices == [f"bad: {state.removeprefix('failed: ')}. Trying again."]


def test_an_adapter_that_crashes_on_its_options_does_not_quote_them(install, tmp_path):
    install(bad=lambda options: {}[options.text("password")])
    with pytest.raises(ValueError, match=r"^The adapter bad failed to start: KeyError$"):
        host.prepare({"bad": {"password": "hunter2"}}, tmp_path)


@in_loop
async def test_each_adapter_has_a_private_folder_made_on_demand(install, tmp_path):
    async def storing(context):
        context.report(str(context.folder()))
        await asyncio.Event().wait()

    install(a=lambda options: storing, b=lambda options: lambda context: asyncio.Event().wait())
    feed = FakeFeed()
    async with background(host.prepare({"a": {}, "b": {}}, tmp_path / "adapters")(feed)):
        await until(lambda: feed.states.get("a") == str(tmp_path / "adapters" / "a"))
    [folder] = (tmp_path / "adapters").iterdir()
    assert os.name == "nt" or folder.stat().st_mode & 0o077 == 0


@in_loop
async def test_the_example_is_found_by_its_entry_point_and_works(tmp_path, monkeypatch):
    installed = tmp_path / "apbridge_lines-1.0.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Name: apbridge-lines\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text("[apbridge.adapters]\nlines = apbridge_lines:adapter\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(EXAMPLE)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    feed = FakeFeed()
    run = host.prepare({"lines": {"listen": 0, "name": "Ann"}}, tmp_path)
    async with background(run(feed)), calling(await port_of(feed, "lines")) as caller:
        caller.send("hello", "/items")
        await caller.expect("Soulsphere x2")
        feed.publish(message(Goal, "Quest has won"))
        await caller.expect("Quest has won")
    assert feed.said == ["[lines] Ann: hello"]
    assert caller.seen == ["Chainsaw", "Soulsphere x2", "Quest has won"]
