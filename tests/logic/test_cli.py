import json

import pytest

from tests.harness import apbridge
from tests.logic.wads import HUB, TINY, apworld, item, level, record, region, save, tune


def test_the_installed_command_checks_a_file(tmp_path):
    result = apbridge("logic", "check", save(tmp_path))
    assert result.returncode == 0
    forecast, summary = result.stdout.splitlines()
    assert "will generate in 0 of 20 seeds" in forecast
    assert summary == "0 errors and 1 warning for the 0.8.5 apworld (3 maps, 16 locations)."


def test_an_error_is_printed_as_a_compiler_would_and_fails(logic, tmp_path):
    save(tmp_path, TINY, "; mine\n\n" + tune("MAP03", 2, "Jade"))
    assert logic("check", "Tiny.logic", "Tiny.tuning", status=1).startswith(
        'Tiny.tuning:3: error: "key/Jade"'
    )
    [finding] = json.loads(logic("check", "--json", "Tiny.*", status=1))["findings"]
    assert (finding["source"], finding["line"], finding["severity"]) == ("Tiny.tuning", 3, "error")


def test_warnings_fail_only_when_strict_and_like_ones_are_folded(logic, tmp_path):
    save(tmp_path, TINY, "".join(tune("MAP03", 100 + x) for x in range(8)))
    assert "... and 3 more lines" in logic("check", ".")
    assert logic("check", ".", "--all", "--strict", status=1).count("no location here") == 8


def test_a_format_can_be_asked_for(logic, tmp_path):
    save(tmp_path, TINY + level("MAP04", 3, prereqs=[]))
    assert "for the unstable apworld" in logic("check", ".")
    assert "only the unstable apworld knows" in logic("check", ".", "--format", "0.8", status=1)


def test_a_files_text_cannot_steer_the_terminal(logic, tmp_path):
    save(tmp_path, TINY + item("\x9b2J\nforged", 1, "Orb"))
    output = logic("check", ".", status=1)
    assert "\x9b" not in output and "\nforged" not in output


@pytest.mark.parametrize("command", ["check", "stats", "merge -o out.tuning"])
@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("gone.logic", "gone.logic: cannot be read"),
        ("empty", "holds no logic or tuning files"),
        ("two", "several WADs (Keep, Tiny)"),
        ("bad.apworld", "not a whole, ordinary zip"),
        ("Tiny.WAD", "`apbridge scan` makes one"),
    ],
)
def test_what_cannot_be_read_is_named(logic, tmp_path, command, name, reason):
    (tmp_path / "empty").mkdir()
    save(save(tmp_path / "two"), HUB, wad="Keep")
    (tmp_path / "bad.apworld").write_text("PK")
    (tmp_path / "Tiny.WAD").write_text("PWAD")
    assert reason in logic(*command.split(), name, status=1)


def test_stats_count_each_map(logic, tmp_path):
    tuning = region("MAP02", "yard") + tune("MAP02", 5, region="yard") + tune("MAP03", 2, unreachable=True)
    rows = [line.split() for line in logic("stats", apworld(tmp_path, TINY, tuning)).splitlines()]
    assert [" ".join(row) for row in rows[:8]] == [
        "Map Locations Items Keys Weapons Secrets Monsters Regions Tuned Unreachable",
        "MAP01 7 5 1 1 1 12 0 0 0",
        "MAP02 6 5 2 2 0 0 1 1 0",
        "MAP03 3 2 0 1 0 0 0 1 1",
        "Total 16 12 3 4 1 12 1 2 1",
        "",
        "Category Items",
        "weapon 4",
    ]


def test_stats_of_one_skill_and_of_a_hub(logic, tmp_path):
    assert json.loads(logic("stats", save(tmp_path), "--skill", "hard", "--json"))["totals"]["items"] == 11
    assert json.loads(logic("stats", save(tmp_path, HUB), "--json"))["totals"]["keys"] == 1


def test_stats_of_faulty_logic_say_that_they_may_be_short(logic, tmp_path):
    assert "may be short" in logic("stats", save(tmp_path, TINY + record("ITEM")), status=1)


def test_two_wads_are_not_called_the_same(logic, tmp_path):
    (tmp_path / "a.wad").write_text("PWAD one")
    (tmp_path / "b.wad").write_text("PWAD two")
    assert "`apbridge scan` makes one" in logic("diff", "a.wad", "b.wad", status=2)
