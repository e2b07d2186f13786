"""The overlay's token ends up in a streaming program, and what it is shown ends up on a stream."""

import json

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode

from apbridge import feed
from tests.control.rig import a_chat, a_message, receive


@pytest.mark.parametrize(
    "request_",
    [
        *({"command": name} for name in ("status", "maps", "names", "stop", "watch", "ticket")),
        {"command": "say", "text": "hi"},
        {"command": "connect", "address": "room.invalid:1", "password": None},
        {"command": "resync", "keys": True, "send_held": False},
        {"command": "expect", "seed": "7", "addresses": []},
    ],
    ids=lambda request: request["command"],
)
def test_it_can_ask_for_nothing(served, request_):
    with served.socket(served.card.overlay_token) as overlay:
        assert list(receive(overlay)) == ["progress"]
        overlay.send(json.dumps(request_))
        with pytest.raises(ConnectionClosed) as closed:
            receive(overlay)
    assert closed.value.rcvd.code == CloseCode.POLICY_VIOLATION
    assert not served.feed.commands


def test_it_is_not_handed_the_pages_key(served):
    with served.socket(f"{served.card.overlay_token}&challenge=1") as overlay:
        assert receive(overlay)["key"] is None


def test_it_sees_progress_but_no_address_seed_or_file(served):
    served.change(faults=("secret file",), tracking_problem="secret folder", adapters={"moo": "secret port"})
    with served.socket(served.card.overlay_token) as overlay:
        frame = overlay.recv(30)
    progress = json.loads(frame)["progress"]
    assert (progress["slot"], progress["checked"], progress["maps"][1]["in_logic"]) == ("Marine", 6, 2)
    for private in ("secret", served.feed.state.room.address, served.feed.state.game.seed):
        assert private not in frame


def test_it_sees_the_rooms_news_but_no_history_command_reply_or_notice(served):
    served.publish(a_chat("Caddy", "secret from before"))
    with served.socket(served.card.overlay_token) as overlay:
        receive(overlay)
        served.publish(
            *(
                a_message(kind, "secret")
                for kind in (feed.Notice, feed.Reply, feed.Announcement, feed.Presence)
            ),
            a_chat("Marine", " !admin login secret"),
            *(a_message(kind, "public") for kind in (feed.Find, feed.HintGiven, feed.Goal)),
            a_message(feed.Death, "public", origin="secret"),
            a_chat("Caddy", "public"),
        )
        messages = [receive(overlay)["message"] for _ in range(5)]
    assert [message["kind"] for message in messages] == ["find", "hint", "goal", "death", "chat"]
    assert "secret" not in str(messages)
