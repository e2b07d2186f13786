import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from apbridge.launch import LaunchError
from apbridge.launch.patch import read_patch
from tests.launch.files import SEED, checksum, write_mod, write_patch, write_zip

ROOM = "Zm9v_mFy-m9vYmFyZm9vYg"


def read(path, slot=None):
    return read_patch(path, slot, path.parent / "unpacked")


@pytest.fixture
def archive(tmp_path):
    patches = {
        f"AP_1_P{number}_{slot}.Moonbase.pk3": write_patch(
            tmp_path / "p", slot=slot, number=number
        ).read_bytes()
        for number, slot in ((1, "Marine"), (2, "Zoë"), (3, "1"))
    }
    return write_zip(tmp_path / "AP_1.zip", {"AP_1.archipelago": "", **patches})


def test_patch_gives_its_game_and_maps(tmp_path):
    patch = read(write_patch(tmp_path / "a.pk3", slot='Zoë, "Z"', server="rooms.example:50123"))
    assert (patch.slot, patch.seed, patch.wad) == ('Zoë, "Z"', SEED, "Moonbase")
    assert patch.maps == {"MAP01": checksum("airlock"), "MAP02": checksum("reactor")}
    assert patch.addresses() == ["rooms.example:50123"]


@pytest.mark.parametrize(
    "name",
    [
        f"P1_Doom_Guy_{ROOM}.pk3",
        f"P1_Doom_Guy_{ROOM} (2).pk3",
        f"P1_Doom_Guy_{ROOM}-1.pk3",
        f"P1_Doom_Guy_{ROOM} - Copy.pk3",
        f"P1_Doom_Guy_{ROOM}.pk3.zip",
        f"P1_renamed by browser_{ROOM}(1).pk3",
    ],
)
def test_name_of_a_download_gives_the_rooms_page(tmp_path, name):
    patch = read(write_patch(tmp_path / name, slot="Doom_Guy", server="rooms.example:50123"))
    assert patch.addresses() == ["rooms.example:50123", f"https://rooms.example/room/{ROOM}"]


@pytest.mark.parametrize("server", [None, "", 5, "no such:address"])
def test_no_site_is_guessed_for_a_patch_without_a_usable_server(tmp_path, server):
    assert read(write_patch(tmp_path / f"P1_Marine_{ROOM}.pk3", server=server)).addresses() == []


@pytest.mark.parametrize(("wish", "slot"), [("Zoë", "Zoë"), ("ZOË", "Zoë"), ("2", "Zoë"), ("1", "1")])
def test_slot_is_chosen_by_name_and_failing_that_by_number(archive, wish, slot):
    patch = read(archive, wish)
    assert patch.slot == read(patch.path).slot == slot
    assert patch.path.name.endswith(f"_{slot}.Moonbase.pk3")


@pytest.mark.parametrize(
    ("wish", "message"), [(None, "--slot: Marine, Zoë, 1"), ("Caddy", "only for Marine, Zoë")]
)
def test_without_a_usable_choice_the_slots_are_listed(archive, wish, message):
    with pytest.raises(LaunchError, match=message):
        read(archive, wish)


@pytest.mark.parametrize("name", ["../../x.pk3", "..\\..\\x.pk3", "/x.pk3"])
def test_archive_cannot_write_outside_the_folder(tmp_path, name):
    archive = write_zip(tmp_path / "AP_1.zip", {name: write_patch(tmp_path / "p").read_bytes()})
    assert read(archive).path == tmp_path / "unpacked" / "x.pk3"


def test_what_is_not_a_patch_is_named_for_what_it_is(tmp_path):
    (tmp_path / "page.pk3").write_text("<html>")
    for path, message in (
        (tmp_path / "absent.pk3", "Cannot read"),
        (tmp_path / "page.pk3", "not a patch, or is damaged"),
        (write_mod(tmp_path / "mod.pk3"), "is the mod, not a patch"),
        (write_zip(tmp_path / "AP_2.zip", {"AP_2.archipelago": ""}), "holds none"),
    ):
        with pytest.raises(LaunchError, match=message):
            read(path)


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data())
def test_damage_gives_a_message_or_the_true_patch(archive, data):
    damaged = bytearray(archive.read_bytes())
    damaged[data.draw(st.integers(0, len(damaged) - 1))] = data.draw(st.integers(0, 255))
    (path := archive.with_name("damaged.zip")).write_bytes(damaged)
    try:
        assert read(path, "Zoë").seed == SEED
    except LaunchError as error:
        assert "damaged.zip" in str(error)
