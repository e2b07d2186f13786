from tests.windows.fixtures import installed, prefix, wine  # noqa: F401
