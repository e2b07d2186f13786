import os
import subprocess
import sys
from pathlib import Path

import pytest

from apbridge.logic import files
from tests.harness import apbridge, wait_for
from tests.scan.cases import CASES, KEY_FOR_SHOTGUN, SKILLS
from tests.scan.maps import BLUE_CARD, Map, Room, maps, spread
from tests.wads.build import wad, zipped

LOG = """Log started
AP-SCAN { "flags": [] }
AP-MAP { "map": "OLD
AP-SCAN { "flags": [] }
[ap-scan] Scanning: MAP01 @ UV
AP-MAP { "map": "MAP01", "levelname": "The "Pit"", "checksum": "1",
  "info": { "title": "a\\"b\\c", "is_lookup": false } }
AP-ITEM { "category": "weapon", "typename": "Shotgun", "tag": "12" gun", "pos": ["MAP01",1,2,3] }
AP-XON { "lump": "x" }
AP-SCAN-DONE {}
AP-KEY { "typename": "from later play" }
"""


@pytest.fixture
def scan(tmp_path):
    secret = Map(spread([BLUE_CARD, 8, 82, *range(2001, 2007)]), [Room(), Room(special=9)])
    (tmp_path / "My Maps.wad").write_bytes(wad(*SKILLS.lumps(), *secret.lumps("MAP02")))
    (tmp_path / "game.wad").write_bytes(wad(*maps("MAP01"), magic=b"IWAD"))
    return lambda *arguments: apbridge("scan", *arguments, cwd=tmp_path)


def test_it_writes_a_file_that_checks_and_ends_with_a_table(scan, tmp_path):
    done = scan("My Maps.wad", "--iwad", "game.wad", "--strict")
    assert [line.split() for line in done.stdout.splitlines()] == [
        ["Map", "Items", "Keys", "Secrets", "Monsters", "Title"],
        ["MAP01", "4", "0", "0", "1", "Entryway"],
        ["MAP02", "9", "1", "1", "0", "Underhalls"],
        ["Total", "13", "1", "1", "1"],
        ["Wrote", "My", "Maps.logic."],
    ]
    assert apbridge("logic", "check", tmp_path / "My Maps.logic").returncode == 0


def test_a_dash_prints_the_records_alone(scan):
    done = scan("game.wad", "My Maps.wad", "-o", "-", "--start", "map02", "--logic-flag", "a=b,c")
    records = list(files.intact(files.parse(done.stdout)))
    assert (records[0].fields, records[1].fields["map"]) == ({"flags": ["a=b,c"]}, "MAP02")
    assert done.stdout.endswith("AP-SCAN-DONE {}\n") and "Total" in done.stderr


def test_the_example_runs():
    printed = subprocess.check_output(
        [sys.executable, Path(__file__).parents[2] / "examples" / "scan_room.py"]
    )
    assert b'"typename": "Shotgun", "tag": "Shotgun", "filter": 3, "pos": ["MAP01",64,64,16]' in printed


def test_strict_makes_a_warning_an_error(scan, tmp_path):
    refused = scan("My Maps.wad", "--strict")
    assert refused.returncode == 1 and not list(tmp_path.glob("*.logic"))
    done = scan("My Maps.wad")
    assert done.returncode == 0 and (tmp_path / "My Maps.logic").exists()
    assert "taken to be Doom II" in done.stderr and "--iwad" in done.stderr


def test_an_edited_file_is_replaced_only_when_it_is_named(scan, tmp_path):
    (edited := tmp_path / "game.logic").write_text("# my work")
    assert "Wrote game.2.logic." in scan("game.wad").stdout
    assert edited.read_text() == "# my work"
    scan("game.wad", "-o", edited)
    assert edited.read_bytes() == (tmp_path / "game.2.logic").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["cut.wad", "-o", "old.logic"], "cut.wad: its directory ends at byte"),
        (["gone.wad"], "gone.wad: cannot be read"),
        (["game.wad", "-o", "game.wad"], "is one of the files to read"),
        (["game.wad", "-o", "no/such.logic"], "there is no folder no"),
        (["game.wad", "--engine", "x"], "--engine needs --mod"),
        (["game.wad", "--engine", "x", "--mod", "game.wad"], "is not the Archipelago mod"),
        (["--from-log", "old.logic"], "old.logic holds no scan"),
        ([], "give a FILE"),
    ],
)
def test_a_failure_says_why_and_changes_nothing(scan, tmp_path, arguments, message):
    (tmp_path / "cut.wad").write_bytes((tmp_path / "game.wad").read_bytes()[:-5])
    (tmp_path / "old.logic").write_text("old")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = scan(*arguments)
    assert done.returncode != 0 and message in done.stderr and "Traceback" not in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_title_cannot_forge_a_record_or_steer_the_terminal(scan, tmp_path):
    info = 'map MAP01 "a\x1b[2J}\nAP-ITEM { }" { }'
    (tmp_path / "odd.wad").write_bytes(wad(("MAPINFO", info), *maps("MAP01")))
    assert "\x1b" not in scan("odd.wad").stdout
    assert [record.kind for record in files.read(tmp_path / "odd.logic")] == [
        "SCAN",
        "MAP",
        "ITEM",
        "SCAN-DONE",
    ]


@pytest.mark.parametrize(
    "saved", [LOG.encode() + b"\xff\n", LOG.replace("\n", "\r\n").encode("utf-16")], ids=["raw", "notepad"]
)
def test_from_log_takes_the_finished_scan_and_mends_the_mod_s_quotes(scan, tmp_path, saved):
    (tmp_path / "game.log").write_bytes(saved)
    assert scan("--from-log", "game.log").returncode == 0
    _, level, item, _ = files.read(tmp_path / "game.logic")
    assert (level.fields["levelname"], level.fields["info"]["title"]) == ('The "Pit"', 'a"b\\c')
    assert item.fields["tag"] == '12" gun'


def test_from_log_refuses_a_scan_that_did_not_finish(scan, tmp_path):
    (tmp_path / "game.log").write_text(LOG.replace("AP-SCAN-DONE", "Crash"))
    assert "starts at line 4 did not finish" in scan("--from-log", "game.log").stderr


@pytest.mark.skipif(os.name == "nt", reason="the stand-in engine is a script with a #! line")
class TestEngine:
    @pytest.fixture
    def run(self, scan, tmp_path):
        """The stand-in keeps its arguments, commands and process id, logs a text, and then does as told."""
        (tmp_path / "mod.pk3").write_bytes(zipped({"maps/gzaphub.wad": wad(*maps("X"))}))

        def run(log, then, *arguments, name="{}"):
            (engine := tmp_path / "engine").write_text(
                f"#!{sys.executable}\nimport os, pathlib, signal, sys\n"
                "after = lambda option: pathlib.Path(sys.argv[sys.argv.index(option) + 1])\n"
                f"pathlib.Path({str(tmp_path / 'seen')!r}).write_text("
                "f\"{os.getpid()}\\n{after('-config')}\\n{after('+exec').read_text()}\")\n"
                f"pathlib.Path({name!r}.format(after('+logfile'))).write_text({log!r})\n{then}\n"
            )
            engine.chmod(0o755)
            done = scan(
                "My Maps.wad", "--iwad", "game.wad", "--engine", "engine", "--mod", "mod.pk3", *arguments
            )
            pid, config, commands = (tmp_path / "seen").read_text().split("\n", 2)
            with pytest.raises(ProcessLookupError):
                os.kill(int(pid), 0)
            assert not os.path.exists(os.path.dirname(config))
            return done, commands

        return run

    @pytest.mark.parametrize("name", ["{}", "log-{}.txt"])
    def test_it_is_steered_followed_and_stopped(self, run, tmp_path, name):
        done, commands = run(
            f"apbridge: entered MAP01\n{LOG}", "signal.pause()", "--prune", "MAP02", name=name
        )
        assert 'ap_scan_levels "MAP01"' in commands and 'ap_scan_prune "MAP02"' in commands
        assert "Scanning MAP01 (1 of 1)" in done.stderr
        assert len(files.read(tmp_path / "My Maps.logic")) == 4

    def test_it_gets_the_files_that_the_other_scan_reads(self, run, tmp_path):
        (tmp_path / "download.zip").write_bytes(CASES["download"])
        (tmp_path / "lower.wad").write_bytes(CASES["lower-case"])
        keep = (
            "given = map(pathlib.Path, sys.argv[sys.argv.index('-deh') + 1 : sys.argv.index('-config')])\n"
            "for n, at in enumerate(at for at in given if at.is_file()):\n"
            f"    pathlib.Path({str(tmp_path)!r}, f'given {{n}} {{at.name}}').write_bytes(at.read_bytes())"
        )
        run("", keep, "download.zip", "lower.wad")
        given = {path.name[8:]: path.read_bytes() for path in sorted(tmp_path.glob("given *"))}
        assert [*given] == [
            "patch.deh",
            "mod.pk3",
            "My Maps.wad",
            "loose.pk3",
            "A.WAD",
            "lower.wad",
            "UMAPINFO.txt",
        ]
        assert given["patch.deh"] == KEY_FOR_SHOTGUN.encode()
        assert b"gzaprc.txt" in given["loose.pk3"] and b"mapinfo" not in given["loose.pk3"]
        assert given["UMAPINFO.txt"] == b"map MAP01 { }\nmap MAP07 { }\n"

    @pytest.mark.parametrize(
        ("log", "then", "limit", "message"),
        [
            ("apbridge: entered map01\n" * 60, "signal.pause()", 50, "stuck at MAP01. --prune MAP01"),
            ("", "signal.pause()", 3, "time limit of 3 s"),
            ("", "os.kill(os.getppid(), signal.SIGTERM); signal.pause()", 50, "Aborted"),
            (
                "",
                "sys.exit('No display')",
                50,
                "with status 1, before the scan did. Its last words were:\n    No display",
            ),
            ("a\nb\nc\nVM execution aborted: oops\n", "signal.pause()", 50, "VM execution aborted: oops"),
        ],
    )
    def test_a_failure_writes_nothing(self, run, tmp_path, log, then, limit, message):
        done, _ = run(log, then, "--time-limit", limit)
        assert done.returncode == 1 and message in done.stderr
        assert not list(tmp_path.glob("*.logic"))

    def test_a_copy_that_a_crash_leaves_behind_is_stopped_too(self, run, tmp_path):
        os.mkfifo(pipe := tmp_path / "held")
        with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as held:
            run("", f"held = open({str(pipe)!r}, 'w'); os._exit(1) if os.fork() else signal.pause()")
            wait_for(lambda: held.read(1) == b"")
