"""apbridge beside the upstream client, against a real server on loopback. For Linux.

python -m tests.benchmarks.clients ARCHIPELAGO PYTHON

ARCHIPELAGO is a checkout with the 0.8.5 apworlds for UZDoom and FreeDoom 2, and PYTHON can run it.
The upstream client keeps its files in that checkout.
"""

import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from statistics import median

from tests.benchmarks import process
from tests.harness import APBRIDGE, free_port, wait_for
from tests.real.peers import Archipelago, Player, Server

GAME = "UZDoom (FreeDoom 2)"
STARTS, TIMED_CHECKS, DONE_CHECKS, IDLE_SECONDS = 7, 400, 3000, 20


class Client:
    def __init__(self, name, line, folder, log_name, **options):
        self.name, self._line, self._folder, self._options = name, line, folder, options
        self.lump, self.log = folder / "ipc" / "GZAPIPC", folder / log_name

    @contextmanager
    def running(self):
        shutil.rmtree(self._folder, ignore_errors=True)
        began = time.perf_counter()
        with subprocess.Popen(
            self._line, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, **self._options
        ) as it:
            try:
                wait_for(lambda: self.lump.exists() and self.lump.stat().st_size, interval=0.002)
                self.pid, self.start_seconds = it.pid, time.perf_counter() - began
                yield
            finally:
                it.kill()

    def write(self, line):
        with self.log.open("a") as log:
            log.write(f"{line}\n")

    def begin_game(self, seed, address):
        time.sleep(3)  # as long as an engine takes, which lets either client finish starting
        xon = {"lump": "GZAPIPC", "size": self.lump.stat().st_size, "nick": "Player", "slot": "Marine"}
        self.write(
            "AP-XON " + json.dumps(xon | {"seed": seed, "wad": "FreeDoom 2", "server": f"ws://{address}"})
        )
        self._last_id = ""

    def poll(self):
        """As the mod does, a second after the last."""
        time.sleep(1)
        messages = [each.split("\x1f") for each in self.lump.read_bytes().decode().split("\x17")[:-1]]
        if news := [each for each in messages if each[0] > self._last_id]:
            self._last_id = news[-1][0]
            self.write(f'AP-ACK {{ "id": "{self._last_id}" }}')
        return [each[1:] for each in news]


def time_check(observer, location, act):
    time.sleep(random.uniform(0.03, 0.13))  # so as not to fall into step with a client that polls
    observer.heard.clear()
    began = time.perf_counter()
    act(location)
    observer.wait("RoomUpdate", lambda packet: location in packet.get("checked_locations", ()))
    return (time.perf_counter() - began) * 1000


def measure_play(client, generated, server, observer):
    locations = observer.connected["missing_locations"]
    relayed, direct = [], []
    with client.running():
        client.begin_game(generated.seed, server.address)
        for _ in range(3):
            client.poll()
        for first, second in zip(locations[:TIMED_CHECKS], locations[TIMED_CHECKS:], strict=False):
            relayed.append(time_check(observer, first, lambda n: client.write(f'AP-CHECK {{ "id": {n} }}')))
            direct.append(
                time_check(observer, second, lambda n: observer.send("LocationChecks", locations=[n]))
            )
        while client.poll():
            pass
        before = process.wake_ups(client.pid)
        time.sleep(IDLE_SECONDS)
        return {
            "Check to confirmation, median, ms": median(relayed),
            "  a direct send in the same run, ms": median(direct),
            "Idle wake-ups a second": (process.wake_ups(client.pid) - before) / IDLE_SECONDS,
            "Resident memory, MB": process.megabytes(client.pid),
        }


def measure_resuming(client, generated, server, observer):
    done = set(observer.connected["missing_locations"][:DONE_CHECKS])
    assert len(done) == DONE_CHECKS
    observer.send("LocationChecks", locations=sorted(done))
    observer.wait("RoomUpdate", lambda packet: max(done) in packet.get("checked_locations", ()))
    with closing(Player(server.address, "Marine", GAME)) as newcomer:
        totals = Counter(each["item"] for each in newcomer.wait("ReceivedItems")["items"])
    checked, items, polls, items_by = set(), {}, 0, 0
    with client.running():
        client.begin_game(generated.seed, server.address)
        while not (items_by and checked >= done):
            polls += 1
            assert polls < 120, "the game never caught up"
            news = client.poll()
            checked |= {int(each[1]) for each in news if each[0] == "CHECKED"}
            items |= {int(each[1]): int(each[2]) for each in news if each[0] == "ITEM"}
            items_by = items_by or polls * (items == totals)
        memory = process.megabytes(client.pid)
    return {"Polls to resume": polls, "  until all items": items_by, "  resident memory then, MB": memory}


def measure_start(client):
    seconds = []
    for _ in range(STARTS):
        with client.running():
            seconds.append(client.start_seconds)
    return {"Start until the lump exists, median, s": median(seconds)}


def main(checkout, python):
    archipelago = Archipelago(checkout, python)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        generated = archipelago.generate(scratch, GAME, {"included_item_categories": ["*:all"]})
        upstream = "import worlds; from worlds.uzdoom.client.UZDoomClient import main; main('--nogui')"
        private = os.environ | {"HOME": name, "APBRIDGE_CONFIG": str(scratch / "none.toml")}
        ours = [APBRIDGE, "run", "--dir", scratch / "bridge"]
        clients = [
            Client(
                "upstream",
                [python, "-c", upstream, "--nogui"],
                Path(checkout) / "uzdoom",
                "uzdoom.log",
                cwd=checkout,
                env=archipelago.environment,
            ),
            Client("apbridge", ours, scratch / "bridge", "gzdoom.log", env=private),
            Client(
                "tracking",
                [*ours, "--apworld", Path(checkout) / "custom_worlds"],
                scratch / "bridge",
                "gzdoom.log",
                env=private,
            ),
        ]
        columns = []
        for client in clients:
            with ExitStack() as stack:
                server = stack.enter_context(
                    closing(Server(archipelago, generated, free_port(), scratch / "log"))
                )
                observer = stack.enter_context(closing(Player(server.address, "Marine", GAME)))
                room = (generated, server, observer)
                columns.append(
                    measure_play(client, *room) | measure_resuming(client, *room) | measure_start(client)
                )
    print(f"{'':40}{''.join(f'{client.name:>10}' for client in clients)}  apbridge/upstream")
    for row in columns[0]:
        values = "".join(f"{column[row]:10.2f}" for column in columns)
        print(f"{row:40}{values}{columns[1][row] / columns[0][row]:10.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
