"""How long the game's chat takes to reach the room, while an adapter is off, idle or flooded.

Run as `python -m tests.benchmarks.adapter_flood`. Everything stays on loopback, and ends by itself.
"""

import io
import multiprocessing
import select
import socket
import statistics
import tempfile
import time
from contextlib import ExitStack, redirect_stdout, suppress
from pathlib import Path

from tests.adapters.fakes import port_on
from tests.harness import Stage, wait_for

ROUNDS = 200
CALLERS = 32
FLOODS = {
    "commands": b"reachable\r\nstatus\r\n" * 200,
    "malformed MCP": b"#$#x y z\n" * 400,
    "empty lines": b"\n" * 4000,
}


def flood(port, data):
    with ExitStack() as stack, suppress(OSError):
        callers = [stack.enter_context(socket.create_connection(("127.0.0.1", port))) for _ in range(CALLERS)]
        for caller in callers:
            caller.setblocking(False)
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            for caller in select.select([], callers, [], 1)[1]:
                caller.send(data)


def measure(listening, data=None):
    with (
        tempfile.TemporaryDirectory() as scratch,
        redirect_stdout(io.StringIO()),
        Stage(Path(scratch)) as stage,
    ):
        stage.start_all(*["--mcp", 0] * listening)
        stage.settle()
        if data:
            port = port_on(stage, "mcp")
            flooder = multiprocessing.Process(target=flood, args=(port, data), daemon=True)
            flooder.start()
            stage.callback(flooder.kill)
            wait_for(lambda: f"{CALLERS} connected" in stage.bridge.status()["adapters"]["mcp"])
        return [cross(stage, number) for number in range(ROUNDS)]


def cross(stage, number):
    time.sleep(0.02)
    stage.engine.poll()
    heard = len(stage.room.heard)
    started = time.perf_counter()
    stage.engine.write(stage.game.say(f"line {number}"))
    wait_for(lambda: len(stage.room.heard) > heard, interval=0.0002)
    return (time.perf_counter() - started) * 1000


def main():
    cases = {"off": (False,), "idle": (True,)} | {name: (True, data) for name, data in FLOODS.items()}
    baseline = None
    print(f"{'MCP adapter':<16}{'median':>10}{'99%':>10}{'median / off':>14}")
    for name, case in cases.items():
        times = measure(*case)
        median, slowest = statistics.median(times), statistics.quantiles(times, n=100)[-1]
        baseline = baseline or median
        print(f"{name:<16}{median:>7.1f} ms{slowest:>7.1f} ms{median / baseline:>14.1f}", flush=True)


if __name__ == "__main__":
    main()
