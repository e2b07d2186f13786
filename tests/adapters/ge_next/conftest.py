from tests.real.conftest import archipelago, generated, start_server  # noqa: F401
