import os
import sys
from contextlib import closing
from itertools import count

import pytest

from tests.real.peers import Archipelago, Player, RealEngine, Server


def _named(what):
    if not (value := os.environ.get(f"APBRIDGE_TEST_{what}")):
        pytest.skip(f"set APBRIDGE_TEST_{what} to run this against the real thing")
    return value


@pytest.fixture(scope="session")
def archipelago():
    return Archipelago(_named("ARCHIPELAGO"), os.environ.get("APBRIDGE_TEST_PYTHON", sys.executable))


@pytest.fixture(scope="session")
def generated(archipelago, tmp_path_factory):
    game = os.environ.get("APBRIDGE_TEST_GAME", "UZDoom (FreeDoom 2)")
    return archipelago.generate(tmp_path_factory.mktemp("generated"), game)


@pytest.fixture
def start_server(archipelago, generated, stage, tmp_path):
    def start(*arguments):
        server = Server(archipelago, generated, stage.port, tmp_path / "server.txt", *arguments)
        return stage.enter_context(closing(server))

    return start


@pytest.fixture(scope="session")
def engine_path():
    return _named("ENGINE")


@pytest.fixture(scope="session")
def mod_path():
    return _named("MOD")


@pytest.fixture(scope="session")
def iwad_path():
    return _named("IWAD")


@pytest.fixture
def launch(engine_path, mod_path, iwad_path, generated, stage, tmp_path):
    """Starts the engine as a launcher does, with the flags alone."""
    runs = count()

    def launch(*start, patch=generated.patch):
        files, folder = [mod_path, patch, stage.lump.parent], tmp_path / f"engine-{next(runs)}"
        stage.log.unlink(missing_ok=True)
        engine = RealEngine(engine_path, iwad_path, files, folder, stage.log, *[start] * bool(start))
        return stage.enter_context(closing(engine))

    return launch


@pytest.fixture
def twin(start_server, generated, stage):
    """A second client of the player's slot, in the room."""
    start_server()
    return stage.enter_context(closing(Player(stage.address, "Marine", generated.game)))
