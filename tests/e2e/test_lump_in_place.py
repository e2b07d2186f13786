import os

from tests.in_place import rewrite_lumps_in_place


def test_all_arrives_once_through_a_lump_that_is_never_replaced(stage, tmp_path, monkeypatch):
    rewrite_lumps_in_place(tmp_path, monkeypatch)
    stage.start_all()
    os.link(stage.lump, original := tmp_path / "original")
    lines = [f"line {number}." for number in range(3)]
    for line in lines:
        stage.engine.write(stage.game.say(line))
        stage.until(lambda line=line: stage.shown(line))
    stage.bridge.kill()
    stage.engine.write(stage.game.pick_up(102))
    stage.start_bridge()
    stage.until(lambda: stage.game.items[3])
    stage.settle()
    assert [len(stage.shown(line)) for line in lines] == [1, 1, 1]
    assert stage.lump.samefile(original)
