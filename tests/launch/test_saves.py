import os
import zipfile
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from apbridge.folder import Folder
from apbridge.launch import zips
from apbridge.launch.patch import read_loose_patch
from apbridge.launch.saves import survey, zds
from apbridge.launch.saves.own_folder import gather, own_folder
from apbridge.launch.saves.places import save_places
from apbridge.launch.saves.seed import read_seed
from apbridge.launch.saves.survey import Question, answer
from apbridge.launch.saves.zds import UnreadableSave, read_save
from tests.launch.files import SEED, write_zip
from tests.launch.saved_games import write_save, write_seed


@pytest.fixture
def patch(tmp_path):
    return write_seed(tmp_path / "patch.pk3", "A")


@pytest.fixture
def usual(private_home):
    return private_home / ".config/uzdoom/savegames/doom.id.doom2"


class TestReading:
    def test_patch_gives_its_rules(self, patch):
        seed = read_seed(patch)
        assert (seed.levels_to_clear, seed.clear_tokens, seed.keys) == (2, {"MAP01": 6, "MAP02": 7}, {8: 2})
        assert len(seed.placements) == 15 and seed.is_distinctive() and seed.local_items == {5}

    def test_save_gives_its_newest_state(self, tmp_path):
        save = read_save(write_save(tmp_path / "a.zds", "A", checked=[102], orbs=2))
        assert (save.map, save.transaction, save.keys) == ("MAP01", 10, {8: 2})
        assert [location.id for location in save.locations if location.checked] == [102]

    @pytest.mark.parametrize(
        ("seed", "slot", "is_ours"), [("A", "Marine", True), ("B", "Marine", False), ("A", "Marine2", False)]
    )
    def test_placed_items_and_slot_tell_whose_it_is(self, tmp_path, patch, seed, slot, is_ours):
        save = read_save(write_save(tmp_path / "a.zds", seed, slot=slot))
        assert save.is_of("Marine", read_seed(patch)) == is_ours

    def test_save_without_the_mod_is_nobodys(self, tmp_path):
        assert read_save(write_zip(tmp_path / "a.zds", {"map01.map.json": '{"objects": []}'})) is None

    @pytest.mark.parametrize(
        ("module", "limit", "cause"),
        [
            (zds, "MAX_FILE_BYTES", "it is over"),
            (zds, "MAX_UNPACKED_BYTES", "it unpacks to over"),
            (zds, "MAX_MEMBERS", "it holds over"),
            (zips, "_MAX_MEMBER_BYTES", "map.json is over"),
        ],
    )
    def test_size_is_limited(self, tmp_path, monkeypatch, module, limit, cause):
        monkeypatch.setattr(module, limit, 2)
        with pytest.raises(UnreadableSave, match=cause):
            read_save(write_save(tmp_path / "a.zds", "A"))

    @pytest.mark.parametrize("orbs", [float("inf"), float("nan"), 10**30, -1])
    def test_number_that_no_engine_writes_is_refused(self, tmp_path, orbs):
        with pytest.raises(UnreadableSave):
            read_save(write_save(tmp_path / "a.zds", "A", orbs=orbs))

    def test_packing_that_python_cannot_limit_is_refused(self, tmp_path):
        with zipfile.ZipFile(tmp_path / "a.zds", "w", zipfile.ZIP_BZIP2) as archive:
            archive.writestr("map01.map.json", "{}")
        with pytest.raises(UnreadableSave, match="not packed as"):
            read_save(tmp_path / "a.zds")

    @settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
    @given(st.integers(0, 5000), st.binary(max_size=4), st.booleans())
    def test_damage_is_never_a_crash(self, tmp_path, place, junk, is_inside):
        path = write_save(tmp_path / "a.zds", "A")
        data = zipfile.Path(path, "map01.map.json").read_bytes() if is_inside else path.read_bytes()
        place %= len(data)
        data = data[:place] + junk + data[place + len(junk) :] * bool(junk)
        write_save(path, "A", more={"map01.map.json": data}) if is_inside else path.write_bytes(data)
        with suppress(UnreadableSave):
            assert isinstance(read_save(path), zds.Save | None)


class TestOwnFolder:
    @pytest.fixture
    def gathered(self, patch, tmp_path):
        def gathered(named=(), engines=()):
            result = gather(read_loose_patch(patch), tmp_path / "own", save_places(named, engines))
            return sorted(path.name for path in (tmp_path / "own").glob("*.zds")), result.unreadable

        return gathered

    def test_each_game_has_another_and_a_plain_one(self, tmp_path):
        games = [("1", "Zoë", "../W"), ("1", "Zoé", "../W"), ("2", "Zoë", "../W"), ("1", "CON", "$HOME")]
        folders = {own_folder(Folder(tmp_path), *game) for game in games}
        assert len(folders) == 4 and {folder.parent for folder in folders} == {tmp_path / "saves"}
        assert all(folder.name.replace("-", "").isalnum() and folder.name.isascii() for folder in folders)

    def test_only_this_games_saves_are_copied_and_none_is_changed(self, gathered, usual):
        saves = [write_save(usual / "save00.zds", "A"), write_save(usual / "save01.zds", "B")]
        before = [(path.read_bytes(), path.stat().st_mtime_ns) for path in saves]
        assert gathered() == (["save00.zds"], [])
        assert [(path.read_bytes(), path.stat().st_mtime_ns) for path in saves] == before

    def test_saves_are_found_wherever_an_engine_keeps_them(self, gathered, tmp_path, private_home):
        (engine := tmp_path / "engine").mkdir()
        (engine / "uzdoom_portable.ini").write_bytes(b"[GlobalSettings]\r\nsave_dir=$PROGDIR/mine\r\n")
        folders = [engine / "Save/doom2", engine / "mine", tmp_path / "launcher/preset/doom2"]
        folders.append(private_home / ".var/app/org.zdoom.GZDoom/.config/gzdoom/savegames/doom2")
        for number, folder in enumerate(folders):
            write_save(folder / f"{number}.zds", "A")
        assert gathered([tmp_path / "launcher"], [engine])[0] == ["0.zds", "1.zds", "2.zds", "3.zds"]

    def test_copy_replaces_nothing_and_stays_deleted(self, gathered, usual, tmp_path):
        mine = write_save(tmp_path / "own/save00.zds", "A", checked=[102, 103]).read_bytes()
        write_save(usual / "save00.zds", "A")
        assert gathered()[0] == gathered()[0] == ["save00-2.zds", "save00.zds"]
        assert (tmp_path / "own/save00.zds").read_bytes() == mine
        (tmp_path / "own/save00-2.zds").unlink()
        assert gathered()[0] == ["save00.zds"]
        os.utime(write_save(usual / "save00.zds", "A", checked=[104]), (1, 1))
        assert gathered()[0] == ["save00-2.zds", "save00.zds"]

    def test_unreadable_save_is_named_once(self, gathered, usual):
        write_save(usual / "good.zds", "A").with_name("bad.zds").write_bytes(b"PK half")
        copied, (unreadable,) = gathered()
        assert copied == ["good.zds"] and "bad.zds: File is not a zip file" in unreadable
        assert not gathered()[1]


class TestSurvey:
    def ask(self, patch, *, seed=SEED, known=None):
        game, folder = [seed, "Marine", "Moonbase"], str(patch.parent)
        return answer(Question(game, folder, ["missing.pk3", patch.name], [folder], [], known or {}))

    def test_it_reads_this_games_saves_and_each_only_once(self, patch, usual):
        ours = write_save(usual / "a.zds", "A", checked=[102, 103], collected=[103, 104], orbs=1)
        other = write_save(usual / "b.zds", "B", checked=[202])
        first = self.ask(patch)
        summary = first["saves"][str(ours.resolve())]
        assert (summary["unconfirmed"], summary["confirmed"], summary["keys"]) == (
            [102],
            [103, 104],
            [[8, 1]],
        )
        assert first["saves"][str(other.resolve())] is None and first["rules"]["keys"] == [[8, 2, 0]]
        assert not self.ask(patch, known=first["stamps"])["saves"]

    def test_rules_come_however_many_saves_there_are_and_the_newest_are_read_first(
        self, patch, usual, monkeypatch
    ):
        monkeypatch.setattr(survey, "_READING_TIME", -1)
        older, newer = (write_save(usual / name, "A").resolve() for name in ("a.zds", "b.zds"))
        os.utime(older, (1, 1))
        first = self.ask(patch)
        assert first["rules"]["levels_to_clear"] == 2 and list(first["saves"]) == [str(newer)]
        assert list(self.ask(patch, known=first["stamps"])["saves"]) == [str(older)]

    def test_another_games_patch_is_not_taken(self, patch):
        assert self.ask(patch, seed="123") == {}
