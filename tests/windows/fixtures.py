"""For the conftest of each folder whose tests run the Windows build."""

import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from tests.windows.wine import Wine


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    if not (build := os.environ.get("APBRIDGE_TEST_WINDOWS")):
        pytest.skip("no Windows build: set APBRIDGE_TEST_WINDOWS to the OUT of .ci/build-windows")
    scratch = tmp_path_factory.mktemp("wine")
    with closing(Wine(Path(build).resolve(), scratch)) as wine:
        wine.boot()
        yield wine
    shutil.rmtree(scratch, ignore_errors=True)  # most of a gigabyte


@pytest.fixture
def wine(prefix):
    """Afterwards nothing is running, and no game or service is left."""
    yield prefix
    prefix.restart()
    for journal in prefix.data.glob("logs/*"):
        print(journal.name, journal.read_text("utf-8", "replace"), sep="\n")
    (prefix.stand_ins / "task.xml").unlink(missing_ok=True)
    for folder in (prefix.data, *prefix.home.glob("Downloads/*")):
        shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture
def installed(wine):
    if not (wine.installation / "apbridge.exe").exists():
        wine.install()
    return wine
