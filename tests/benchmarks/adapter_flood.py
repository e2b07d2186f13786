"""How long a check takes to reach the room, and what the bridge uses, with an adapter idle or at its worst.

Run as `python -m tests.benchmarks.adapter_flood`, on Linux. Everything stays on loopback, and ends by itself.
"""

import io
import multiprocessing
import os
import select
import socket
import statistics
import tempfile
import time
from contextlib import ExitStack, redirect_stdout, suppress
from pathlib import Path

from apbridge.sim.world import large_world
from tests.adapters.fakes import plugin_paths, port_on
from tests.benchmarks.process import cpu_seconds, megabytes
from tests.harness import Stage, wait_for

ROUNDS = 200
CALLERS = 32
FLOODS = {
    "commands": b"reachable\r\nstatus\r\n" * 200,
    "malformed MCP": b"#$#x y z\n" * 400,
    "empty lines": b"\n" * 4000,
}
DEEDS = ("spin_in_c", "flood_questions", "flood_chat", "flood_notices", "flood_output")


def flood(port, data):
    with ExitStack() as stack, suppress(OSError):
        callers = [stack.enter_context(socket.create_connection(("127.0.0.1", port))) for _ in range(CALLERS)]
        for caller in callers:
            caller.setblocking(False)
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            for caller in select.select([], callers, [], 1)[1]:
                caller.send(data)


def no_adapter(stage, scratch):
    stage.start_all()


def mcp(data=None):
    def start(stage, scratch):
        stage.start_all("--mcp", 0)
        port = port_on(stage, "mcp")
        if data:
            flooder = multiprocessing.Process(target=flood, args=(port, data), daemon=True)
            flooder.start()
            stage.callback(flooder.kill)
            wait_for(lambda: f"{CALLERS} connected" in stage.bridge.status()["adapters"]["mcp"])

    return start


def misbehaving(deed):
    def start(stage, scratch):
        os.environ["PYTHONPATH"] = os.pathsep.join(plugin_paths(scratch, {"bad": "misbehaving:adapter"}))
        (scratch / "config.toml").write_text(f'[adapters.bad]\ndoes = "{deed}"\n')
        stage.start_all()
        stage.until(lambda: stage.bridge.status()["adapters"]["bad"].startswith("process"))
        stage.server.do(stage.room.chat, 2, "now")
        stage.until((stage.bridge.folder.adapters / "bad" / "began").exists)

    return start


def measure(start):
    """The checks' times, the bridge's share of a core, and the MB of the bridge and of its children."""
    with tempfile.TemporaryDirectory() as name, redirect_stdout(io.StringIO()), Stage(Path(name)) as stage:
        (settings := Path(name, "config.toml")).touch()
        os.environ["APBRIDGE_CONFIG"] = str(settings)
        stage.world = large_world(ROUNDS)
        start(stage, Path(name))
        pid = stage.bridge.process.pid
        began, used = time.monotonic(), cpu_seconds(pid)
        times = [cross(stage, location) for location in range(1000, 1000 + ROUNDS)]
        share = (cpu_seconds(pid) - used) / (time.monotonic() - began)
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return times, share, megabytes(pid), sum(map(megabytes, children))


def cross(stage, location):
    time.sleep(0.02)
    stage.engine.poll()
    started = time.perf_counter()
    stage.engine.write(stage.game.pick_up(location))
    wait_for(lambda: location in stage.room.checked(), interval=0.0002)
    return (time.perf_counter() - started) * 1000


def main():
    cases = {"off": no_adapter, "MCP, idle": mcp()}
    cases |= {f"MCP, {name}": mcp(data) for name, data in FLOODS.items()}
    cases |= {deed: misbehaving(deed) for deed in DEEDS}
    baseline = None
    print(
        f"{'Adapter':<20}{'median':>10}{'99%':>10}{'median / off':>14}{'CPU':>6}{'bridge':>10}{'adapter':>10}"
    )
    for name, start in cases.items():
        times, share, bridge, adapter = measure(start)
        median, slowest = statistics.median(times), statistics.quantiles(times, n=100)[-1]
        baseline = baseline or median
        figures = f"{median:>7.1f} ms{slowest:>7.1f} ms{median / baseline:>14.1f}{share:>6.0%}"
        print(f"{name:<20}{figures}{bridge:>7.1f} MB{adapter:>7.1f} MB", flush=True)


if __name__ == "__main__":
    main()
