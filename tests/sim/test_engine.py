import pytest

from apbridge.sim.engine import Engine
from apbridge.sim.game import GameBroken
from apbridge.sim.world import small_world


@pytest.fixture
def lump(tmp_path):
    (tmp_path / "ipc").mkdir()
    (lump := tmp_path / "ipc" / "GZAPIPC").write_bytes(bytes(256))
    return lump


@pytest.fixture
def engine(lump, tmp_path):
    engine = Engine(small_world(), lump.parent, tmp_path / "log")
    engine.game.enter()
    return engine


def test_lump_that_cannot_be_opened_at_a_poll_is_a_crash(engine, lump):
    lump.unlink()
    lump.mkdir()
    with pytest.raises(GameBroken, match="cannot open"):
        engine.poll()


def test_nothing_after_a_nul_is_read_nor_a_message_with_no_end(engine, lump):
    contents = b"1\x1fCHECKED\x1f101\x172\x1fCHECKED\x1f10\0\x173\x1fCHECKED\x1f103\x17"
    lump.write_bytes(contents.ljust(256, b"\0"))
    engine.poll()
    assert engine.game.checked == {101}
