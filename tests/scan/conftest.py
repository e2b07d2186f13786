from dataclasses import dataclass

import pytest

from apbridge.scan.request import Request
from apbridge.scan.scanner import scan
from apbridge.wads.game.library import open_library
from apbridge.wads.remarks import Remarks
from tests.wads.build import wad


@dataclass
class Scanned:
    records: list
    warnings: list
    notes: list

    def of(self, kind):
        return [record.fields for record in self.records if record.kind == kind]

    @property
    def maps(self):
        return {fields["map"]: fields for fields in self.of("MAP")}

    @property
    def ranks(self):
        return [(name, fields["rank"]) for name, fields in self.maps.items()]

    def items(self, *names):
        return [tuple(fields.get(name) for name in names) for fields in self.of("ITEM")]

    @property
    def heights(self):
        return [fields["pos"][3] for fields in self.of("ITEM")]


@pytest.fixture(scope="session")
def scanned(tmp_path_factory):
    """Scans a file's bytes, or a list of lumps. Without `iwad`, the game is Doom II."""
    folder = tmp_path_factory.mktemp("scanned")

    def saved(name, data):
        (folder / name).write_bytes(wad(*data) if isinstance(data, list) else data)
        return folder / name

    def run(data, *, iwad=None, mod=None, others=None, **choices):
        files = (saved("some.wad", data), *(saved(*other) for other in (others or {}).items()))
        choices.setdefault("game", None if iwad else "doom2")
        request = Request(files, iwad and saved("game.wad", iwad), mod and saved("mod.pk3", mod), **choices)
        remarks = Remarks()
        with open_library(request.files, request.iwad, request.game) as library:
            records = scan(request, library, remarks, lambda *_: None)
        return Scanned(records, remarks.warnings, remarks.notes)

    return run
