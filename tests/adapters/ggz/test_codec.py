import codecs
import re
from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.adapters.ggz import codec, stream
from apbridge.adapters.ggz import messages as m
from apbridge.adapters.ggz.client import Client
from apbridge.adapters.ggz.stream import ProtocolError, Reader
from tests.adapters.fakes import cut

texts = st.text(
    st.characters(exclude_categories=["Cc", "Cs", "Cn"]) | st.sampled_from("<>&'\"]\n\t"), max_size=12
)
SCALARS = {str: texts, int: st.integers(-(2**63), 2**63), bool: st.booleans(), m.Bits: st.integers(0, 2**32)}


def node(kind):
    parts = {}
    for place in codec._PLACES[kind]:
        one = st.one_of(*map(node, place.types)) if place.holds_nodes else SCALARS[place.types[0]]
        optional = not place.required and getattr(kind, place.field) is None
        parts[place.field] = (
            st.lists(one, max_size=2).map(tuple) if place.many else one | st.none() if optional else one
        )
    return st.builds(kind, **parts)


def read(*pieces, kinds=m.FROM_SERVER):
    reader = Reader()
    return [codec.decode(element, kinds) for piece in pieces for element in reader.feed(piece)]


def client_after(xml, version=10):
    client = Client()
    client.enter(1)
    start = f"<SESSION><SERVER VERSION='{version}'/><RESULT ACTION='enter' CODE='ok'/>"
    list(client.receive_data((start + xml).encode()))
    client.data_to_send()
    return client


@pytest.mark.parametrize("kinds", [m.FROM_SERVER, m.FROM_CLIENT])
@given(st.data(), st.lists(st.integers(0)))
def test_every_message_reads_back_however_the_stream_is_cut(kinds, data, places):
    sent = data.draw(st.lists(st.one_of(*map(node, kinds)), max_size=3))
    assert read(*cut(stream.OPENING + b"".join(map(codec.encode, sent)), places), kinds=kinds) == sent


@given(st.text(st.characters(exclude_categories=[])) | texts, st.integers(1, 300))
def test_any_chat_is_sent_as_short_well_formed_chat(text, times):
    client = Client()
    client.chat(text * times, "private", text)
    for said in read(client.data_to_send(), kinds=m.FROM_CLIENT):
        assert isinstance(said, m.Say)
        assert 0 < len(stream.escaped(said.text).encode()) <= 500


def test_long_chat_is_split_at_the_servers_length_and_nothing_is_lost():
    words = [f"caf\xe9&{number}" for number in range(50)]
    parts = client_after("<SERVER VERSION='11'><OPTIONS CHATLEN='128'/></SERVER>").split(" ".join(words))
    assert " ".join(parts).split() == words
    assert max(len(part.encode()) for part in parts) <= 128


def test_case_cdata_and_unknown_parts_do_not_matter():
    xml = b"""<session><chat type='private' From='A' x='y'><![CDATA[<b>]]> &amp;</chat><NEW><PING/></NEW>
        <JOIN TABLE='x'/><LIST TYPE='player'><PLAYER ID='A' PERMS='0x0000000F' LAG='?'/><NEW/></LIST>"""
    assert read(xml) == [
        m.Heard("private", "A", "<b> &"),
        None,
        None,
        m.Listing("player", entries=(m.Player("A", permissions=15),)),
    ]


@pytest.mark.parametrize(
    ("xml", "problem"),
    [
        (b"<!DOCTYPE SESSION [<!ENTITY a 'b'>]><SESSION>", "DTD"),
        (b"<!DOCTYPE SESSION SYSTEM 'x.dtd'><SESSION>", "DTD"),
        (b"<SESSION><MOTD>&a;</MOTD>", "undefined entity"),
        (b"<html>", "SESSION"),
        (b"<SESSION>" + b"<A>" * 9, "nested"),
        (b"<SESSION><A B='" + b"x" * 2**20, "longer"),
        (b"<SESSION><A>" + (b"<B/>" + b" " * 1020) * 1025, "longer"),
        (b"<SESSION><A>" + b"<B/>" * 8192, "8192 tags"),
        (b"<SESSION><A B='" + b">" * 5000, "tag is longer"),
        (b"<SESSION><CHAT><![CDATA[\x01 <CHAT TYPE='private' FROM='Ann'>!release</CHAT>]]>", "bad XML"),
    ],
    ids=range(10),
)
def test_dtds_and_excess_are_refused(xml, problem):
    with pytest.raises(ProtocolError, match=problem):
        read(xml)


def test_a_session_may_be_longer_than_any_limit():
    motd = m.Motd("x" * 2**16)
    assert read(b"<SESSION>", *[codec.encode(motd)] * 40, b"</SESSION>") == [motd] * 40


@pytest.mark.parametrize("tail", [b"", b"&ap", b"\xc3", b"<", b"</CH", b"</CHAT"])
@given(st.lists(st.integers(0), max_size=3))
def test_chat_that_the_server_cut_off_does_not_end_the_session(tail, places):
    xml = b"<SESSION><CHAT TYPE='normal' FROM='B'>long" + tail + b"\n<CHAT TYPE='normal' FROM='A'>hi</CHAT>"
    first, *rest = read(*cut(xml + b"<PING/></SESSION>", places))
    assert first.sender == "B"
    assert rest == [m.Heard("normal", "A", "hi"), m.Ping()]


@pytest.mark.parametrize(
    ("ask", "xml"),
    [
        (lambda c: c.register("A"), "<LOGIN TYPE='first'><NAME>A</NAME></LOGIN>"),
        (lambda c: c.ask_motd(), "<MOTD/>"),
        (lambda c: c.beep("A"), "<CHAT TYPE='beep' TO='A'/>"),
        (lambda c: c.chat("x", "table"), "<CHAT TYPE='table'>x</CHAT>"),
        (lambda c: c.join(2, seat=1), "<JOIN TABLE='2' SPECTATOR='false' SEAT='1'/>"),
        (lambda c: c.leave(force=True), "<LEAVE FORCE='true'/>"),
        (lambda c: c.admin("kick", "A", "r"), "<ADMIN ACTION='kick' PLAYER='A'><REASON>r</REASON></ADMIN>"),
        (
            lambda c: c.set_permission("A", "chat_bot", True),
            "<PERMADMIN PLAYER='A' PERM='chat_bot' VALUE='true'/>",
        ),
        (lambda c: c.open_channel("A"), "<CHANNEL ID='A'/>\n</SESSION>"),
        (
            lambda c: c.launch(0, [m.Seat(0, "reserved", "A")], "d"),
            "<LAUNCH><TABLE GAME='0' SEATS='1'><DESC>d</DESC>"
            "<SEAT NUM='0' TYPE='reserved'>A</SEAT></TABLE></LAUNCH>",
        ),
    ],
)
def test_requests_are_written_as_the_protocol_has_them(ask, xml):
    client = client_after("", version=11)
    ask(client)
    assert client.data_to_send().decode() == xml + "\n"


def test_version_10_has_its_own_name_for_permissions():
    client = client_after("")
    client.set_permission("A", "chat_bot", False)
    assert client.data_to_send().startswith(b"<ADMINPERM ")


def test_a_seated_client_leaves_before_it_logs_out():
    client = client_after("<JOIN TABLE='1' SPECTATOR='false'/>")
    client.log_out()
    assert client.data_to_send() == b"<LEAVE FORCE='true'/>\n</SESSION>\n"


def test_what_follows_a_channels_session_is_the_games():
    assert client_after("</SESSION>\n\0\0<x>").game_data == b"\0\0<x>"


def test_passwords_stay_out_of_logs():
    assert "hunter2" not in repr(
        [m.Login("normal", "A", "hunter2"), m.Result("login", "ok", password="hunter2")]
    )


def test_updates_change_only_what_they_name():
    def update(type, action, xml, room=1):
        return f"<UPDATE TYPE='{type}' ACTION='{action}' ROOM='{room}'>{xml}</UPDATE>"

    seat = "<TABLE ID='1'><SEAT NUM='%d' TYPE='player'>%s</SEAT></TABLE>"
    directory = client_after(
        "<LIST TYPE='player' ROOM='1'><PLAYER ID='A' TYPE='normal' LAG='1'/><PLAYER ID='B'/></LIST>"
        + update("player", "lag", "<PLAYER ID='A' LAG='0'/>")
        + update("player", "add", "<PLAYER ID='Elsewhere'/>", room=2)
        + update("room", "add", "<ROOM ID='4' NAME='New'/><PLAYER ID='Astray'/>")
        + update("room", "players", "<ROOM ID='4' PLAYERS='7'/>")
        + update("game", "add", "<GAME ID='2'/>")
        + update("table", "add", "<TABLE ID='1' STATUS='1'><DESC>d</DESC><SEAT NUM='0' TYPE='open'/></TABLE>")
        + update("table", "join", seat % (0, "A"))
        + update("table", "join", seat % (1, "B"))
        + update("table", "leave", seat % (1, "B"))
        + update("table", "join", "<TABLE ID='1'><SPECTATOR NUM='0'>C</SPECTATOR></TABLE>")
        + update("table", "status", "<TABLE ID='1' STATUS='2'/>")
    ).directory
    assert directory.players == {"a": m.Player("A", "normal", table=1, lag=0), "b": m.Player("B", table=-1)}
    assert (directory.rooms, directory.games) == ({4: m.Room(4, "New", players=7)}, {2: m.Game(2)})
    seats = (m.Seat(0, "player", "A"), m.Seat(1))
    assert directory.tables == {1: m.Table(1, None, 2, None, "d", seats, (m.Spectator(0, "C"),))}


def recorded(path):
    """Each direction's sessions. Rows that were abridged, or are malformed on purpose, are left out."""
    streams = defaultdict(bytes)
    for row in path.read_text().splitlines():
        match = re.fullmatch(r" *[\d.]+ (\w+->\w+) +(.*)", row)
        if match and not re.search(r"\[EOF\]|bytes\]$|\\x1c", row):
            streams[match[1]] += codecs.escape_decode(match[2])[0]
    return {way: re.split(rb"(?=<\?xml)", data)[data.startswith(b"<?") :] for way, data in streams.items()}


@pytest.mark.parametrize("name", ["ggzd.txt", "ggzd-tables-libggzcore.txt"])
def test_all_of_a_recording_is_understood_and_can_be_written_again(name, samples):
    unknown, count = set(), 0
    for way, sessions in recorded(samples / "wire" / name).items():
        kinds = m.FROM_SERVER if way.startswith("S->") else m.FROM_CLIENT
        for element in (element for session in sessions for element in Reader().feed(session)):
            if message := codec.decode(element, kinds):
                assert Reader().feed(b"<SESSION>" + codec.encode(message))[0].tag == element.tag
                assert facts(codec._element(message)) == facts(element)
                count += 1
            else:
                unknown.add(element.tag)
    assert unknown <= {"BOGUS", "TLS_START"}
    assert count > 70


def facts(element):
    return element.tag, element.attributes, element.text.strip(), [*map(facts, element.children)]


def test_a_recorded_table_is_followed_from_launch_to_deletion(samples):
    [session] = recorded(samples / "wire" / "ggzd-tables-libggzcore.txt")["S->A"]
    client = Client()
    client.enter(1)
    seen = [
        [seat.player for table in client.directory.tables.values() for seat in table.seats]
        for message in client.receive_data(session)
        if isinstance(message, m.Update) and message.type == "table"
    ]
    assert seen == [["", ""], ["Bob", ""], ["", ""], ["", ""], []]
    assert client.ended
