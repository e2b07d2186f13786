"""A tuned WAD in a real Archipelago."""

import zipfile

from tests.harness import apbridge
from tests.logic.real_apworld import copy_with_no_wads, running
from tests.real.peers import Archipelago
from tests.tune.test_command import KEEP
from tests.wads.build import wad


def test_a_tuned_wad_generates_and_needs_only_its_keys(archipelago, tmp_path):
    (tmp_path / "Keep.wad").write_bytes(wad(*KEEP.lumps()))
    like = next((archipelago.checkout / "custom_worlds").glob("zdoom_*.apworld"))
    for line in (
        ("scan", "Keep.wad", "--game", "doom2"),
        ("tune", "Keep.wad", "--game", "doom2", "--logic", "Keep.logic", "--mark-unreachable"),
        ("logic", "pack", "Keep.logic", "Keep.computed.tuning", "--like", like),
    ):
        done = apbridge(*line, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    packed, checkout = (
        tmp_path / "zdoom_keep.apworld",
        copy_with_no_wads(archipelago.checkout, tmp_path / "ap"),
    )
    with running(archipelago, checkout, like) as real:
        names = real.load(packed)
        access = next(name for name in names["items"] if name.startswith(("MAP01:", "Level Access")))
        blue = next(name for name in names["items"] if name.startswith("Blue"))
        bare, with_blue = (
            {*case["IL"], *case["OOL"]} for case in real.play({}, [[access], [access, blue]])["cases"]
        )
    assert len(bare) == 9
    assert [name for name, id in names["locations"].items() if id in with_blue - bare] == [
        "MAP01 - Red Keycard"
    ]

    packed.rename(checkout / "custom_worlds" / packed.name)
    (tmp_path / "game").mkdir()
    # As `pack` advises for a WAD this small.
    categories = ["secret-sector:none", "secret-marker:none", "*:all"]
    options = {"starting_levels": ["MAP01"], "included_item_categories": categories}
    generator = Archipelago(checkout, archipelago.command("")[0])
    generated = generator.generate(tmp_path / "game", "UZDoom (Keep)", options)
    assert zipfile.is_zipfile(generated.patch)
