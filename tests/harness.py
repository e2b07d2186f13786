"""Real `apbridge` processes between the stand-ins."""

import os
import random
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from apbridge.control.card import Card
from apbridge.control.client import talk_to
from apbridge.folder import Folder
from apbridge.sim.engine import Engine
from apbridge.sim.room import Room
from apbridge.sim.server import RoomServer
from apbridge.sim.world import small_world

APBRIDGE = shutil.which("apbridge", path=str(Path(sys.executable).parent)) or shutil.which("apbridge")
_PATIENCE = 120 if sys.platform == "win32" else 30  # Wine is slow on a busy machine
# Apart, since the Windows build's tests run beside the others.
_IS_FOR_WINDOWS = sys.platform == "win32" or "APBRIDGE_TEST_WINDOWS" in os.environ
_PORTS = range(28_000, 32_000) if _IS_FOR_WINDOWS else range(20_000, 28_000)


def wait_for(condition, *, patience=_PATIENCE, meanwhile=lambda: None, interval=0.01):
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(interval)
        meanwhile()
    return result


def free_port():
    """From below the range that the system hands out, so that nothing takes it while it is not in use."""
    while True:
        with suppress(OSError), socket.create_server(("127.0.0.1", port := random.choice(_PORTS))):
            return port


def apbridge(*arguments, **options):
    """Run a command to its end."""
    options.setdefault("timeout", 2 * _PATIENCE)
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    return subprocess.run([APBRIDGE, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)


class BridgeProcess:
    def __init__(self, folder, output, *arguments, command="run", **options):
        self.folder = Folder(folder)
        self._output = output
        options.setdefault("stdin", subprocess.DEVNULL)
        with output.open("wb") as file:
            line = [APBRIDGE, command, "--dir", str(folder), *map(str, arguments)]
            self.process = subprocess.Popen(line, stdout=file, stderr=file, **options)

    @property
    def output(self):
        return self._output.read_text("utf-8", "replace")

    def wait_until_ready(self):
        def is_ready():
            assert self.process.poll() is None, self.output
            return self.folder.has_bridge()

        wait_for(is_ready)
        wait_for(self._answers)
        wait_for(lambda: (card := Card.read(self.folder.control)) and card.token)

    def ask(self, command, **arguments):
        with talk_to(self.folder) as client:
            return client.ask(command, **arguments)

    def status(self):
        return self.ask("status")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        # Windows has no SIGTERM: `terminate` kills.
        apbridge("stop", "--dir", self.folder.path) if sys.platform == "win32" else self.process.terminate()
        return self.process.wait(_PATIENCE)

    def close(self):
        self.kill()
        print(self.output)  # pytest shows it when a test fails

    def _answers(self):
        assert self.process.poll() is None, self.output
        return "Waiting for" in self.output or "Following" in self.output or "Connected" in self.output


class Stage(ExitStack):
    """A folder and a port, on which a test starts and ends bridges, games and rooms in any order."""

    def __init__(self, scratch):
        super().__init__()
        self.world = small_world()
        self.dir = scratch / "bridge folder é"
        self.log = self.dir / "gzdoom.log"
        self.lump = self.dir / "ipc" / "GZAPIPC"
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.bridge = self.engine = self.server = None
        self._scratch = scratch
        self._starts = 0

    @property
    def game(self):
        return self.engine.game

    @property
    def room(self):
        return self.server.room

    def start_bridge(self, *arguments, wait=True, **options):
        self._starts += 1
        output = self._scratch / f"output-{self._starts}.txt"
        self.bridge = self.enter_context(closing(BridgeProcess(self.dir, output, *arguments, **options)))
        if wait:
            self.bridge.wait_until_ready()
        return self.bridge

    def start_room(self, room=None, *, port=None, tls=None):
        room = room or Room(self.world)
        self.server = self.enter_context(closing(RoomServer(room, self.port if port is None else port, tls)))
        return self.server

    def start_game(self, *, world=None, log=None, mod="0.8", server=None, files=()):
        server = self.address if server is None else server
        self.engine = Engine(
            world or self.world, self.lump.parent, log or self.log, mod=mod, server=server, files=files
        )
        self.engine.write(self.game.enter())
        return self.engine

    def start_all(self, *arguments):
        self.start_room()
        self.start_bridge(*arguments)
        self.start_game()
        self.until(lambda: self.game.items[1] and self.shown("Connected"))

    def command(self, name, *arguments, **options):
        return apbridge(name, "--dir", self.dir, *arguments, **options)

    def until(self, condition):
        """Wait, with the game polling."""
        return wait_for(condition, meanwhile=lambda: self.engine and self.engine.poll())

    def shown(self, text):
        return [line for line in self.game.texts if text in line]

    def settle(self):
        """Wait until all that either side has said so far has crossed."""
        marker = f"marker {time.monotonic_ns()}"
        self.until(lambda: self.bridge.status()["room"]["state"] == "connected")
        self.engine.write(self.game.say(marker))
        self.until(lambda: self.shown(marker) and not self.lump.read_bytes().strip(b"\0"))
