import os
import sys
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge import settings
from apbridge.settings.edit import change_setting

EXAMPLE = (Path(__file__).parents[2] / "examples" / "config.toml").read_text("utf-8")
BEFORE = """\
# Zoë's settings

password = "a # b"  # not a comment inside
show   = [ # what I like
  'chat',  # gossip
  # 'joins',
  'items',
]  # for now
deaths = true # brave

[adapters.mcp]
deaths = 'an adapter has keys of its own'
"""


def changed(text, name, value):
    (path := settings.config_path()).write_bytes(text.encode())
    change_setting(path, name, value)
    return path.read_bytes().decode()


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("encoding", "mark"),
    [("utf-8", ""), ("utf-8", "\ufeff"), ("utf-16-le", "\ufeff"), ("utf-16-be", "\ufeff"), ("utf-16-le", "")],
)
def test_only_the_value_changes_however_the_file_was_saved(encoding, mark, ending):
    def saved(text):
        return (mark + text.replace("\n", ending) + "\x1a").encode(encoding)

    (path := settings.config_path()).write_bytes(saved(BEFORE))
    change_setting(path, "deaths", False)
    change_setting(path, "engine", "é")
    assert path.read_bytes() == saved(BEFORE.replace("true # brave\n", "false # brave\nengine = 'é'\n"))
    assert settings.load({}).deaths is False


def test_comments_inside_a_list_move_above_it():
    after = changed(BEFORE, "show", ["hints"])
    assert "\n# what I like\n# gossip\n# 'joins',\nshow   = ['hints']  # for now\ndeaths" in after


def test_removing_a_setting_keeps_its_comment():
    assert changed(BEFORE, "password", None) == BEFORE.replace('password = "a # b"  ', "")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("deaths = true", f"deaths = true{os.linesep}mod = 'm'{os.linesep}"),
        ("[adapters.mcp]\n", "mod = 'm'\n[adapters.mcp]\n"),
        ("# Mine\n\n# MUDs\n[adapters.mcp]\n", "# Mine\n\nmod = 'm'\n# MUDs\n[adapters.mcp]\n"),
        ("# A\n#mod = 'x'\n# B\n", "# A\n#mod = 'x'\nmod = 'm'\n# B\n"),
        ("#[adapters.x]\n#mod = 1\n", "mod = 'm'\n#[adapters.x]\n#mod = 1\n"),
        ("password = '''\n[x]\nmod = 1'''\n", "password = '''\n[x]\nmod = 1'''\nmod = 'm'\n"),
        ("\"mod\"='old'", "\"mod\"='m'"),
    ],
)
def test_a_new_setting_goes_above_every_table_and_under_its_example(before, after):
    assert changed(before, "mod", "m") == after


@given(st.lists(st.text(st.characters(codec="utf-8"), min_size=1).filter(str.strip), max_size=3))
def test_any_text_stays_text(tmp_path_factory, texts):
    (path := tmp_path_factory.getbasetemp() / "any.toml").write_text(EXAMPLE, "utf-8")
    change_setting(path, "wad_folders", texts)
    assert tomllib.loads(path.read_bytes().decode()) == {"wad_folders": texts}
    change_setting(path, "wad_folders", None)
    assert path.read_text("utf-8") == EXAMPLE


def test_a_windows_path_with_an_apostrophe_is_read_back():
    changed("", "password", path := "C:\\Zoë's games\\new\\")
    assert settings.load({}).password == path


def test_a_missing_file_is_made(tmp_path):
    change_setting(path := tmp_path / "new" / "config.toml", "deaths", False)
    assert path.read_text() == "deaths = false\n"


@pytest.mark.parametrize("data", [b"deaths = True\n", b"# caf\xe9\n"])
def test_a_file_that_cannot_be_read_is_left_alone(data):
    (path := settings.config_path()).write_bytes(data)
    with pytest.raises(settings.SettingsError, match="line 1"):
        change_setting(path, "deaths", False)
    assert path.read_bytes() == data


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges")
def test_a_link_and_the_files_mode_are_kept(tmp_path):
    (target := tmp_path / "dotfiles.toml").write_text("deaths = true\n")
    target.chmod(0o640)
    (link := settings.config_path()).symlink_to(target)
    change_setting(link, "deaths", False)
    assert link.is_symlink() and target.read_text() == "deaths = false\n"
    assert target.stat().st_mode & 0o777 == 0o640
