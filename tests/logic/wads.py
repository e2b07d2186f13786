"""Made-up logic: records as lines of text, two small WADs, and the room of a game generated from them."""

import json
import zipfile
from collections import Counter

from apbridge.logic import sources
from apbridge.logic.check import check
from apbridge.logic.formats import Format
from apbridge.logic.tracker import load_tracker

STABLE, NEXT = Format.STABLE, Format.NEXT
BOTH = (STABLE, NEXT)
VERSIONS = {STABLE: "0.8.5", NEXT: "gzap-0.8.5-88-g0000000"}
NO_BALANCING = {
    STABLE: {"level_order_bias": 0, "local_weapon_bias": 0, "carryover_weapon_bias": 0},
    NEXT: {"per_map_weapons": 0, "combat_logic_mode": 0, "combat_logic_secrets": 0},
}
INFO = dict.fromkeys(("title", "music", "sky1", "sky2"), "") | {"is_lookup": False, "flags": []}
INFO |= dict.fromkeys(("levelnum", "cluster", "music_track", "sky1speed", "sky2speed"), 0)


def record(kind, **fields):
    return f"AP-{kind} {json.dumps(fields, ensure_ascii=False)}\n"


def level(map, rank=0, **fields):
    return record("MAP", **{"map": map, "checksum": "0", "rank": rank, "info": INFO} | fields)


def item(map, x, typename, category="big", y=0, z=0, **fields):
    own = {"category": category, "typename": typename, "tag": typename, "pos": [map, x, y, z]}
    return record("ITEM", **own | fields)


def secret(map, number, kind="sector"):
    return record("SECRET", pos=[map, "secret", kind, number])


def key(typename, *maps, scope=None, tag=None):
    return record(
        "KEY", tag=tag or typename, typename=typename, scopename=scope or maps[0], cluster=0, maps=maps
    )


def region(map, name, *keys):
    return record("REGION", map=map, region=name, keys=keys)


def tune(map, x, *keys, **fields):
    return tune_at([map, x, 0, 0], **{"keys": keys} | fields)


def tune_at(position, **fields):
    return record("CHECK", id=1, name="", pos=position, **fields)


def exit_of(map, format):
    return [map, "event", "exit"] if format is STABLE else [map, "exit"]


TINY = "".join(
    [
        record("SCAN", flags=[]),
        level("MAP01", levelname="Dock", monster_count=12),
        item("MAP01", 1, "Shotgun", "weapon"),
        item("MAP01", 2, "Blue", "key"),
        key("Blue", "MAP01"),
        item("MAP01", 3, "Vest"),
        item("MAP01", 4, "Orb"),
        item("MAP01", 5, "Pill", "small-health", filter=3),
        secret("MAP01", 7),
        level("MAP02", 1),
        item("MAP02", 1, "Red", "key"),
        key("Red", "MAP02"),
        item("MAP02", 2, "Gold", "key"),
        key("Gold", "MAP02"),
        item("MAP02", 3, "Chaingun", "weapon"),
        item("MAP02", 4, "Launcher", "weapon", secret=True),
        item("MAP02", 5, "Bag"),
        level("MAP03", 2),
        item("MAP03", 1, "Plasma", "weapon"),
        item("MAP03", 2, "Orb"),
        record("SCAN-DONE"),
    ]
)
AFTER_TINY = TINY.count("\n") + 1
"""The number of the first line that is added to it."""
ONE, TWO, THREE = "MAP01: Dock", "Level Access (MAP02)", "Level Access (MAP03)"
"""Its access items."""

HUB = "".join(
    [
        record("SCAN", flags=["use_hub_logic", "hub_logic_exits=E1M2"]),
        level("E1M1", clustername="Keep"),
        item("E1M1", 1, "Iron", "key"),
        item("E1M1", 2, "Bow", "weapon"),
        level("E1M2", 1, clustername="Keep"),
        item("E1M2", 1, "Flask"),
        key("Iron", "E1M1", "E1M2", scope="Keep"),
        record("SCAN-DONE"),
    ]
)


def save(folder, logic=TINY, tuning="", wad="Tiny"):
    folder.mkdir(parents=True, exist_ok=True)
    for suffix, content in (("logic", logic), ("tuning", tuning)):
        if content:
            (folder / f"{wad}.{suffix}").write_bytes(
                content.encode() if isinstance(content, str) else content
            )
    return folder


def apworld(folder, logic=TINY, tuning="", *, wad="Tiny", version="0.8.5", others=()):
    """Laid out like a real one, with Python files that must never be run."""
    module = f"zdoom_{wad.lower()}"
    members = {
        "__init__.py": f"raise SystemExit('run')\nclass UZDoomWorld_{wad.lower()}: pass\n",
        "Options.py": "raise SystemExit('run')\n",
        "VERSION": f"{version}\n",
        "archipelago.json": json.dumps({"game": f"UZDoom ({wad})", "version": 7}),
        f"logic/{wad}.logic": logic,
        f"tuning/{wad}.tuning": tuning,
    } | dict(others)
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path := folder / f"{module}.apworld", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            if content:
                archive.writestr(f"{module}/{name}", content)
    return path


def slot_data(format, **options):
    return {"spawn_filter": 3, "included_item_categories": ["*:all"]} | NO_BALANCING[format] | options


class Room:
    """What a room would say of a game in which every location of these maps is a check."""

    def __init__(self, place, format=STABLE, *, included_levels=None, **options):
        source = sources.gather([place])
        wad = check(source, format).wad
        self.wad = source.wad
        self.slot_data = slot_data(format, **options)
        self.item_ids = wad.item_ids
        self.items = {id: name for name, id in wad.item_ids.items()}
        self.locations = {location.id: location.name for location in wad.locations()}
        self.slot = {
            location.id
            for location in wad.locations()
            if location.map in (included_levels or wad.maps)
            and location.skills & 1 << self.slot_data["spawn_filter"] - 1
            and not location.tuning.unreachable
        }

    def tracker(self, *places):
        return load_tracker(places, self.wad, self.slot_data, self.items, self.locations, self.slot)

    def reach(self, tracker, names):
        reached = tracker.reach(Counter(self.item_ids[name] for name in names))
        return {self.locations[id]: state for id, state in reached.items()}
