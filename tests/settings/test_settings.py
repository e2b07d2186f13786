import codecs
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apbridge import textfile
from apbridge.settings import SettingsError, config_path, load
from apbridge.settings.values import READERS
from tests.harness import apbridge

CLEAN = "server = 'room.test:5'\npassword = 'grüß'\nshow = ['chat']\ndeaths = false\napworld = 'wörlds'\n"
EXAMPLE = Path(__file__).parents[2] / "examples" / "config.toml"


def loaded(contents, **flags):
    config_path().write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return load(flags)


def test_flag_beats_variable_beats_file(monkeypatch):
    monkeypatch.setenv("APBRIDGE_SERVER", "variable.test")
    monkeypatch.setenv("APBRIDGE_DEATHS", "yes")
    settings = loaded(CLEAN, server="flag.test", password=None)
    assert (settings.server.host, settings.deaths, settings.password) == ("flag.test", True, "grüß")
    assert [settings.sources[name] for name in ("server", "deaths", "password")] == [
        "--server",
        "APBRIDGE_DEATHS",
        f"{config_path()}, line 2",
    ]


def test_path_in_the_file_is_relative_to_the_file():
    assert loaded(CLEAN).apworld == (config_path().parent / "wörlds",)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_file_reads_the_same_however_it_was_saved(encoding, line_end):
    assert loaded(CLEAN.replace("\n", line_end).encode(encoding)) == loaded(CLEAN)


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        (r'dir = "C:\Games\hunter2"', "Use single quotes"),
        (r'dir = "C:\temp\new"', "Use single quotes"),
        ("pasword = 'hunter2'", "Did you mean password?"),
        ("password = hunter2", "needs quotes"),
        ("password = 1234", "Put it in quotes"),
        ("password = \u201chunter2\u201d", "curly quotes"),
        ("password: hunter2", "name = 'value'"),
        ("deaths = True", "lower case"),
        ("deaths = 'hunter2'", "true or false"),
        ("show = ['hint']", "Did you mean hints?"),
        ("server = 'A:hunter2@room.test:x'", "port must be"),
        ("log = 'b'", "set twice"),
    ],
)
def test_mistake_gets_its_line_and_its_fix_but_no_password(line, fix):
    with pytest.raises(SettingsError, match=f"line 3: .*{re.escape(fix)}") as caught:
        loaded(f"# mine\nlog = 'a'\n{line}\n")
    assert "hunter2" not in str(caught.value)


def test_legacy_code_page_is_refused_rather_than_guessed():
    with pytest.raises(SettingsError, match=r"line 2: .*Save the file as UTF-8"):
        loaded(CLEAN.encode("cp1252"))


@given(st.lists(st.text(st.characters(categories=["L", "N", "P"]), min_size=1), min_size=1))
def test_any_text_survives_notepad(lines):
    for data in ("\r\n".join(lines).encode("utf-16"), codecs.BOM_UTF8 + "\r\n".join(lines).encode()):
        assert textfile.decode(data) == "\n".join(lines)


def test_config_shows_values_and_sources_but_no_password():
    loaded(CLEAN)
    shown = apbridge("config", "--server", "A:hunter2@flag.test").stdout
    assert re.search(r"server +flag.test:38281 +\(--server\)", shown)
    assert re.search(r"deaths +false +\(file, line 4\)", shown)
    assert "hunter2" not in shown and "grüß" not in shown


def test_example_changes_nothing_until_uncommented_and_then_has_every_setting():
    text = EXAMPLE.read_text("utf-8")
    assert loaded(text) == loaded("")
    assert loaded(re.sub(r"^#(?=[a-z\[])", "", text, flags=re.MULTILINE)).sources.keys() == READERS.keys()


def test_redirected_output_is_utf8_whatever_the_code_page(monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    loaded("apworld = '世界'")
    assert "世界" in apbridge("config").stdout


def test_mistake_names_its_setting_once():
    with pytest.raises(SettingsError, match=r"^--show: there is no topic"):
        loaded("", show="chta")
    with pytest.raises(SettingsError, match=r"line 1: show: there is no topic"):
        loaded("show = 'chta'")
