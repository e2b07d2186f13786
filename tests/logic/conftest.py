import pytest
from click.testing import CliRunner

from apbridge.cli.logic import command


@pytest.fixture
def logic(tmp_path, monkeypatch):
    """Runs `apbridge logic` in the test's own folder, and checks its status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        result = CliRunner().invoke(command, [*map(str, arguments)], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    return run
