from dataclasses import fields
from enum import Enum
from typing import get_args, get_origin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.adapters.ge_next import codec, sections, views
from apbridge.adapters.ge_next import records as r
from apbridge.adapters.ge_next.codec import Query, assemble, decode_record
from tests.adapters.ge_next.standin import SECTIONS

EXPECTED = {
    "USER": sections.User(r.Commander("Kirk", "Red, White", 2, 31, 4, 3), r.Wealth(4000000000, 125000, 9800)),
    "MSG": sections.Messages(
        r.MessageFilters(
            cyborgs=r.CyborgMessages.BATTLE_AND_APPROACH,
            distress=r.Display.ON,
            beacons=r.Display.OFF,
            hails=r.Display.ON,
            entries=r.EntryMessages.OFF,
            ships=r.Display.ON,
        )
    ),
    "CAP": sections.ShipClass(r.Capabilities(3, 2, True, False, True, True, False, 2500, 12, 150000)),
    "SHIP": sections.Ship(r.Identity("Why? 100%: *", "Light Cruiser", 2, 17, 1, 0)),
    "INV": sections.Inventory(r.Hold(*range(0, 1400, 100)), r.Cargo(weight=420, capacity=5000)),
    "UPG": sections.Refit(
        r.Upgrades(r.Upgrade.ENHANCED_SCANNERS | r.Upgrade.TRANSPONDER_CONTROL, r.Transponder.HIGH)
    ),
    "NAV": sections.Navigation(r.Course(360, 2500, 3, -1, 4410, 905, 1)),
    "ORD": sections.Ordnance(
        incoming_torpedoes=(r.IncomingTorpedo("Cyborg 7", True, 900), r.IncomingTorpedo("", False, None)),
        incoming_missiles=(),
        outgoing_torpedoes=(),
        outgoing_missiles=(r.OutgoingMissile("Khan", False, 12000),),
        decoys=r.Decoys(2),
        mines=(r.LaidMine(3, -1, 40, None, None),),
    ),
    "SYS": sections.Systems(
        r.Hull("very light", 48000),
        r.Defences(4, r.Shields.UP, 87, 3, r.Phasers.CHARGING, r.Cloak.NONE),
        r.Repairs(0, -1, 0, 0, 45, 0, 0, -2, 0, 0, -3),
        r.Engines(r.Warp.DAMAGED, 6, 0),
    ),
    "SCAN": sections.RangeScan(
        None,
        r.ScanOrigin(150000, 3, -1),
        (
            r.MovingContact("A", r.Marker.LOCKED, r.Pilot.USER, "Khan (Botany Bay)", 5200, -45, 170, 4.5),
            r.MovingContact(None, r.Marker.NORMAL, None, "Cy?o?g", None, None, None, None),
        ),
        (),
    ),
    "SECTOR": sections.Sector(
        r.Place(3, -1, False),
        (r.SectorObject(1, r.Body.PLANET, 300, 12, True), r.SectorObject(None, None, None, None, False)),
        (),
        (r.SectorMine(700, -90),),
    ),
    "SHIPSCAN": sections.ShipScan(
        None,
        r.Target(
            *("Botany Bay", "Heavy Battle Cruiser", "++", "Khan", "The Augmented Few"),
            *(-45, 170, 5200, 215, (3, -1), 4.5, 9, 2, 40, 6),
        ),
        r.TargetDefences("moderate", None, None, None, None),
        None,
    ),
}
NUMBERS = st.integers(-(2**31), 2**32)
NAMES = st.text("%,*\r\n:? {}2CAé", max_size=12)


def values(wanted, may_be_unknown):
    if not may_be_unknown:
        return NAMES
    if get_origin(wanted) is tuple:
        return st.none() | st.tuples(NUMBERS, NUMBERS)
    if issubclass(wanted, Enum):
        return st.none() | st.sampled_from(wanted)
    known = {int: NUMBERS, bool: st.booleans(), float: NUMBERS.map(lambda n: n / 100), str: st.just("a, b")}
    return st.none() | known[wanted]


def records(kind):
    if issubclass(kind, r.ScanFailure):
        return st.builds(kind, st.sampled_from(r.Obstacle))
    return st.builds(kind, *(values(*each) for each in codec.field_types(kind)))


def whole_sections(kind):
    def part(field):
        record = records(get_args(field.type)[0])
        if field.name == "failure":
            return st.none()
        return (
            st.lists(record, max_size=3).map(tuple) if get_origin(field.type) is tuple else st.none() | record
        )

    return st.builds(kind, *map(part, fields(kind)))


def read(kind, lines):
    return assemble(kind, filter(None, map(decode_record, lines)))


@pytest.mark.parametrize("word", SECTIONS)
def test_each_section_becomes_a_typed_value(word):
    assert read(sections.BY_WORD[word], [f"{line}*" for line in SECTIONS[word]]) == EXPECTED[word]


@pytest.mark.parametrize(
    ("text", "record"),
    [
        ("ON:COOLBBS,ge-next,0.3.1b,16-bit*", r.Paired("COOLBBS", "ge-next", "0.3.1b", "16-bit")),
        ("METADATA:OFF*", r.Metadata(r.Switch.OFF)),
        ("STOP:SCAN*", r.Stop("SCAN")),
        ("SCAN:NEBULA*", r.ScanFailure(r.Obstacle.NEBULA)),
        *((f"SHIPSCAN:{each.value}*", r.ShipScanFailure(each)) for each in r.Obstacle),
        ("SHIPSCAN3:1,0,0,0,0,0,0,0,0,0,1*", r.TargetDamage(True, *[False] * 9, True)),
        ("SECTORS:B,2,1,Droid,40,-3*", r.Contact("B", r.Marker.DISTRESS, r.Pilot.DROID, "Droid", 40, -3)),
        ("SCANM:40,-3*", r.Mine(40, -3)),
        ("ORD2:destroyed,0,5*", r.IncomingMissile("destroyed", False, 5)),
        ("ORD3:%252C%0D%0A,1,5*", r.OutgoingTorpedo("%2C\r\n", True, 5)),
        ("INV:" + "".join(f"I{item}:0," for item in range(14)) + "*", r.Hold(*[0] * 14)),
    ],
)
def test_a_record_has_its_documented_form(text, record):
    assert (decode_record(text), codec.encode_record(record)) == (record, text)


@pytest.mark.parametrize(
    ("text", "record"),
    [
        ("FUEL:1,2*", None),
        ("INV2:1,2,3,more*", r.Cargo(1, 2)),
        ("INV2:1*", r.Cargo(1, None)),
        ("INV:I14:9,I12:5,*", r.Hold(*[None] * 12, 5, None)),
        ("UPG:257,9*", r.Upgrades(r.Upgrade(257), None)),
        ("INV2:1_0,0x10*", r.Cargo(None, None)),
    ],
)
def test_what_a_later_game_may_add_is_ignored(text, record):
    assert decode_record(text) == record


@given(st.one_of([whole_sections(kind) for kind in sections.BY_WORD.values()]))
def test_any_section_comes_back_the_same_and_can_be_shown(section):
    lines = list(codec.encode_section(section))
    assert lines[-1] == f"STOP:{section.word}*"
    assert all(line.index("*") == len(line) - 1 and not set(line) & set("\r\n") for line in lines)
    assert read(type(section), lines) == section
    assert all(views.section_lines(section)) and "None" not in "".join(
        views.summary({type(section): section})
    )


@given(st.sampled_from(list(codec.KINDS)), st.text("0123456789-?.,:% \nIAN²", max_size=60))
def test_any_body_is_read_as_its_kind_of_record(identifier, body):
    record = decode_record(f"{identifier}:{body}*")
    assert isinstance(record, codec.KINDS[identifier] | r.ScanFailure) if body else record is None


@pytest.mark.parametrize("kind", sections.BY_WORD.values())
def test_a_query_comes_back_the_same(kind):
    query = Query(kind, "Ab1" if kind in sections.WITH_ARGUMENT else "")
    assert codec.decode_query(codec.encode_query(query)) == query


@pytest.mark.parametrize("target", ["", "a b", "a\rdestruct", "é"])
def test_a_target_is_one_plain_word(target):
    with pytest.raises(ValueError, match="one word"):
        Query(sections.ShipScan, target)


@pytest.mark.parametrize(
    ("section", "line"),
    [
        (EXPECTED["SYS"], "Repairs: helm damaged, torpedoes in 45 s, jammer queued, mine under maintenance"),
        (EXPECTED["NAV"], "Course: sector 3 -1, warp 2.50 in hyperspace, heading 360, at 4410 905"),
        (EXPECTED["UPG"], "Upgrades: installed enhanced scanners + transponder control, transponder high"),
        (EXPECTED["SCAN"], "Ships: ? Cy?o?g, pilot ?, distance ?, bearing ?, heading ?, warp ?"),
        (EXPECTED["SCAN"], "Mines: none"),
        (read(sections.RangeScan, ["SCAN:NEBULA*"]), "No scan: a nebula is in the way."),
        (
            read(sections.Navigation, ["NAV:0,0,1,2,3,4,13*"]),
            "Course: sector 1 2, orbiting planet 3, heading 0, at 3 4",
        ),
    ],
)
def test_a_section_reads_as_words(section, line):
    assert line in views.section_lines(section)
