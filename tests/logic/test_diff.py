import json

import pytest

from tests.logic.wads import (
    NEXT,
    STABLE,
    TINY,
    apworld,
    exit_of,
    item,
    key,
    level,
    region,
    save,
    tune,
    tune_at,
)

PILL = item("MAP01", 5, "Pill", "small-health", filter=3)
BAG = item("MAP02", 5, "Bag")
SAME = "No differences in meaning.\n"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            (TINY, ""),
            (("; note\n" + TINY.replace(", ", " ,  ").replace("\n", "\r\n\r\n")).encode("utf-16"), ""),
        ),
        ((TINY, ""), (TINY.replace(PILL, item("MAP01", 5, "Pill", "health-small", skill=[1])), "")),
        ((TINY, ""), (TINY.replace(BAG, item("MAP02", 5, "Bag", y=0.0, filter=3, secret=False) + BAG), "")),
        (("", tune("MAP02", 5, "Red", "Gold")), ("", tune("MAP02", 5, "key/Gold", "Red") * 2)),
        (("", tune("MAP02", 5, "Red")), ("", tune("MAP02", 5, "Red", "Gold") + tune("MAP02", 5, "Red"))),
        (("", tune_at(exit_of("MAP01", STABLE), keys=[])), ("", tune_at(exit_of("MAP01", NEXT), keys=[]))),
    ],
    ids=["layout", "old skills", "split record", "key order", "a longer way", "exits"],
)
def test_spelling_makes_no_difference(logic, tmp_path, old, new):
    assert logic("diff", save(tmp_path / "a", *old), save(tmp_path / "b", *new)) == SAME


def test_an_apworld_means_what_its_files_do(logic, tmp_path):
    tuning = tune("MAP02", 5)
    assert logic("diff", save(tmp_path / "a", TINY, tuning), apworld(tmp_path, TINY, tuning)) == SAME


def test_each_difference_is_one_line(logic, tmp_path):
    old = save(tmp_path / "a", TINY, tune("MAP02", 3, "Red"))
    changed = TINY.replace(BAG, "").replace('"filter": 3', '"filter": 7').replace('"rank": 2', '"rank": 5')
    new = save(
        tmp_path / "b", changed + key("Jade", "MAP03"), tune("MAP02", 3) + region("MAP03", "top", "Jade")
    )
    assert logic("diff", old, new, status=1).splitlines() == [
        "~ MAP01 Pill at 5,0,0: filter 3 -> 7",
        '- MAP02 Bag at 5,0,0: tag "Bag", category "big"',
        '~ MAP02 tuning at 3,0,0: needs [["key/Red"]] -> [[]]',
        "~ MAP03 map: rank 2 -> 5",
        '+ MAP03 key Jade: typename "Jade", cluster 0, maps ["MAP03"], copies 1',
        '+ MAP03 region top: needs [["key/Jade"]]',
        "2 added, 1 removed, 3 changed.",
    ]
    assert len(json.loads(logic("diff", old, new, "--json", status=1))["differences"]) == 6


def test_another_order_means_the_same_but_is_mentioned(logic, tmp_path):
    output = logic("diff", save(tmp_path / "a"), save(tmp_path / "b", TINY.replace(PILL, "") + PILL))
    assert output == SAME + "The locations come in another order, so their ids differ.\n"


@pytest.mark.parametrize("damage", ["AP-ITEM {oops}\n", level("MAP01")])
def test_a_damaged_file_is_trouble_and_not_a_difference(logic, tmp_path, damage):
    assert "Tiny.logic:22" in logic(
        "diff", save(tmp_path / "a"), save(tmp_path / "b", TINY + damage), status=2
    )
