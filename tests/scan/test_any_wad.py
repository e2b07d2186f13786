"""Whatever a WAD holds, its scan passes `logic check`, or is told flags with which it does."""

import re
from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from apbridge.logic.check import errors_in
from apbridge.logic.formats import Format
from apbridge.scan.mending import count_as_big, mended, open_from_the_start
from apbridge.scan.request import ScanError
from apbridge.scan.verdict import obstacles
from apbridge.wads.remarks import Remarks
from tests.scan.maps import BLUE_CARD, CLIP, MEDIKIT, SERGEANT, SHOTGUN, Map, Room, Thing

NAMES = ("MAP01", "MAP02", "MAP03", "MAP07", "CAVE")
SECRET_TRIGGER, BLUE_SKULL, ARMOR, AUTOMAP = 9046, 40, 2019, 2026

things = st.builds(
    Thing,
    st.sampled_from(
        [BLUE_CARD, BLUE_SKULL, SHOTGUN, SERGEANT, ARMOR, AUTOMAP, MEDIKIT, CLIP, SECRET_TRIGGER]
    ),
    x=st.sampled_from([64, 65, 128, 192, 320]),
    y=st.sampled_from([64, 128, 192]),
    height=st.sampled_from([0, 0, 64]),
    skills=st.sampled_from([7, 7, 7, 1, 4]),
    tid=st.integers(0, 2),
)
levels = st.tuples(
    st.lists(things, max_size=14), st.sampled_from(NAMES), st.integers(1, 2), st.sampled_from(["A", "B"])
)


@given(st.dictionaries(st.sampled_from(NAMES), levels, min_size=1), st.sampled_from(Format))
def test_a_scan_can_be_packed_or_is_told_how(scanned, maps, format):
    info = "cluster 1 { hub }\n" + "".join(
        f'map {name} "{title}" {{ next = "{next}" cluster = {cluster} }}\n'
        for name, (_, next, cluster, title) in maps.items()
    )
    rooms = [Room(), Room(special=0x400)]
    lumps = [lump for name, (held, *_) in maps.items() for lump in Map(held, rooms).lumps(name, "hexen")]
    records = []
    with suppress(ScanError):
        records = mended(scanned([("ZMAPINFO", info), *lumps], format=format).records, Remarks())
    if not any(record.kind == "MAP" for record in records):
        return
    errors = errors_in(records)
    assert obstacles(records) == errors
    if errors and "unstable release" not in errors[0]:
        flags = dict(re.findall(r"--(big|open) (\w+(?:,\w+)*)", errors[0]))
        assert flags, errors
        count_as_big(records, flags["big"].split(",") if "big" in flags else ())
        open_from_the_start(records, flags["open"].split(",") if "open" in flags else ())
        assert errors_in(records) == []
    else:
        assert errors[1:] == []
