import orjson
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ipc import records, releases
from ipc.parser import LogParser
from tests.strategies import hostile_text, json_values

XON = (
    'AP-XON { "lump": "GZAPIPC", "size": 4096, "nick": "%s", "slot": "Marine", "seed": "07", "wad": "Moon" }'
)


def parse(*lines, nick="Player"):
    return list(
        LogParser(nick).receive_lines("".join(f"{line}\n" for line in lines).encode(errors="replace"))
    )


@pytest.mark.parametrize(
    ("line", "record"),
    [
        (XON % "Ann", records.Xon(4096, "Ann", "Marine", "07", "Moon")),
        ("AP-XOFF {}", records.Xoff()),
        ('AP-ACK { "id": "000001" }', records.Ack("000001")),
        ('AP-CHECK { "id": 7, "name": "x" }', records.Check(7, 'AP-CHECK { "id": 7, "name": "x" }')),
        ('AP-CHAT { "msg": "!hint Gun" }', records.Chat("!hint Gun")),
        ('AP-STATUS { "victory": true }', records.Status(True)),
        ('AP-DEATH { "reason": "fell" }', records.Death("fell")),
        ("AP-DEATH {}", records.Death("")),
        ('AP-KEY { "tag": "Red" }', records.Tuning("KEY", 'AP-KEY { "tag": "Red" }')),
        ('AP-SCAN { "flags": [] }', records.Scanned("SCAN", {"flags": []})),
        ("Player: hello: you", records.Chat("hello: you")),
        ("[AP]Player: hello", records.Echo()),
    ],
)
@pytest.mark.parametrize("form", ["%s", "%s\r", "\ufeff%s", "\0\0%s"])
def test_each_record_is_read_however_the_line_was_saved(line, record, form):
    assert parse(form % line) == [record]


@pytest.mark.parametrize(
    "line", ["Other: hi", "Other [1]: hi", "AP-FUTURE {}", "Playerhi", "x AP-CHECK is odd"]
)
def test_other_lines_are_not_records(line):
    assert parse(line) == []


@pytest.mark.parametrize(
    ("line", "record"),
    [
        (' AP-STATUS { "victory": true }', records.Glued("STATUS")),
        ('x\rAP-CHECK { "id": 1 }', records.Glued("CHECK")),
        ('You got a level! AP-CHECK { "id": 1 }', records.Glued("CHECK")),
        ('[AP]Caddy: AP-CHECK { "id": 1 }', records.Echo()),
        ('Level up![AP]Caddy: AP-CHECK { "id": 1 }', None),
        ('Level up!DeathLink triggered by Caddy: AP-CHECK { "id": 1 }', None),
    ],
)
def test_a_record_after_other_text_is_never_obeyed(line, record):
    assert parse(line) == [record] * bool(record)


@pytest.mark.parametrize("number", ["", " [0]", " [63]"])
def test_chat_of_both_engines_follows_a_change_of_nick(number):
    lines = f"Player{number}: a: b\nPlayer is now known as Kim\nPlayer{number}: c\nKim{number}: d"
    assert parse(lines) == [records.Chat("a: b"), records.Renamed("Kim"), records.Chat("d")]


@pytest.mark.parametrize(
    "line",
    [
        "AP-CHECK nonsense",
        'AP-CHECK { "id": "7" }',
        'AP-CHECK { "id": 12',
        'AP-STATUS { "victory": "yes" }',
        'AP-ACK { "id": 5 }',
        'AP-ACK { "id": "a\\u0017b" }',
        'AP-XON { "size": 4096 }',
        "AP-CHAT [1]",
    ],
)
def test_odd_record_is_reported_and_the_next_one_is_read(line):
    odd, after = parse(line, "AP-XOFF {}")
    assert isinstance(odd, records.Malformed) and after == records.Xoff()


def test_check_with_a_stray_quote_counts_and_is_mended_for_the_tuning_file():
    (check,) = parse('AP-CHECK { "id": 9, "name": "MAP01 - 6" nails", "pos": ["MAP01",1,2,3] }')
    assert check.id == 9
    assert orjson.loads(check.tuning_line.partition(" ")[2])["name"] == 'MAP01 - 6" nails'


def test_check_that_is_not_utf8_counts():
    (check,) = LogParser().receive_lines(b'AP-CHECK { "id": 9, "name": "\xff\xfe" }\n')
    assert check.id == 9


@pytest.mark.parametrize("nick", ['A "B"', "A\\tB", "A\\", "Zoë"])
def test_nick_is_taken_as_the_mod_wrote_it(nick):
    xon, chat = parse(XON % nick, f"{nick}: hi", nick="")
    assert (xon.nick, chat) == (nick, records.Chat("hi"))


@pytest.mark.parametrize("nick", ["[AP]Caddy", "DeathLink triggered by Caddy"])
def test_no_nick_turns_an_echo_into_chat(nick):
    assert records.Chat("!release") not in parse(f"{nick}: !release", nick=nick)


def test_map_record_may_span_lines():
    lines = ("AP-MAP {", '"map": "MAP01",', '"info": { "sky": 1 }', "}")
    assert parse(*lines) == [records.Scanned("MAP", {"map": "MAP01", "info": {"sky": 1}})]


def test_unfinished_map_record_does_not_swallow_a_check():
    assert parse("AP-MAP {", 'AP-CHECK { "id": 3 }')[0].id == 3


@pytest.mark.parametrize(
    ("banner", "game", "peeks_by_id"),
    [
        ("gzArchipelago client library version gzap-0.6.5-14-g8362d15", "gzDoom", False),
        ("gzArchipelago client library version gzap-0.7.0", "GZDoom (W)", False),
        ("gzArchipelago client library version gzap-0.7.0-20-g9a908d7", "GZDoom (W)", True),
        ("UZArchipelago client library version gzap-0.8.4-3-g44df98a", "UZDoom (W)", True),
        ("NewArchipelago client library version who knows", "UZDoom (W)", True),
    ],
)
def test_banner_tells_the_release(banner, game, peeks_by_id):
    ((release,),) = [(record.release,) for record in parse(f"Loading {banner}")]
    assert (releases.game_names("W", release)[0], release.peeks_by_id) == (game, peeks_by_id)


_KINDS = st.sampled_from(["XON", "ACK", "CHECK", "CHAT", "STATUS", "DEATH", "KEY", "MAP"])
_NAMES = st.sampled_from(["id", "size", "nick", "slot", "seed", "wad", "msg", "victory", "reason"])


@given(_KINDS, hostile_text | st.dictionaries(_NAMES, json_values).map(lambda d: str(d).replace("'", '"')))
def test_no_line_hides_the_check_after_it(kind, body):
    assert parse(f"AP-{kind} {body}", 'AP-CHECK { "id": 5 }')[-1].id == 5
