import itertools
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from apbridge.sim.room import Room
from apbridge.sim.world import small_world
from tests.harness import free_port, wait_for

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or limits")


def test_start_makes_the_lump_and_says_the_flags_and_what_is_awaited(stage):
    output = stage.start_bridge().output
    ipc, log = map(Path, re.search(r'-file "(.*)" \+logfile "(.*)"', output).groups())
    assert (ipc, log.name) == (stage.lump.parent, stage.log.name) and log.parent.samefile(stage.dir)
    assert "Waiting for the game to start." in output
    assert set(stage.lump.read_bytes()) == {0} and (stage.dir / "tuning").is_dir()


@pytest.mark.parametrize("order", list(itertools.permutations(["game", "bridge", "room"])), ids="-".join)
def test_game_bridge_and_room_start_in_any_order(stage, order):
    stage.lump.parent.mkdir(parents=True)
    stage.lump.write_bytes(bytes(4096))
    for part in order:
        getattr(stage, f"start_{part}")()
        if part == "game":
            stage.engine.write(stage.game.pick_up(102))
    stage.until(lambda: stage.game.items == {1: 1, 3: 1} and stage.game.checked == {102})


@pytest.mark.parametrize(("log", "flag"), [(None, None), ("any.txt", "any.txt"), ("log-ap.txt", "")])
def test_log_is_found_under_uzdooms_name_and_wherever_the_flag_says(stage, tmp_path, log, flag):
    (elsewhere := tmp_path / "engine").mkdir()
    stage.start_room()
    stage.start_bridge(*(() if flag is None else ("--log", elsewhere / flag)))
    stage.start_game(log=elsewhere / log if log else stage.dir / "log-doom.txt")
    stage.engine.write(stage.game.pick_up(102))
    stage.until(lambda: stage.game.items[3])


def test_owed_check_survives_kill_and_the_next_seeds_log(stage):
    stage.start_bridge()
    stage.start_game().write(stage.game.pick_up(102) + stage.game.win())
    stage.until(lambda: stage.shown("cannot be reached"))
    stage.bridge.ask("catch_up")
    stage.bridge.kill()
    stage.start_game(world=small_world(seed="77"), server="")
    stage.start_bridge()
    stage.start_room()
    wait_for(lambda: stage.room.checked() == {102} and stage.room.progress.goals == [1])


def test_restart_in_mid_game_repeats_nothing(stage):
    stage.start_all()
    stage.engine.write(stage.game.pick_up(102) + stage.game.ask_for_hint("Backpack") + stage.game.die())
    stage.settle()
    stage.bridge.kill()
    stage.start_bridge()
    stage.settle()
    assert [each["text"] for each in stage.room.said("Say")].count("!hint Backpack") == 1
    assert len(stage.room.said("Bounce")) == 1
    (tuning,) = (stage.dir / "tuning").glob("Moonbase.*.tuning")
    assert tuning.read_text() == stage.game.pick_up(102)


@posix_only
def test_restart_under_another_name_for_the_folder_repeats_nothing(stage, tmp_path):
    stage.start_all()
    stage.engine.write(stage.game.pick_up(102))
    stage.settle()
    stage.bridge.stop()
    (link := tmp_path / "shortcut").symlink_to(stage.dir)
    stage.dir = link
    stage.start_bridge()
    stage.settle()
    assert "".join(each.read_text() for each in (link / "tuning").iterdir()) == stage.game.pick_up(102)


def test_old_log_put_back_in_place_gives_its_checks_but_repeats_no_chat(stage, tmp_path):
    stage.start_all()
    old = tmp_path / "backup"
    lines = stage.game.say("!hint Backpack") + stage.game.pick_up(102)
    old.write_bytes(stage.log.read_bytes().replace(b"Log started: ", b"Log started: 0") + lines.encode())
    os.utime(old, (0, 0))
    wait_for(lambda: _replaced(old, stage.log))
    wait_for(lambda: stage.room.checked() == {102})
    assert not stage.room.said("Say")


def _replaced(source, target):
    with suppress(PermissionError):  # Windows, while the bridge is reading
        return source.replace(target)


def test_deleted_lump_comes_back(stage):
    stage.start_all()
    size = stage.lump.stat().st_size
    stage.lump.unlink()
    wait_for(stage.lump.exists)
    assert stage.lump.stat().st_size == size


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
@pytest.mark.parametrize("state", ["starting", "no room", "playing"])
def test_signal_ends_it_with_status_zero_in_every_state(stage, state, name):
    if state == "playing":
        stage.start_all()
    else:
        stage.start_bridge(wait=state == "no room")
        wait_for(stage.lump.exists, interval=0.001)
    if state == "no room":
        stage.start_game()
        stage.until(lambda: stage.shown("cannot be reached"))
    stage.bridge.process.send_signal(getattr(signal, name))
    assert stage.bridge.process.wait(30) == 0
    assert "Traceback" not in stage.bridge.output


def test_second_bridge_is_refused_naming_the_first(stage):
    first = stage.start_bridge()
    second = stage.command("run")
    assert second.returncode == 1 and "already running" in second.stderr
    assert os.name == "nt" or f"process {first.process.pid}" in second.stderr
    assert first.status()["game"] is None


def test_folder_that_cannot_be_made_is_named(stage):
    stage.dir.write_text("a file in the way")
    result = stage.command("run")
    assert result.returncode == 1 and f"Cannot write to {stage.dir}" in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_disk_that_takes_no_more_is_reported_and_loses_nothing(stage):
    import resource

    def allow(size):
        resource.prlimit(stage.bridge.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    stage.start_bridge()
    stage.start_game()
    stage.until(lambda: stage.shown("cannot be reached"))
    allow(4096)
    stage.engine.write(stage.game.pick_up(102))
    wait_for(lambda: any("apbridge.sqlite" in fault for fault in stage.bridge.status()["faults"]))
    allow(resource.RLIM_INFINITY)
    wait_for(lambda: not stage.bridge.status()["faults"])
    stage.bridge.kill()
    stage.log.unlink()
    stage.start_room()
    stage.start_bridge()
    wait_for(lambda: stage.room.checked() == {102})


def test_damaged_store_is_set_aside_and_play_goes_on(stage):
    (stage.dir / "state").mkdir(parents=True)
    (stage.dir / "state" / "apbridge.sqlite").write_bytes(b"junk" * 2000)
    stage.start_all()
    (aside,) = (path for path in (stage.dir / "state").glob("*.damaged-*") if path.name[-1].isdigit())
    assert aside.read_bytes() == b"junk" * 2000 and aside.name in stage.bridge.output


def test_task_that_dies_takes_the_process_down(stage):
    sabotage = "import apbridge.cli as c, apbridge.daemon.keeper as k; k.Keeper.tick = None; c.main()"
    line = [sys.executable, "-c", sabotage, "run", "--dir", stage.dir]
    result = subprocess.run(line, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=60)
    assert result.returncode == 1 and "fault of its own" in result.stderr
    assert "Traceback" in (stage.dir / "logs" / "apbridge.log").read_text()


def test_password_is_remembered_privately_and_shown_nowhere(stage):
    stage.start_room(Room(stage.world, password="hunter2"))
    first = stage.start_bridge("--server", f"archipelago://Marine:hunter2@{stage.address}")
    stage.start_game(server="")
    stage.settle()
    stage.server.do(stage.room.announce, "Option password is set to hunter2", type="CommandResult")
    stage.until(lambda: stage.shown("Option password"))
    first.stop()
    stage.start_bridge()
    stage.settle()
    assert "hunter2" not in first.output + stage.bridge.output + stage.command("status", "--json").stdout
    holders = {
        path.parent for path in stage.dir.rglob("*") if path.is_file() and b"hunter2" in path.read_bytes()
    }
    assert holders == {stage.dir / "state"}
    assert os.name == "nt" or (stage.dir / "state").stat().st_mode & 0o077 == 0


def test_others_text_stays_text_in_the_terminal_and_the_journal(stage):
    stage.start_all()
    stage.server.do(stage.room.chat, 2, "\x1b]0;title\x07\x9b2J\n12:00:00 The end")
    journal = stage.dir / "logs" / "apbridge.log"
    wait_for(lambda: "The end" in stage.bridge.output and "The end" in journal.read_text("utf-8"))
    for written in (stage.bridge.output, journal.read_text("utf-8")):
        assert not {"\x1b", "\x07", "\x9b"} & set(written) and "\n12:00:00 The end" not in written


def test_journal_rotates(stage):
    (journal := stage.dir / "logs" / "apbridge.log").parent.mkdir(parents=True)
    journal.write_bytes(b"old\n" * 2**18)
    stage.start_bridge()
    wait_for(Path(f"{journal}.1").exists)
    stage.bridge.stop()
    assert b"old" not in journal.read_bytes()


def start_bridge_in_terminal(stage):
    import fcntl
    import pty
    import termios

    keyboard, terminal = pty.openpty()
    stage.callback(os.close, keyboard)
    stage.callback(os.close, terminal)
    stage.start_bridge(
        stdin=terminal, start_new_session=True, preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)
    )
    return keyboard


@posix_only
def test_terminal_takes_no_command_for_chat_or_for_a_password(stage):
    def answers(line, answer):
        before = stage.bridge.output.count(answer)
        os.write(keyboard, f"{line}\n".encode())
        stage.until(lambda: stage.bridge.output.count(answer) > before)

    stage.start_room(Room(stage.world, password="hunter2"))
    keyboard = start_bridge_in_terminal(stage)
    stage.start_game(server="")
    stage.until(lambda: stage.shown("address is not known"))
    answers(stage.address, "Give it: /connect ADDRESS")
    answers(f"/connect {stage.address}", "Type the room's password")
    answers(f"/connect 127.0.0.1:{free_port()}", "Cannot reach")
    answers(f"/connect {stage.address}", "Type the room's password")
    answers("hunter2", "Connected")
    answers("apbridge connect --password hunter2", "go in a terminal")
    answers("/conect archipelago://Marine:hunter2@host:1", "no such command")
    answers("//shrug", "Marine: /shrug")
    answers("apbridge is running", "Marine: apbridge is running")
    assert "hunter2" not in stage.bridge.output


@posix_only
def test_terminal_is_asked_for_the_password_and_then_chats(stage):
    stage.start_room(Room(stage.world, password="hunter2"))
    keyboard = start_bridge_in_terminal(stage)
    stage.start_game()
    stage.until(lambda: "Type the room's password" in stage.bridge.output)
    os.write(keyboard, b"hunter2\n")
    stage.until(lambda: stage.game.items[1])
    os.write(keyboard, "grüß dich\n".encode())
    stage.until(lambda: stage.shown("Marine: grüß dich"))
    assert b"hunter2" not in os.read(keyboard, 1000)
    assert stage.bridge.stop() == 0
