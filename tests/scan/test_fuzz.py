"""However a file is damaged, a scan gives a logic file that reads back, or an error that names the file."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge.logic import files
from apbridge.logic.formats import Format
from apbridge.scan.request import ScanError
from apbridge.wads.lumps import WadError
from tests.scan import cases
from tests.scan.maps import maps
from tests.wads.build import wad

WORDS = [
    '"',
    "{",
    "}",
    "=",
    ";",
    ",",
    ":",
    "\\",
    "/*",
    "//",
    "#",
    "\n",
    "\0",
    "$",
    "$$",
    "[",
    "]",
    "²",
    "ß",
    "\x1c",
]
WORDS += [
    "0",
    "-1",
    "1e9",
    "1e999",
    "1e-320",
    "9" * 5000,
    "999999999999",
    "0x",
    "nan",
    "lookup",
    "map",
    "clear",
]
TEXTS = {
    "ZMAPINFO": cases.ZMAPINFO + cases.HUB + cases.SKILL_INFO,
    "MAPINFO": cases.OLD_MAPINFO,
    "UMAPINFO": cases.UMAPINFO,
    "DEHACKED": cases.DEHACKED + "[SPRITES]\n245 = CLIP\n",
    "GZAPRC": cases.GZAPRC + "prereqs { all: a b; map MAP01: c; }",
    "LANGUAGE": cases.LANGUAGE,
    "DECORATE": '#include "DECORATE"\nactor A : B replaces Clip 2011 { }',
}
BINARIES = {
    "classic": wad(*cases.SLOPES.lumps(format="hexen", nodes="classic")),
    "extended": wad(*cases.SKILLS.lumps(nodes="XNOD")),
    "none": wad(*cases.SLOPES.lumps(format="hexen")),
    "pk3": cases.CASES["rules"],
}


@st.composite
def garbled(draw, text):
    words = re.findall(r"\w+|\W", text)
    solid = [at for at, word in enumerate(words) if word != " "]
    for at in draw(st.lists(st.sampled_from(solid), min_size=1, max_size=4)):
        words[at] = draw(st.sampled_from(["", *WORDS]) | st.sampled_from(words))
    return "".join(words[: draw(st.none() | st.sampled_from(solid))])


@st.composite
def corrupted(draw, data):
    data = bytearray(data)
    for at in draw(st.lists(st.integers(0, len(data) - 1), min_size=1, max_size=6)):
        data[at] = draw(st.sampled_from([0, 1, 0x7F, 0x80, 0xFF]) | st.integers(0, 255))
    return bytes(data)


def holds_up(scanned, data):
    try:
        records = scanned(data, format=Format.NEXT).records
    except WadError as error:
        assert "some.wad" in str(error)
    except ScanError as error:
        assert re.search("nothing to randomize", str(error))
    else:
        assert list(files.parse(files.decode(files.format_records(records).encode()))) == records


@pytest.mark.parametrize("name", TEXTS)
@given(data=st.data())
def test_text_lumps(scanned, name, data):
    holds_up(scanned, [(name, data.draw(garbled(TEXTS[name]))), *PATCHED, *OTHERS])


PATCHED, OTHERS = cases.PATCHED.lumps(), maps("MAP02", "CASTLE")


@given(garbled(cases.SLOPES.text()))
def test_udmf(scanned, text):
    holds_up(scanned, [("MAP01", ""), ("TEXTMAP", text), ("ENDMAP", "")])


@pytest.mark.parametrize("name", BINARIES)
@given(data=st.data())
def test_containers_and_binary_maps(scanned, name, data):
    holds_up(scanned, data.draw(corrupted(BINARIES[name])))
