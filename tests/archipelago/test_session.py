import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.archipelago import packets, requests, session
from apbridge.archipelago.cache import NameCache
from apbridge.archipelago.text import render
from tests import strategies

INFO = {"cmd": "RoomInfo", "seed_name": "07", "games": ["New", "Old"]}
CONNECTED = {"cmd": "Connected", "slot": 1, "missing_locations": [5, 6], "checked_locations": [4]}


def hear(client, *said):
    return [event for packet in packets.parse_frame(json.dumps(said)) for event in client.receive(packet)]


def greeted(passwords=()):
    client = session.Session(session.Login("07", "Marine", ("Absent", "New", "Old"), passwords))
    hear(client, INFO)
    return client


def logged_in():
    hear(client := greeted(), CONNECTED)
    client.requests_to_send()
    return client


def items(index, *ids):
    return {"cmd": "ReceivedItems", "index": index, "items": [{"item": each} for each in ids]}


def test_nothing_is_sent_to_a_room_of_another_seed():
    client = session.Session(session.Login("7", "Marine", ("New",), ("hunter2",)))
    assert hear(client, INFO, CONNECTED) == [session.WrongSeed("07")]
    assert (client.requests_to_send(), client.room) == ([], None)


def test_each_game_name_and_password_is_tried_once():
    client = greeted(("a", "b"))
    refusal = {"cmd": "ConnectionRefused", "errors": ["InvalidGame", "InvalidPassword"]}
    assert hear(client, refusal, refusal) == [session.Refused(("InvalidGame", "InvalidPassword"))]
    tried = [(each["game"], each["password"]) for each in client.requests_to_send()]
    assert tried == [("New", "a"), ("Old", "b")]


def test_gap_in_the_items_asks_for_one_sync_and_index_zero_replaces():
    client = logged_in()
    hear(client, items(0, 7), items(5, 8), items(6, 8))
    assert (client.room.totals, client.requests_to_send()) == ({7: 1}, [{"cmd": "Sync"}])
    hear(client, items(0, 7, 8), items(2, 8))
    assert client.room.totals == {7: 1, 8: 2}


def test_nan_from_another_client_does_not_cost_the_frame():
    death = {"cmd": "Bounced", "tags": ["DeathLink"], "data": {"time": float("nan"), "cause": "\ud800"}}
    hear(client := logged_in(), death, items(0, 7))
    assert client.room.totals == {7: 1}


@pytest.mark.parametrize("frame", [b"\xff", b"{}", b"[1]", b"[" * 100_000, b'[{"cmd":"Connected"}]'], ids=len)
def test_odd_frame_is_one_report(frame):
    (report,) = packets.parse_frame(frame)
    assert isinstance(report, packets.Unreadable)


@given(st.lists(strategies.packets, max_size=4))
def test_no_packet_gives_text_that_cannot_be_written_or_stops_the_items(said):
    client = logged_in()
    for event in hear(client, *said):
        if isinstance(event, packets.PrintJSON):
            "".join(span.text for span in render(client.room, event)).encode()
    hear(client, items(0, 7))
    assert client.room.totals == {7: 1}


@given(strategies.hostile_text)
def test_chat_is_what_the_room_accepts_or_is_not_sent(text):
    if request := requests.say(text):
        (sent,) = json.loads(requests.encode(request))
        assert sent["text"].isprintable() and sent["text"].strip()
    else:
        assert not any(each.isprintable() and not each.isspace() for each in text)


def test_many_checks_go_in_messages_that_the_room_accepts():
    locations = range(2**52, 2**52 + 120_000)
    batches = list(requests.checks(locations))
    assert [each for batch in batches for each in batch["locations"]] == list(locations)
    assert max(len(requests.encode(batch)) for batch in batches) < 2**20


def test_names_are_cached_by_game_and_checksum_inside_their_folder(tmp_path):
    cache, package = NameCache(tmp_path / "names"), packets.NamePackage("../c", {1: "Gün"}, {2: "Hall"})
    cache.save("../x", package)
    (file,) = (path for path in tmp_path.rglob("*") if path.is_file())
    assert file.parent == tmp_path / "names"
    assert (cache.load("../x", "../c"), cache.load("../x", "other")) == (package, None)
    file.write_bytes(file.read_bytes()[:-9])
    assert cache.load("../x", "../c") is None
