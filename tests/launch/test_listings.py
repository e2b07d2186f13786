"""What is read from a one-player game's patch."""

from apbridge.launch.listings import solo_seed

BEFORE_0_8 = """
apstate.RegisterMap("MAP01", "d58876eb790232dac3d3d5c52b62053c", 0, 2, 3, 4, 209);
apstate.RegisterItem("Backpack", 29);
locations_to_items.Insert(209, 4);
"""


def test_an_old_patch_names_its_items_by_class_and_by_map():
    seed = solo_seed(BEFORE_0_8)
    assert dict(seed["items"]) == {
        2: "Level Access (MAP01)",
        3: "Automap (MAP01)",
        4: "Level Clear (MAP01)",
        29: "Backpack",
    }
    assert seed["locations"] == [(209, "MAP01 - Exit", 4)] and seed["options"]["before_0_8"]
