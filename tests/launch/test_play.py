import json
import os
import re
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from apbridge.folder import Folder
from apbridge.launch.process import is_engine_running
from apbridge.sim.levels import SLOT_DATA
from apbridge.sim.room import Room
from tests.harness import BridgeProcess, apbridge, wait_for
from tests.launch.files import write_patch, write_program, write_wad, write_zip

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the engine is a script")

_ENGINE = Path(__file__).with_name("fake_engine.py").read_text() + "\nmain()\n"


class Player:
    def __init__(self, stage, shelf, scratch):
        self._stage, self._shelf, self._scratch = stage, shelf, scratch
        self._orders = scratch / "orders.txt"
        self._orders.touch()
        write_patch(shelf.patch, server=stage.address)

    def play(self, *flags, engine="gzdoom", patch=None, **options):
        program = write_program(self._shelf.engine.with_name(engine), _ENGINE)
        line = [patch or self._shelf.patch, "--engine", program, *flags, "--", "-orders", self._orders]
        options = {"command": "play", "start_new_session": True} | options
        process = BridgeProcess(self._stage.dir, self._scratch / "play.txt", *line, **options)
        return self._stage.enter_context(closing(process))

    def order(self, *orders):
        with self._orders.open("a") as file:
            file.write("".join(f"{order}\n" for order in orders))

    def engine(self):
        record = self._orders.with_suffix(".json")
        return json.loads(wait_for(lambda: record.exists() and record.read_text()))


@pytest.fixture
def player(stage, shelf, tmp_path):
    yield (player := Player(stage, shelf, tmp_path))
    player.order("exit 0")
    wait_for(lambda: not is_engine_running(Folder(stage.dir)))
    stage.command("stop", "--yes")


def said(process, text):
    return (
        wait_for(lambda: text in process.output or process.process.poll() is not None)
        and text in process.output
    )


@pytest.mark.parametrize(("engine", "log"), [("gzdoom", "gzdoom.log"), ("uzdoom", "log-gzdoom.log.txt")])
def test_one_command_takes_the_game_into_the_patchs_room(stage, shelf, player, engine, log):
    stage.start_room()
    play = player.play(engine=engine)
    player.engine()
    wait_for(lambda: "[AP]Connected" in (stage.dir / log).read_text())
    player.order(102, 103, "exit 0")
    assert play.process.wait(60) == 0
    assert stage.room.checked() == {102, 103}
    assert "choose New Game" in play.output
    assert "nothing is owed" in play.output and "no log" not in play.output
    files = [shelf.mod, shelf.patch, stage.lump.parent]
    assert player.engine()["words"][:8] == [
        "-iwad",
        str(shelf.iwad),
        "-file",
        *map(str, files),
        "+logfile",
        "gzdoom.log",
    ]
    assert not play.folder.has_bridge()


def test_checks_that_cannot_be_delivered_are_stored_for_the_next_bridge(stage, player):
    player.order(102, "exit 0")
    play = player.play()
    assert play.process.wait(60) == 0
    assert "Stored, but not yet delivered: 1 check." in play.output
    stage.log.unlink()
    stage.start_room()
    stage.start_bridge()
    wait_for(lambda: stage.room.checked() == {102})


def test_running_bridge_is_used_with_its_own_log_and_left_running(stage, shelf, player, tmp_path):
    stage.start_room(Room(stage.world, password="sesame"))
    stage.start_bridge("--log", log := tmp_path / "elsewhere" / "my.log")
    archive = write_zip(shelf.path / "AP_1.zip", {"a.pk3": write_patch(tmp_path / "p").read_bytes()})
    play = player.play("--server", stage.address, "--password", "sesame", "--no-deaths", patch=archive)
    assert said(play, "Connected")
    player.order(102, "exit 0")
    assert play.process.wait(60) == 0
    assert stage.room.checked() == {102} and "AP-CHECK" in log.read_text()
    assert "--no-deaths will have no effect" in play.output
    assert stage.bridge.status()["game"]["slot"] == "Marine"


def test_checks_are_delivered_even_if_that_bridge_dies(stage, player):
    stage.start_room()
    stage.start_bridge()
    play = player.play()
    player.engine()
    stage.bridge.kill()
    assert said(play, "The bridge has stopped")
    player.order(102, "exit 0")
    assert play.process.wait(60) == 0
    assert stage.room.checked() == {102}


def test_bridge_that_comes_back_is_followed_again(stage, player):
    stage.start_room()
    stage.start_bridge()
    play = player.play()
    player.engine()
    stage.bridge.stop()
    assert said(play, "The bridge has stopped")
    stage.start_bridge()
    player.order(102, "exit 0")
    assert play.process.wait(60) == 0
    assert stage.room.checked() == {102} and play.folder.has_bridge()


def test_crash_is_reported_after_its_checks_are_delivered(stage, player):
    stage.start_room()
    player.order(102, "exit 3")
    play = player.play()
    assert play.process.wait(60) == 1
    assert "ended with status 3" in play.output and "last words" in play.output
    assert stage.room.checked() == {102}


@pytest.mark.parametrize("has_bridge", [False, True])
def test_ctrl_c_spares_the_game_and_no_second_game_is_started(stage, shelf, player, has_bridge):
    if has_bridge:
        stage.start_bridge()
    play = player.play()
    engine = player.engine()["pid"]
    second = stage.command("play", shelf.patch)
    assert second.returncode == 1 and f"as process {play.process.pid}" in second.stderr

    os.killpg(play.process.pid, signal.SIGINT)
    assert play.process.wait(30) == 0
    assert "The game is still running" in play.output
    os.kill(engine, 0)
    third = stage.command("play", shelf.patch)
    assert third.returncode == 1 and "is still running" in third.stderr


@pytest.mark.parametrize("blow", ["SIGHUP", "SIGKILL"])
def test_the_bridge_outlives_the_window_and_ends_with_the_game(stage, player, blow):
    # Under nohup, `play` would inherit that it is ignored.
    stage.callback(signal.signal, signal.SIGHUP, signal.signal(signal.SIGHUP, signal.SIG_DFL))
    stage.start_room()
    play = player.play()
    assert said(play, "Connected")
    os.killpg(play.process.pid, getattr(signal, blow))
    play.process.wait(30)
    player.order(102)
    wait_for(lambda: stage.room.checked() == {102})
    player.order(103, "exit 0")
    wait_for(lambda: not play.folder.has_bridge())
    assert stage.room.checked() == {102, 103}


def test_the_bridge_stays_once_the_app_has_been_opened_on_it(stage, player):
    play = player.play()
    player.engine()
    assert stage.command("app", "--print").returncode == 0
    player.order("exit 0")
    assert play.process.wait(60) == 0 and play.folder.has_bridge()


def test_a_bridge_that_is_stopped_tells_the_game_and_doctor_advises_no_second_play(stage, player):
    stage.start_room()
    play = player.play()
    assert said(play, "Connected")
    stage.command("stop", "--yes")
    assert play.process.wait(60) == 0 and "wait in the log" in play.output
    wait_for(lambda: re.search(r"\[AP\].*bridge has stopped", stage.log.read_text()))
    advice = stage.command("doctor").stdout
    assert "takes up the game that is running" in advice and "apbridge play" not in advice


def test_its_terminal_takes_the_password_commands_and_chat(stage, player):
    import pty

    stage.start_room(Room(stage.world, password="sesame"))
    keyboard, terminal = pty.openpty()
    stage.callback(os.close, keyboard)
    stage.callback(os.close, terminal)
    # A session's leader makes the first terminal that it opens its own.
    play = player.play(stdin=terminal, preexec_fn=lambda: os.close(os.open(os.ttyname(0), os.O_RDWR)))
    assert said(play, "Type the room's password")
    os.write(keyboard, b"sesame\n")
    assert said(play, "Connected to the room")
    os.write(keyboard, b"/status\nhello\n")
    assert said(play, "locations checked") and said(play, "Marine: hello")
    assert "sesame" not in play.output and "/status" not in play.folder.journal.read_text("utf-8")


def test_the_apworld_beside_the_patch_is_remembered_for_any_bridge_until_forgotten(stage, shelf, player):
    beside = write_zip(shelf.path / "zdoom_moonbase.apworld", {"x/logic/Moonbase.logic": "?"})
    stage.command("play", shelf.patch, "--engine", shelf.engine, "--print")
    shown = stage.command("config").stdout
    assert all(str(path) in shown for path in (shelf.engine, shelf.mod, shelf.iwad, shelf.patch, beside))
    stage.start_room(room := Room(stage.world))
    room.slot_data = SLOT_DATA
    stage.start_bridge()
    stage.start_game()
    stage.until(lambda: beside.name in stage.bridge.status()["tracking_problem"])
    assert "Tracking is off" in stage.command("doctor").stdout

    stage.engine.write(stage.game.quit())
    assert stage.command("games", "forget", "--yes").returncode == 0
    assert str(shelf.patch) not in stage.command("config").stdout


def test_a_named_apworld_is_remembered_until_the_choices_are_forgotten(stage, shelf, tmp_path):
    named = write_zip(tmp_path / "far" / "mine.apworld", {"x/logic/Moonbase.logic": ""})
    for flags, is_remembered in ((["--apworld", named], True), ([], True), (["--forget"], False)):
        stage.command("play", shelf.patch, "--engine", shelf.engine, "--print", *flags)
        assert (str(named) in stage.command("config").stdout) == is_remembered


def test_engine_whose_log_the_bridge_cannot_see_is_reported(stage, player, tmp_path):
    player.order("exit 0")
    play = player.play("--log", tmp_path / "one.log", engine="uzdoom")
    assert play.process.wait(60) == 0
    assert "has written no log" in play.output


def test_file_that_is_no_program_is_reported(stage, shelf):
    shelf.engine.write_bytes(b"MZ")
    result = stage.command("play", shelf.patch, "--engine", shelf.engine)
    assert result.returncode == 1 and "Cannot start the engine" in result.stderr


def test_wrong_wad_starts_nothing(stage, shelf):
    wrong = write_wad(shelf.path / "wrong.wad", {"MAP01": "x"}, iwad=True)
    result = stage.command("play", shelf.patch, "--engine", shelf.engine, "--iwad", wrong)
    assert result.returncode == 1 and "Wrong WAD" in result.stderr
    assert not stage.lump.exists()


def test_printed_command_runs_in_a_shell_and_choices_last_until_forgotten(stage, shelf):
    write_program(shelf.engine, "import os, sys; print(os.getcwd(), *sys.argv[1:], sep='\\n')")
    printed = stage.command(
        "play", shelf.patch, "--engine", shelf.engine, "--print", "--", "+name", "a 'b'"
    ).stdout
    heard = subprocess.check_output(printed, shell=True, encoding="utf-8").splitlines()
    assert (heard[0], heard[5], heard[-1]) == (str(stage.dir), str(shelf.patch), "a 'b'")
    assert "engine/gzdoom" in stage.command("play", shelf.patch, "--print").stdout
    assert "engine/gzdoom" not in stage.command("play", shelf.patch, "--print", "--forget").stdout


def test_good_choices_are_remembered_from_a_failed_start_and_bad_ones_are_not(shelf, tmp_path):
    engine = write_program(tmp_path / "far" / "my-engine")
    wrong = write_wad(tmp_path / "far" / "other.wad", {"MAP01": "another"}, iwad=True)
    assert "Wrong WAD" in apbridge("play", shelf.patch, "--engine", engine, "--iwad", wrong).stderr
    line = apbridge("play", shelf.patch, "--print").stdout
    assert "my-engine" in line and "moon.wad" in line


@pytest.mark.parametrize(
    ("words", "advice"),
    [("-iwad doom2.wad", "after a lone --"), ("--iwd doom2.wad", "--iwad"), ("localhost:38281", "--server")],
)
def test_misplaced_word_is_told_where_it_goes(shelf, words, advice):
    result = apbridge("play", shelf.patch, *words.split())
    assert result.returncode and advice in result.stderr


@pytest.mark.parametrize("is_named", [False, True])
def test_tracker_tries_the_apworld_beside_the_patch_unless_one_is_named(stage, shelf, player, is_named):
    (beside := shelf.path / "zdoom_moonbase.apworld").write_text("damaged")
    (named := shelf.path / "named.apworld").write_text("damaged")
    stage.start_room(room := Room(stage.world))
    room.slot_data = SLOT_DATA
    play = player.play(*["--apworld", named] * is_named)
    assert said(play, "Tracking is off")
    assert (beside.name in play.output, named.name in play.output) == (not is_named, is_named)
