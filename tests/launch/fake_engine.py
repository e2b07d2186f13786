"""An engine for `apbridge play` to start, around the stand-in game.

It runs until the file named by -orders says `exit N`, and picks up each location that the file lists.
"""

import json
import os
import sys
import time
from pathlib import Path

from apbridge.sim.engine import Engine
from apbridge.sim.world import small_world


def main(world=None, lifetime=120):
    words = sys.argv[1:]
    orders = Path(words[words.index("-orders") + 1])
    log = words[words.index("+logfile") + 1]
    if Path(sys.argv[0]).name == "uzdoom":
        log = f"log-{log}.txt"
    engine = Engine(world or small_world(), Path(words[words.index("+logfile") - 1]), Path(log))
    engine.write(engine.game.enter())
    orders.with_suffix(".json").write_text(json.dumps({"words": words, "pid": os.getpid()}))
    done, deadline = 0, time.monotonic() + lifetime
    while time.monotonic() < deadline:
        for order in orders.read_text().split("\n")[done:-1]:
            done += 1
            if order.startswith("exit"):
                engine.write(engine.game.quit() if order == "exit 0" else "")
                print("last words")
                sys.exit(int(order.split()[1]))
            engine.write(engine.game.pick_up(int(order)))
        engine.poll()
        time.sleep(0.03)
