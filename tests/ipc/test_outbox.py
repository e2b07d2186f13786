from hypothesis import given
from hypothesis import strategies as st

from apbridge.sim.game import Game
from apbridge.sim.world import small_world
from ipc.ids import id_at
from ipc.messages import Checked, Death, Item, Text, Track
from ipc.outbox import ENGINE_BUDGET, Outbox
from ipc.parser import LogParser
from ipc.records import Ack


def started(size=32768):
    game = Game(small_world(), size)
    game.enter()
    return Outbox(size, id_at(0)), game


def poll(outbox, game):
    outbox.fill()
    for record in LogParser().receive_lines(game.poll(outbox.contents().ljust(outbox.size, b"\0")).encode()):
        if isinstance(record, Ack):
            outbox.acknowledge(record.id)


def test_urgent_messages_overtake():
    outbox, game = started()
    for message in (Track(1, "IL"), Checked(2), Text((("hi", None),)), Death("A", ""), Item(3, 1)):
        outbox.put(message)
    poll(outbox, game)
    assert game.batches == [["DEATH", "ITEM", "TEXT", "CHECKED", "TRACK"]]
    assert not outbox.contents()


def test_poll_is_filled_far_beyond_4096_bytes_and_a_late_item_still_makes_it():
    outbox, game = started()
    for location in range(1, 3001):
        outbox.put(Checked(location))
    outbox.fill()
    outbox.put(Item(3, 1))
    poll(outbox, game)
    assert game.items[3] == 1
    assert 0.85 * ENGINE_BUDGET < game.largest_cost <= ENGINE_BUDGET


def test_tracking_comes_a_little_at_a_time():
    outbox, game = started()
    for location in range(1, 301):
        outbox.put(Track(location, "IL"))
    for _ in range(4):
        poll(outbox, game)
    assert len(game.tracked) == 300 and max(map(len, game.batches)) < 100


def test_message_stays_under_its_id_until_it_is_acknowledged():
    outbox, _ = started()
    outbox.put(Checked(1))
    outbox.fill()
    before = outbox.contents()
    outbox.put(Item(3, 1))
    outbox.fill()
    assert outbox.contents().startswith(before)
    assert outbox.acknowledge(before[:13].decode()) == [Checked(1)]


def test_ack_that_is_not_ours_renumbers_instead_of_losing():
    outbox, _ = started()
    outbox.put(Item(3, 1))
    outbox.fill()
    assert outbox.acknowledge("ffff") == []
    outbox.fill()
    ((message_id, item),) = outbox.items_in_flight()
    assert message_id > "ffff" and item == Item(3, 1)


def test_ids_that_the_game_cannot_hold_are_not_sent():
    outbox, _ = started()
    for message in (Item(-1, 1), Item(2**31, 1), Checked(0), Track(2**40, "IL")):
        outbox.put(message)
    assert len(outbox) == 0


_steps = st.one_of(
    st.builds(Item, st.integers(1, 4), st.integers(1, 9)),
    st.builds(Checked, st.integers(1, 50)),
    st.integers(0, 3000).map(lambda length: Text((("é" * length, None),))),
    st.sampled_from(["fill", "poll"]),
)


@given(st.sampled_from([256, 4096, 65536]), st.lists(_steps, max_size=60))
def test_everything_arrives_once_whatever_the_lumps_size(size, steps):
    outbox, game = started(size)
    copies = 0
    for step in steps:
        if isinstance(step, Item) and step.id == 4:
            outbox.put_copies(4, copies := max(copies, step.total))
        else:
            outbox.fill() if step == "fill" else poll(outbox, game) if step == "poll" else outbox.put(step)
    for _ in range(len(steps) + 1):
        poll(outbox, game)
    items = sorted((step.id, step.total) for step in steps if isinstance(step, Item))
    assert game.items == dict(items)
    assert game.checked == {step.location for step in steps if isinstance(step, Checked)}
    assert len(game.texts) == sum(isinstance(step, Text) for step in steps)
    assert game.largest_cost <= ENGINE_BUDGET
