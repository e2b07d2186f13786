"""From a zip to a game in a real Archipelago, doing only what each command says to do next."""

import os
import re
import shlex
import subprocess
import sys
import zipfile
from functools import partial
from pathlib import Path

import pytest

from tests.harness import apbridge
from tests.logic.real_apworld import copy_with_no_wads
from tests.real.peers import Archipelago
from tests.scan.cases import BARE_START, CASES, file_name
from tests.wads.build import zipped

pytestmark = pytest.mark.timeout(1800)

_SEEDS = int(os.environ.get("APBRIDGE_TEST_ROUNDS", "3"))
_FOLDER = os.environ.get("APBRIDGE_TEST_DOWNLOADS")
_DOWNLOADS = {path.name: path.read_bytes for path in (sorted(Path(_FOLDER).glob("*.zip")) if _FOLDER else ())}
_DOWNLOADS["Bare Start.zip"] = lambda: zipped({"BARE.WAD": BARE_START, "BARE.TXT": "Have fun."})
for case in ("later-slot", "empty-intro", "empty-map-in-hub", "no-brace", "lower-case", "download"):
    _DOWNLOADS[file_name(case)] = partial(CASES.get, case)


@pytest.mark.parametrize("name", _DOWNLOADS)
def test_a_download_becomes_a_game(archipelago, iwad_path, tmp_path, name):
    def run(*arguments):
        done = apbridge(*arguments, cwd=tmp_path, timeout=300)
        assert done.returncode == 0, done.stderr
        return done

    (tmp_path / name).write_bytes(_DOWNLOADS[name]())
    scan = ("scan", name, "--iwad", iwad_path)
    said = run(*scan).stderr
    if advice := re.search(r"Scan again with (.*?), which", said):
        said = run(*scan, *shlex.split(advice[1])).stderr
    assert "Before you pack" not in said

    like = next((archipelago.checkout / "custom_worlds").glob("zdoom_*.apworld"))
    pack = shlex.split(re.search(r"^  apbridge (logic pack .*)", said, re.M)[1])
    said = run(*(like if word == "APWORLD" else word for word in pack)).stdout

    checkout = copy_with_no_wads(archipelago.checkout, tmp_path / "archipelago")
    packed = tmp_path / re.search(r"^Wrote (.*\.apworld):", said, re.M)[1]
    packed.rename(checkout / "custom_worlds" / packed.name)
    (checkout / "Players").mkdir(exist_ok=True)
    (checkout / "Players" / "mine.yaml").write_text(said.partition("Players folder:\n")[2], "utf-8")
    copy = Archipelago(checkout, os.environ.get("APBRIDGE_TEST_PYTHON", sys.executable))
    for seed in range(_SEEDS):
        line = copy.command("Generate.py", "--seed", seed, "--outputpath", output := tmp_path / str(seed))
        subprocess.run(line, env=copy.environment, stdin=subprocess.DEVNULL, check=True, cwd=checkout)
        with zipfile.ZipFile(next(output.glob("AP_*.zip"))) as game:
            assert any(each.endswith(".pk3") for each in game.namelist())
