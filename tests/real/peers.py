"""Driving a real Archipelago checkout and a real engine. docs/development.md says how to name them."""

import json
import os
import re
import socket
import subprocess
import zipfile
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from websockets.sync.client import connect

from apbridge.folder import Folder
from apbridge.launch.process import is_engine_running
from tests.harness import BridgeProcess, wait_for


class Archipelago:
    def __init__(self, checkout, python):
        self.checkout = Path(checkout)
        self._python = python
        self.environment = os.environ | {"SKIP_REQUIREMENTS_UPDATE": "1"}

    def command(self, script, *arguments):
        return [self._python, str(self.checkout / script), *map(str, arguments)]

    def generate(self, folder, game, options=None, *, seed=1, alone=False, tries=1):
        """A game of Freedoom 2 for Marine, and unless `alone`, APQuest for Quest."""
        (players := folder / "players").mkdir()
        options = options or ({"selected_wad": ["FreeDoom 2"]} if game == "gzDoom" else {})
        if alone:  # the unstable apworld cannot fill a game of one with its default
            options = {"combat_logic_mode": "off"} | options
        (players / "1.yaml").write_text(json.dumps({"name": "Marine", "game": game, game: options}))
        if not alone:
            (players / "2.yaml").write_text(json.dumps({"name": "Quest", "game": "APQuest", "APQuest": {}}))
        # The unstable apworld cannot fill every seed.
        for each in range(seed, seed + 100 * tries, 100):
            line = self.command(
                "Generate.py", "--seed", each, "--player_files_path", players, "--outputpath", folder
            )
            result = subprocess.run(line, env=self.environment, stdin=subprocess.DEVNULL, cwd=self.checkout)
            if not result.returncode:
                break
        result.check_returncode()
        return Generated(next(folder.glob("AP_*.zip")), game)


class Generated:
    def __init__(self, archive, game):
        self.archive, self.game = archive, game
        with zipfile.ZipFile(archive) as files:
            files.extractall(archive.parent)
        self.multidata = next(archive.parent.glob("*.archipelago"))
        self.patch = next(archive.parent.glob("*.pk3"))
        self.seed = self.multidata.stem.removeprefix("AP_")
        self.wad = "FreeDoom 2"
        spoiler = next(archive.parent.glob("*Spoiler.txt")).read_text("utf-8-sig")
        self.placed = {
            (finder, place): (receiver, item)
            for place, finder, item, receiver in re.findall(
                r"^(\S.*) \((\w+)\): (.*) \((\w+)\)$", spoiler, re.M
            )
        }
        with zipfile.ZipFile(self.patch) as files:
            self.script = next(files.read(n) for n in files.namelist() if n.lower() == "zscript").decode()

    def item_ending(self, text):
        return next(item for to, item in self.placed.values() if to == "Marine" and item.endswith(text))


class Server:
    def __init__(self, archipelago, generated, port, output, *arguments):
        self.address = f"127.0.0.1:{port}"
        line = archipelago.command(
            "MultiServer.py",
            "--host",
            "127.0.0.1",
            "--port",
            port,
            "--disable_save",
            "--hint_cost",
            0,
            *arguments,
        )
        with output.open("ab") as file:
            self.process = subprocess.Popen(
                [*line, generated.multidata],
                env=archipelago.environment,
                stdin=subprocess.PIPE,
                stdout=file,
                stderr=file,
            )

        def is_listening():
            assert self.process.poll() is None, output.read_text()
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                return True

        wait_for(is_listening, patience=120, interval=0.1)

    def close(self):
        self.process.kill()
        self.process.communicate()


class Player:
    """Another client in the room."""

    def __init__(self, address, name, game, password=None):
        self._stack = ExitStack()
        self.socket = self._stack.enter_context(
            connect(f"ws://{address}", proxy=None, max_size=None, max_queue=None)
        )
        self.heard = []
        version = {"major": 0, "minor": 6, "build": 7, "class": "Version"}
        login = {"name": name, "game": game, "password": password, "uuid": "test", "version": version}
        self.send("Connect", **login, items_handling=7, tags=["DeathLink"])
        self.connected = self.wait("Connected")

    def send(self, command, **fields):
        self.socket.send(json.dumps([{"cmd": command, **fields}]))

    def wait(self, command, matches=lambda packet: True):
        while not (
            found := [packet for packet in self.heard if packet["cmd"] == command and matches(packet)]
        ):
            self.heard += json.loads(self.socket.recv(60))
        return found[0]

    def names(self, game):
        self.send("GetDataPackage", games=[game])
        return self.wait("DataPackage", lambda packet: game in packet["data"]["games"])["data"]["games"][game]

    def close(self):
        self._stack.close()


class Console:
    """Console commands for an engine, which keeps running a file that does nothing until there is one."""

    def __init__(self, folder, start=("+map", "GZAPHUB")):
        self._folder = folder
        self._step = 0
        self._file(0).write_text(self._next())
        script = folder / "start.cfg"
        script.write_text(f'{self._next()}\nalias pump "step; wait 5; pump"\nwait 35; pump\n')
        settings = {"vid_preferbackend": 1, "vid_rendermode": 0, "vid_fullscreen": 0, "vid_maxfps": 20}
        settings |= {
            "vid_defwidth": 640,
            "vid_defheight": 400,
            "win_w": 640,
            "win_h": 400,
            "i_pauseinbackground": 0,
        }
        self.flags = ["-nosound", "-config", str(folder / "engine.ini")]
        self.flags += [word for name, value in settings.items() for word in (f"+{name}", str(value))]
        self.flags += [*map(str, start), "+exec", str(script)]

    def run(self, commands):
        current = self._file(self._step)
        self._step += 1
        self._file(self._step).write_text(self._next())
        (scratch := self._folder / "scratch").write_text(f"{self._next()}\n{commands}\n", "utf-8")
        scratch.replace(current)

    def _file(self, step):
        return self._folder / f"step{step}.cfg"

    def _next(self):
        return f'alias step "exec {self._file(self._step).as_posix()}"'


class Controls:
    """For an engine that has a `console`, writes `_log`, and runs as long as `process` does."""

    @property
    def log(self):
        return self._log.read_text("utf-8", "replace") if self._log.exists() else ""

    def wait(self, text, times=1):
        def has_shown():
            assert self.process.poll() is None and "VM execution aborted" not in self.log, self.log[-3000:]
            return self.log.count(text) >= times

        wait_for(has_shown, patience=180, interval=0.1)

    def inventory(self):
        before = self.log
        # The mod hands items over only while the player is moving.
        self.console.run("+forward; wait 2; -forward; wait 2; printinv; echo end of inventory")
        self.wait("end of inventory", before.count("end of inventory") + 1)
        return self.log[len(before) :]

    def copies_held(self, key):
        before = self.log.count(line := f"- {key} [type=")
        self.console.run("netevent ap-debug")
        self.wait(line, before + 1)
        return int(re.findall(rf"- {re.escape(key)} \[type=\w+, held=(\d+)", self.log)[-1])

    def enter_map01(self):
        before = self.log.count(heading := "MAP01 - Hydroelectric Plant")
        self.console.run("closemenu; netevent ap-level-select 0")
        self.wait(heading, before + 1)

    def fetch_shotgun(self):
        self.console.run("closemenu; wait 35; warp 1536 -160; wait 5; +forward; wait 3; -forward")
        self.wait("AP-CHECK")


class PlayedEngine(Controls):
    """One that `apbridge play` starts."""

    def __init__(self, stage, folder, *arguments):
        folder.mkdir()
        self.console = Console(folder)
        self._log, self._folder = stage.log, Folder(stage.dir)
        line = [*arguments, "--", *self.console.flags]
        self.play = BridgeProcess(stage.dir, folder / "play.txt", *line, command="play")
        self.process = stage.enter_context(closing(self.play)).process

    def close(self):
        self.console.run("showendoom 0; quit")
        wait_for(lambda: not is_engine_running(self._folder), patience=90)


class RealEngine(Controls):
    def __init__(self, engine, iwad, files, folder, log, *start):
        """It keeps its saves where it does for a launcher, under the test's own home."""
        folder.mkdir()
        self.console = Console(folder, *start)
        self._log = log
        line = [engine, "-iwad", iwad, "-file", *files, "+logfile", log, *self.console.flags]
        with (folder / "output.txt").open("wb") as output:
            self.process = subprocess.Popen(
                line, stdin=subprocess.DEVNULL, stdout=output, stderr=output, cwd=folder
            )

    def close(self):
        self.process.kill()
        self.process.wait()
        print(self.log[-6000:])
