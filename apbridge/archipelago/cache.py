"""Games' names on disk, by game and checksum. Losing this cache costs only a download."""

import os
from contextlib import suppress
from pathlib import Path
from zlib import crc32

import orjson

from apbridge.archipelago.packets import NamePackage, parse_name_package


class NameCache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def load(self, game: str, checksum: str) -> NamePackage | None:
        try:
            fields = orjson.loads(self._path(game, checksum).read_bytes())
        except (OSError, orjson.JSONDecodeError):
            return None
        if not isinstance(fields, dict) or (fields.get("game"), fields.get("checksum")) != (game, checksum):
            return None
        return parse_name_package(fields)

    def save(self, game: str, package: NamePackage) -> None:
        path = self._path(game, package.checksum)
        fields = {
            "game": game,
            "checksum": package.checksum,
            "item_name_to_id": {name: number for number, name in package.items.items()},
            "location_name_to_id": {name: number for number, name in package.locations.items()},
        }
        with suppress(OSError, orjson.JSONEncodeError):
            self._folder.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".new").write_bytes(orjson.dumps(fields))
            os.replace(path.with_suffix(".new"), path)

    def _path(self, game: str, checksum: str) -> Path:
        # The room chooses both strings, so neither goes into a path.
        return self._folder / f"{crc32(game.encode()):08x}-{crc32(checksum.encode()):08x}.json"
