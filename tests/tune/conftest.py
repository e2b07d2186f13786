from contextlib import contextmanager

import pytest

from apbridge.logic.formats import Format
from apbridge.scan.request import Request
from apbridge.scan.scanner import scan
from apbridge.tune import subject
from apbridge.tune.solver import solve
from apbridge.tune.staging import Setting
from apbridge.wads.game.definitions import read_definitions
from apbridge.wads.game.library import open_library
from apbridge.wads.remarks import Remarks
from tests.wads.build import wad


@contextmanager
def opened(case, folder, **options):
    """Gives the arguments of `solve`."""
    path = folder / "case.wad"
    path.write_bytes(wad(*case.plan.lumps(case.name), *case.others))
    with open_library([path], game=case.game) as library:
        request = Request((path,), game=case.game, start=(case.name,))
        logic = subject.from_scan(scan(request, library, Remarks(), lambda *_: None), Format.STABLE)
        setting = Setting.of(library, read_definitions(library, Remarks()))
        yield subject.job_for(logic, case.name, **options), library.maps[case.name].open(), setting


@pytest.fixture
def solved(tmp_path):
    """Solves a case in this process."""

    def run(case, **options):
        with opened(case, tmp_path, **options) as arguments:
            return solve(*arguments)

    return run


def needs_of(result, thing):
    ways = [ways for place, ways in result.ways.items() if place[1:3] == (thing.x, thing.y)]
    return sorted(map(sorted, ways[0])) if ways else None
