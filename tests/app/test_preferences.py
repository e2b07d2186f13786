import sys

import pytest

from apbridge.feed import CommandError
from apbridge.settings import config_path
from tests.app.rig import stand_in
from tests.harness import wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the dialogs and the service are Linux's")


def test_changes_keep_the_comments_and_reach_the_running_game(app, stage):
    config_path().write_bytes(b"# Mine\r\nshow = ['chat', 'connection'] # quiet\r\n")
    stage.start_all()
    app.errand("change", topics=["connection"], deaths=False)
    assert config_path().read_bytes() == b"# Mine\r\nshow = ['connection'] # quiet\r\ndeaths = false\r\n"
    stage.engine.write(stage.game.say("unseen"))
    wait_for(lambda: "unseen" in stage.bridge.output)
    app.errand("change", topics=["chat", "connection"], deaths=False)
    stage.settle()
    assert not stage.shown("unseen")


def test_a_setting_that_a_flag_outranks_is_not_changed(app, stage):
    stage.start_bridge("--no-deaths")
    settings = app.errand("settings")
    assert (settings["deaths"], settings["overruled"]) == (False, {"deaths": "--deaths"})
    with pytest.raises(CommandError, match="outranks"):
        app.errand("change", topics=settings["show"], deaths=True)
    assert not config_path().exists()


@pytest.mark.parametrize("dialog", ["zenity", "kdialog"])
def test_engine_and_folders_come_from_the_systems_dialog(app, shelf, monkeypatch, dialog):
    monkeypatch.setenv("DISPLAY", ":77")
    game = app.open(shelf.patch)["game"]
    stand_in(dialog, "raise SystemExit(1)")
    app.errand("choose_engine")
    assert not config_path().exists()

    stand_in(dialog, f"print({str(shelf.iwad)!r})")
    with pytest.raises(CommandError, match="not a program that can be run"):
        app.errand("choose_engine")
    stand_in(dialog, f"print({str(shelf.engine)!r})")
    app.errand("choose_engine")
    assert app.errand("checklist", game=game)["engine"]["files"] == [str(shelf.engine)]
    app.errand("find_automatically", what="engine")
    assert app.errand("checklist", game=game)["engine"]["state"] == "missing"

    stand_in(dialog, f"print({str(shelf.path)!r})")
    app.errand("add_folder")
    assert app.errand("settings")["wad_folders"] == [str(shelf.path)]
    app.errand("remove_folder", number=0)
    assert config_path().read_text() == ""


def test_without_a_dialog_the_setting_to_write_is_named(app, monkeypatch):
    app.start()
    with pytest.raises(CommandError, match="no desktop"):
        app.errand("choose_engine")
    monkeypatch.setenv("DISPLAY", ":77")
    app.start()
    with pytest.raises(
        CommandError, match=r"Install zenity or kdialog, or write `engine = .* in .*config\.toml"
    ):
        app.errand("choose_engine")


def test_starting_at_login_neither_starts_nor_stops_a_bridge(app, tmp_path, private_home):
    calls = tmp_path / "calls.txt"
    stand_in("systemctl", f"import sys; print(*sys.argv[1:], file=open({str(calls)!r}, 'a'))")
    app.start()
    app.errand("start_at_login", on=True)
    assert app.errand("settings")["at_login"]
    assert "bridge folder" in (private_home / ".config/systemd/user/apbridge.service").read_text()
    app.errand("start_at_login", on=False)
    assert not app.errand("settings")["at_login"]
    assert not {"start", "restart", "stop", "--now"} & set(calls.read_text().split())
