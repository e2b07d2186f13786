"""The games in the store, while no bridge is running."""

import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from apbridge.bridge import events
from apbridge.bridge.context import Options
from apbridge.bridge.core import Bridge
from apbridge.bridge.saved import GameKey
from apbridge.daemon import view
from apbridge.folder import Folder
from apbridge.store import Store


def list_games(folder: Folder, on_damage: Callable[[Path], None]) -> list[dict[str, object]]:
    """The caller holds the folder's lock. Raises `StoreError`."""
    with closing(Store(folder.store, on_damage)) as store:
        return [game | {"running": False} for game in view.games(Bridge(Options(), store, b"", time.time()))]


def forget_game(folder: Folder, game: GameKey, on_damage: Callable[[Path], None]) -> None:
    """Likewise. Raises `Declined` too."""
    with closing(Store(folder.store, on_damage)) as store:
        bridge = Bridge(Options(), store, b"", time.time())
        bridge.handle(events.Forget(game), time.time())
        changes = bridge.checkpoint()
        store.save({}, (), changes.logs, (), changes.forgotten)
