import click
import pytest
from click.testing import CliRunner

from apbridge.adapters import Address, Options
from apbridge.adapters.host import prepare
from apbridge.cli._adapter_flags import adapter_flags, tables_from_flags


@pytest.mark.parametrize(
    ("written", "host", "port"),
    [
        (7777, "127.0.0.1", 7777),
        (" 7777 ", "127.0.0.1", 7777),
        (":7777", "127.0.0.1", 7777),
        ("localhost:23", "localhost", 23),
        ("[::1]:23", "::1", 23),
    ],
)
def test_a_listener_is_on_loopback_and_needs_no_password(written, host, port):
    assert Options("x", {"listen": written}).listen() == Address(host, port)


@pytest.mark.parametrize("written", ["0.0.0.0:1", "[::]:1", "localhost.example:1", "127.0.0.1.example:1"])
@pytest.mark.parametrize("password", ["", "  "])
def test_any_other_listener_needs_a_password(written, password):
    with pytest.raises(ValueError, match="password must be set"):
        Options("x", {"listen": written, "password": password}).listen()
    assert str(Options("x", {"listen": written, "password": "p"}).listen()) == written


@pytest.mark.parametrize(
    ("written", "meant"),
    [("ggz.example", "ggz.example:5"), ("a:9", "a:9"), ("::1", "[::1]:5"), ("[::1]:9", "[::1]:9")],
)
def test_a_peer_has_a_default_port(written, meant):
    assert str(Options("x", {"connect": written}).connect(default_port=5)) == meant


@pytest.mark.parametrize(
    ("tables", "problem"),
    [
        ({"mpc": {}}, "no adapter named mpc.*mcp"),
        ({"MCP": {}}, r"Did you mean mcp\?"),
        ({"mcp": "hunter2"}, "must be a table"),
        ({"mcp": {}}, r"listen is missing: set it to \[HOST:\]PORT\. To leave the adapter off, set enabled"),
        ({"mcp": {"lisen": 1}}, r"Is lisen a misspelling of it\?$"),
        ({"mcp": {"listen": 1, "pasword": "hunter2"}}, r"pasword is not an option. Did you mean password\?$"),
        ({"mcp": {"listen": 1, "zzz": "hunter2"}}, "The options are all_finds, announce, enabled, listen"),
        ({"mcp": {"listen": 70000}}, "from 1 to 65535"),
        ({"mcp": {"listen": "\u00b2"}}, "must be"),
        ({"mcp": {"listen": "localhost"}}, "no port"),
        ({"mcp": {"listen": True}}, "listen must be"),
        ({"mcp": {"listen": 1, "password": ["hunter2"]}}, "password must be text in quotes"),
        ({"mcp": {"listen": 1, "enabled": "no"}}, "true or false"),
        ({"mcp": {"listen": 1, "announce": ["deaths"]}}, r"Did you mean death\?$"),
        ({"mcp": {"listen": 1, "announce": [1]}}, "list of texts"),
        ({"mcp": {"listen": 1, "owners": ["Ann"]}}, "set owner_password"),
        ({"mcp": {"listen": 1, "password": "hunter2", "owner_password": "hunter2"}}, "must differ"),
        ({"ggz": {"connect": "ann:hunter2@ggz.example"}}, r"must be HOST\[:PORT\]"),
        ({"ggz": {"connect": "ggz://ggz.example"}}, r"must be HOST\[:PORT\]"),
        ({"ggz": {"connect": 5688}}, "no host"),
        ({"ggz": {"connect": "a", "name": "two words"}}, "without space"),
        ({"ggz": {"connect": "a", "name": "x" * 17}}, "1 to 16"),
        ({"ggz": {"connect": "a", "password": "hunter2\n"}}, "control characters"),
        ({"ggz": {"connect": "a", "register": True, "password": "hunter2" * 3}}, "at most 16"),
    ],
)
def test_a_bad_table_is_explained_without_its_password(tables, problem, tmp_path):
    with pytest.raises(ValueError, match=problem) as raised:
        prepare(tables, tmp_path)
    assert "hunter2" not in str(raised.value)


def test_numbers_and_choices_are_checked():
    options = Options("x", {"n": 11, "truth": True, "mode": " FAST"})
    assert options.integer("n", 1, lowest=0, highest=11) == 11
    assert options.choice("mode", "slow", among=("slow", "fast")) == "fast"
    for key in ("n", "truth"):
        with pytest.raises(ValueError, match="a whole number from 0 to 10"):
            options.integer(key, 1, lowest=0, highest=10)


def test_each_flag_sets_its_key_and_turns_its_adapter_on():
    found = []

    @click.command()
    @adapter_flags
    def command(**flags):
        found.append(tables_from_flags({**flags, "unrelated": 1}))

    CliRunner().invoke(command, "")
    CliRunner().invoke(
        command, "--mcp 1 --ggz b --biller 3 --biller-connect d --ge-next e --ge-next-listen 6"
    )
    assert found == [
        {},
        {
            "mcp": {"enabled": True, "listen": "1"},
            "ggz": {"enabled": True, "connect": "b"},
            "biller": {"enabled": True, "listen": "3", "connect": "d"},
            "ge-next": {"enabled": True, "connect": "e", "listen": "6"},
        },
    ]
