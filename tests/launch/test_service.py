import json
import os
import plistlib
import shutil
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from apbridge.cli import service as command
from apbridge.folder import Folder
from apbridge.launch import service
from apbridge.settings import Settings
from tests.harness import apbridge, wait_for
from tests.launch.files import write_program

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the managers' tools are scripts")

_ANALYZE = shutil.which("systemd-analyze")
_AWKWARD = '100% "Zoë\'s" $HOME & <co>\\n;'
_TOOL = """
import json, pathlib, sys
here, words = pathlib.Path(sys.argv[0]).parent, sys.argv[1:]
with (here / "calls").open("a") as calls:
    print(json.dumps(words), file=calls)
loaded = here / "loaded"
if (here / "broken").exists():
    sys.exit("no bus here")
if {"enable", "bootstrap", "/Create"} & {*words}:
    loaded.write_bytes(pathlib.Path(words[4]).read_bytes() if "/XML" in words else b"")
elif {"disable", "bootout", "/Delete"} & {*words}:
    loaded.unlink()
elif {"is-active", "print", "/Query"} & {*words}:
    print({"--user": "going", "print": "\\tstate = going", "/Query": '"task","N/A","going"'}[words[0]])
    sys.exit(not loaded.exists())
"""


class System:
    def __init__(self, manager, scratch):
        self.bin = scratch / "bin"
        self.dir = scratch / _AWKWARD
        write_program(self.bin / manager.tool, _TOOL)

    def run(self, action, *flags):
        where = [] if action == "uninstall" else ["--dir", str(self.dir)]
        return CliRunner().invoke(command.command, [action, *where, *flags], catch_exceptions=False)

    def calls(self):
        return [json.loads(line) for line in (self.bin / "calls").read_text().splitlines()]


@pytest.fixture
def system(request, tmp_path, monkeypatch):
    """The only tools on PATH are fakes, so nothing real is registered."""
    manager = service._MANAGERS[request.param]
    monkeypatch.setattr(service, "manager_here", manager)
    monkeypatch.setattr(command, "_START_PATIENCE", 0)
    return System(manager, tmp_path)


def on(*platforms):
    return pytest.mark.parametrize("system", platforms, indirect=True)


def definitions(home):
    return [path for path in home.rglob("apbridge.*") if path.suffix in (".service", ".plist")]


@on("linux", "darwin", "win32")
def test_service_is_installed_reported_and_removed(system, stage, private_home):
    system.dir = stage.dir
    assert "not installed" in system.run("status").stderr
    for _ in range(2):
        installed = system.run("install")
        assert installed.exit_code == 0 and "has not started yet" in installed.stderr
    assert system.run("status").exit_code == 1
    stage.start_bridge()
    status = system.run("status")
    assert status.exit_code == 0 and ", going" in status.stdout
    assert "removed" in system.run("uninstall").stdout
    assert not (system.bin / "loaded").exists() and not definitions(private_home)
    again = system.run("uninstall")
    assert again.exit_code == 0 and "not installed" in again.stdout


@on("linux", "darwin", "win32")
def test_registering_for_the_next_login_starts_and_stops_nothing(system):
    manager = service.manager_here()
    manager.register(service.job_for(Settings(system.dir)))
    assert manager.state() is not None
    manager.unregister()
    assert manager.state() is None
    words = {word for call in system.calls() for word in call}
    assert not words & {"restart", "stop", "--now", "bootstrap", "bootout", "/Run", "/End"}


@on("linux", "darwin", "win32")
def test_refusal_is_passed_on_and_leaves_nothing_behind(system, private_home):
    (system.bin / "broken").touch()
    result = system.run("install")
    assert result.exit_code == 1 and "no bus here" in result.stderr
    assert not definitions(private_home)


@on("linux", "darwin", "win32")
def test_print_installs_nothing_and_shows_no_password(system, private_home, monkeypatch):
    monkeypatch.setenv("APBRIDGE_PASSWORD", "sesame")
    result = system.run("install", "--print")
    assert "sesame" not in result.output and "does not get APBRIDGE_PASSWORD" in result.stderr
    assert not (system.bin / "calls").exists() and not definitions(private_home)


@on("linux")
def test_system_without_systemd_is_told_so(system):
    (system.bin / "systemctl").unlink()
    assert "There is no systemctl here" in system.run("install").stderr


@on("linux")
@pytest.mark.skipif(not _ANALYZE, reason="needs systemd-analyze")
def test_systemd_reads_the_unit_as_it_was_meant(system, private_home, tmp_path):
    system.run("install")
    assert [call[1] for call in system.calls()] == ["daemon-reload", "enable", "restart"]
    (unit,) = definitions(private_home)
    assert unit == private_home / ".config/systemd/user/apbridge.service"

    def verify(**variables):
        environment = os.environ | {"XDG_RUNTIME_DIR": str(tmp_path)} | variables
        return subprocess.run(
            [_ANALYZE, "--user", "verify", unit], env=environment, capture_output=True, text=True
        )

    verdict = verify()
    assert verdict.returncode == 0 and "apbridge.service" not in verdict.stderr
    as_parsed = verify(SYSTEMD_LOG_LEVEL="debug").stdout
    assert "Restart: on-failure" in as_parsed and "KillMode: process" in as_parsed
    # It shows the word quoted for a shell, and halves the dollars only when it runs the command.
    assert '/100% \\"Zoë\'s\\" \\$\\$HOME & <co>\\\\n;"' in as_parsed


@on("darwin")
def test_agent_restarts_on_failure_only(system, private_home):
    system.run("install", "--log", "my.log")
    (path,) = definitions(private_home)
    agent = plistlib.loads(path.read_bytes())
    assert agent["ProgramArguments"][-5:] == [
        "run",
        "--dir",
        str(system.dir),
        "--log",
        os.path.abspath("my.log"),
    ]
    assert agent["KeepAlive"] == {"SuccessfulExit": False}
    assert ["bootstrap", f"gui/{os.getuid()}", str(path)] in system.calls()


@on("win32")
def test_task_is_valid_utf16_xml_without_a_time_limit(system):
    system.run("install")
    task = ElementTree.fromstring((system.bin / "loaded").read_bytes())
    assert task.findtext(".//{*}Arguments").endswith('/100% \\"Zoë\'s\\" $HOME & <co>\\n;"')
    assert task.findtext(".//{*}ExecutionTimeLimit") == "PT0S"
    assert system.calls()[-1][0] == "/Run"


@pytest.fixture
def supervised(stage):
    folder = Folder(stage.dir)
    line = [sys.executable, "-P", "-m", "apbridge.cli._supervisor", "run", "--dir", stage.dir]
    with subprocess.Popen(line, stdin=subprocess.DEVNULL) as supervisor:
        try:
            wait_for(folder.control.exists)
            yield supervisor, folder
        finally:
            supervisor.kill()


def test_supervisor_restarts_a_bridge_that_dies_but_not_one_that_is_stopped(supervised):
    supervisor, folder = supervised
    first = int(folder.bridge_lock.read_text())
    os.kill(first, signal.SIGKILL)
    wait_for(lambda: int(folder.bridge_lock.read_text()) != first)
    assert apbridge("stop", "--dir", folder.path).returncode == 0
    assert supervisor.wait(30) == 0


def test_bridge_ends_with_its_supervisor(supervised):
    supervisor, folder = supervised
    assert folder.has_bridge()
    supervisor.kill()
    wait_for(lambda: not folder.has_bridge())
