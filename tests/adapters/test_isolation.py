"""A real bridge, with adapters that misbehave."""

import os
import sys
from pathlib import Path

import pytest

from tests.adapters.fakes import calling, in_loop, port_on
from tests.harness import wait_for

pytestmark = pytest.mark.skipif(sys.flags.ignore_environment, reason="this Python takes no PYTHONPATH")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture
def misbehave(stage, install):
    def misbehave(*deeds, flags=()):
        """Start a bridge with an adapter for each deed, and set them off. Returns their processes' ids."""
        install(**dict.fromkeys(deeds, "misbehaving:adapter"))
        tables = (f'[adapters.{deed}]\ndoes = "{deed}"\npassword = "hunter2"\n' for deed in deeds)
        Path(os.environ["APBRIDGE_CONFIG"]).write_text("".join(tables))
        stage.start_all(*flags)

        def states():
            return [stage.bridge.status()["adapters"][deed] for deed in deeds]

        stage.until(lambda: all(state.startswith("process") for state in states()))
        pids = [int(state.split()[1]) for state in states()]
        stage.server.do(stage.room.chat, 2, "now")
        stage.until(lambda: all((stage.bridge.folder.adapters / deed / "began").exists() for deed in deeds))
        return pids

    return misbehave


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize(
    "deeds",
    [
        "sleep spin_in_c fill_executor ignore_cancellation",
        "exit_in_callback exit_in_task exit_hard exit_hard_in_thread interrupt",
        "flood_chat flood_notices flood_questions flood_output",
    ],
)
@in_loop
async def test_checks_other_adapters_and_stopping_go_on(stage, misbehave, deeds):
    pids = misbehave(*deeds.split(), flags=("--mcp", 0))
    stage.engine.write(stage.game.pick_up(102))
    stage.until(lambda: 102 in stage.room.checked())

    # A name is looked up in the default executor.
    stage.bridge.ask("connect", address=f"localhost:{stage.port}", password=None)
    stage.until(
        lambda: (
            "localhost" in (room := stage.bridge.status()["room"])["address"] and room["state"] == "connected"
        )
    )
    async with calling(port_on(stage, "mcp")) as caller:
        caller.send("status")
        await caller.expect("Room: connected")

    assert stage.bridge.stop() == 0
    wait_for(lambda: not any(map(is_running, pids)))


@linux_only
def test_no_process_shows_a_password_or_outlives_a_killed_bridge(stage, misbehave):
    pids = misbehave("nothing", "sleep", "spin_in_c")
    for pid in pids:
        assert b"hunter2" not in b"".join(
            Path(f"/proc/{pid}/{part}").read_bytes() for part in ("cmdline", "environ")
        )
    stage.bridge.kill()
    wait_for(lambda: not any(map(is_running, pids)), patience=10)


def test_a_failure_reaches_the_journal_with_its_traceback(stage, misbehave):
    misbehave("exit_in_task")
    stage.until(lambda: "exit_in_task: SystemExit: 0. Trying again." in stage.bridge.output)
    assert "in leave" in stage.bridge.folder.journal.read_text("utf-8")


def test_a_bridge_relays_while_an_adapter_is_stuck_in_its_import(stage, install):
    install(stuck="hangs_at_import:adapter")
    Path(os.environ["APBRIDGE_CONFIG"]).write_text("[adapters.stuck]\n")
    stage.start_all()
    stage.engine.write(stage.game.pick_up(102))
    stage.until(lambda: 102 in stage.room.checked())
    assert stage.bridge.status()["adapters"]["stuck"] in ("starting", "not responding")
    assert stage.command("stop").returncode == 0
