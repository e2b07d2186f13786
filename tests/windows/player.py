"""A player's folder of Doom files, with a stand-in uzdoom.exe."""

import json
from pathlib import Path

from tests.launch import fake_engine
from tests.launch.files import MOONBASE, write_mod, write_wad
from tests.windows.wine import PATIENCE, eventually, windows_path


class Player:
    def __init__(self, wine):
        self.folder = wine.drive / "Games" / "Doom & co é"
        self._orders = self.folder / "orders.txt"
        write_mod(self.folder / "mod.pk3")
        write_wad(self.folder / "moon.wad", MOONBASE, iwad=True)
        self._orders.touch()
        start = f"sys.argv += ['-orders', {windows_path(self._orders)!r}]\nmain(lifetime={4 * PATIENCE})\n"
        wine.stand_in(self.folder / "gzdoom.exe", Path(fake_engine.__file__).read_text() + start)

    def order(self, order):
        with self._orders.open("a") as file:
            print(order, file=file)

    def engine_arguments(self):
        """Once it has started."""
        record = self._orders.with_suffix(".json")
        return json.loads(eventually(lambda: record.exists() and record.read_text()))["words"]
