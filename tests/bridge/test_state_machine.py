"""Any order of play, kills, outages, rollbacks and duplicates must end in the same agreement."""

from collections import Counter
from itertools import count

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from apbridge.bridge import events
from apbridge.sim.room import Progress, Room
from apbridge.sim.world import large_world
from ipc.outbox import ENGINE_BUDGET
from tests.bridge.rig import Rig

_CRATES = range(1000, 1600)


def _has_bridge(machine):
    return machine.rig.bridge is not None


class Multiworld(RuleBasedStateMachine):
    @initialize(lump_size=st.sampled_from([4096, 32768]))
    def begin(self, lump_size):
        self.rig = Rig(large_world(len(_CRATES), kinds_of_item=7), lump_size=lump_size).play()
        self.rig.play(self.rig.game.pick_up(102))
        self.rooms, self.games = [self.rig.room], [self.rig.game]
        self.picked, self.check_lines, self.won = {102}, 1, False
        self.serial = count()

    # The player.

    @rule(locations=st.lists(st.sampled_from([101, 102, 103, 104, *_CRATES[:6]]), min_size=1, max_size=3))
    def pick_up(self, locations):
        self.picked.update(locations)
        self.check_lines += len(locations)
        self.rig.write("".join(map(self.rig.game.pick_up, locations)))

    @rule()
    def chat_and_die(self):
        self.rig.write(
            self.rig.game.say(f"line {next(self.serial)}") + self.rig.game.die(f"died {next(self.serial)}")
        )

    @rule()
    def win(self):
        self.won = True
        self.rig.write(self.rig.game.win())

    @rule()
    def poll(self):
        self.rig.poll()

    @rule(cleanly=st.booleans(), bridge_sees_it=st.booleans())
    def restart_game(self, cleanly, bridge_sees_it):
        rig = self.rig
        rig.write(rig.game.quit() * cleanly)
        # No client can save a log that is overwritten unread, which is why `play` reads it first.
        if not rig.bridge:
            rig.start_bridge()
        rig.read_log()
        rig.flush()
        if not bridge_sees_it:
            rig.kill_bridge()
        rig.launch_game()
        self.games.append(rig.game)

    # The bridge.

    @precondition(_has_bridge)
    @rule(
        steps=st.lists(st.sampled_from(["read_log", "dial", "exchange", "flush", "relay", "cut"]), min_size=1)
    )
    def work(self, steps):
        for step in steps:
            getattr(self.rig, step)()

    @precondition(_has_bridge)
    @rule(seconds=st.sampled_from([1, 40, -3600]))
    def pass_time(self, seconds):
        self.rig.now += seconds
        self.rig.handle(events.Tick())

    @precondition(_has_bridge)
    @rule(between_store_and_lump=st.booleans())
    def kill_bridge(self, between_store_and_lump):
        if between_store_and_lump:
            self.rig.flush(die_before_the_lump=True)
        self.rig.kill_bridge()

    @rule()
    def start_bridge(self):
        self.rig.now += 0.5
        self.rig.start_bridge()

    # The room.

    @rule(location=st.sampled_from([501, 502]))
    def other_player_finds(self, location):
        self.rig.room.check(2, [location])

    @rule(where=st.sampled_from([(2, 501), (1, 101), (1, 202)]))
    def other_player_hints_chats_and_dies(self, where):
        self.rig.room.hint(*where)
        self.rig.room.chat(2, f"line {next(self.serial)}")
        self.rig.room.death("Caddy", f"fell {next(self.serial)}")

    @rule()
    def release(self):
        self.rig.room.check(1, list(_CRATES))

    @rule()
    def duplicate_items(self):
        items = self.rig.room.items()
        self.rig.room.broadcast({"cmd": "ReceivedItems", "index": len(items) - 1, "items": items[-1:]})

    @rule(keeps=st.integers(1, 5), stays_down=st.booleans())
    def crash_room(self, keeps, stays_down):
        self.rooms.append(Room(self.rig.world, progress=Progress(self.rig.room.progress.checks[:keeps])))
        self.rig.replace_room(self.rooms[-1])
        if stays_down:
            self.rig.replace_room(None)

    @rule()
    def bring_room_back(self):
        self.rig.replace_room(self.rooms[-1])

    # What must hold. The stand-in game also raises on a repeated ITEM, or anything else harmful.

    @invariant()
    def no_batch_is_over_budget(self):
        assert self.rig.game.largest_cost <= ENGINE_BUDGET

    @invariant()
    def no_event_is_sent_twice(self):
        said = [say["text"] for room in self.rooms for say in room.said("Say")]
        said += [bounce["data"]["cause"] for room in self.rooms for bounce in room.said("Bounce")]
        assert len(said) == len(set(said))
        heard = [cause for _, cause in self.rig.game.deaths] + self.rig.shown(": line ")
        assert len(heard) == len(set(heard))
        assert not any(source == "Marine" for source, _ in self.rig.game.deaths)

    def teardown(self):
        if not hasattr(self, "rig"):
            return
        rig, room = self.rig, self.rooms[-1]
        if not rig.bridge:
            rig.start_bridge()
        rig.replace_room(room)
        rig.settle()
        assert self.picked <= room.checked() <= rig.game.checked
        assert room.progress.goals == [1] * self.won
        assert len(rig.archive.tuning) == self.check_lines
        assert (rig.snapshot().checks_owed, rig.snapshot().goals_owed) == (0, 0)
        totals = Counter(item["item"] for item in room.items())
        # A game cannot give back what a room later forgot.
        assert totals == rig.game.items if len(self.rooms) == 1 else totals <= rig.game.items
        assert not any(each.objections for each in self.rooms)


TestMultiworld = Multiworld.TestCase
TestMultiworld.settings = settings(stateful_step_count=40)
