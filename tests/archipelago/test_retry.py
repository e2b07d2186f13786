import asyncio
from itertools import accumulate

import pytest

from apbridge.archipelago import retry
from apbridge.archipelago.address import Address
from apbridge.archipelago.link import Link

HOUR = 3600


def delays(count, **circumstances):
    backoff = retry.Backoff()
    return [backoff.next_delay(**circumstances) for _ in range(count)]


@pytest.mark.parametrize("chance", [0, 1])
def test_in_play_a_room_is_tried_eagerly_for_a_minute_and_then_twice_a_minute(chance):
    waits = delays(500, refused=False, in_play=True, chance=chance)
    assert all(wait < 5 for wait, end in zip(waits, accumulate(waits), strict=True) if end < 60)
    assert min(waits) > 0.25 and 15 < waits[-1] == max(waits) < 30
    assert all(20 < wait < 30 for wait in delays(500, refused=True, in_play=True, chance=chance))


@pytest.mark.parametrize("refused", [False, True])
@pytest.mark.parametrize("in_play", [False, True])
def test_delays_have_jitter(refused, in_play):
    least, most = (delays(100, refused=refused, in_play=in_play, chance=chance) for chance in (0, 1))
    assert least[0] < most[0] and least[-1] < most[-1]


@pytest.mark.parametrize("chance", [0, 1])
@pytest.mark.parametrize("refused", [False, True])
def test_with_nobody_playing_delays_grow_to_hours(refused, chance):
    waits = delays(2000, refused=refused, in_play=False, chance=chance)
    assert waits[0] < 30 and 3 * HOUR < waits[-1] == max(waits) <= 4 * HOUR
    assert sum(end < 24 * HOUR for end in accumulate(waits)) < 60


def test_long_outage_in_play_does_not_count_towards_the_hours():
    backoff = retry.Backoff()
    for _ in range(1000):
        backoff.next_delay(refused=False, in_play=True, chance=1)
    assert backoff.next_delay(refused=False, in_play=False, chance=1) < 30


def test_play_ends_the_wait_and_starts_the_delays_afresh(monkeypatch):
    waits, real_wait = [], retry.wait

    async def scenario():
        long_wait_began, tried_again = asyncio.Event(), asyncio.Event()

        async def skip_short_waits(seconds, interruption):
            waits.append(seconds)
            if long_wait_began.is_set():
                tried_again.set()
                await asyncio.Future()
            elif seconds > HOUR:
                long_wait_began.set()
                await real_wait(seconds, interruption)

        async def fail_at_once(address):
            return 0.0

        monkeypatch.setattr(retry, "wait", skip_short_waits)
        link = Link([Address("room.test")], None)
        monkeypatch.setattr(link, "_visit", fail_at_once)
        link.set_in_play(False)
        running = asyncio.create_task(link.run())
        await long_wait_began.wait()
        link.set_in_play(True)
        await tried_again.wait()
        running.cancel()

    asyncio.run(asyncio.wait_for(scenario(), 30))
    assert waits[-2] > HOUR and waits[-1] < 1


@pytest.mark.parametrize(("seconds", "jump"), [(4 * HOUR, 5 * HOUR), (0.1, -5 * HOUR)])
def test_neither_a_sleeping_computer_nor_a_clock_set_back_stretches_a_wait(monkeypatch, seconds, jump):
    dates = [0]
    monkeypatch.setattr(retry, "time", lambda: dates.pop() if dates else jump)
    asyncio.run(asyncio.wait_for(retry.wait(seconds, asyncio.Event()), 30))
    assert dates == []
