import json
import zipfile

import pytest

from tests.logic.wads import (
    BOTH,
    HUB,
    NEXT,
    STABLE,
    TINY,
    VERSIONS,
    apworld,
    exit_of,
    item,
    level,
    save,
    tune_at,
)


@pytest.fixture
def like(tmp_path):
    return apworld(tmp_path / "theirs", HUB, "; theirs\n", wad="Keep", others={"custom.py": "theirs = 1\n"})


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}


def test_the_code_comes_from_the_other_apworld_and_the_data_from_the_files(logic, tmp_path, like):
    folder = save(tmp_path / "mine", wad="Mön Base")
    (folder / "ap_scripts.zs").write_bytes("// mine\r\n".encode("utf-16"))
    assert '"UZDoom (Mön Base)"' in logic("pack", folder, "--like", like)
    packed = members(tmp_path / "zdoom_mon_base.apworld")
    assert json.loads(packed.pop("zdoom_mon_base/archipelago.json")) == {
        "game": "UZDoom (Mön Base)",
        "version": 7,
    }
    assert packed == {
        "zdoom_mon_base/__init__.py": b"raise SystemExit('run')\nclass UZDoomWorld_mon_base: pass\n",
        "zdoom_mon_base/Options.py": b"raise SystemExit('run')\n",
        "zdoom_mon_base/VERSION": b"0.8.5\n",
        "zdoom_mon_base/ap_scripts.zs": b"// mine\n",
        "zdoom_mon_base/logic/Mön Base.logic": TINY.encode(),
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_notepad_give_the_same_apworld_as_clean_ones(logic, tmp_path, like, encoding):
    text = TINY + item("MAP03", 9, "Cup", tag="Café 🎲")
    logic("pack", save(tmp_path / "a", text), "--like", like, "-o", "a")
    logic(
        "pack", save(tmp_path / "b", text.replace("\n", " \r\n").encode(encoding)), "--like", like, "-o", "b"
    )
    first, second = (tmp_path / name / "zdoom_tiny.apworld" for name in "ab")
    assert first.read_bytes() == second.read_bytes()
    assert members(first)["zdoom_tiny/logic/Tiny.logic"].isascii()
    assert logic("diff", "a/Tiny.logic", first) == "No differences in meaning.\n"


@pytest.mark.parametrize("format", BOTH)
def test_exits_are_spelled_as_the_release_wants(logic, tmp_path, format):
    like = apworld(tmp_path / "theirs", HUB, wad="Keep", version=VERSIONS[format])
    tuning = tune_at(exit_of("MAP01", STABLE), keys=[]) + tune_at(exit_of("MAP02", NEXT), keys=[])
    logic("pack", save(tmp_path / "mine", TINY, tuning), "--like", like)
    assert json.loads(logic("stats", "zdoom_tiny.apworld", "--json"))["totals"]["tuned"] == 2


def test_a_name_can_be_given_and_the_files_keep_their_order(logic, tmp_path, like):
    save(save(tmp_path, TINY, wad="scan"), level("MAP04", 3), wad="scan.more")
    logic("pack", "scan.more.logic", "scan.logic", "--like", like, "--name", "Big Wad")
    assert [name for name in members("zdoom_big_wad.apworld") if "/logic/" in name] == [
        "zdoom_big_wad/logic/Big Wad.logic",
        "zdoom_big_wad/logic/Big Wad.more.logic",
    ]


def test_an_apworld_can_be_packed_again_with_more_tuning(logic, tmp_path):
    path = apworld(tmp_path, TINY, tune_at(["MAP01", 3, 0, 0], keys=[]), others={"custom.py": "mine = 1\n"})
    save(tmp_path, "", tune_at(["MAP01", 4, 0, 0], keys=[]), wad="Tiny.2")
    logic("pack", path, "Tiny.2.tuning", "--like", path)
    assert json.loads(logic("stats", path, "--json"))["totals"]["tuned"] == 2
    assert members(path)["zdoom_tiny/custom.py"] == b"mine = 1\n"


@pytest.mark.parametrize(
    ("text", "arguments", "reason"),
    [
        (TINY + level("MAP04", 3, monsters={}), [], "Tiny.logic:22: error"),
        (TINY, ["--name", "../up"], "cannot name a WAD"),
        (TINY, ["--name", "v1.2"], "cannot name a WAD"),
        (TINY, ["-o", "tiny.apworld"], "must be named zdoom_"),
        (TINY, ["-o", "tiny.zip"], "must be a folder"),
        (TINY, ["-o", "theirs/zdoom_keep.apworld"], "is not an apworld for Tiny"),
        (TINY, ["--like", "core.apworld"], "is not one WAD's apworld"),
        (TINY, ["--like", "gone.apworld"], "cannot be read"),
    ],
    ids=range(8),
)
def test_a_pack_that_is_refused_writes_nothing(logic, tmp_path, like, text, arguments, reason):
    apworld(tmp_path, "", wad="Core").rename("core.apworld")
    save(tmp_path / "mine", text)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert reason in logic("pack", "mine", "--like", like, *arguments, status=1)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before
