import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from apbridge.logic import files, sources
from apbridge.logic.check import check
from tests.harness import apbridge
from tests.logic.wads import apworld
from tests.scan.maps import MEDIKIT, SHOTGUN, Thing
from tests.tune.cases import BLUE, RED, door
from tests.tune.plans import Box, Line, Plan
from tests.wads.build import wad

WEAPONS = [Thing(SHOTGUN, 100 + 16 * n, 96) for n in range(8)]
KEEP = Plan(
    [Box(0, 1024), door(256), door(768), Box(400, 464, special=9), Box(2048, 2176), Box(3072, 3200)],
    [*WEAPONS, Thing(BLUE, 128, 32), Thing(RED, 600, 32), Thing(MEDIKIT, 900, 64), Thing(MEDIKIT, 2100, 64)],
    [Line(256, 26), Line(768, 28), Line(1024, 11)],
)
SCRIPTED = Plan([Box(0, 512)], WEAPONS, format="hexen", behavior=b"ACS\0\x08\0\0\0\x01\0\0\0" + bytes(16))
BEHIND_BLUE, BEHIND_BOTH, WALLED_IN = (("MAP01", x, y, 0) for x, y in ((600, 32), (900, 64), (2100, 64)))


@pytest.fixture
def run(tmp_path):
    (tmp_path / "My Keep.wad").write_bytes(wad(*KEEP.lumps(), *SCRIPTED.lumps("MAP02")))

    def run(*arguments, status=0):
        done = apbridge(*arguments, cwd=tmp_path)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def tune(run):
    return lambda *arguments, **more: run("tune", "My Keep.wad", "--game", "doom2", *arguments, **more)


@pytest.fixture
def logic(run, tmp_path):
    run("scan", "My Keep.wad", "--game", "doom2")
    return tmp_path / "My Keep.logic"


def said(text):
    """By position: each set of keys, or "unreachable"."""
    found = {}
    for record in files.intact(files.parse(text)):
        found.setdefault(tuple(record.fields["pos"]), []).append(record.fields.get("keys", "unreachable"))
    return found


def played(position, **fields):
    return f"AP-CHECK {json.dumps({'id': 7, 'name': '', 'pos': position, **fields})}\n"


def test_it_writes_the_keys_and_ends_with_a_table(tune, tmp_path):
    done = tune()
    text = (tmp_path / "My Keep.computed.tuning").read_text()
    assert text.startswith("# Computed by `apbridge tune`")
    assert said(text) == {
        **{("MAP01", thing.x, thing.y, 0): [[]] for thing in KEEP.things[:9]},
        BEHIND_BLUE: [["BlueCard"]],
        ("MAP01", "secret", "sector", 3): [["BlueCard"]],
        BEHIND_BOTH: [["BlueCard", "RedCard"]],
        ("MAP01", "event", "exit"): [["BlueCard", "RedCard"]],
    }
    assert [line.split() for line in done.stdout.splitlines()[1:4]] == [
        ["MAP01", "14", "9", "2", "2", "1"],
        ["MAP02", "9", "0", "0", "0", "0"],
        ["Total", "23", "9", "2", "2", "1"],
    ]
    assert "MAP02: nothing is claimed, as it has scripts." in done.stderr
    assert "MAP01: no route to Medikit" in done.stderr


@pytest.mark.parametrize("format", ["0.8", "next"])
def test_the_result_checks_merges_and_packs(run, tune, tmp_path, format):
    run("scan", "My Keep.wad", "--game", "doom2", "--format", format)
    tune("--logic", "My Keep.logic", "--mark-unreachable")
    both = "My Keep.logic", "My Keep.computed.tuning"
    run("logic", "check", *both, "--format", format, "--strict")
    run("logic", "merge", *both, "-o", "merged.tuning")
    assert said((tmp_path / "merged.tuning").read_text()) == said((tmp_path / both[1]).read_text())
    like = apworld(tmp_path, version="0.8.5" if format == "0.8" else "0.9.0")
    run("logic", "pack", *both, "--like", like, "-o", "zdoom_my_keep.apworld")
    packed = check(sources.gather([tmp_path / "zdoom_my_keep.apworld"])).wad
    tuning = {location.position: location.tuning for location in packed.locations()}
    assert list(tuning[BEHIND_BLUE].ways) == [{"key/BlueCard"}]
    assert list(tuning["MAP01", "exit"].ways) == [{"key/BlueCard", "key/RedCard"}]
    assert [position for position, each in tuning.items() if each.unreachable] == [WALLED_IN]


def test_a_key_and_an_exit_are_never_marked_unreachable(tune, tmp_path):
    plan = Plan([Box(0, 256), Box(512, 768)], [*WEAPONS[:2], Thing(RED, 600, 64), Thing(MEDIKIT, 700, 64)])
    (tmp_path / "My Keep.wad").write_bytes(wad(*plan.lumps()))
    marked = [
        place for place, ways in said(tune("--mark-unreachable", "-o", "-").stdout).items() if ways != [[]]
    ]
    assert marked == [("MAP01", 700, 64, 0)]


def test_a_map_s_only_key_is_not_made_to_need_itself(tune, tmp_path):
    plan = Plan([Box(0, 1024), door(256)], [Thing(BLUE, 600, 32), Thing(MEDIKIT, 900, 64)], [Line(256, 26)])
    (tmp_path / "My Keep.wad").write_bytes(wad(*plan.lumps()))
    assert said(tune("-o", "-").stdout) == {("MAP01", 900, 64, 0): [["BlueCard"]]}


def test_it_never_contradicts_what_was_played(tune, logic, tmp_path):
    (tmp_path / "My Keep.tuning").write_text(
        played(BEHIND_BLUE, unreachable=True)
        + played(WALLED_IN, keys=["RedCard"])
        + played(BEHIND_BOTH, keys=["weapon/Shotgun/need"])
    )
    found = said(tune("--logic", ".", "--mark-unreachable", "-o", "-").stdout)
    assert len(found) == 11
    assert found.keys().isdisjoint([BEHIND_BLUE, WALLED_IN, BEHIND_BOTH])


def test_its_own_earlier_file_is_not_taken_for_played(tune, logic, tmp_path):
    tune("--logic", ".", "--mark-unreachable")
    first = (tmp_path / "My Keep.computed.tuning").read_text()
    tune("--logic", ".", "--mark-unreachable")
    assert (tmp_path / "My Keep.computed.tuning").read_text() == first


def test_an_apworld_is_tuned_in_its_own_format(tune, logic, tmp_path):
    packed = apworld(tmp_path, logic.read_text(), wad="Keep", version="0.9.0")
    tune("--logic", packed)
    assert ("MAP01", "exit") in said((tmp_path / "Keep.computed.tuning").read_text())


def test_logic_for_another_version_is_refused(tune, logic, tmp_path):
    (tmp_path / "My Keep.wad").write_bytes(wad(*KEEP.lumps(), *KEEP.lumps("MAP02")))
    assert "the checksum differs for MAP02. --maps" in tune("--logic", logic, status=1).stderr
    assert not list(tmp_path.glob("*.tuning"))
    tune("--logic", logic, "--maps", "map01")


@pytest.mark.parametrize(
    "before", ["", "# Computed by `apbridge tune` from the maps themselves. Nobody played it.\n"]
)
def test_played_tuning_is_never_replaced(tune, tmp_path, before):
    path = tmp_path / "mine.tuning"
    path.write_text(before + played(BEHIND_BLUE, keys=[]))
    assert "did not write" in tune("-o", path, status=1).stderr
    assert path.read_text() == before + played(BEHIND_BLUE, keys=[])


def test_a_damaged_map_is_named_and_nothing_is_written(tune, tmp_path):
    lumps = [(name, data[:30] if name == "SIDEDEFS" else data) for name, data in KEEP.lumps("MAP02")]
    (tmp_path / "My Keep.wad").write_bytes(wad(*KEEP.lumps(), *lumps))
    error = tune("--pictures", "maps", status=1).stderr
    assert "MAP02" in error and "SIDEDEFS" in error
    assert os.listdir(tmp_path) == ["My Keep.wad"]


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (("--maps", "MAP09"), "the logic has no map MAP09"),
        (("--logic", "absent.logic"), "absent.logic: cannot be read"),
        (("-o", "My Keep.wad"), "is one of the files to read"),
        (("-o", "no/such.tuning"), "there is no folder"),
        (("--pictures", "My Keep.wad"), "is not a folder"),
    ],
)
def test_bad_arguments_name_their_cause(tune, arguments, problem):
    assert problem in tune(*arguments, status=1).stderr


def test_pictures_show_keys_locks_and_what_has_no_route(tune, tmp_path):
    tune("--pictures", "new/maps")
    first, second = (ElementTree.parse(tmp_path / "new" / "maps" / f"MAP0{n}.svg").getroot() for n in (1, 2))
    assert {
        *("No keys", "BlueCard", "BlueCard and RedCard", "blue lock", "red lock"),
        *("Item at 600, 32: BlueCard", "Secret 3: BlueCard", "Item at 2100, 64: no route"),
    } <= set(first.itertext())
    assert "MAP02: nothing is claimed, as it has scripts" in set(second.itertext())


def test_a_proof_keeps_what_arrives_and_leaves_no_litter(tune, tmp_path):
    proved = tune("--prove", "-o", "-").stdout
    assert "walked in ViZDoom" in proved
    assert said(proved) == said(tune("-o", "-").stdout)
    assert os.listdir(tmp_path) == ["My Keep.wad"]


def test_without_vizdoom_a_proof_says_what_to_install(tmp_path):
    program = "import sys; sys.modules['vizdoom'] = None; from apbridge.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", program, "tune", "x.wad", "--prove"], capture_output=True)
    assert done.returncode == 1
    assert b"apbridge[prove]" in done.stderr
