import pytest

from apbridge.scan.request import ScanError
from tests.scan.maps import Map, maps
from tests.wads.build import wad

GAME = wad(*maps("MAP01", "MAP02", "MAP03", "MAP04"), magic=b"IWAD")
THREE = maps("MAP01", "MAP02", "MAP03")


def test_a_secret_map_ranks_after_the_map_with_the_exit_and_is_listed_last(scanned):
    lumps = [*maps("E1M1", "E1M2", "E1M4", "E1M9", "E2M1"), *Map(specials={0: (51,)}).lumps("E1M3")]
    expected = [("E1M1", 0), ("E1M2", 1), ("E1M3", 2), ("E1M4", 3), ("E1M9", 3), ("E2M1", 0)]
    assert scanned(lumps, game="doom").ranks == expected


def test_the_iwad_s_maps_count_for_rank_but_are_left_out_unless_asked_for(scanned):
    assert scanned(maps("MAP03"), iwad=GAME).ranks == scanned(maps("MAP03")).ranks == [("MAP03", 2)]
    assert list(scanned(maps("MAP03"), iwad=GAME, iwad_maps=True).maps) == [
        "MAP01",
        "MAP02",
        "MAP03",
        "MAP04",
    ]


def test_an_iwad_alone_is_scanned_whole(scanned):
    result = scanned(GAME, game=None)
    assert (len(result.maps), result.warnings) == (4, [])


@pytest.mark.parametrize(
    ("choices", "ranks"),
    [
        ({"start": ("MAP02",)}, [("MAP02", 0), ("MAP03", 1)]),
        ({"skip": ("MAP02",)}, [("MAP01", 0), ("MAP03", 2)]),
        ({"prune": ("MAP02",)}, [("MAP01", 0)]),
        ({"start": ("MAP03", "MAP01"), "recurse": False}, [("MAP03", 0), ("MAP01", 0)]),
    ],
)
def test_flags_choose_the_maps(scanned, choices, ranks):
    assert scanned(THREE, **choices).ranks == ranks


def test_flags_outrank_gzaprc(scanned):
    lumps = [("GZAPRC", "scanner { levels map02; prune MAP03; }"), *THREE]
    assert list(scanned(lumps).maps) == ["MAP02"]
    assert list(scanned(lumps, start=("MAP01",)).maps) == ["MAP01", "MAP02"]


def test_an_episode_or_a_lone_map_that_no_exit_leads_to_is_started_at(scanned):
    result = scanned([("MAPINFO", 'episode C1M1 { name = "C" }'), *maps("MAP01", "C1M1")])
    assert result.ranks == [("MAP01", 0), ("C1M1", 0)]
    assert result.notes == ["Started at C1M1, as no exit leads there."]
    assert scanned(maps("TITLEMAP", "CAVE")).maps["CAVE"]["levelname"] == "Unnamed"


def test_a_misspelt_map_is_an_error(scanned):
    with pytest.raises(ScanError, match=r"--skip: there is no map MAP2\. The maps are MAP01, MAP02, MAP03"):
        scanned(THREE, iwad=GAME, skip=("MAP2",))
