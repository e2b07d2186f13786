"""What the owner's token can do."""

import json
import socket

import pytest
from websockets.exceptions import ConnectionClosed

from apbridge import feed
from apbridge.control import MAX_REQUEST_BYTES
from apbridge.control.client import Client
from tests.control.rig import a_chat, a_message, ask, receive


def test_commands_reach_the_feed_and_are_answered_in_order(served):
    requests = [
        {"command": "say", "text": "héllo"},
        {"command": "connect", "address": "room.invalid:1", "password": None},
        {"command": "maps"},
        {"command": "resync", "keys": True, "send_held": False},
        {"command": "expect", "seed": "7", "addresses": ["a"]},
        {"command": "stop"},
    ]
    with served.socket() as owner:
        for request in requests:
            owner.send(json.dumps(request))
        results = [receive(owner)["result"] for _ in requests]
    assert [result and result[1]["keys"] for result in results] == [
        None,
        None,
        ["Red Keycard"],
        None,
        None,
        None,
    ]
    assert served.feed.commands == [
        ("say", "héllo"),
        ("connect", "room.invalid:1", None),
        ("resync", True, False),
        ("expect", "7", ["a"]),
        ("stop",),
    ]


def test_a_refusal_comes_back_in_the_feeds_words(served):
    served.feed.refusal = "The room is not connected."
    with served.socket() as owner:
        assert ask(owner, "say", text="hi") == {"error": "The room is not connected."}


@pytest.mark.parametrize(
    ("frame", "complaint"),
    [
        ("", "not JSON"),
        (b"\xff", "not JSON"),
        pytest.param("[" * 5000, "not JSON", id="deep"),
        (r'{"command": "say", "text": "\ud800"}', "not Unicode"),
        ("null", "does not know"),
        ('["stop"]', "does not know"),
        ('{"command": ["stop"]}', "does not know"),
        ('{"command": "_obey"}', "does not know"),
        ('{"command": "say"}', "arguments of say"),
        ('{"command": "say", "text": 5}', "arguments of say"),
        ('{"command": "connect", "address": "a", "password": 5}', "arguments of connect"),
        ('{"command": "resync", "keys": "no", "send_held": false}', "arguments of resync"),
        ('{"command": "expect", "seed": "7"}', "arguments of expect"),
        ('{"command": "expect", "seed": [], "addresses": []}', "arguments of expect"),
        ('{"command": "expect", "seed": "7", "addresses": "a"}', "arguments of expect"),
        ('{"command": "expect", "seed": "7", "addresses": [5]}', "arguments of expect"),
        ('{"command": "ticket", "self": 1}', "arguments of ticket"),
        ('{"command": "ticket", "overlay": "no"}', "arguments of ticket"),
    ],
)
def test_a_bad_request_gets_a_reason_and_does_nothing(served, frame, complaint):
    with served.socket() as owner:
        owner.send(frame)
        assert complaint in receive(owner)["error"]
        assert "result" in ask(owner, "status")
    assert not served.feed.commands


def test_a_request_over_the_limit_ends_the_connection(served):
    with served.socket() as owner, pytest.raises(ConnectionClosed):
        ask(owner, "say", text="a" * MAX_REQUEST_BYTES)
    assert not served.feed.commands


def test_the_client_says_that_a_request_is_too_long_and_carries_on(served):
    with served.socket() as owner:
        client = Client(owner, served.card)
        with pytest.raises(feed.CommandError, match="too long"):
            client.ask("say", text="a" * MAX_REQUEST_BYTES)
        client.ask("say", text="short")
    assert served.feed.commands == [("say", "short")]


def test_a_file_name_that_is_not_unicode_does_not_break_the_status(served):
    served.change(faults=("Cannot write to caf\udce9",))
    with served.socket() as owner:
        assert ask(owner, "status")["result"]["faults"] == ["Cannot write to caf\udce9"]


@pytest.mark.parametrize(
    ("wishes", "expected"),
    [({}, ["mine"]), ({"recent": True}, ["earlier", "mine"]), ({"everything": True}, ["theirs", "mine"])],
)
def test_a_watcher_gets_the_messages_that_it_asks_for(served, wishes, expected):
    served.publish(a_message(feed.Goal, "earlier"))
    with served.socket() as owner:
        assert ask(owner, "watch", **wishes) == {"result": None}
        served.publish(a_message(feed.Find, "theirs", personal=False), a_message(feed.Find, "mine"))
        assert [receive(owner)["message"]["spans"][0]["text"] for _ in expected] == expected
        assert "already" in ask(owner, "watch")["error"]


def test_a_burst_of_changes_is_shown_as_its_outcome(served):
    with served.socket() as owner:
        ask(owner, "watch", snapshots=True)
        seen = [receive(owner)["snapshot"]["checked"]]
        for checked in range(7, 207):
            served.change(checked=checked)
        while seen[-1] != 206:
            seen.append(receive(owner)["snapshot"]["checked"])
    assert seen[0] == 6 and len(seen) < 100


def test_a_watcher_that_stops_reading_holds_up_neither_the_others_nor_the_end(served):
    narrow = served.dial()
    narrow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    with served.socket(sock=narrow, max_queue=1) as stuck:
        ask(stuck, "watch")
        served.publish(*[a_chat("Caddy", "a" * 20_000)] * 900)
        with served.socket() as other:
            assert "result" in ask(other, "status")
        served.stop()
