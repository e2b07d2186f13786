import errno
import os
import re
import runpy
import shutil
import socket
import ssl
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import trustme

from apbridge.sim.room import Room
from apbridge.sim.world import Placement, Player, World
from tests.harness import apbridge, free_port
from tests.logic import wads
from tests.tune.test_command import KEEP, SCRIPTED
from tests.wads.build import wad
from tests.windows.wine import PATIENCE, eventually, windows_path

pytestmark = pytest.mark.timeout(900)

_PROJECT = Path(__file__).parents[2]
_BUILD = _PROJECT / ".ci/windows"
_RUN_UNDER_WINE = ("tests/e2e", "tests/ipc", "tests/adapters/**/test_end_to_end.py")
_TOOLS = ("hypothesis", "omgifol", "pytest", "pytest-timeout", "trustme")
_EVERY_EXTENSION = """
import bz2, importlib, lzma, pathlib, sqlite3, sys
for path in pathlib.Path(sys.executable).parent.glob("*.pyd"):
    importlib.import_module(path.stem)
unpacked = bz2.decompress(lzma.decompress(lzma.compress(bz2.compress(b"ok"))))
print(*sqlite3.connect(":memory:").execute("select ?", [unpacked.decode()]).fetchone())
"""


def test_demo_passes_from_a_new_terminal_beside_another_python(installed, tmp_path):
    (tmp_path / "click.py").write_text("raise SystemExit('the wrong click')")
    other = windows_path(tmp_path)
    assert "Every message arrived" in installed.run(
        "cmd", "/c", "apbridge", "demo", cwd=tmp_path, PYTHONHOME=other, PYTHONPATH=other
    )


def test_every_extension_loads(installed):
    python = installed.installation / "apbridge-runtime/python.exe"
    assert installed.run(python, "-c", _EVERY_EXTENSION) == "ok\n"


def test_dll_that_windows_lacks_fails_the_build(wine):
    needed_by = runpy.run_path(_BUILD / "dlls.py")["needed_by"]
    runtime = wine.portable / "apbridge-runtime"
    bundled = {path.name.lower(): path for path in runtime.glob("*.dll")}
    assert bundled["libssl-3-x64.dll"] in needed_by([runtime / "_ssl.pyd"], bundled)
    del bundled["vcruntime140.dll"]  # which Wine has
    with pytest.raises(SystemExit, match=r"needs vcruntime140\.dll"):
        needed_by([runtime / "_ssl.pyd"], bundled)


def test_licences_are_carried(installed):
    runtime = installed.installation / "apbridge-runtime"
    carried = {path.name.lower().replace("_", "-") for path in (runtime / "licences").iterdir()}
    wheels = {path.name.split("-")[0].replace("_", "-") for path in runtime.glob("site-packages/*.dist-info")}
    assert "websockets" in wheels
    for name in wheels - {"apbridge"} | {"python", "openssl", "libffi", "vc14-runtime", "nsis"}:
        assert any(file.startswith(f"{name.lower()}-") for file in carried), name


def test_launcher_without_its_runtime_says_so(wine, tmp_path):
    alone = Path(shutil.copy(wine.portable / "apbridge.exe", tmp_path))
    assert "extract the whole zip" in wine.run(alone, status=1)


def test_held_lock_is_no_error_whatever_failed_before(wine, tmp_path):
    for old_errno in (0, errno.EINVAL, errno.ENOENT):
        assert wine.inside("is_held_lock_seen", windows_path(tmp_path / "lock"), old_errno) is True


def test_authors_commands_write_what_they_write_on_linux(installed, tmp_path):
    def written(folder, run):
        folder.mkdir()
        (folder / "Château.wad").write_bytes(wad(*KEEP.lumps(), *SCRIPTED.lumps("MAP02")))
        run("scan", "Château.wad", "--game", "doom2", cwd=folder)
        run("tune", "Château.wad", "--game", "doom2", "--jobs", 2, "--pictures", ".", cwd=folder)
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    expected = written(tmp_path / "linux", apbridge)
    assert {".logic", ".tuning", ".svg"} < {Path(name).suffix for name in expected}
    assert written(tmp_path / "windows", installed.apbridge) == expected


def test_adapter_in_the_installations_folder_is_run(wine, stage):
    (record := wine.portable / "adapters/lines-1.dist-info").mkdir(parents=True)
    stage.callback(shutil.rmtree, record.parent)
    (record / "METADATA").write_text("Name: lines\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[apbridge.adapters]\nlines = apbridge_lines:adapter\n")
    shutil.copy(_PROJECT / "examples/adapter/apbridge_lines.py", record.parent)
    wine.data.mkdir(exist_ok=True)
    (wine.data / "config.toml").write_text(f"[adapters.lines]\nlisten = {(port := free_port())}\n")
    wine.start(wine.portable / "apbridge.exe", "run")

    def call():
        with suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", port), PATIENCE)

    with eventually(call) as caller:
        caller.sendall(b"/help\n")
        assert caller.recv(1)


def test_service_tracks_and_runs_an_adapter_for_a_room_behind_tls(installed, stage, tmp_path):
    """None of its processes has a console."""
    logic = wads.Room(apworld := wads.apworld(tmp_path))
    marine = Player(
        "Marine", "UZDoom (Tiny)", logic.items, logic.locations, dict.fromkeys(logic.slot, Placement(1, 1))
    )
    marine.starts_with = [logic.item_ids[wads.ONE]]
    stage.world = World("7", "Tiny", {1: marine})
    room = Room(stage.world)
    room.slot_data = logic.slot_data
    authority = trustme.CA(key_type=trustme.KeyType.RSA)  # Wine refuses about one ECDSA signature in 128
    installed.inside("trust", authority.cert_pem.bytes().decode())
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("localhost").configure_cert(tls)  # Wine matches no IP address in a certificate
    stage.start_room(room, tls=tls)

    port = free_port()
    installed.data.mkdir()
    settings = f"apworld = ['{windows_path(apworld)}']\n[adapters.mcp]\nlisten = {port}\n"
    (installed.data / "config.toml").write_text(settings)
    installed.apbridge("service", "install", "--dir", stage.dir)
    eventually(stage.lump.exists)
    stage.callback(lambda: print((stage.dir / "logs/apbridge.log").read_text("utf-8")))  # for a failure
    stage.start_game(server=f"localhost:{stage.port}")
    expected = logic.tracker(apworld).reach(dict.fromkeys(marine.starts_with, 1))
    assert expected
    eventually(lambda: stage.game.tracked == expected, meanwhile=stage.engine.poll)

    eventually(lambda: "listening" in installed.apbridge("status", "--dir", stage.dir))
    with socket.create_connection(("127.0.0.1", port)) as caller:
        caller.sendall(b"say hello\r\n")
        eventually(lambda: stage.shown("[mcp] guest: hello"), meanwhile=stage.engine.poll)

    installed.apbridge("service", "uninstall")
    eventually(
        lambda: installed.start(installed.portable / "apbridge.exe", "status", "--dir", stage.dir).wait()
    )


@pytest.mark.timeout(2700)
def test_end_to_end_tests_pass_on_the_installed_build(installed, tmp_path):
    subprocess.run([sys.executable, _BUILD / "wheels.py", tools := tmp_path / "tools", *_TOOLS], check=True)
    # A copy with no sources beside it, so that only the installed apbridge can be imported.
    work = tmp_path / "work"
    for folder in ("tests", "examples"):
        shutil.copytree(_PROJECT / folder, work / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(_PROJECT / "pyproject.toml", work)

    samples = os.environ.get("APBRIDGE_TEST_SAMPLES")
    pytest_there = installed.start(
        installed.installation / "apbridge-runtime/python.exe",
        *(
            "-c",
            "import sys; sys.path.append(sys.argv.pop(1)); import pytest; sys.exit(pytest.main())",
            tools,
        ),
        *("--quiet", "--tb=short", "--timeout=600"),
        *(str(path.relative_to(work)) for pattern in _RUN_UNDER_WINE for path in sorted(work.glob(pattern))),
        cwd=work,
        WINEPATH=windows_path(installed.installation),
        APBRIDGE_TEST_SAMPLES=windows_path(samples) if samples else "",
    )
    assert pytest_there.wait(patience=2400) == 0, pytest_there.output
    assert int(re.search(r"(\d+) passed", pytest_there.output)[1]) > 100
