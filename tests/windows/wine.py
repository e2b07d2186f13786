"""A new Wine prefix, and the Windows build in it. docs/development/windows.md says what this can show."""

import io
import json
import os
import select
import subprocess
import time
import zipfile
from functools import cache
from pathlib import Path

import distlib

from tests.harness import wait_for

PATIENCE = 240
"""Wine is slow on a busy machine."""
_USER = "Zoë Marine"
# No prompts to download Mono or Gecko, no menu entries on the Linux desktop, no browser and no debugger.
_DISABLED = "mscoree,mshtml,winemenubuilder.exe,winebrowser.exe,winedbg.exe=d"
_BROWSER = "import pathlib, sys; pathlib.Path(sys.argv[0]).with_name('link.txt').write_text(sys.argv[1])"
_HERE = Path(__file__).parent


def windows_path(path):
    """Drive C: for what lies in a prefix, and else Z:, which is Linux's root."""
    _, in_prefix, rest = str(path).partition("/drive_c")
    return ("C:" + rest if in_prefix else f"Z:{path}").replace("/", "\\")


@cache
def _wine():
    """Debian's Wine now and then fails to start a process, when a random heap covers a page that it needs."""
    fixed_addresses = ["setarch", "--addr-no-randomize"]
    is_allowed = not subprocess.run([*fixed_addresses, "true"], capture_output=True).returncode
    return (*fixed_addresses, "wine") if is_allowed else ("wine",)


def eventually(condition, **options):
    return wait_for(condition, patience=PATIENCE, interval=0.05, **options)


class Process:
    """Python under Wine cannot write to a Linux file, and a pipe stays open for as long as any descendant."""

    def __init__(self, line, **options):
        self._popen = subprocess.Popen(
            line,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
            **options,
        )
        self._heard = b""

    @property
    def output(self):
        pipe = self._popen.stdout
        while not pipe.closed and select.select([pipe], [], [], 0)[0] and (more := pipe.read(65536)):
            self._heard += more
        return self._heard.decode(errors="replace").replace("\r\n", "\n")

    def wait(self, patience=PATIENCE):
        deadline = time.monotonic() + patience
        while True:
            status, output = self._popen.poll(), self.output
            if status is not None:
                return status
            assert time.monotonic() < deadline, output
            time.sleep(0.05)

    def close(self):
        self._popen.kill()
        self._popen.wait()
        print(self.output)  # pytest shows it when a test fails
        self._popen.stdout.close()


class Wine:
    def __init__(self, build, scratch):
        self.setup = build / "apbridge-setup.exe"
        self.drive = scratch / "prefix" / "drive_c"
        self.home = self.drive / "users" / _USER
        self.installation = self.home / "AppData/Local/Programs/apbridge"
        self.shortcut = self.home / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/apbridge.lnk"
        self.data = self.home / "AppData/Local/apbridge"
        self.portable = self.drive / "portable" / "apbridge"
        self.stand_ins = self.drive / "stand-ins"
        """First on PATH."""
        self._build = build
        self._processes = []
        self._environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(scratch),
            "USER": _USER,
            "LC_ALL": "C.UTF-8",
            "WINEPREFIX": str(self.drive.parent),
            "WINEPATH": windows_path(self.stand_ins),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": _DISABLED,
        }

    def boot(self):
        self.drive.parent.mkdir()
        self._start_services()
        for link in filter(Path.is_symlink, list(self.home.iterdir())):  # Downloads and others lead to HOME
            link.unlink()
            link.mkdir()
        if not (missing := self.drive / "windows/system32/bcryptprimitives.dll").exists():
            compiler = ["x86_64-w64-mingw32-gcc", "-shared", _HERE / "bcryptprimitives.c", "-o", missing]
            subprocess.run(compiler, check=True)
        with zipfile.ZipFile(self._build / "apbridge-portable.zip") as archive:
            archive.extractall(self.portable.parent)
        self.stand_in(self.stand_ins / "schtasks.exe", (_HERE / "schtasks.py").read_text())
        self.inside("set_up_desktop", windows_path(self.stand_in(self.stand_ins / "browser.exe", _BROWSER)))

    def close(self):
        self._quietly("wineserver", "--kill")
        self._quietly("wineserver", "--wait")
        while self._processes:
            self._processes.pop().close()

    def restart(self):
        """Ends every program, and keeps the registry."""
        self.close()
        self._start_services()

    def start(self, program, *arguments, cwd=None, **variables):
        words = [
            windows_path(word) if isinstance(word, Path) else str(word) for word in (program, *arguments)
        ]
        process = Process([*_wine(), *words], env=self._environment | variables, cwd=cwd or self.home)
        self._processes.append(process)
        return process

    def run(self, program, *arguments, status=0, **options):
        process = self.start(program, *arguments, **options)
        assert process.wait() == status, process.output
        return process.output

    def apbridge(self, *arguments, **options):
        return self.run(self.installation / "apbridge.exe", *arguments, **options)

    def install(self, *flags, status=0):
        self.run(self.setup, "/S", *flags, status=status)

    def uninstall(self):
        self.run(self.installation / "apbridge-uninstall.exe", "/S")
        # That only starts a copy of itself, which holds this mutex until it is done.
        eventually(lambda: not (self.installation / "apbridge-uninstall.exe").exists())
        self.inside("wait_for_setup")

    def inside(self, function, *arguments):
        """Call a function of inside.py, with the portable build's Python."""
        python = self.portable / "apbridge-runtime/python.exe"
        return json.loads(self.run(python, _HERE / "inside.py", function, json.dumps(arguments)))

    def stand_in(self, path, source):
        """A real .exe that runs `source`, and uses no file of the installation."""
        script = io.BytesIO()
        with zipfile.ZipFile(script, "w") as archive:
            archive.writestr("__main__.py", source)
        launcher = Path(distlib.__file__).with_name("t64.exe").read_bytes()
        python = windows_path(self.portable / "apbridge-runtime/python.exe")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(launcher + f'#!"{python}"\n'.encode() + script.getvalue())
        return path

    def _start_services(self):
        # Should the tests be killed, the server ends by itself a minute after its last program.
        self._quietly("wineserver", "--persistent=60").check_returncode()
        self._quietly(*_wine(), "winecfg", "-v", "win10").check_returncode()

    def _quietly(self, *line):
        """For what leaves Wine's own services running."""
        nowhere = subprocess.DEVNULL
        return subprocess.run(
            line, env=self._environment, stdin=nowhere, stdout=nowhere, stderr=nowhere, timeout=PATIENCE
        )
