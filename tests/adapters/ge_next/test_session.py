import itertools
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apbridge.adapters.ge_next import sections
from apbridge.adapters.ge_next.cockpit import Destroyed, Hail, Phase
from apbridge.adapters.ge_next.codec import Query
from apbridge.adapters.ge_next.keyboard import Command
from apbridge.adapters.ge_next.session import Answer, Session
from apbridge.adapters.ge_next.wording import Wording
from tests.adapters.fakes import cut
from tests.adapters.ge_next.rig import LOGIN, Flight
from tests.adapters.ge_next.standin import DEATH, SECTIONS
from tests.adapters.ge_next.test_codec import EXPECTED

SETUP = ["DATA ON apbridge", "DATA METADATA ON", "DATA NAV", "DATA SYS", "DATA SHIP"]
HOSTS = [{}, {"width": 79}, {"repeats_prompt": True}, {"doubles_markers": True}]
WELCOME = "Welcome aboard, Commander Kirk, the con is yours..."
LOSS = "Damage Control reports severe structural damage"
LEAK = re.compile(r"DATA|SEND|STOP|GE;MSG|[A-Z]\d?:\S.*\*")


def bytewise(data):
    return [data[place : place + 1] for place in range(len(data))]


def ask(flight, word):
    kind = sections.BY_WORD[word]
    flight.session.ask(Query(kind, "a" if kind is sections.ShipScan else ""), flight.now)
    flight.wait(1)
    return [answer.section for answer in flight.happened(Answer) if answer.asked][-1:]


def own_lines(flight):
    return [line for line in flight.bbs.lines if re.search("DATA|SEND", line)]


def flying(**options):
    """Aboard and paired, with the record of that cleared."""
    flight = Flight(**options).board()
    flight.bbs.lines.clear()
    return flight


@given(st.binary(), st.lists(st.integers(0)))
def test_away_from_the_game_any_output_passes_unchanged(data, places):
    session, data = Session(Wording(), "", 15), data + b"\xff\xf0  {{GE;MSG;5;END}}\r\n>\x1b[0m."
    for piece in cut(data, places):
        session.receive_from_bbs(piece, 0)
    session.advance(60)
    assert (session.terminal.data_to_send(), session.data_for_bbs()) == (data, b"")


@given(st.binary().filter(lambda data: b"/" not in data), st.lists(st.integers(0)))
def test_any_keys_pass_unchanged(data, places):
    session, data = Session(Wording(), "", 15), data + b"\xff\xf0  \r/apex\r\0/P Bob hi\r\nsay /ap x\r"
    for piece in cut(data, places):
        assert session.receive_from_terminal(piece, 0) == []
    assert session.data_for_bbs() == data


@pytest.mark.parametrize("pieces", [lambda data: [data], bytewise])
@pytest.mark.parametrize("host", HOSTS)
def test_it_pairs_and_reads_every_section_out_of_sight(host, pieces):
    flight = Flight(pieces=pieces, **host).board()
    assert flight.bbs.lines == [*LOGIN, *SETUP] and flight.bbs.metadata
    for word in SECTIONS:
        assert ask(flight, word) == [EXPECTED[word]]
    assert flight.screen[-2:] == [WELCOME, ">"]


@pytest.mark.parametrize("host", HOSTS)
@pytest.mark.parametrize("framed", [True, False])
@pytest.mark.parametrize("place", range(len("DATA ORD\r")))
def test_a_message_may_land_anywhere_in_the_echo_and_between_records(host, framed, place):
    flight, count = flying(pieces=bytewise, **host), itertools.count()

    def interrupt():
        flight.bbs.message("NOTE: a cyborg nears.", kind=2 if framed else None)

    flight.after_each_byte = lambda: next(count) == place and interrupt()
    flight.bbs.between_records = interrupt
    assert ask(flight, "ORD") == [EXPECTED["ORD"]]
    screen = flight.screen[flight.screen.index(WELCOME) + 1 :]
    assert [line.lstrip(">") for line in screen] == ["***", "NOTE: a cyborg nears."] * 8 + [""]


def test_unknown_records_are_hidden_and_ignored():
    flight = flying()
    flight.bbs.sections["NAV"] = ["FUEL2:9,9", SECTIONS["NAV"][0] + ",new", "SCANM:1,2"]
    assert ask(flight, "NAV") == [EXPECTED["NAV"]] and flight.screen[-2:] == [WELCOME, ">"]


@pytest.mark.parametrize("text", ["NAV:1,1,1,1,1,1,1*", "STOP:NAV*", "[ERROR] Invalid command"])
def test_a_beacon_cannot_forge_an_answer(text):
    flight = flying()
    flight.session.ask(Query(sections.Navigation), flight.now)
    flight.wait(0.5, stalled=True)
    flight.bbs.message("A beacon says:", text, kind=4)
    flight.wait(1)
    assert flight.happened(Answer)[-1] == Answer(EXPECTED["NAV"], True) and text in flight.screen


@pytest.mark.parametrize("frontend", ["COOLBBS", "OFF"])
def test_a_refused_pairing_is_explained_once_and_not_tried_again(frontend):
    flight = Flight(frontend=frontend, code="coolbbs").board()
    flight.wait(60)
    assert own_lines(flight) == ["DATA ON coolbbs"]
    assert "\n".join(flight.screen).count("[ap] Pairing failed ([ERROR] Invalid command") == 1
    assert b"coolbbs" not in flight.shown


def test_a_refusal_without_a_stop_is_reported_and_the_next_question_works():
    flight = flying(frontend="COOLBBS", code="COOLBBS")
    del flight.bbs.sections["UPG"]
    assert ask(flight, "UPG") == []
    assert "[ap] The game did not give UPG: [ERROR] Invalid command, try again." in flight.screen
    assert ask(flight, "CAP") == [EXPECTED["CAP"]]


def test_a_silent_game_gets_one_command_and_no_more():
    flight = flying()
    flight.wait(120, stalled=True)
    assert flight.upstream == b"DATA NAV\r"


def test_only_passive_sections_are_polled_and_only_if_wanted():
    flight, quiet = flying(), flying(poll_seconds=0)
    flight.wait(60)
    quiet.wait(60)
    assert (flight.bbs.lines, flight.bbs.scanned, quiet.bbs.lines) == (SETUP[2:] * 4, [], [])


def test_nothing_is_typed_into_a_half_typed_line():
    flight = flying()
    flight.press("rep")
    flight.wait(20, stalled=True)  # No echo shows yet that the line is in use.
    flight.wait(20)
    flight.bbs.hail("Khan", "hello")
    flight.wait(20)
    flight.enter("ort")
    flight.wait(3)
    assert flight.bbs.lines == ["report", *SETUP[2:]]


def test_polling_goes_on_after_a_message_though_the_prompt_is_not_repeated():
    flight = flying()
    flight.bbs.hail("Khan", "hello")
    flight.wait(15)
    assert flight.bbs.lines == SETUP[2:]


@pytest.mark.parametrize("command", ["admin", "ADM", "  administer 1", "adx\bmin"])
def test_nothing_is_typed_in_a_dialogue(command):
    flight = flying()
    for line in (command, "y", "Vulcan", "4", "Genesis"):
        flight.enter(line)
        flight.session.hail("all", "news", flight.now)
        flight.bbs.hail("Khan", "Returning to command mode...")
        assert ask(flight, "NAV") == []
        flight.wait(20)
    assert (own_lines(flight), flight.bbs.planet) == ([], "Genesis")
    flight.enter("x")
    assert ask(flight, "NAV") == [EXPECTED["NAV"]] and not flight.bbs.objections


@pytest.mark.parametrize(
    ("keys", "read_at_first", "stall"),
    [
        ("admin\rn\radmin\ry\r", "admin\rn\r", 60),
        ("admin\rn\radmin\rn\radmin\ry\r", "admin\rn\radmin\rn\r", 60),
        ("x\rp\radmin\ry\r", "x\rp\r", 2),
        ("report\rx\r", "report\r", 60),
    ],
)
def test_a_prompt_is_not_idle_while_lines_typed_ahead_wait_behind_it(keys, read_at_first, stall):
    flight = flying(poll_seconds=3)
    flight.press(keys)
    flight.carry(len(read_at_first))
    flight.wait(stall, stalled=True)
    flight.wait(20)
    assert own_lines(flight) == []


def test_the_player_can_say_that_this_is_the_flight_prompt():
    flight = flying()
    flight.enter("admin", "y", "Admiral's Rest", "x")
    assert ask(flight, "NAV") == [] and "/ap resume" in flight.screen[-2]
    flight.session.resume()
    flight.wait(1)
    assert ask(flight, "NAV") == [EXPECTED["NAV"]]


def test_leaving_stops_it_and_boarding_again_pairs_again():
    flight = flying()
    flight.bbs.in_combat = True
    flight.enter("x")
    assert ask(flight, "NAV") == [EXPECTED["NAV"]]
    flight.bbs.in_combat = False
    flight.enter("x")
    flight.wait(60)
    assert flight.session.cockpit.phase is Phase.ASHORE
    flight.enter("p")
    flight.wait(3)
    assert flight.bbs.lines == ["x", "DATA NAV", "x", "p", *SETUP]


@pytest.mark.parametrize("host", HOSTS)
def test_destruction_is_noticed_once_and_silences_it_until_the_next_ship(host):
    flight = flying(pieces=bytewise, **host)
    flight.bbs.hail("Khan", "From hell's heart")
    flight.bbs.destroy()
    flight.wait(60)
    assert (flight.happened(Destroyed), flight.bbs.lines) == ([Destroyed()], [])
    flight.enter("", "p")
    flight.wait(3)
    assert (flight.happened(Destroyed), own_lines(flight)) == ([Destroyed()], SETUP)


@pytest.mark.parametrize("host", HOSTS)
@pytest.mark.parametrize(
    "text",
    [
        LOSS,
        "{{GE;MSG;5;END}}*** STOP:NAV*",
        f"{'a' * 74} > {'b' * 75}*** {LOSS}",
        f"{'a' * 74} > {'{{GE;MSG;5;END}}':b<75}*** {LOSS} {'c' * 70}",
    ],
)
def test_no_hail_passes_for_the_loss_of_the_ship(host, text):
    flight = flying(**host)
    flight.bbs.hail("Khan", text)
    flight.bbs.message("WARNING! WARNING! WARNING!", "Spock's ship was destroyed by Khan!")
    flight.wait(1)
    assert flight.happened(Destroyed) == [] and flight.session.cockpit.phase is Phase.FLYING
    assert host.get("width") or f"< {text} >" in flight.screen


def test_no_wrapped_hail_passes_for_the_end_of_a_dialogue():
    flight = flying(width=79)
    flight.enter("admin", "y")
    flight.bbs.hail("Khan", f"{'a' * 74} > {'>':b<75}*** Returning to command mode... {'>':c<75}***")
    flight.wait(1)
    assert "Returning to command mode..." in flight.screen
    assert flight.session.cockpit.phase is Phase.DIALOGUE


@pytest.mark.parametrize("host", HOSTS)
def test_hails_are_read_whole_and_the_players_own_once_sent(host):
    flight, long = flying(pieces=bytewise, **host), "word " * 30 + "é"
    flight.bbs.hail("Jean Luc", long)
    flight.bbs.hail("Khan", "a > b", "Team")
    flight.wait(0.1)
    flight.enter("> my own", "send encoded hush", "send freq")
    assert flight.happened(Hail) == [
        Hail("all", "Jean Luc", long),
        Hail("team", "Khan", "a > b"),
        Hail("all", "Kirk", "my own"),
        Hail("encoded", "Kirk", "hush"),
    ]
    assert not any("GE;MSG" in line for line in flight.screen)


def test_relayed_hails_are_paced_hidden_and_never_a_second_command():
    flight = flying()
    flight.session.hail("all", "né\rdestruct\b {{GE;MSG;5;END}} ***", flight.now)
    flight.session.hail("team", "x" * 300, flight.now)
    flight.wait(2)
    assert flight.bbs.hails == [("ALL", "ne destruct ((GE;MSG;5;END)) +++")]
    flight.wait(2)
    assert flight.bbs.hails[1:] == [("TEAM", "x" * 70)]
    assert flight.screen[-2:] == [WELCOME, ">"] and flight.happened(Hail) == []


@pytest.mark.parametrize(
    ("keys", "command"),
    [
        ("/ap who\r\n", "who"),
        ("/AP\r\0", ""),
        ("  /ap say caf\xc3\xa9\xc3\xa9\x7f\r", "say café"),
        ("/ax\bp who\r", "who"),
        ("oops\b\b\b\b/ap whx\bo\n", "who"),
    ],
)
def test_a_command_for_the_bridge_never_reaches_the_bbs(keys, command):
    flight = flying()
    for key in keys:
        flight.press(key)
        flight.wait(0.1)
    flight.enter("report")
    assert [each.text for each in flight.happened(Command)] == [command]
    assert flight.bbs.lines == ["report"]


def test_news_appears_at_once_and_what_was_being_typed_is_drawn_again():
    flight = Flight()
    flight.press("Ki")
    flight.wait(0.1)
    flight.session.terminal.note("early\x1b[2J\xff\n***")
    flight.wait(0.1)
    assert flight.screen[-3:] == ["[ap] early [2Jy", "[ap]   ***", "Username: Ki"]
    flight.board()
    for keys in ("rep", "\b\b\b/ap sh"):
        flight.press(keys)
        flight.wait(0.1)
        flight.session.terminal.note("news")
        flight.wait(0.1)
        assert flight.screen[-2:] == ["[ap] news", ">" + keys.strip("\b")]


@pytest.mark.parametrize(
    ("keys", "note", "after"), [("/ap w", "", ["/ap w"]), ("", "news", ["[ap] news", ""])]
)
def test_nothing_overwrites_a_line_whose_line_feed_is_still_to_come(keys, note, after):
    flight = flying()
    flight.bbs.output += b"***\r\nTorpedo!\r"
    flight.wait(0.1)
    flight.press(keys)
    flight.session.terminal.note(note)
    flight.advance()
    flight.bbs.output += b"\n"
    flight.wait(0.1)
    assert flight.screen[-1 - len(after) :] == ["Torpedo!", *after]


def test_a_sysops_wording_can_be_set():
    flight = flying(wording={"destroyed": "Boom"})
    flight.bbs.message(*DEATH)
    flight.wait(1)
    assert flight.happened(Destroyed) == []
    flight.bbs.message("Boom!")
    flight.wait(1)
    assert flight.happened(Destroyed) == [Destroyed()]


STEPS = st.one_of(
    st.tuples(st.just("type"), st.sampled_from(["admin", "y", "n", "x", "4", "p", "report", "", "/ap who"])),
    st.tuples(st.just("half"), st.sampled_from(["re", "/a", "ad"])),
    st.tuples(st.just("wait"), st.sampled_from([0.1, 0.4, 4])),
    st.tuples(st.just("carry"), st.integers(1, 12)),
    st.tuples(st.sampled_from(["hail", "message", "relay", "ask", "heartbeat"]), st.none()),
)


@settings(max_examples=settings().max_examples * 2)
@given(st.sampled_from(HOSTS), st.lists(STEPS, min_size=10, max_size=40), st.lists(st.integers(0, 500)))
def test_whatever_happens_it_harms_nothing_shows_nothing_of_its_own_and_hides_no_message(host, steps, places):
    flight = flying(poll_seconds=3, pieces=lambda data: filter(None, cut(data, places)), **host)
    bbs, messages, hails = flight.bbs, [], []
    for number, (step, value) in enumerate(steps):
        if step in ("type", "half"):
            flight.press(value + "\r" * (step == "type"))
        elif step == "wait":
            flight.wait(value)
        elif step == "carry":
            flight.carry(value)
        elif step == "relay":
            flight.session.hail("all", "[ap] QUEST: hi", flight.now)
        elif step == "ask":
            flight.session.ask(Query(sections.Inventory), flight.now)
            flight.wait(0.4, stalled=not flight.upstream)
        elif step == "heartbeat":
            bbs.output += b"\xff\xf1"
        elif step == "hail" and bbs.aboard:
            bbs.hail("Khan", f"hail {number}")
            hails.append(f"hail {number}")
        elif step == "message" and bbs.aboard:
            bbs.message(f"Message {number}.")
            messages.append(f"Message {number}.")
    flight.wait(2)
    assert bbs.objections == [] and bbs.scanned == []
    assert [line for line in flight.screen if LEAK.search(line)] == []
    # A line that a note interrupts is drawn again.
    assert list(dict.fromkeys(re.findall(r"(?m)^Message \d+\.$", "\n".join(flight.screen)))) == messages
    assert [hail.text for hail in flight.happened(Hail)] == hails
    assert all(each.section == EXPECTED[each.section.word] for each in flight.happened(Answer) if each.asked)
