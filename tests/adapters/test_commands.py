import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.adapters import Person
from apbridge.adapters._relay import NO_SLASH_COMMANDS, TOO_FAST, Relay
from apbridge.feed import Find, Item, Room
from tests.adapters.fakes import FakeFeed, chat, context_for, message

GUEST, OWNER = Person("Bob"), Person("Ann", owner=True)
_TAGGISH = st.lists(st.sampled_from(["[bug] ", "[", "] ", ": ", " ", "x" * 30]) | st.text()).map("".join)


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        (
            "STATUS",
            ["Marine in MAP01: 3/40 checked", "Game: FreeDoom 2, running", "Room: connected, 4 hint points"],
        ),
        ("who", ["Marine (gzDoom): online, this slot", "Quest (APQuest): offline"]),
        ("who  quest ", ["Quest (APQuest): offline"]),
        ("hints", ["Marine's Shotgun is at Top Chest in Quest's world (priority)"]),
        ("hints BFG", ["Nothing matches that."]),
        ("items", ["Chainsaw", "Soulsphere x2"]),
        ("reachable", ["MAP01: 1 in logic, 1 out of logic"]),
        ("reachable map01", ["MAP01 - Exit", "MAP01 - Secret (out of logic)"]),
        ("reachable E1M1", ["This game has no such map."]),
        ("say", ["Say what? For example: say hello"]),
        ("!release", ["Only the slot's owner may run room commands."]),
        ("say \0 !release", ["Only the slot's owner may run room commands."]),
        ("dance", ["No such command. Try help."]),
        ("No such command. Try help.", []),
    ],
)
def test_a_guest_is_answered_and_the_room_hears_nothing(line, answer):
    feed = FakeFeed()
    assert context_for(feed).command(GUEST, line) == answer
    assert feed.said == []


def test_help_lists_every_command_and_the_adapters_own():
    lines = context_for(FakeFeed()).command(GUEST, "help", more_help={"ship": "your ship"})
    assert " ".join(line.split()[0] for line in lines) == "help status who hints items reachable say ship"


def test_a_long_list_says_how_much_is_left_out():
    feed = FakeFeed()
    feed.change(items=tuple(Item(name=f"Key {n}", count=1) for n in range(9)))
    assert context_for(feed).command(GUEST, "items", most=3) == [
        "Key 0",
        "Key 1",
        "...and 7 more. Narrow it down with: items WORD",
    ]


def test_only_an_owner_learns_addresses_and_faults():
    feed = FakeFeed()
    room = Room(state="unreachable", address="room.example:38281", problem="room.example is down")
    feed.change(room=room, faults=("room.example.db is full",))
    context = context_for(feed)
    told = context.command(GUEST, "status") + context.command(GUEST, "say hi")
    assert "room.example" not in str(told)
    assert "not connected" in told[-1]
    assert str(context.command(OWNER, "status")).count("room.example") == 3


def test_bystanders_are_told_only_once_that_the_room_is_away():
    feed = FakeFeed()
    feed.change(room=Room(state="unreachable"))
    context = context_for(feed)
    assert [len(context.chat(GUEST, "nice game")) for _ in range(3)] == [1, 0, 0]


def test_an_owner_speaks_as_the_slot_but_public_chat_is_never_a_command():
    feed = FakeFeed()
    context = context_for(feed)
    context.command(OWNER, "say hello")
    context.command(OWNER, "!hint Shotgun")
    context.chat(OWNER, "!release")
    assert feed.said == ["hello", "!hint Shotgun", "[net] Ann: !release"]


@given(st.text(), st.text(), st.sampled_from(["", "!", "say ", "say !", "say \n!"]))
def test_whatever_a_guest_says_is_one_line_under_their_name(name, text, start):
    feed = FakeFeed()
    context = context_for(feed)
    context.chat(Person(name), start + text)
    context.command(Person(name), start + text * 50)
    for said in feed.said:
        assert said.startswith("[net] ") and said.count("[", 0, said.index(": ")) == 1
        assert said.splitlines() == [said] and len(said.encode()) < 2000


def test_chat_is_limited_for_each_guest_and_for_all_together():
    feed, now = FakeFeed(), 0.0
    relay = Relay("net", feed, lambda: now)
    assert [relay.overheard("Bob", "spam") for _ in range(8)] == [[]] * 5 + [[TOO_FAST], [], []]
    for number in range(100):
        relay.overheard(f"Bob{number}", "spam")
    assert len(feed.said) == 15
    now = 2.0
    relay.overheard("Bob", "later")
    assert feed.said[15:] == ["[net] Bob: later"]


def test_guests_cannot_use_up_the_owners_turn():
    feed = FakeFeed()
    context = context_for(feed)
    for number in range(100):
        context.command(Person("Ann" if number % 2 else str(number)), "say spam")
        context.command(Person("Ann" if number % 2 else str(number)), "who")
    assert context.command(OWNER, "!hint") == [] and feed.said[-1] == "!hint"
    assert context.command(OWNER, "items") == ["Chainsaw", "Soulsphere x2"]


def test_commands_are_limited_and_the_complaint_is_made_once():
    context = context_for(FakeFeed())
    assert [len(context.command(GUEST, "items")) for _ in range(13)] == [2] * 10 + [1, 0, 0]


def test_what_the_room_just_said_is_not_said_back_even_in_pieces():
    feed, now = FakeFeed(), 0.0
    relay = Relay("net", feed, lambda: now)
    text = "Zo\xeb sent Super Shotgun to Marine (Forest Temple - Chest behind the second door)"
    relay.echoes.remember(message(Find, text))
    for heard in (text, text.replace("\xeb", "e"), "  " + text[20:], "Marine: [ggz] Bob: hi", "Shotgun"):
        relay.overheard("bot", heard)
    now = 121.0
    relay.overheard("Bob", text)
    assert feed.said == ["[net] bot: Shotgun", f"[net] Bob: {text}"]


@pytest.mark.parametrize(
    ("text", "crosses"),
    [
        ("[bug] map01: door is stuck", True),
        ("[todo] ann: find the key: red", True),
        ("look at [bug] map01: door", True),
        ("[ggz] Bob: hi", False),
        ("<Marine> [ggz] Bob: hi", False),
        ("[ap] Quest: a hail", False),
        ("[net] Bob: from an adapter like this one", False),
        ("Marine: [irc] Bob: from an adapter that is not installed here", False),
        ("Marine: [ggz] Bob: [bug] map01: door is stuck", False),
    ],
)
def test_only_what_a_relay_has_tagged_is_kept_back(text, crosses):
    feed = FakeFeed()
    assert context_for(feed).chat(GUEST, text) == []
    assert feed.said == [f"[net] Bob: {text}"] * crosses


def test_a_tagged_line_of_the_room_does_not_come_back_without_its_sender():
    feed = FakeFeed()
    relay = Relay("net", feed)
    relay.echoes.remember(chat("Marine", "[irc] Bob: hi"))
    relay.overheard("bot", "[irc] Bob: hi")
    assert feed.said == []


@given(_TAGGISH, _TAGGISH, st.sampled_from(["{sender}: {said}", "{said}", "12:00 <{sender}> {said}"]))
def test_no_line_goes_round_between_bridges_that_do_not_know_each_others_networks(text, name, form):
    """Each announces what it relayed where the other hears it, in the form of some adapter."""
    crossings = 0
    for network in ("irc", "xmpp", "matrix", "irc"):
        feed = FakeFeed()
        Relay(network, feed).overheard(name, text)
        if not feed.said:
            break
        crossings += 1
        text = form.format(sender="Marine", said=feed.said[0])
    assert crossings <= (1 if form.startswith("{sender}") else 2)


@pytest.mark.parametrize("start", ["/connect", " /CONNECT", "\u200b/connect", "\0 /connect", "/conect", "/"])
def test_an_owners_slash_command_is_refused_without_being_repeated(start):
    feed, line = FakeFeed(), f"{start} archipelago://Marine:hunter2@host"
    context = context_for(feed)
    assert context.command(OWNER, f"say {line}") == context.chat(OWNER, line) == [NO_SLASH_COMMANDS]
    assert "hunter2" not in str(context.command(OWNER, line))
    assert feed.said == []


def test_two_slashes_send_one_and_a_guests_slash_is_chat_but_for_connect():
    feed = FakeFeed()
    context = context_for(feed)
    context.command(OWNER, "say //shrug")
    context.chat(OWNER, "//shrug")
    context.command(GUEST, "say /me waves")
    assert context.command(GUEST, "say /connect Marine:hunter2@host") == [NO_SLASH_COMMANDS]
    assert feed.said == ["/shrug", "[net] Ann: /shrug", "[net] Bob: /me waves"]
