import configparser
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from apbridge.settings import config_path
from tests.app.rig import stand_in
from tests.control.conftest import noted_link  # noqa: F401
from tests.harness import apbridge, wait_for

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="desktop entries and zenity are Linux's")
VALIDATE = shutil.which("desktop-file-validate")


@linux_only
def test_one_bridge_is_started_and_the_browser_gets_only_a_ticket(app, stage, shelf, noted_link):  # noqa: F811
    assert stage.command("app", shelf.patch).returncode == 0
    link = urlsplit(wait_for(lambda: noted_link.exists() and noted_link.read_text()))
    assert link.path.startswith("/ticket/") and not (link.query or link.fragment)
    holder = app.folder.bridge_lock.read_text()
    app.start()
    assert app.folder.has_bridge() and app.folder.bridge_lock.read_text() == holder


def test_a_file_url_is_its_file_and_a_rooms_link_connects_to_nothing(app, shelf):
    assert "game" in app.open(shelf.patch.as_uri())
    link = "archipelago://Marine:sesame@127.0.0.1:9?game=Doom"
    assert app.open(link) == {"link": {"text": link, "address": "127.0.0.1:9", "slot": "Marine"}}
    assert app.ask("status")["room"]["address"] == ""
    assert not list((app.folder.state / "offers").iterdir())


def test_a_bridge_that_cannot_start_is_quoted(app, stage):
    config_path().write_text("[adapters.nonesuch]\n")
    result = stage.command("app", "--print")
    assert result.returncode == 1 and "nonesuch" in result.stderr


@linux_only
@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["gone.pk3"], "There is no file"), (["a", "b"], "extra argument"), ([], "no browser")],
)
def test_with_no_console_a_failure_is_shown_in_a_dialog(app, stage, tmp_path, arguments, words):
    stand_in("zenity", f"import sys; open({str(tmp_path / 'shown')!r}, 'w').write(sys.argv[-1])")
    as_pythonw = "import sys; sys.stdin = sys.stdout = sys.stderr = None; import apbridge.__main__"
    assert subprocess.run(
        [sys.executable, "-c", as_pythonw, "app", "--dir", stage.dir, *arguments]
    ).returncode
    assert words in (tmp_path / "shown").read_text()


@linux_only
def test_the_desktop_entry_claims_no_file_type_and_can_be_removed(private_home):
    assert apbridge("app", "--install", "--dir", '/tmp/100% "mine" $HOME').returncode == 0
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(path := private_home / ".local/share/applications/apbridge.desktop")
    assert entry["Desktop Entry"]["Exec"].endswith(
        r' -m apbridge app --no-terminal --dir "/tmp/100%% \\"mine\\" \\$HOME" -- %u'
    )
    assert "MimeType" not in entry["Desktop Entry"]
    if VALIDATE:
        subprocess.run([VALIDATE, path], check=True)
    assert "no longer" in apbridge("app", "--uninstall").stdout
    assert not [each for each in private_home.rglob("apbridge.*") if each.is_file()]


@pytest.mark.skipif(sys.platform == "win32", reason="the engine is a script")
def test_a_patch_alone_means_play(shelf):
    line = [shelf.patch, "--engine", shelf.engine, "--print", "--", "-fast"]
    assert apbridge(*line).stdout == apbridge("play", *line).stdout != ""
