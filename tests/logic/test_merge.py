import random

import pytest

from apbridge.logic import files, sources
from apbridge.logic.diff import compare
from tests.logic.random_wads import random_wad
from tests.logic.wads import NEXT, TINY, item, key, record, region, save, tune

JADE = key("Jade", "MAP03")


def records(text):
    return list(files.intact(files.parse(text)))


def write_runs(folder, *texts):
    for number, text in enumerate(texts):
        save(folder, "", text, wad=f"Tiny.{number:02}")


def test_keys_move_to_the_logic_regions_to_the_front_and_duplicates_go(logic, tmp_path):
    first, second, top = tune("MAP03", 2, "Jade", region="top"), tune("MAP01", 3), region("MAP03", "top")
    again = tune("MAP03", 2, "key/Jade", region="top", unreachable=None).replace('"id": 1', '"id": 9')
    write_runs(
        save(tmp_path), JADE + first + top, (again + JADE + key("Red", "MAP02") + second).encode("utf-16")
    )
    logic("check", ".", status=1)

    output = logic("merge", ".", "-o", "all.txt")
    assert "Moved 1 key" in output and "dropped 3 duplicates" in output and "Leave them out" in output
    assert files.read(tmp_path / "all.txt") == records(top + first + second)
    assert files.read(tmp_path / "Tiny.logic") == records(TINY + JADE)
    assert logic("check", "Tiny.logic", "all.txt").startswith("0 errors and 0 warnings")


def test_merging_again_changes_nothing(logic, tmp_path):
    write_runs(save(tmp_path), "; by the lift\n" + JADE + "// the end\n" + tune("MAP01", 3) + "# bye\n")
    results = []
    for _ in range(2):
        logic("merge", ".", "-o", "Tiny.tuning")
        results.append([(tmp_path / name).read_text() for name in ("Tiny.logic", "Tiny.tuning")])
    assert results[0] == results[1]


def test_comments_and_notes_stay_and_the_rest_of_a_log_goes(logic, tmp_path):
    noise = b'GZDoom \xff\nAP-CHAT { "msg": "a"b" }\n' + record("ACK", id=1).encode()
    kept = '; through the wall\nAP-REGION { "map": "MAP01", "region": "a", "keys": [] }\n'
    kept += 'AP-NOTE { "note": "hm" }\n'
    (tmp_path / "gzdoom.log").write_bytes(noise + kept.encode())
    logic("merge", "gzdoom.log", "-o", "out.tuning")
    assert (tmp_path / "out.tuning").read_text() == kept


def test_a_verdict_that_was_reversed_is_no_duplicate(logic, tmp_path):
    yes, no = (tune("MAP01", 3, unreachable=verdict) for verdict in (True, False))
    write_runs(tmp_path, yes, yes, no, yes)
    logic("merge", ".", "-o", "out")
    assert files.read(tmp_path / "out") == records(yes + no + yes)


@pytest.mark.parametrize("seed", range(15))
def test_what_is_merged_means_what_the_files_did(logic, tmp_path, seed):
    rng = random.Random(seed)
    lines = random_wad(rng, NEXT)[1].splitlines(keepends=True)
    write_runs(tmp_path / "runs", *("".join(rng.choices(lines, k=len(lines))) for _ in range(3)))
    logic("merge", "runs", "-o", "out.tuning")
    assert len(files.read(tmp_path / "out.tuning")) < 2 * len(lines)
    assert compare(*(sources.gather([tmp_path / name]) for name in ("runs", "out.tuning"))).differences == []


@pytest.mark.parametrize(
    ("tuning", "arguments", "reason"),
    [
        (JADE, "Tiny.tuning -o out", "Tiny.tuning:1: this AP-KEY belongs in the logic file"),
        (JADE + "AP-CHECK {oops}\n", ". -o out", "Tiny.tuning:2: AP-CHECK is not valid JSON"),
        (JADE + item("MAP01", 9, "Orb"), ". -o out", "Tiny.tuning:2: this belongs in a logic file"),
        (JADE, ". -o Tiny.logic --force", "is the logic file"),
        (JADE, ". -o zdoom_tiny.apworld", "logic pack"),
        (JADE, ". -o notes.txt", "already exists"),
        (JADE, ". -o nowhere/out", "cannot be written"),
        (JADE, "Tiny.logic -o out", "no tuning file"),
    ],
    ids=range(8),
)
def test_a_merge_that_is_refused_changes_nothing(logic, tmp_path, tuning, arguments, reason):
    (save(tmp_path, TINY, tuning) / "notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert reason in logic("merge", *arguments.split(), status=1)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
