from tests.harness import apbridge


def test_demo_passes_and_says_that_both_ends_are_stand_ins():
    result = apbridge("demo")
    assert result.returncode == 0, result.stderr
    assert "Both ends are stand-ins" in result.stdout
    crossed = {
        (words[1], words[4]) for line in result.stdout.splitlines() if (words := line.split())[:1] == ["ok"]
    }
    assert {kind for source, kind in crossed if source == "game"} == {
        "login",
        "check",
        "chat",
        "death",
        "goal",
    }
    assert {kind for source, kind in crossed if source == "room"} >= {
        "item",
        "checked",
        "hint",
        "peek",
        "death",
    }


def test_demo_ignores_the_players_own_settings(private_home, monkeypatch):
    (private_home / "config.toml").write_text("show = []")
    monkeypatch.setenv("APBRIDGE_DEATHS", "false")
    assert apbridge("demo").returncode == 0
    assert not (private_home / "data").exists()
