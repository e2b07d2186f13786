"""A player at the Windows build: a Downloads folder, a stand-in engine, and a browser."""

import json
import pickle
from pathlib import Path

from tests.launch import fake_engine
from tests.launch.files import MOONBASE, write_mod, write_wad
from tests.windows.wine import PATIENCE, eventually, windows_path

_ENGINE = """
import pickle
sys.argv += ["-orders", {orders!r}]
main(pickle.loads({world!r}), {lifetime})
"""


class Player:
    def __init__(self, wine, world):
        self.folder = wine.home / "Downloads" / "Doom & co é"
        self.engine = self.folder / "gzdoom.exe"
        self._wine = wine
        self._orders = self.folder / "orders.txt"
        start = _ENGINE.format(
            orders=windows_path(self._orders), world=pickle.dumps(world), lifetime=4 * PATIENCE
        )
        wine.stand_in(self.engine, Path(fake_engine.__file__).read_text() + start)
        self._orders.touch()

    def download_moonbase(self):
        write_mod(self.folder / "mod.pk3")
        write_wad(self.folder / "moon.wad", MOONBASE, iwad=True)

    def open_start_menu_entry(self):
        self._wine.inside("open_as_explorer", windows_path(self._wine.shortcut))

    def right_click(self, path):
        """Wine's Explorer does not read the user's classes, so this runs the command as Windows would."""
        key = rf"Software\Classes\SystemFileAssociations\{path.suffix}\shell\apbridge\command"
        command, _ = self._wine.inside("read_registry", key)[f"{key}|"]
        self._wine.inside("start", command.replace("%1", windows_path(path)))

    def link_in_browser(self):
        """Once the default browser has been given one."""
        record = self._wine.stand_ins / "link.txt"
        link = eventually(lambda: record.exists() and record.read_text())
        record.unlink()
        return link

    def order(self, order):
        with self._orders.open("a") as file:
            print(order, file=file)

    def engine_arguments(self):
        """Once it has started."""
        record = self._orders.with_suffix(".json")
        return json.loads(eventually(lambda: record.exists() and record.read_text()))["words"]
