"""Against recordings of the in-engine scanner. Their WADs are in the wheel of vizdoom 1.3.2."""

import os
from pathlib import Path

import pytest

from apbridge.logic import files
from tests.harness import apbridge
from tests.scan.cases import in_order


@pytest.mark.parametrize(
    ("recording", "wads", "format"),
    [
        ("freedoom1-0.13.0", ["freedoom1"], "0.8"),
        ("freedoom2-0.13.0", ["freedoom2"], "0.8"),
        ("freedoom2-0.13.0.next", ["freedoom2"], "next"),
        ("vizdoom-deathmatch", ["freedoom2", "deathmatch"], "0.8"),
    ],
)
def test_the_file_is_the_engine_s_own_line_for_line(samples, recording, wads, format):
    folder = Path(os.environ.get("APBRIDGE_TEST_IWAD", "missing")).parent
    paths = [folder / f"{name}.wad" for name in wads]
    if not all(path.is_file() for path in paths):
        pytest.skip(f"put {', '.join(path.name for path in paths)} beside APBRIDGE_TEST_IWAD")
    done = apbridge("scan", *paths, "--format", format, "-o", "-")
    path = samples / "scans" / f"{recording}.logic"
    expected = files.format_records(in_order(files.read(path))) if format == "next" else path.read_text()
    assert done.stdout.splitlines() == expected.splitlines()
