import pytest

from apbridge.logic import files
from apbridge.logic.files import LogicError, Record

TEXT = """\
AP-SCAN { "flags": [] }
AP-MAP {
  "map": "MAP01", "levelname": "Café",
  "checksum": "00", "rank": 0, "monster_count": 1,
  "info": { "levelnum": 1, "flags": [] },
  "monsters": { "Imp": 1 },
  "prereqs": [ "weapon/Shotgun/auto" ]
}
AP-ITEM { "category": "key", "typename": "Card", "tag": "Card", "pos": ["MAP01",1,-2,3] }
AP-SCAN-DONE {}
"""


def records(text=TEXT):
    return list(files.intact(files.parse(text)))


def test_records_know_their_first_line():
    assert [(r.kind, r.line) for r in records()] == [("SCAN", 1), ("MAP", 2), ("ITEM", 9), ("SCAN-DONE", 10)]


def test_what_is_read_is_written_back_to_the_byte(tmp_path):
    files.write(tmp_path / "a.logic", records())
    assert (tmp_path / "a.logic").read_bytes() == TEXT.encode()
    assert [path.name for path in tmp_path.iterdir()] == ["a.logic"]


def test_the_real_scans_are_written_back_to_the_byte(samples):
    paths = list((samples / "scans").glob("*.logic"))
    assert paths
    for path in paths:
        assert files.format_records(files.read(path)).encode() == path.read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_from_notepad_reads_like_a_clean_one(tmp_path, encoding):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", " \r\n\r\n").encode(encoding))
    assert files.read(tmp_path / "a") == records()


def test_records_are_picked_out_of_a_log_with_any_bytes():
    noise = b'\xff\xfe\0\x85 junk\r\nAP-CHAT { "msg": "a"b" }\nAP-XON {\n'
    assert files.from_log(b"GZDoom\n" + noise + TEXT.encode() + noise) == records()


def test_a_record_with_no_end_costs_only_itself():
    first, second = files.parse('AP-ITEM { "tag": \nAP-SCAN-DONE {}\n', "a.logic")
    assert str(first).startswith("a.logic:1: AP-ITEM has no end")
    assert second == Record("SCAN-DONE", {})


def test_bad_json_is_reported_on_its_own_line():
    with pytest.raises(LogicError, match="not valid JSON") as caught:
        records(TEXT.replace('"rank": 0', '"rank": zero'))
    assert caught.value.line == 4


def test_no_text_can_start_a_line_of_its_own():
    record = Record("NOTE", {"note": 'a"\\\n\x85\u2028AP-SCAN {}'})
    text = files.format_record(record)
    assert len(text.splitlines()) == 1
    assert records(text) == [record]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def refuse(source, target):
        raise PermissionError

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(files.os, "replace", refuse)
    with pytest.raises(PermissionError):
        files.write(tmp_path / "a", records())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
