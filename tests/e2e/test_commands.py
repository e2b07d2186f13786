import json
import socket
import struct
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from apbridge.control.client import talk_to
from apbridge.sim.room import Room
from tests.harness import BridgeProcess, apbridge, wait_for


@pytest.mark.parametrize(
    "line", ["status", "say hi", "hints", "watch", "connect x", "resync", "stop", "reachable"]
)
def test_command_fails_plainly_when_no_bridge_runs(stage, line):
    result = stage.command(*line.split())
    assert result.returncode == 1 and "No bridge is running" in result.stderr


def test_status_shows_progress_and_what_is_owed(stage):
    stage.start_all()
    stage.engine.write(stage.game.pick_up(102))
    stage.until(lambda: stage.game.checked)
    example = [sys.executable, Path(__file__).parents[2] / "examples" / "progress.py", "--dir", stage.dir]
    assert subprocess.check_output(example, text=True) == "1/7 checks, 0 owed\n"
    stage.server.close()
    stage.engine.write(stage.game.pick_up(103))
    stage.until(lambda: stage.shown("cannot be reached") and stage.bridge.status()["checks_owed"])
    shown = stage.command("status").stdout
    assert "Marine in Moonbase, running" in shown and "1 of 7 locations" in shown and "1 check\n" in shown
    assert json.loads(stage.command("status", "--json").stdout)["waiting_for"] == "the room"


def test_say_hints_and_watch(stage, tmp_path):
    stage.start_all()
    watcher = stage.enter_context(closing(BridgeProcess(stage.dir, tmp_path / "watch.txt", command="watch")))
    assert "is at Hole 1" in stage.command("say", "!hint", "Red Keycard (MAP02)").stdout
    assert (
        stage.command("hints").stdout == "Your Red Keycard (MAP02) is at Hole 1 in Caddy's world (priority)\n"
    )
    stage.server.do(stage.room.chat, 2, "fore\x1b[2J!")
    wait_for(lambda: "Caddy: fore [2J!" in watcher.output)


def test_connect_explains_a_refusal_and_takes_a_password(stage):
    stage.start_room(Room(stage.world, password="hunter2"))
    stage.start_bridge()
    stage.start_game(server="")
    stage.until(lambda: stage.shown("address is not known"))
    refused = stage.command("connect", stage.address)
    assert refused.returncode == 1 and "It needs a password" in refused.stderr
    assert "Connected" in stage.command("connect", "--password", "hunter2").stdout
    stage.until(lambda: stage.game.items[1])


def test_resync_tells_the_game_again(stage):
    stage.start_all()
    stage.engine.write(stage.game.pick_up(102))
    stage.settle()
    stage.game.items.clear()
    stage.game.checked.clear()
    assert stage.command("resync").returncode == 0
    stage.until(lambda: stage.game.items == {1: 1, 3: 1} and stage.game.checked == {102})


def test_stop_ends_the_bridge_with_status_zero(stage):
    stage.start_all()
    assert stage.command("stop").stdout == "The bridge has stopped.\n"
    assert stage.bridge.process.wait(30) == 0


def test_unknown_command_gets_the_likely_one():
    result = apbridge("paly")
    assert result.returncode == 2 and "Did you mean play?" in result.stderr


def test_list_of_commands_cuts_no_summary_short():
    listed = apbridge("--help").stdout.partition("Commands:")[2]
    assert "doctor" in listed and "..." not in listed


def test_resync_says_when_it_has_nothing_to_send(stage):
    stage.start_bridge()
    stage.start_game(server="")
    stage.until(lambda: stage.shown("address is not known"))
    assert stage.command("resync", "--send-held").stdout == "Nothing is held back.\n"
    result = stage.command("resync")
    assert result.returncode == 1 and "room has not been reached" in result.stderr


def test_command_in_single_quotes_works_from_command_prompt(stage):
    stage.start_all()
    assert "is at Hole 1" in stage.command("say", *["'!hint", "Red", "Keycard", "(MAP02)'"]).stdout


def test_callers_that_hang_up_at_once_do_not_end_the_commands(stage):
    stage.start_bridge()
    with talk_to(stage.bridge.folder) as client:
        port = client.card.port
    for _ in range(30):
        with socket.create_connection(("127.0.0.1", port)) as caller:
            reset = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)
            caller.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, reset)
    assert stage.command("status").returncode == 0
