import ast
from dataclasses import fields

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.adapters.mcp import lines, moo, packages
from apbridge.adapters.mcp.lines import Continuation, End, Start, Text
from apbridge.adapters.mcp.moo import Object
from apbridge.adapters.mcp.session import (
    MAX_OPEN_MESSAGES,
    CordClosed,
    CordMessage,
    CordOpened,
    LineTooLong,
    Message,
    Session,
    StreamLine,
)
from apbridge.adapters.mcp.telnet import Telnet
from apbridge.adapters.mcp.userlist import FIXED_FIELDS, User, Userlist
from tests.adapters.fakes import cut

printable = st.text(st.characters(min_codepoint=32, max_codepoint=126), max_size=20)
numbers = st.integers(-(2**63), 2**63)
objects = st.builds(Object, numbers)
values = st.recursive(numbers | objects | printable, lambda inner: st.lists(inner).map(tuple), max_leaves=8)
places = st.lists(st.integers(0))
FORMS = {
    str: printable,
    int: numbers,
    Object: objects,
    packages.MooList: st.lists(values, max_size=3).map(tuple),
    packages.Lines: st.lists(printable).map(tuple),
}


def message_of(kind):
    types = packages._TYPES[kind]
    return st.builds(
        kind,
        **{
            each.name: FORMS[types[each.name]] | (st.none() if each.default is None else st.nothing())
            for each in fields(kind)
        },
    )


def pair(client_offers=packages.OFFERED, **options):
    server = Session(packages.OFFERED, server=True, **options)
    client = Session(client_offers, server=False, key="K", **options)
    for source, target in [(server, client), (client, server), (server, client)]:
        assert target.receive_data(source.data_to_send()) == []
    return server, client


def hears(session, *sent):
    return session.receive_data("".join(f"{line}\n" for line in sent).encode())


@given(values)
def test_a_literal_reads_back(value):
    assert moo.loads(moo.dumps(value)) == value


def test_literals_are_those_of_lambdamoo():
    assert moo.loads(' { #-1,"a\\n\\"" , {},-7 } ') == (Object(-1), 'an"', (), -7)
    assert moo.dumps(((Object(1), "A", 1), 0)) == '{{#1, "A", 1}, 0}'


@pytest.mark.parametrize(
    "text", ["", "{", "{1,}", "{1 2}", "1 2", '"a', "#", "x()", "{" * 17 + "}" * 17, "9" * 99]
)
def test_a_bad_literal_is_refused(text):
    with pytest.raises(ValueError, match="MOO"):
        moo.loads(text)


@pytest.mark.parametrize(
    ("data", "line"),
    [
        (b'#$"#$"twice', Text('#$"twice')),
        (b"caf\xe9", Text("caf\xe9")),
        (b'#$#Say <~H=H,  To: 2*3 x: "\\"a\\\\: " ', Start("say", "<~H=H,", {"to": "2*3", "x": '"a\\: '})),
        (b'#$#a k b*: "" _data-tag: T', Start("a", "k", {"_data-tag": "T"}, ("b",))),
        (b"#$#mcp version: 2.1", Start("mcp", None, {"version": "2.1"})),
        (b'#$#* T B:   "x" ', Continuation("T", "b", '  "x" ')),
        (b"#$#* T b:", Continuation("T", "b", "")),
        (b"#$#: T ", End("T")),
        (b"#$#a k x: 1 X: 2", None),
        (b"#$#a k x:1", None),
        (b'#$#a k x: "open', None),
        (b"#$# a k", None),
        (b"#$#a\tk", None),
    ],
)
def test_lines_follow_the_grammar(data, line):
    assert lines.decode(data) == line


@given(
    st.sampled_from(["", "#$#", '#$"', "\n#$#", "\uff03$#"]), st.text(st.characters(exclude_categories=[]))
)
def test_no_text_becomes_protocol(start, text):
    server, client = pair()
    text = start + text
    server.send_text(text)
    server.send(packages.encode(packages.Edit(text, text, text, (text,)), server.agreed))
    server.send(packages.encode(packages.PageReceive(Object(0), ("\u201c" + text, text)), server.agreed))
    shown, edit, page = client.receive_data(server.data_to_send())
    assert isinstance(shown, Text)
    assert len(packages.decode(edit, client.agreed).content) == 1
    assert len(packages.decode(page, client.agreed).msg) == 2


@given(
    st.lists(st.one_of(*map(message_of, packages._TYPES)), max_size=4), places, st.booleans(), st.booleans()
)
def test_every_message_crosses_in_either_direction_under_either_name(sent, places, upstream, former):
    offers = {name: span for name, span in packages.OFFERED.items() if not (former and "com-vmoo" in name)}
    source, target = pair(offers)[:: -1 if upstream else 1]
    for message in sent:
        source.send(packages.encode(message, source.agreed))
    events = [event for piece in cut(source.data_to_send(), places) for event in target.receive_data(piece)]
    assert [packages.decode(event, target.agreed) for event in events] == sent


@given(
    st.lists(st.lists(st.sampled_from(["#$#", "*", ":", "K", "a", "_data-tag", '"', "{", "mcp-cord", " "])))
)
def test_nonsense_is_never_fatal(pieces):
    server, _ = pair()
    for event in hears(server, *("#$#dns-com-vmoo-pages-send K " + "".join(each) for each in pieces)):
        assert packages.decode(event, server.agreed) is None
    assert hears(server, *map("".join, pieces), "end")[-1] == Text("end")


def test_the_newer_name_switches_off_the_older():
    server, _ = pair()
    [old] = hears(server, "#$#dns-nl-vgmoo-pages-send K to: #1 msg: hi")
    assert packages.decode(old, server.agreed) is None
    assert packages.encode(packages.Disconnect(), server.agreed).package == "dns-com-vmoo-client"


def test_the_server_greets_first_and_offers_no_undefined_package():
    server = Session(packages.OFFERED, server=True)
    assert server.data_to_send() == b"#$#mcp version: 2.1 to: 2.1\r\n"
    hears(
        server,
        "#$#mcp authentication-key: K version: 1.0 to: 1.0",
        '#$#mcp authentication-key: "a b" version: 2.1 to: 2.1',
    )
    assert server.data_to_send() == b""
    hears(server, "#$#mcp authentication-key: K version: 1.0 to: 2.10")
    offers = server.data_to_send().decode()
    assert offers.endswith("#$#mcp-negotiate-end K\r\n")
    assert not any(name in offers for name in ("dialogs", "mmedia", "multiplex", "presuffix"))


def test_a_package_needs_overlapping_versions_announced_before_the_end():
    server, _ = pair({packages.USERLIST: ((1, 0), (1, 10)), packages.PAGES: ((1, 1), (2, 0))})
    hears(server, f"#$#mcp-negotiate-can K package: {packages.STATUS} min-version: 1.0 max-version: 1.0")
    assert server.agreed == {"mcp-negotiate": (2, 0), "mcp-cord": (1, 0), packages.USERLIST: (1, 1)}
    assert hears(server, "#$#dns-com-vmoo-pages-send K to: #1 msg: hi") == []


def test_the_key_is_checked_and_cannot_be_replaced():
    server, _ = pair()
    ping = "#$#dns-com-awns-ping {} id: 1"
    assert hears(server, "#$#mcp authentication-key: k version: 2.1 to: 2.1", ping.format("k")) == []
    assert hears(server, ping.format("K")) == [Message(packages.PING, "", {"id": "1"})]


def begin(tag):
    return f'#$#dns-com-awns-ping K a*: "" b*: "" _data-tag: {tag}'


def test_multiline_values_interleave():
    server, _ = pair()
    sent = [begin("T"), begin("t"), "#$#* T a: 1", "text", "#$#* t b: 2", "#$#* T c: no", "#$#* T a: 3"]
    assert hears(server, *sent, "#$#: t", "#$#: T", "#$#: T") == [
        Text("text"),
        Message(packages.PING, "", {"a": (), "b": ("2",)}),
        Message(packages.PING, "", {"a": ("1", "3"), "b": ()}),
    ]


def test_lines_open_messages_and_their_size_are_limited():
    server, _ = pair()
    assert hears(server, "x" * 8193, "next") == [LineTooLong(), Text("next")]
    assert hears(server, begin("big"), *["#$#* big a: " + "x" * 8000] * 33, "#$#: big") == []
    tags = range(MAX_OPEN_MESSAGES + 5)
    assert len(hears(server, *map(begin, tags), *(f"#$#: {tag}" for tag in tags))) == MAX_OPEN_MESSAGES


@pytest.mark.parametrize(("order", "cord"), [(1, "I1"), (-1, "R1")])
def test_either_end_may_open_use_and_close_a_cord(order, cord):
    opener, other = pair(cord_types=["board"])[::order]
    assert opener.open_cord("board") == cord
    opener.send_on_cord(cord, "draw", {"points": ("1", "2")})
    opener.close_cord(cord)
    opener.send_on_cord(cord, "late", {})
    assert other.receive_data(opener.data_to_send()) == [
        CordOpened(cord, "board"),
        CordMessage(cord, "draw", {"points": ("1", "2")}),
        CordClosed(cord),
    ]
    assert (
        hears(other, f"#$#mcp-cord K _id: {cord} _message: late", f"#$#mcp-cord-closed K _id: {cord}") == []
    )


def test_a_cord_of_an_unknown_type_is_closed():
    server, client = pair()
    cord = client.open_cord("unheard-of")
    assert server.receive_data(client.data_to_send()) == []
    assert client.receive_data(server.data_to_send()) == [CordClosed(cord)]


@given(places)
def test_telnet_commands_are_removed_and_refused_once(places):
    telnet = Telnet()
    data = (
        b"\xff\xfd\x03h\xff\xfa\x1f\0\xff\xff\n\xff\xf0i\xff\xf1\xff\xff\xff\xfb\xff\xff\xfd\x03\xff\xfc\x01!"
    )
    texts, answers = zip(*map(telnet.receive_data, cut(data, places)), strict=True)
    assert (b"".join(texts), b"".join(answers)) == (b"hi\xff!", b"\xff\xfc\x03\xff\xfe\xff")


users = st.dictionaries(
    st.builds(Object, st.integers(0, 4)),
    st.builds(
        User, printable, st.integers(1, 2), states=st.frozensets(st.sampled_from(["idle", "away", "cloaked"]))
    ),
)


@given(users, st.lists(users, max_size=4))
def test_a_clients_userlist_follows_the_servers(first, later):
    server, client = Userlist(), Userlist()
    for number, wanted in enumerate([first, *later]):
        for line in server.change_to(wanted) if number else server.begin(FIXED_FIELDS, ("A", "B"), wanted):
            client.receive(*line)
        assert client.users == wanted
    assert list(server.change_to(client.users)) == []


def test_userlist_lines_with_errors_change_nothing():
    held = Userlist()
    held.receive("d", '+{#9, "Early", 1}')
    held.receive("fields", '{"Object", "Name", "Icon", "Age"}')
    for text in [
        '={{#1, "A", 1, 30}}',
        "={{#2}}",
        "+{1, 2, 3}",
        "?{#1}",
        "-#1",
        "",
        '*{#7, "B", 1}',
        "<{#1, #5}",
    ]:
        held.receive("d", text)
    assert held.users == {Object(1): User("A", 1, (30,), frozenset({"idle"}))}


def replay(path, direction, **options):
    """The first run in a recording, as heard by one end."""
    rows = path.read_text(encoding="utf-8").partition("\n---")[0].splitlines()
    session = Session(packages.OFFERED, server=direction == "C>S", **options)
    events = session.receive_data(
        b"".join(ast.literal_eval(row[4:]) for row in rows if row.startswith(direction))
    )
    return [packages.decode(each, session.agreed) if isinstance(each, Message) else each for each in events]


EDITED = ("first line", "", '  indented "quoted" line', ".")


def test_what_tkmoo_sent_is_understood(samples):
    assert replay(samples / "wire" / "tkmoo.txt", "C>S") == [
        packages.ClientInfo("tkMOO-light", "tkmoo-ttk 0.1", "0"),
        packages.ScreenSize(11, 24),
        packages.PingReply("7"),
        packages.ScreenSize(91, 306),
        packages.ScreenSize(64, 306),
        Text("say hello multiworld"),
        packages.PageSend("#2", 'thanks: "got" it'),
        packages.PageSend("#2", "2*3"),
        packages.Save("notes", "string-list", EDITED),
    ]


def test_what_tkmoo_was_sent_is_understood(samples):
    events = replay(samples / "wire" / "tkmoo.txt", "S>C", key="2097171", streams=packages.USERLISTS)
    held = Userlist()
    for event in events:
        if isinstance(event, StreamLine):
            held.receive(event.word, event.text)
    assert [user.name for user in held.users.values()] == ["Doomguy", "Link", "Samus Aran", "Colon: Name"]
    assert None not in events
    assert events[-3:] == [
        packages.PageReceive(Object(3), ("one-element page",)),
        packages.Edit("notes", "Hint list", "string-list", EDITED),
        packages.Disconnect("test over"),
    ]


def test_both_sides_of_rmoos_recording_are_understood(samples):
    assert replay(samples / "wire" / "rmoo.txt", "C>S") == [
        packages.ClientInfo("RMOO (Emacs)", "1.3b", "0"),
        packages.ScreenSize(75, 23),
        Text("say hello multiworld"),
    ]
    assert replay(samples / "wire" / "rmoo.txt", "S>C", key="49824444898")[1:4] == [
        packages.Status('MAP01: 3/10 "checks"'),
        Text("#$#this is quoted in-band text"),
        Text("UTF-8 text: caf\xe9"),
    ]


def test_every_plain_client_is_heard_to_say_hi(samples):
    clients = (samples / "wire" / "plainclients.txt").read_text().split("== ")[1:]
    assert len(clients) == 8
    for client in clients:
        sent = b"".join(ast.literal_eval(row.split("C>S ")[1]) for row in client.splitlines() if "C>S" in row)
        assert Session(packages.OFFERED, server=True).receive_data(sent) == [Text("hi")]
