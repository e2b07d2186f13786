import os
import sqlite3
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge import store as stores
from apbridge.daemon import tuning
from apbridge.store import Store, StoreError

GAME = ("07", "Zoë'; --", "../Moon")
OTHER = ("08", *GAME[1:])


@pytest.fixture
def path(tmp_path):
    """A store in which two seeds owe a check each."""
    with closing(Store(tmp_path / "state.sqlite", pytest.fail)) as store:
        checks = [(GAME, 1, "owed"), (GAME, 2, "seen"), (GAME, 2, ""), (OTHER, 3, "owed")]
        games = {GAME: {"owes": True, "title": "first"}, OTHER: {"owes": True}}
        store.save(games, checks, {"a.log": {"turn": 1}}, [("a.tuning", "AP-KEY {}")])
    return store.path


def assert_whole(store):
    assert (store.checks(GAME), store.checks(OTHER)) == ({1: "owed"}, {3: "owed"})
    assert store.games()[GAME] == {"owes": True, "title": "first"}
    assert (store.logs(), store.tuning()) == ({"a.log": {"turn": 1}}, [("a.tuning", "AP-KEY {}")])


def test_what_was_saved_comes_back_under_its_own_seed(path):
    with closing(Store(path, pytest.fail)) as store:
        assert_whole(store)
    assert os.name == "nt" or path.stat().st_mode & 0o077 == 0


def test_migration_runs_once_and_keeps_everything(path, monkeypatch):
    monkeypatch.setattr(stores, "MIGRATIONS", [*stores.MIGRATIONS, "CREATE TABLE later (x);"])
    for _ in range(2):
        with closing(Store(path, pytest.fail)) as store:
            assert_whole(store)
    with closing(sqlite3.connect(path)) as raw:
        assert raw.execute("SELECT count(*) FROM later").fetchone() == (0,)


def test_store_of_a_newer_release_is_refused_and_left_alone(path):
    with closing(sqlite3.connect(path)) as raw:
        raw.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(StoreError, match="newer apbridge"):
        Store(path, pytest.fail)
    assert path.read_bytes() == before


@pytest.mark.parametrize("damage", [lambda data: b"junk" * 2000, lambda data: data[:5000]])
def test_damaged_file_is_set_aside_and_a_new_one_works(path, damage):
    path.write_bytes(damaged := damage(path.read_bytes()))
    aside = []
    with closing(Store(path, aside.append)) as store:
        store.save({}, [(GAME, 9, "owed")], {}, [])
        assert store.checks(GAME)[9] == "owed"
    assert [each.read_bytes() for each in aside] == [damaged]


def test_changed_byte_is_noticed_and_the_checks_are_still_owed(path):
    path.write_bytes(path.read_bytes().replace(b"first", b"f\x00rst"))
    aside = []
    with closing(Store(path, aside.append)) as store:
        assert store.games()[GAME]["owes"] and store.checks(GAME) == {1: "owed"}
    assert len(aside) == 1


@given(
    st.sampled_from([b"", b"earlier\n"]), st.lists(st.sampled_from(["a", "ab", "é"]), min_size=1), st.data()
)
def test_tuning_lines_are_written_once_wherever_a_crash_cut_them(tmp_path_factory, before, names, data):
    file = tmp_path_factory.getbasetemp() / "cut.tuning"
    lines = [f"AP-KEY {name}" for name in names]
    whole = "".join(f"{line}\n" for line in lines).encode()
    file.write_bytes(before + whole[: data.draw(st.integers(0, len(whole)))])
    tuning.append(file, lines)
    assert file.read_bytes() == before + whole


def test_tuning_line_never_joins_one_that_an_editor_left_unended(tmp_path):
    (file := tmp_path / "edited.tuning").write_bytes(b"# mine")
    tuning.append(file, ["AP-KEY a"])
    assert file.read_bytes() == b"# mine\nAP-KEY a\n"
