import os
import re
import sys
import time
from pathlib import Path

import pytest

from apbridge.folder import Folder
from apbridge.launch.doctor.advice import Advice
from apbridge.launch.doctor.game import examine_game
from apbridge.launch.doctor.story import read_story
from apbridge.sim.room import Room
from apbridge.sim.world import small_world
from ipc.logs import LogPlace
from tests.harness import apbridge, wait_for
from tests.launch.files import write_zip

FILES = "Log started: now\nadding /games/doom2.wad, 2919 lumps\n"
IPC = "adding {ipc}, 1 lumps\n"
MOD = "Loading UZArchipelago client library version gzap-0.8.4-3-g44df98a\n"
PATCH = "Archipelago game generated from seed 7 for Marine playing Moonbase.\n"
READY = "R_Init: Init Doom refresh subsystem.\n"
XON = 'AP-XON { "size": 4096, "nick": "P", "slot": "Marine", "seed": "7", "wad": "Moonbase" }\n'
DEAF_XON = XON.replace("4096", "0")
GAME = MOD + PATCH + READY
WRONG_MAP = f"ERROR: Map MAP07 has checksum {'a' * 32}, but the randomizer expected {'b' * 32}.\n"
XOFF = "AP-XOFF {}\n"
DIED = "\n**** DIED WITH FATAL ERROR:\n"


@pytest.fixture
def folder(tmp_path):
    (folder := Folder(tmp_path / "dir é")).create()
    return folder


def problems(folder, log=None, *, place=None, line_end="\n", age=0):
    if log is not None:
        path = folder.path / "gzdoom.log"
        path.write_bytes(
            log.replace("{ipc}", folder.ipc.as_posix()).replace("\n", line_end).encode() + b"\xff"
        )
        os.utime(path, (time.time() - age,) * 2)
    findings = list(examine_game(folder, LogPlace(place or folder.path), Advice("FLAGS")))
    assert all(finding.remedy for finding in findings if finding.level != "ok")
    return [f"{finding.text} {finding.remedy}" for finding in findings if finding.level == "problem"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (None, "started without the bridge's flags"),
        (FILES + GAME + DEAF_XON, "without -file for the lump's folder"),
        (FILES + IPC.replace("1", "0") + GAME + DEAF_XON, "before the lump existed"),
        (FILES + "adding {ipc}/GZAPIPC, 1 lumps\n" + GAME + XON, "not its folder"),
        (FILES + "adding {ipc}/../old/ipc/, 1 lumps\n" + GAME + XON, "but this bridge writes"),
        (FILES + IPC + READY, "mod is not loaded"),
        (FILES + IPC + "[AP] Loaded config file config/gzaprc#7856.\n" + READY, "no patch is"),
        (FILES + IPC + "p.pk3:zscript, line 9: Unable to resolve GZAP_B as a type.\n", "mod is not loaded"),
        (FILES + IPC + GAME, "title screen"),
        (FILES + IPC, "not finished starting"),
        (
            FILES + IPC + MOD + PATCH + WRONG_MAP + READY + XON,
            "Wrong WAD: the patch expects other maps as MAP07",
        ),
        (FILES + IPC + GAME + XON + "AP-XOFF {}\n", "quit just now"),
        (
            FILES + IPC + GAME + XON + "VM execution aborted: tried to read from address zero.\n",
            "address zero",
        ),
        (FILES + IPC + DIED + "Out of video memory\n", "Out of video memory"),
        (
            FILES
            + IPC
            + 'Script error, "p.pk3:zscript" line 3:\nClass A has unknown base class GZAP_B\n'
            + DIED
            + "1\n",
            "p.pk3 does not compile",
        ),
    ],
)
def test_each_fault_gives_one_finding(folder, log, cause, line_end):
    (found,) = problems(folder, log, line_end=line_end)
    assert cause in found


def test_mod_that_says_nothing_is_known_by_its_file(folder, shelf):
    (found,) = problems(folder, FILES + f"adding {shelf.mod}, 3 lumps\n" + IPC + READY)
    assert "no patch is" in found


def test_other_players_words_are_not_evidence(folder):
    chat = "".join(f"[AP]Quest: {line}" for line in (WRONG_MAP, "AP-XOFF {}\n", "VM execution aborted: x\n"))
    assert problems(folder, FILES + IPC + GAME + XON + chat + "[AP]adding /x/GZAPIPC, 1 lumps\n") == []


def test_old_log_means_that_the_present_game_writes_none(folder):
    (found,) = problems(folder, FILES + IPC + GAME + XON, age=3 * 86400)
    assert "ended long ago" in found and "FLAGS" in found


@pytest.mark.parametrize(("delay", "cause"), [(1, "has closed"), (60, "title screen")])
def test_a_log_is_known_to_be_that_of_an_engine_that_has_gone(folder, delay, cause):
    (output := folder.journal.with_name("engine.txt")).parent.mkdir()
    output.touch()
    started = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(time.time() + delay))
    (found,) = problems(folder, FILES.replace("now", started) + IPC + GAME)
    assert cause in found


@pytest.mark.parametrize(
    "log", [FILES + GAME + DEAF_XON, FILES + IPC + READY, FILES + IPC + GAME + XON + XOFF]
)
def test_remedies_suit_the_page_and_a_game_that_is_under_way(folder, log):
    (folder.path / "gzdoom.log").write_text(log.replace("{ipc}", folder.ipc.as_posix()), "utf-8")

    def remedies(**circumstances):
        findings = examine_game(folder, LogPlace(folder.path), Advice("FLAGS", **circumstances))
        return " ".join(finding.remedy for finding in findings).lower()

    assert "apbridge play" in remedies() and "quit the game" not in remedies()
    assert "quit the game" in remedies(is_game_under_way=True)
    assert "apbridge play" not in remedies(on_page=True)


@pytest.mark.parametrize(("log", "age", "faults"), [("", 0, 0), ("", 60, 1), (GAME, 60, 0)])
def test_the_page_finds_no_fault_in_an_engine_that_it_has_just_started(folder, log, age, faults):
    (path := folder.path / "gzdoom.log").write_text(FILES + IPC.format(ipc=folder.ipc) + log, "utf-8")
    os.utime(path, (time.time() - age,) * 2)
    findings = examine_game(folder, LogPlace(folder.path), Advice("", on_page=True, is_game_under_way=True))
    assert sum(finding.level == "problem" for finding in findings) == faults


@pytest.mark.skipif(sys.platform == "win32", reason="the engine is a script")
def test_what_the_next_game_lacks_is_named(stage, shelf, private_home):
    assert "cannot start a game yet. Neither UZDoom nor GZDoom" in stage.command("doctor").stdout
    stage.command("play", shelf.patch, "--engine", shelf.engine, "--print")
    found = stage.command("doctor").stdout
    assert "are found for Marine in Moonbase" in found and "No apworld for Moonbase" in found

    shelf.mod.unlink()
    write_zip(private_home / "Downloads" / "zdoom_moon.apworld", {"x/logic/Moonbase.logic": ""})
    found = stage.command("doctor").stdout
    assert "cannot start Marine in Moonbase yet. The patch needs" in found
    assert re.search(r"The tracker will try .*zdoom_moon\.apworld", found)


def test_log_that_uzdoom_5_put_elsewhere_is_found(folder):
    Path("log-other-program.txt").write_text("nothing of Doom")
    assert "There is no log" in problems(folder)[0]
    Path("log-gzdoom.log.txt").write_text(FILES + GAME)
    (found,) = problems(folder)
    assert f'--log "{Path.cwd()}"' in found


@pytest.mark.parametrize("release", ["0.6.6", "0.7.0", "0.7.1", "0.8.5", "unstable"])
def test_real_logs_are_understood(samples, release):
    story = read_story(samples / "logs" / f"{release}.log")
    assert story.game == (story.xon.seed, "Marine", "FreeDoom 2")
    assert story.files["/games/bridge/ipc"] == 1
    assert story.mod and story.is_set_up and story.has_quit and not story.wrong_maps


def test_working_setup_is_pronounced_well_from_the_bridges_own_log(stage, tmp_path):
    stage.start_room()
    stage.start_bridge("--log", log := tmp_path / "other.log")
    stage.start_game(log=log)
    stage.until(lambda: stage.game.items[1] and stage.shown("Connected"))
    stage.settle()
    result = stage.command("doctor")
    assert result.returncode == 0 and "No problem found." in result.stdout, result.stdout

    stage.server.do(stage.room.chat, 2, "anyone there?")
    wait_for(lambda: b"anyone" in stage.lump.read_bytes())
    os.utime(stage.lump, (0, 0))
    assert "not reading its messages" in stage.command("doctor").stdout


@pytest.mark.parametrize(
    ("room", "cause"),
    [
        (None, "Cannot reach the room"),
        (Room(small_world(seed="5")), "has another seed"),
        (Room(small_world(), password="sesame"), "needs a password"),
    ],
)
def test_trouble_with_the_room_comes_with_its_remedy(stage, room, cause):
    if room:
        stage.start_room(room)
    stage.start_bridge()
    stage.start_game()
    result = stage.command("doctor")
    assert result.returncode == 1 and cause in result.stdout and "`apbridge connect" in result.stdout


def test_absent_bridge_is_reported_and_nothing_is_created(stage):
    result = stage.command("doctor")
    assert result.returncode == 1 and "No bridge is running" in result.stdout
    assert not stage.dir.exists()


def test_bad_setting_is_a_finding(stage, private_home):
    (private_home / "config.toml").write_text("sever = 'x'")
    assert "Did you mean server?" in stage.command("doctor").stdout


def test_flags_name_a_log_file_before_the_bridges_folder_exists(tmp_path):
    shown = apbridge("doctor", "--dir", tmp_path / "new").stdout
    assert f'+logfile "{tmp_path.as_posix()}/new/gzdoom.log"' in shown
