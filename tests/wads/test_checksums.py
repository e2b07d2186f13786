import hashlib
import struct
import zipfile

import pytest

from apbridge.wads import archives
from apbridge.wads.checksums import map_checksums
from apbridge.wads.lumps import WadError
from tests.wads.build import wad, zipped

BINARY = [
    ("MAP01", b"marker"),
    ("THINGS", b"t"),
    ("LINEDEFS", b"l"),
    ("SIDEDEFS", b"i"),
    ("VERTEXES", b"v"),
    ("NODES", b"n"),
    ("SECTORS", b"s"),
    ("BLOCKMAP", b"b"),
]
TEXT = [("e1m1", b"marker"), ("TEXTMAP", b"text"), ("ZNODES", b"z"), ("BEHAVIOR", b"acs"), ("ENDMAP", b"")]


def md5(data):
    return hashlib.md5(data).hexdigest()


@pytest.fixture
def checksums(tmp_path):
    def of(data):
        (tmp_path / "some.file").write_bytes(data)
        return map_checksums(tmp_path / "some.file")

    return of


def test_each_format_hashes_the_lumps_that_the_engine_does(checksums):
    assert checksums(wad(*BINARY, *TEXT)) == {"MAP01": md5(b"markertlis"), "E1M1": md5(b"textacs")}
    assert checksums(wad(*BINARY, ("BEHAVIOR", b"acs"))) == {"MAP01": md5(b"markertlisacs")}


def test_of_two_maps_with_one_name_the_later_counts(checksums):
    assert checksums(wad(*BINARY, ("MAP01", b""), *BINARY[1:])) == {"MAP01": md5(b"tlis")}


@pytest.mark.parametrize("folder", ["", "My Mod/"])
@pytest.mark.parametrize(
    "method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
)
def test_a_map_in_a_pk3_is_named_by_its_file(checksums, folder, method):
    pk3 = zipped({f"{folder}Maps/Castle_Keep.WAD": wad(*BINARY)}, method)
    assert checksums(pk3) == {"CASTLE_KEEP": md5(b"markertlis")}


@pytest.mark.parametrize(
    "files",
    [
        {"A.WAD": wad(*BINARY), "extras/b.wad": wad(*TEXT), "__MACOSX/._A.WAD": b"junk"},
        {"game/a.wad": wad(*BINARY)},
        {"a.pk3": zipped({"maps/map01.wad": wad(*BINARY)})},
    ],
)
def test_a_download_is_read_without_unpacking_it(checksums, files):
    assert checksums(zipped({**files, "readme.txt": "Hello"})) == {"MAP01": md5(b"markertlis")}


def test_a_folder_reads_like_a_pk3(tmp_path):
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps" / "map07.wad").write_bytes(wad(*TEXT))
    assert map_checksums(tmp_path) == {"MAP07": md5(b"textacs")}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"hello", "is not a WAD"),
        (b"PWAD\0", "cut short"),
        (wad(*BINARY)[:-1], "its directory ends at byte"),
        (
            wad(*BINARY)[:-16] + struct.pack("<II8s", 5000, 1, b"BLOCKMAP"),
            "lump BLOCKMAP: it ends at byte 5,001",
        ),
        (wad(*BINARY[:3]), "MAP01, lump SIDEDEFS: is missing"),
        (wad(*TEXT[:-1]), "E1M1, lump ENDMAP: is missing"),
        (zipped({"a.wad": wad(*BINARY)})[:-30], "cut short or damaged"),
        (zipped({"maps/a.wad": wad()}), "lump maps/a.wad: holds no map"),
        (zipped({"a.pk3": zipped({"a.pk3": zipped({"a.pk3": zipped({})})})}), "archives deep"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_named_with_its_fault(checksums, data, message):
    with pytest.raises(WadError, match=rf"some\.file.*{message}"):
        checksums(data)


def test_the_limit_on_unpacking_covers_all_members_together(checksums, monkeypatch):
    monkeypatch.setattr(archives, "UNPACK_LIMIT", 1 << 20)
    big = wad(("PAD", bytes(600_000)))
    assert checksums(zipped({"a.wad": big})) == {}
    with pytest.raises(WadError, match=r"lump b\.wad: unpacks past the limit of 1 MiB"):
        checksums(zipped({"a.wad": big, "b.wad": big}))


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_member_that_understates_its_size_is_damaged(checksums, method):
    data = bytearray(zipped({"a.wad": wad(("PAD", bytes(100_000)))}, method))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 100)
    with pytest.raises(WadError, match=r"lump a\.wad: is cut short or damaged"):
        checksums(data)
