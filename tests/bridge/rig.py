"""The core between the stand-ins, joined in memory, with a clock that moves only when told."""

from pathlib import Path

import orjson

from apbridge.archipelago import requests
from apbridge.archipelago.packets import parse_frame
from apbridge.bridge import effects, events
from apbridge.bridge.context import Options
from apbridge.bridge.core import Bridge
from apbridge.bridge.seed import Save
from apbridge.daemon import view
from apbridge.settings.values import DEFAULT_TOPICS
from apbridge.sim.game import Game
from apbridge.sim.room import Room
from apbridge.sim.world import small_world

ADDRESS = "room.test:38281"
LOG = str(Path("gzdoom.log"))


class MemoryArchive:
    def __init__(self):
        self._games, self._checks, self._logs = {}, {}, {}
        self.tuning = []

    def games(self):
        return dict(self._games)

    def checks(self, game):
        return {location: state for (key, location), state in self._checks.items() if key == game and state}

    def logs(self):
        return {name: saved for name, saved in self._logs.items() if saved}

    def save(self, checkpoint):
        for game in checkpoint.forgotten:
            self._games.pop(game, None)
            self._checks = {key: state for key, state in self._checks.items() if key[0] != game}
        self._games |= {key: orjson.loads(orjson.dumps(each)) for key, each in checkpoint.games.items()}
        self._checks |= {(game, location): state for game, location, state in checkpoint.checks}
        self._logs |= orjson.loads(orjson.dumps(checkpoint.logs))
        self.tuning += checkpoint.tuning


class Wire:
    """One connection, with what is in transit each way."""

    def __init__(self, address, room):
        self.address, self.room = address, room
        self.to_bridge, self.to_room = [], []
        self.client = room.join(self.to_bridge.append)


class Rig:
    def __init__(self, world=None, *, lump_size=32768, rules=None, **options):
        self.world = world or small_world()
        self.options = {"show": DEFAULT_TOPICS} | options
        self.now = 1_800_000_000.0
        self.archive = MemoryArchive()
        self.room = Room(self.world)
        self.rooms = {ADDRESS: self.room}
        """What answers at each address."""
        self.lump = bytes(lump_size)
        self.log = b""
        self.game = None
        self.notices, self.news, self.emitted = [], [], []
        self.answers = []
        self.name_cache = {}
        self.rules, self.saves = rules, {}
        """What a survey finds. With no rules, the patch is not in the log."""
        self._surveys = []
        self.bridge = None
        self.dials, self.wires = {}, {}
        self._runs = self._run_read = 0
        self.start_bridge()

    # The bridge's process.

    def start_bridge(self, **options):
        self.kill_bridge()
        self.options |= options
        self.bridge = Bridge(Options(**self.options), self.archive, self.lump, self.now)
        self._offset, self._run_read = self.bridge.cursors().get(LOG, (0, 0))
        self.read_log(history=True)
        self.handle(events.CaughtUp())

    def stop_bridge(self):
        checkpoint = self.bridge.checkpoint(is_last=True)
        self.archive.save(checkpoint)
        self.lump = checkpoint.lump.ljust(len(self.lump), b"\0")
        self.kill_bridge()

    def kill_bridge(self):
        self._surveys = []
        for wire in self.wires.values():
            wire.room.leave(wire.client)
        self.bridge, self.dials, self.wires = None, {}, {}

    def handle(self, event):
        for effect in self.bridge.handle(event, self.now):
            self.emitted.append(effect)
            match effect:
                case effects.Dial():
                    self.dials[effect.game] = effect
                    if effect.afresh:
                        self._unplug(effect.game)
                case effects.HangUp(game):
                    del self.dials[game]
                    self._unplug(game)
                case effects.Drop(game):
                    self.cut(game)
                case effects.Send(game, request) if game in self.wires:
                    self.wires[game].to_room.append(requests.encode(request))
                case effects.LoadNames(game, title, checksum):
                    self.handle(events.NamesLoaded(game, title, self.name_cache.get((title, checksum))))
                case effects.SaveNames(title, package):
                    self.name_cache[title, package.checksum] = package
                case effects.Survey(game):
                    self._surveys.append(game)
                case effects.Answer(text):
                    self.answers.append(text)
                case effects.Notify(text):
                    self.notices.append(text)
                case effects.Announce():
                    self.news.append(view.message(effect, self.now))

    def read_log(self, *, history=False):
        if self._run_read != self._runs:
            self._offset, self._run_read = 0, self._runs
            self.handle(events.LogRestarted(LOG, b"", history))
        if lines := self.log[self._offset :]:
            self._offset = len(self.log)
            self.handle(events.LogRead(LOG, lines, (self._offset, self._runs), history))

    def flush(self, *, die_before_the_lump=False):
        checkpoint = self.bridge.checkpoint()
        self.archive.save(checkpoint)
        if die_before_the_lump:
            self.kill_bridge()
        elif checkpoint.lump is not None:
            self.lump = checkpoint.lump.ljust(checkpoint.lump_size or len(self.lump), b"\0")

    def survey(self):
        if (
            (slot := self.bridge.current)
            and slot.supply.wants_every_save()
            and slot.files.saves != self.saves
        ):
            self._surveys.append(slot.game)
        while self._surveys:
            self.handle(events.Surveyed(self._surveys.pop(0), "patch.pk3", self.rules, dict(self.saves)))

    # The network.

    def dial(self):
        for game, dial in list(self.dials.items()):
            for address in dial.addresses:
                if game in self.wires or game not in self.dials:
                    break
                if room := self.rooms.get(str(address)):
                    self.wires[game] = wire = Wire(address, room)
                    self.handle(events.RoomOpened(game, address))
                    self._deliver(game, wire)
                else:
                    self.handle(events.RoomClosed(game, address, "nothing is listening there"))

    def exchange(self):
        """One trip each way. Tell whether anything was in transit."""
        moved = False
        for game, wire in list(self.wires.items()):
            moved |= bool(wire.to_room or wire.to_bridge)
            while wire.to_room:
                wire.room.receive(wire.client, wire.to_room.pop(0))
            self._deliver(game, wire)
        return moved

    def cut(self, game=None):
        for each in [game] if game else list(self.wires):
            if wire := self._unplug(each):
                self.handle(events.RoomClosed(each, wire.address, "the connection was cut"))

    def replace_room(self, room):
        """None leaves nothing listening."""
        self.rooms[ADDRESS] = room
        self.room = room or self.room
        self.cut()

    def _unplug(self, game):
        if wire := self.wires.pop(game, None):
            wire.room.leave(wire.client)
        return wire

    def _deliver(self, game, wire):
        while wire.to_bridge and self.wires.get(game) is wire:
            self.handle(events.RoomSaid(game, parse_frame(wire.to_bridge.pop(0))))

    # The game.

    def truncate_log(self):
        self._runs += 1
        self.log = b""

    def launch_game(self, world=None, *, mod="0.8", server=ADDRESS, at="MAP01", load=None):
        self.truncate_log()
        self.game = Game(world or self.world, len(self.lump), mod=mod, server=server)
        self.write(self.game.start(self._runs, ["patch.pk3"] * bool(self.rules)))
        if self.bridge:  # the engine takes seconds to reach a map
            self.read_log()
            self.flush()
        self.write(self.game.load(load) if load else self.game.enter(at))

    def save_game(self, name="one.zds", **differences):
        saved = self.game.save()
        state, keys = saved.state, [key for key, _, _ in self.rules.keys] if self.rules else []
        fields = {
            "time": self.now,
            "map": saved.map,
            "transaction": state.transaction,
            "unconfirmed": sorted(state.picked_up - state.checked),
            "confirmed": sorted(state.checked),
            "records_confirmations": True,
            "is_certain": True,
            "keys": [[key, state.items[key]] for key in keys if state.items[key]],
        }
        self.saves[name] = Save(**fields | differences)
        return saved

    def write(self, lines):
        self.log += lines if isinstance(lines, bytes) else lines.encode()

    def poll(self):
        self.write(self.game.poll(self.lump))

    # All together.

    def relay(self):
        """Let the bridge do all that it can without the game."""
        self.read_log()
        self.survey()
        self.dial()
        while self.exchange():
            pass
        self.flush()

    def second(self):
        self.now += 1
        self.handle(events.Tick())
        self.relay()
        if self.game:
            self.poll()
        self.relay()

    def wait(self, seconds):
        for _ in range(seconds):
            self.second()

    def settle(self):
        self.second()
        for _ in range(500):
            self.second()
            if not self.lump.strip(b"\0"):
                return
        raise AssertionError("the lump never emptied")

    def play(self, lines=None):
        if lines is None:
            self.launch_game()
        else:
            self.write(lines)
        self.settle()
        return self

    def snapshot(self):
        return view.snapshot(self.bridge)

    def shown(self, text):
        return [line for line in self.game.texts if text in line]

    def told(self, text):
        return [notice for notice in self.notices if text in notice]
