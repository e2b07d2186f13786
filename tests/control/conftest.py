from contextlib import closing

import pytest

from tests.control.rig import Served


@pytest.fixture
def served(tmp_path):
    with closing(Served(tmp_path / "control.json")) as served:
        yield served


@pytest.fixture
def noted_link(tmp_path, monkeypatch):
    """The file to which the user's browser writes its command line, instead of starting."""
    browser, notes = tmp_path / "browser", tmp_path / "link.txt"
    browser.write_text(f"#!/bin/sh\nprintf %s \"$*\" > '{notes}'\n")
    browser.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(browser))
    return notes
