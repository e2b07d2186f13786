"""From records to a `Wad`, with the result that the apworld's loader has, and a report where it would fail.

Ids are handed out in order: each item as it first appears, then each map's locations. So the order of every
step here shows in the ids.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache

from apbridge.logic import formats, naming
from apbridge.logic.files import Record
from apbridge.logic.findings import Findings, place
from apbridge.logic.formats import Format, Position
from apbridge.logic.model import Item, Key, Location, Map, Wad, prerequisites
from apbridge.logic.reading import Records

NOT_IN_TUNING = {
    "MAP": "this belongs in a logic file, not a tuning file",
    "ITEM": "this belongs in a logic file, not a tuning file",
    "SECRET": "this belongs in a logic file, not a tuning file",
    "KEY": "AP-KEY belongs in the logic file. `apbridge logic merge` moves it there",
}


def load(records: Records, format: Format, findings: Findings) -> Wad:
    """Whatever is wrong is reported and left out."""
    return _Loader(format, findings).load(records)


@lru_cache(maxsize=256)
def _categories(category: str) -> frozenset[str]:
    words = frozenset(category.split("-"))
    return words | {"ap_progression"} if words & {"key", "weapon"} else words


class _Loader:
    def __init__(self, format: Format, findings: Findings) -> None:
        self._wad = Wad(format)
        self._format = format
        self._findings = findings
        self._hub_exits: frozenset[str] = frozenset()
        self._namesakes: dict[str, dict[tuple[str, str | None], Item]] = defaultdict(dict)
        self._keys: dict[str, list[Record]] = defaultdict(list)
        self._at: dict[Position, list[Location]] = {}
        self._missing_maps: set[str] = set()

    def load(self, records: Records) -> Wad:
        for record in records.logic:
            self._read(record)
        self._name_items()
        self._add_keys()
        if self._format is Format.NEXT:
            self._add_weapon_grants()
        else:
            self._tell_locations_apart()
        for record in records.tuning:
            if record.kind in NOT_IN_TUNING:
                self._findings.error(record, NOT_IN_TUNING[record.kind])
            else:
                self._read(record)
        self._apply_region_flags()
        if self._format is Format.NEXT:
            self._tell_locations_apart()
        self._hand_out_ids()
        return self._wad

    def _read(self, record: Record) -> None:
        reader = _READERS.get(record.kind)
        if reader and formats.is_usable(record, self._format, self._findings):
            reader(self, record)

    def _map(self, name: str, record: Record) -> Map | None:
        map = self._wad.maps.get(name)
        if map is None and name not in self._missing_maps:
            self._missing_maps.add(name)
            self._findings.error(record, f"no usable AP-MAP for {name} comes before this")
        return map

    def _read_flags(self, record: Record) -> None:
        flags: dict[str, str | None] = {}
        for flag in record.fields["flags"]:
            name, equals, value = flag.partition("=")
            flags[name] = value if equals else None
            if "=" in value:
                self._findings.error(record, f'the flag "{flag}" has more than one =')
        has_hubs = flags.get("use_hub_logic", "") != ""
        if self._wad.maps and has_hubs != self._wad.has_hubs:
            self._findings.warn(record, "this switches use_hub_logic for the maps before it too")
        self._wad.has_hubs = has_hubs
        exits = flags.get("hub_logic_exits")
        if has_hubs and exits is None:
            self._findings.error(record, 'use_hub_logic needs a flag like "hub_logic_exits=MAP07,MAP12"')
        self._hub_exits = frozenset((exits or "").split(","))

    def _read_map(self, record: Record) -> None:
        fields = record.fields
        name, info = fields["map"], fields["info"]
        if other := self._wad.maps.get(name):
            self._findings.error(record, f"{name} already has an AP-MAP, at {place(other.record)}")
            return
        title = fields.get("levelname") or (not info["is_lookup"] and info["title"])
        hub = self._wad.has_hubs and fields.get("clustername")
        map = self._wad.maps[name] = Map(
            name,
            record,
            rank=fields.get("rank", 0),
            access_item=f"{name}: {title}" if title else f"Level Access ({name})",
            clear_item=f"Chapter Clear ({hub})" if hub else f"Level Clear ({name})",
            prereqs=frozenset(fields.get("prereqs", ()) if self._format is Format.NEXT else ()),
        )

        def add_flag(tag: str, kind: str, category: str) -> Item:
            categories = _categories(f"ap_flag-{category}")
            return self._add_item(Item(tag, f"GZAP_{kind}_{name}", categories, record, name, is_flag=True))

        self._add_item(Item("Health", "Health", _categories("small-health"), record))
        add_flag(map.access_item, "LevelAccess", "ap_progression-ap_level")
        add_flag(f"Automap ({name})", "Automap", "ap_useful-ap_map")
        if not self._wad.has_hubs or name in self._hub_exits:
            cleared = add_flag(map.clear_item, "LevelCleared", "ap_progression-ap_victory")
            self._add_location(
                Location((name, "exit"), None, "Exit", cleared.categories, formats.ALL_SKILLS, record)
            )

    def _add_item(self, item: Item) -> Item:
        return self._namesakes[item.name].setdefault((item.typename, item.scope), item)

    def _read_item(self, record: Record) -> None:
        fields = record.fields
        if (position := formats.position_of(record, self._format, self._findings)) is None:
            return
        categories = _categories(fields["category"])
        scope = position[0] if "key" in categories or "ap_flag" in categories else None
        item = self._add_item(Item(fields["tag"], fields["typename"], categories, record, scope))
        categories = item.categories | {"secret"} if fields.get("secret") else item.categories
        self._add_location(
            Location(position, item, fields.get("name"), categories, formats.skills_of(record), record)
        )

    def _read_secret(self, record: Record) -> None:
        if (position := formats.position_of(record, self._format, self._findings)) is None:
            return
        if position[1] != "secret":
            self._findings.error(record, 'the "pos" of a secret must be like ["MAP01","secret","sector",n]')
            return
        is_sector = position[2] == "sector"
        title = f"Secret {position[3]}" if is_sector else f"Secret T{position[3]}"
        categories = _categories("secret-sector" if is_sector else "secret-marker")
        self._add_location(Location(position, None, title, categories, formats.skills_of(record), record))

    def _add_location(self, location: Location) -> None:
        if (map := self._map(location.map, location.record)) is None:
            return
        here = self._at.setdefault(location.position, [])
        for other in here:
            if other.item is None or location.item is None:
                problem = f"this secret or exit is already a location, at {place(other.record)}"
                self._findings.error(location.record, problem)
                return
            if other.item.typename == location.item.typename:
                other.skills |= location.skills
                return
        here.append(location)
        map.locations.append(location)

    def _read_key(self, record: Record) -> None:
        self._keys[f"{record.fields['tag']} ({record.fields['scopename']})"].append(record)

    def _read_region(self, record: Record) -> None:
        name, keys = record.fields["map"], record.fields["keys"]
        if region := record.fields.get("region"):
            ways = self._wad.regions.setdefault((name, region), {})
            ways.setdefault(prerequisites([*keys, f"map/{name}"]), record)
        elif map := self._map(name, record):
            map.ways.setdefault(prerequisites(keys), record)

    def _read_check(self, record: Record) -> None:
        if not formats.tunes_anything(record):
            return
        region = record.fields.get("region")
        if (position := formats.position_of(record, self._format, self._findings)) is None:
            return
        if position not in self._at:
            self._findings.warn(
                record, "the logic has no location here, so the apworld ignores this AP-CHECK"
            )
            return
        for location in self._at[position]:
            tuning = location.tuning
            if tuning.region_record and region != tuning.region:
                earlier = f'{place(tuning.region_record)} puts this location in region "{tuning.region}"'
                if region:
                    self._findings.error(record, f'{earlier}, so it cannot be in "{region}"')
                else:
                    self._findings.warn(record, f"the apworld ignores this AP-CHECK, because {earlier}")
            tuning.add(record)

    def _name_items(self) -> None:
        items = self._wad.items
        for namesakes in self._namesakes.values():
            for item in namesakes.values():
                item.shares_tag = len(namesakes) > 1
                other = items.setdefault(item.name, item)
                if other is not item:
                    problem = f'a different item is already called "{item.name}", at {place(other.record)}'
                    self._findings.error(item.record, problem)
                self._wad.items_by_type.setdefault(item.typename, []).append(item)

    def _add_keys(self) -> None:
        items = self._wad.items
        for name, copies in self._keys.items():
            record = copies[-1]
            fields = record.fields
            maps = [map for each in dict.fromkeys(fields["maps"]) if (map := self._map(each, record))]
            for map in maps:
                map.keys.append(Key(name, fields["typename"], len(copies), record))
            if name in items:
                continue
            if not fields["scopename"]:
                self._findings.error(record, 'AP-KEY has an empty "scopename"')
            items[name] = Item(
                fields["tag"], fields["typename"], _categories("key"), record, fields["scopename"]
            )
            for map in maps:
                if (local_name := f"{fields['tag']} ({map.name})") in items:
                    items[local_name] = items[name]

    def _add_weapon_grants(self) -> None:
        categories = _categories("ap_flag-weapon")
        for weapon in [item for item in self._wad.items.values() if "weapon" in item.categories]:
            for scope in (None, *self._wad.maps):
                tag = f"{weapon.name} ({scope})" if scope else f"Universal {weapon.name}"
                typename = grant_type(weapon.typename, scope)
                grant = Item(
                    tag, typename, categories, weapon.record, scope, is_flag=True, grants=weapon.typename
                )
                if (other := self._wad.items.get(tag)) and not other.grants:
                    problem = f'this weapon\'s unlock would be called "{tag}", like the item at'
                    self._findings.error(weapon.record, f"{problem} {place(other.record)}")
                self._wad.items[tag] = grant
                self._wad.items_by_type[typename] = [grant]

    def _apply_region_flags(self) -> None:
        terms = {name: frozenset[str]().union(*ways) for name, ways in self._wad.regions.items()}
        for location in self._wad.locations():
            if region := location.tuning.region:
                flags = terms.get((location.map, region), frozenset())
                if "flag/secret" in flags:
                    location.categories |= {"secret"}
                if "flag/unreachable" in flags:
                    location.tuning.unreachable = True

    def _tell_locations_apart(self) -> None:
        for map in self._wad.maps.values():
            naming.tell_apart(map, self._format, self._findings)

    def _hand_out_ids(self) -> None:
        item_ids = self._wad.item_ids
        for item in self._wad.items.values():
            item_ids.setdefault(item.name, len(item_ids) + 1)
        location_ids: dict[str, int] = {}
        for location in self._wad.locations():
            location.name = naming.name_of(location, self._format)
            location.id = location_ids.setdefault(location.name, len(item_ids) + len(location_ids) + 1)


_READERS: dict[str, Callable[[_Loader, Record], None]] = {
    "SCAN": _Loader._read_flags,
    "MAP": _Loader._read_map,
    "ITEM": _Loader._read_item,
    "SECRET": _Loader._read_secret,
    "KEY": _Loader._read_key,
    "REGION": _Loader._read_region,
    "CHECK": _Loader._read_check,
}


def grant_type(weapon: str, map: str | None) -> str:
    """The type of the item that unlocks a weapon in one map, or in all."""
    return f"GZAP_WeaponGrant_{weapon}_{map}" if map else f"GZAP_WeaponGrant_{weapon}"
