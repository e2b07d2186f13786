"""The scan with no engine against the scan in one, and a scanned WAD from generation to play."""

import os
import shutil
import subprocess
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from apbridge.logic import files
from tests.harness import apbridge
from tests.real.peers import Archipelago, RealEngine
from tests.scan import cases
from tests.scan.maps import BLUE_CARD, CLIP, MEDIKIT, SHOTGUN, Map, spread
from tests.wads.build import wad

pytestmark = pytest.mark.timeout(1800)


def scan(*arguments):
    done = apbridge("scan", *arguments, "-o", "-", timeout=1700)
    assert done.returncode == 0, done.stderr
    return list(files.intact(files.parse(done.stdout)))


@pytest.fixture
def both_scans_agree(engine_path, mod_path, iwad_path):
    def compare(*arguments):
        arguments = (*arguments, "--iwad", iwad_path, "--mod", mod_path)
        expected = cases.in_order(scan(*arguments, "--engine", engine_path))
        found = scan(*arguments, "--format", "next" if "monsters" in expected[1].fields else "0.8")
        if "uzdoom" in Path(engine_path).name.lower():
            # It has names for the items that GZDoom calls by their classes.
            for ours, theirs in zip(found, expected, strict=True):
                if "tag" in ours.fields and ours.fields["tag"] == ours.fields["typename"]:
                    ours.fields["tag"] = theirs.fields.get("tag")
        assert found == expected

    return compare


@pytest.mark.parametrize("case", cases.CASES)
def test_each_feature_scans_as_in_the_engine(both_scans_agree, tmp_path, case):
    (path := tmp_path / cases.file_name(case)).write_bytes(cases.CASES[case])
    both_scans_agree(path)


# After a long first frame, it is chance whether the engine lists the item.
@pytest.mark.parametrize(("tics", "pause"), [(0, 0), (1, 35)])
def test_an_item_that_is_spawned_in_time_for_the_engine_is_warned_of(
    engine_path, mod_path, iwad_path, tmp_path, tics, pause
):
    (path := tmp_path / "spawner.wad").write_bytes(cases.spawner(tics, pause=pause))
    records = scan(path, "--iwad", iwad_path, "--mod", mod_path, "--engine", engine_path)
    is_listed = any(record.fields.get("typename") == "Shotgun" for record in records)
    assert ("to spawn Shotgun" in apbridge("scan", path, "--iwad", iwad_path, "-o", "-").stderr) == is_listed


def test_the_engine_gets_past_the_iwad_s_text_screens(both_scans_agree):
    both_scans_agree("--start", "MAP06", "--prune", "MAP08")


@pytest.mark.parametrize(
    "options", ["", "--extended", "--compress", "--gl-only --extended", "--gl-only --compress"]
)
def test_a_real_builder_s_nodes(both_scans_agree, tmp_path, options):
    if not shutil.which("zdbsp"):
        pytest.skip("install zdbsp")
    lumps = [
        *cases.ON_THE_LINE.lumps(),
        *cases.SLOPES.lumps("MAP02", "hexen"),
        *cases.ON_THE_LINE.lumps("MAP03", "udmf"),
    ]
    (tmp_path / "plain.wad").write_bytes(wad(*lumps))
    subprocess.run(["zdbsp", *options.split(), "-o", "built.wad", "plain.wad"], cwd=tmp_path, check=True)
    both_scans_agree(tmp_path / "built.wad", "--prune", "MAP04")


def test_a_new_wad_generates_and_loads(archipelago, engine_path, mod_path, iwad_path, tmp_path):
    checkout = Path(shutil.copytree(os.environ["APBRIDGE_TEST_ARCHIPELAGO"], tmp_path / "archipelago"))
    level = Map(spread([BLUE_CARD, SHOTGUN, 2002, 2019, 2013, 8, *[MEDIKIT, CLIP] * 4]))
    lumps = [*level.lumps("MAP01"), *level.lumps("MAP02", "hexen"), *level.lumps("MAP03", "udmf")]
    (path := tmp_path / "Three Rooms.wad").write_bytes(wad(*lumps))
    assert apbridge("scan", path, "--iwad", iwad_path, "--strict", cwd=tmp_path).returncode == 0
    worlds = checkout / "custom_worlds"
    like = next(worlds.glob("zdoom_*.apworld"))
    packed = apbridge("logic", "pack", path.with_suffix(".logic"), "--like", like, "-o", worlds)
    assert packed.returncode == 0, packed.stderr
    (tmp_path / "game").mkdir()
    copy = Archipelago(checkout, archipelago.command("")[0])
    generated = copy.generate(tmp_path / "game", "UZDoom (Three Rooms)")
    with zipfile.ZipFile(generated.patch) as patch:
        assert any(b"MAP03" in patch.read(name) for name in patch.namelist())

    def log_of_loading(name, *wads):
        engine = RealEngine(
            engine_path,
            iwad_path,
            [*wads, mod_path, generated.patch],
            tmp_path / name,
            tmp_path / f"{name}.log",
        )
        with closing(engine):
            engine.wait("AP-XON")
            engine.console.run("closemenu; map MAP01; wait 10; echo has loaded")
            engine.wait("has loaded")
            return engine.log

    assert "has checksum" not in log_of_loading("with", path)
    assert "has checksum" in log_of_loading("without")
