import re
from dataclasses import fields, replace
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.adapters.biller import messages as m
from apbridge.adapters.biller.codec import (
    MalformedError,
    decode_from_biller,
    decode_from_zone,
    dialect_of,
    encode,
    to_unicode,
)

OLD, NEW = m.Dialect.OLD, m.Dialect.NEW
PIXELS = bytes(range(96))

FROM_ZONE = {
    "SETIDS:1:2:3": m.SetIds(1, 2, 3),
    "CONNECT:1:asss 1.0.5:A Zone:SSCX:p:w": m.Connect("1", "asss 1.0.5", "A Zone", "SSCX", "p:w"),
    "PLOGIN:0:1:Ann:pw:10.0.0.1:-7:": m.Login(0, True, "Ann", "pw", "10.0.0.1", -7, b""),
    "PLOGIN:2:0:Ann:a:b:10.0.0.1:7:" + "ab" * 64: m.Login(
        2, False, "Ann", "a:b", "10.0.0.1", 7, b"\xab" * 64
    ),
    "BNR:3:" + PIXELS.hex(): m.Banner(3, PIXELS),
    "PLEAVE:3": m.Departure(3),
    "CHAT:3:ap:7:a: b": m.ChatSent(3, "ap", 7, "a: b"),
    "RMT:3:Bob:0:hi": m.PrivateSent(3, "Bob", 0, "hi"),
    "RMTSQD:3:Marines:0:hi": m.SquadSent(3, "Marines", 0, "hi"),
    "CMD:3:chat:": m.Command(3, "chat", ""),
    "LOG::M <net> odd: packet": m.LogEntry(None, "M <net> odd: packet"),
    "LOG:0:odd": m.LogEntry(0, "odd"),
    "PENTERARENA:3": m.ArenaEntry(3),
    "REGDATA:3:00ff": m.Registration(3, b"\0\xff"),
    "PING": m.Ping(),
}
FROM_BILLER = {
    "POK:3:hi:Ann:Marines:7:60:1-2-1999 6:13:35": m.LoginAccepted(
        3, "hi", "Ann", "Marines", 7, 60, "1-2-1999 6:13:35"
    ),
    "BNR:3:" + PIXELS.hex(): m.Banner(3, PIXELS),
    "CHATTXT:sscx:player:0:hello": m.ChatText("sscx", "player", 0, "hello"),
    "CHAT:22:3": m.ChatDelivery(22, 3),
    "RMT:3:Bob:1:a:b": m.PrivateDelivery(3, "Bob", 1, "a:b"),
    "RMTSQD:Marines:Bob:0:hi": m.SquadDelivery("Marines", "Bob", 0, "hi"),
    "MSG:3:0:hi": m.PlayerMessage(3, 0, "hi"),
    "STAFFMSG::0:hi": m.StaffMessage("", 0, "hi"),
    "BROADCAST:Bob:0:hi": m.Broadcast("Bob", 0, "hi"),
    "PKICK:3:bye": m.Kick(3, "bye"),
    "WANTREG:3": m.RegistrationWanted(3),
    "SCORERESET": m.ScoreReset(),
    "PING": m.Ping(),
}
BY_DIALECT = [
    (OLD, "CONNECTOK:mine 0.29", m.ConnectAccepted("mine 0.29", "")),
    (NEW, "CONNECTOK:mine 0.29:NET", m.ConnectAccepted("mine 0.29", "NET")),
    (OLD, "CONNECTBAD:mine:bad: password", m.ConnectRefused("mine", "", "bad: password")),
    (NEW, "CONNECTBAD:mine:NET:bad: password", m.ConnectRefused("mine", "NET", "bad: password")),
    (OLD, "PBAD:3:1:no", m.LoginRefused(3, False, "1:no")),
    (NEW, "PBAD:3:1:no", m.LoginRefused(3, True, "no")),
    (OLD, "PBAD:3:CODE1", m.LoginRefused(3, True, "")),
    *((dialect, line, message) for dialect in m.Dialect for line, message in FROM_BILLER.items()),
]


def messages(union, inner, last):
    values = {
        int: st.integers(-(2**31), 2**31),
        int | None: st.none() | st.integers(0, 999),
        bool: st.booleans(),
        bytes: st.binary(min_size=96, max_size=96),
    }

    def of(kind):
        types = [field.type for field in fields(kind)]
        return st.builds(
            kind, *(values.get(each, last if n == len(types) else inner) for n, each in enumerate(types, 1))
        )

    return st.one_of([of(kind) for kind in get_args(union)])


INNER = st.text(st.characters(min_codepoint=32, max_codepoint=255, exclude_characters=":\x7f"), max_size=30)
LAST = st.lists(INNER, max_size=4).map(":".join)
HOSTILE = st.lists(st.sampled_from([":", "\r", "\n", "\0", "x" * 600, "☃", "POK", "0"])).map("".join)


def test_the_examples_cover_every_message():
    assert {type(each) for each in FROM_ZONE.values()} == set(get_args(m.FromZone))
    assert {type(each) for _, _, each in BY_DIALECT} == set(get_args(m.FromBiller))


@pytest.mark.parametrize(("line", "message"), FROM_ZONE.items())
def test_a_zones_message_has_its_documented_form(line, message):
    assert decode_from_zone(line.encode()) == message
    assert encode(message, OLD) == encode(message, NEW) == line.encode() + b"\n"


@pytest.mark.parametrize(("dialect", "line", "message"), BY_DIALECT)
def test_a_billers_message_has_the_form_of_its_dialect(dialect, line, message):
    assert decode_from_biller(line.encode(), dialect) == message
    assert encode(message, dialect) == line.encode() + b"\n"


@given(messages(m.FromZone, INNER, LAST), st.sampled_from(m.Dialect))
def test_any_message_of_a_zone_comes_back_the_same(message, dialect):
    assert decode_from_zone(encode(message, dialect)[:-1]) == message


@given(messages(m.FromBiller, INNER, LAST), st.sampled_from(m.Dialect))
def test_any_message_of_a_biller_comes_back_the_same_less_what_its_dialect_lacks(message, dialect):
    expected = message
    if dialect is OLD and isinstance(message, m.ConnectAccepted | m.ConnectRefused):
        expected = replace(message, biller="")
    elif dialect is OLD and isinstance(message, m.LoginRefused) and message.name_is_free:
        expected = replace(message, reason="")
    assert decode_from_biller(encode(message, dialect)[:-1], dialect) == expected


@given(messages(m.FromBiller, HOSTILE, HOSTILE), st.sampled_from(m.Dialect))
def test_no_text_makes_a_second_line_a_long_line_or_a_shifted_field(message, dialect):
    line = encode(message, dialect)
    assert re.fullmatch(rb"[^\0\r\n]{1,1022}\n", line)
    decoded = decode_from_biller(line[:-1], dialect)
    assert type(decoded) is type(message)
    for field in fields(message):
        if field.type is int:
            assert getattr(decoded, field.name) == getattr(message, field.name)


@pytest.mark.parametrize("dialect", m.Dialect)
def test_a_refusal_cannot_read_as_the_code_with_which_asss_lets_a_player_in(dialect):
    assert encode(m.LoginRefused(1, False, "CODE0"), dialect).endswith(b": CODE0\n")


@given(st.sampled_from([*FROM_ZONE, *(line for _, line, _ in BY_DIALECT)]), st.integers(0, 30), st.binary())
def test_a_damaged_line_is_a_message_or_unknown_or_malformed(line, length, tail):
    damaged = line.encode()[:length] + tail
    for decode, union in [
        (decode_from_zone, m.FromZone),
        (lambda x: decode_from_biller(x, NEW), m.FromBiller),
    ]:
        try:
            assert isinstance(decode(damaged), union | None)
        except MalformedError as error:
            assert re.match("[A-Z]+ (has|should)", str(error))


@pytest.mark.parametrize(
    "line", [b"PLEAVE", b"PLEAVE:1_0", b"BNR:1:00", b"PLOGIN:x:0:Ann:hunter2:1.1.1.1:0:"]
)
def test_a_malformed_line_is_named_and_not_quoted(line):
    with pytest.raises(MalformedError, match=line.split(b":")[0].decode()) as caught:
        decode_from_zone(line)
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    ("version", "dialect"), [("1", OLD), ("1.22", OLD), ("1.3", NEW), ("1.3.1", NEW), ("2", None), ("", None)]
)
def test_the_version_chooses_the_dialect(version, dialect):
    assert dialect_of(version) is dialect


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_players_text_is_read_in_either_encoding(encoding):
    assert to_unicode("café €5".encode(encoding).decode("latin-1")) == "café €5"


@pytest.mark.parametrize(("name", "dialect"), [("asss", NEW), ("asss-2003", OLD), ("asss-sius", NEW)])
def test_recorded_traffic_is_read_and_written_back(samples, name, dialect):
    text = (samples / "wire" / f"{name}.txt").read_text()
    lines = re.findall(r"(?m)^ *[\d.]+ (b?)\w*->\w+ +(.*)\\n$", text)
    other = []
    for from_biller, escaped in lines:
        line = escaped.encode().decode("unicode_escape").encode("latin-1")
        try:
            message = decode_from_biller(line, dialect) if from_biller else decode_from_zone(line)
        except MalformedError:
            message = None
        if message is None or encode(message, dialect) != line + b"\n":
            other.append((escaped, message))
    unreadable = [("CHAT:0:a:b:0:colon in channel", None), ("UNKNOWN:1", None)]
    assert len(lines) > 25
    assert other == {
        "asss": [
            ("CONNECTOK:script 0.1", m.ConnectAccepted("script 0.1", "")),
            ("PBAD:1:bad password", m.LoginRefused(1, False, "bad password")),
            *unreadable,
            ("CONNECTBAD:script:bad password", m.ConnectRefused("script", "", "bad password")),
        ],
        "asss-2003": unreadable,
        "asss-sius": [("PBAD:3:Password is too short.", m.LoginRefused(3, False, "Password is too short."))],
    }[name]  # fmt: skip
