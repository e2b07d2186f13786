"""`apbridge app` as a process, and errands sent as the page sends them."""

import json
import os
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from websockets.sync.client import connect

from apbridge.control.client import talk_to
from apbridge.feed import CommandError
from apbridge.folder import Folder
from apbridge.launch.process import is_engine_running
from tests.harness import wait_for
from tests.launch.files import write_program

_ENGINE = (Path(__file__).parents[1] / "launch" / "fake_engine.py").read_text()


class App:
    def __init__(self, stage, scratch):
        self.folder = Folder(stage.dir)
        self._stage = stage
        self._orders = scratch / "orders.txt"
        self._orders.touch()

    def start(self, *arguments):
        """Returns the page's link."""
        result = self._stage.command("app", "--print", *arguments)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()

    def open(self, argument):
        offer = parse_qs(urlsplit(self.start("--", argument)).query)["open"][0]
        return self.errand("open", offer=offer)

    def ask(self, command, **arguments):
        with talk_to(self.folder) as bridge:
            return bridge.ask(command, **arguments)

    def socket(self):
        with talk_to(self.folder) as bridge:
            card = bridge.card
        return connect(f"ws://127.0.0.1:{card.port}/socket?token={card.token}", proxy=None, max_size=None)

    def errand(self, name, data=b"", size=None, /, **arguments):
        with self.socket() as socket:
            size = len(data) if size is None else size
            socket.send(json.dumps({"command": "errand", "name": name, "arguments": arguments, "size": size}))
            while wanted := (frame := json.loads(socket.recv(60))).get("wanted"):
                socket.send(data[slice(*wanted)].ljust(wanted[1] - wanted[0], b"\0"))
        if "error" in frame:
            raise CommandError(frame["error"])
        return frame["result"]

    def upload(self, path, **arguments):
        return self.errand("upload", path.read_bytes(), **{"name": path.name} | arguments)

    def kept(self):
        return sorted(path.name for path in self.folder.uploads.rglob("*") if path.is_file())

    def install_engine(self, path):
        """The page gives it no arguments, so it knows by itself where its orders are."""
        return write_program(path, f"{_ENGINE}\nsys.argv += ['-orders', {str(self._orders)!r}]\nmain()\n")

    def order(self, *orders):
        with self._orders.open("a") as file:
            file.write("".join(f"{order}\n" for order in orders))

    def engine(self):
        record = self._orders.with_suffix(".json")
        return json.loads(wait_for(lambda: record.exists() and record.read_text()))

    def quit_engine(self):
        self.order("exit 0")
        wait_for(lambda: not is_engine_running(self.folder))
        self._orders.write_text("")
        self._orders.with_suffix(".json").unlink(missing_ok=True)

    def close(self):
        self.quit_engine()
        self._stage.command("stop", "--yes")
        with suppress(OSError):
            print(self.folder.journal.read_text("utf-8"))


def stand_in(name, source):
    """A program on the tests' PATH."""
    return write_program(Path(os.environ["PATH"].split(os.pathsep)[0]) / name, source)
