"""The apworld's access rules, as conditions on an inventory.

A location needs its map, its region and one of its own ways. A map needs its access item, one of its own
ways and, to be in logic, whatever `balance` asks for.
"""

from collections.abc import Collection

from apbridge.logic.balance import Balance
from apbridge.logic.circuit import ALWAYS, NEVER, Circuit, Condition
from apbridge.logic.files import Record
from apbridge.logic.findings import Findings
from apbridge.logic.formats import Format
from apbridge.logic.loader import grant_type
from apbridge.logic.model import Location, Map, Wad, Ways, shortest
from apbridge.logic.options import Combat, Options

_MAX_DEPTH = 100


class _BadTerm(Exception):
    pass


class Rules:
    def __init__(
        self,
        wad: Wad,
        options: Options,
        maps: Collection[Map],
        in_game: Collection[Location],
        findings: Findings,
        circuit: Circuit,
        starting: Collection[Map] = (),
    ) -> None:
        """The generator exempts the `starting` maps from balancing."""
        self._circuit = circuit
        self._exempt = wad.maps.values() if wad.has_hubs else starting
        self.guesses = Findings()
        """Where the apworld picks one of several items by chance, so that its rule cannot be known."""
        self._wad = wad
        self._options = options
        self._findings = findings
        self._keys_stay_put = options.keys_stay_put
        self._balance = Balance(wad, options, maps)
        self._weapons_in_pool = {
            location.item.typename
            for location in in_game
            if location.item and "weapon" in location.categories and options.amount_for(location) != "vanilla"
        }
        self._known: dict[tuple[str, Map], Condition] = {}
        self._ways: dict[tuple[frozenset[str], Map], Condition] = {}
        self._open: list[tuple[str, Map]] = []
        self._locations: dict[tuple[object, ...], Condition] = {}

    def location(self, location: Location) -> Condition:
        map, tuning = self._wad.maps[location.map], location.tuning
        ways = tuning.ways if tuning.ways or tuning.region else self._untuned_ways(location, map)
        # Thousands of locations share a few dozen rules.
        rule = (map, tuning.region, *ways)
        if rule not in self._locations:
            parts = [self.map(map), self._any_way(ways, map)]
            if tuning.region and tuning.region_record:
                parts.append(self.region(map, tuning.region, tuning.region_record))
            self._locations[rule] = self._circuit.all_of(parts)
        return self._locations[rule]

    def map(self, map: Map) -> Condition:
        return self._term(f"map/{map.name}", map, map.record)

    def region(self, map: Map, name: str, record: Record) -> Condition:
        if "/" in name and (map.name, name) in self._wad.regions:
            # No prerequisite can name such a region, but a location can lie in it.
            return self._any_way(self._wad.regions[map.name, name], map)
        return self._term(f"map/{map.name}/{name}", map, record)

    def _untuned_ways(self, location: Location, map: Map) -> Ways:
        """Every key of the map is assumed to be needed, except to fetch its only key."""
        if (
            "key" in location.categories
            and not self._wad.has_hubs
            and location.item
            and any(key.name == location.item.name for key in map.keys)
            and sum("key" in other.categories for other in map.locations) == 1
        ):
            return {}
        return {frozenset([f"key/{key.typename}" for key in map.keys]): location.record}

    def _any_way(self, ways: Ways, map: Map) -> Condition:
        each = [self._all_terms(way, map, record) for way, record in shortest(ways).items()]
        # With keys where the WAD has them, the apworld trusts the WAD and waives every prerequisite.
        return self._circuit.any_of(each) if each and not self._keys_stay_put else ALWAYS

    def _all_terms(self, terms: frozenset[str], map: Map, record: Record) -> Condition:
        if (terms, map) not in self._ways:
            parts = [self._term(term, map, record) for term in sorted(terms)]
            self._ways[terms, map] = self._circuit.all_of(parts)
        return self._ways[terms, map]

    def _term(self, term: str, map: Map, record: Record) -> Condition:
        """Keys and weapons are those of `map`, even on a way through another map's region."""
        asked = (term, map)
        if asked in self._known:
            return self._known[asked]
        try:
            if asked in self._open:
                loop = " needs ".join(each for each, _ in self._open[self._open.index(asked) :])
                raise _BadTerm(f"it goes round in a circle: {loop} needs {term}")
            if len(self._open) >= _MAX_DEPTH:
                raise _BadTerm(f"regions depend on each other more than {_MAX_DEPTH} deep")
            self._open.append(asked)
            try:
                self._known[asked] = self._build(term, map, record)
            finally:
                self._open.pop()
        except _BadTerm as problem:
            self._findings.error(record, f'"{term}" cannot be used in {map.name}: {problem}')
            return NEVER
        return self._known[asked]

    def _build(self, term: str, map: Map, record: Record) -> Condition:
        match term.split("/"):
            case ["flag", *_]:
                return ALWAYS
            case ["map", name] if name in self._wad.maps:
                return self._enter(map) if name == map.name else self.map(self._wad.maps[name])
            case ["map", name]:
                raise _BadTerm("there is no such map")
            case ["map", name, region]:
                if (name, region) not in self._wad.regions:
                    raise _BadTerm("no AP-REGION defines that region")
                return self._any_way(self._wad.regions[name, region], map)
            case ["key", "*"] | ["key", "*", _]:
                return self._circuit.any_of([self._has(key.name, record) for key in map.keys])
            case ["key", typename, *count] if len(count) < 2:
                names = [key.name for key in map.keys if key.typename == typename]
                if not names:
                    raise _BadTerm("no AP-KEY gives the map such a key")
                return self._has(self._only(names, term, record), record, *count)
            case ["fqin", name, *count] if len(count) < 2:
                return self._has(name, record, *count)
            case ["item", typename, *count] if len(count) < 2:
                if count not in ([], ["1"]):
                    self._findings.warn(record, f'the apworld ignores the count in "{term}"')
                return self._has_type(typename, record)
            case ["weapon", typename]:
                return self._weapon(typename, "need", map, record)
            case ["weapon", typename, strictness]:
                return self._weapon(typename, strictness, map, record)
        raise _BadTerm(
            "it is not key/TYPE, item/TYPE, weapon/TYPE/need, map/MAP/REGION, fqin/NAME or flag/NAME"
        )

    def _enter(self, map: Map) -> Condition:
        own = [self._any_way(map.ways, map), self._all_terms(map.prereqs, map, map.record)]
        if self._wad.format is Format.STABLE:
            balance = [
                self._circuit.at_least(needed, [self._holds(name) for name in sorted(names)])
                for needed, names in self._balance.quotas(map)
            ]
        else:
            weapons = sorted(self._balance.combat_weapons(map))
            balance = [self._weapon(weapon, "need", map, map.record, quietly=True) for weapon in weapons]
        return self._circuit.all_of(
            [
                self._holds(map.access_item),
                ALWAYS if self._keys_stay_put else self._circuit.all_of(own),
                ALWAYS if map in self._exempt else self._circuit.for_balance(self._circuit.all_of(balance)),
            ]
        )

    def _weapon(
        self, typename: str, strictness: str, map: Map, record: Record, *, quietly: bool = False
    ) -> Condition:
        if self._wad.format is Format.STABLE:
            return self._has_type(typename, record) if strictness == "need" else ALWAYS
        mode = self._options.combat_logic_mode
        if strictness not in ("need", "want", "auto"):
            raise _BadTerm("it must end in /need, /want or /auto")
        if (strictness == "want" and mode == Combat.OFF) or (
            strictness == "auto" and mode < Combat.PER_LEVEL
        ):
            return ALWAYS
        if grant_type(typename, None) not in self._wad.items_by_type:
            if quietly:
                return NEVER
            raise _BadTerm("no AP-ITEM is such a weapon")
        if strictness == "want" and typename not in self._weapons_in_pool:
            return ALWAYS
        grants = (self._wad.items_by_type[grant_type(typename, scope)][0] for scope in (None, map.name))
        return self._circuit.any_of([self._holds(grant.name) for grant in grants])

    def _has_type(self, typename: str, record: Record) -> Condition:
        names = [item.name for item in self._wad.items_by_type.get(typename, ())]
        if not names:
            raise _BadTerm("no AP-ITEM has that type")
        if self._wad.format is Format.STABLE:
            return self._has(names[-1], record)
        return self._has(self._only(names, f"item/{typename}", record), record)

    def _only(self, names: list[str], term: str, record: Record) -> str:
        if len(names) > 1:
            self.guesses.warn(record, f'"{term}" could be "{names[0]}" or "{names[1]}"')
        return names[0]

    def _has(self, name: str, record: Record, count: str = "1") -> Condition:
        try:
            copies = int(count)
        except ValueError:
            raise _BadTerm("its count is not a whole number") from None
        condition = self._holds(name, copies)
        if condition == NEVER:
            self._findings.warn(record, f'this can never be met: "{name}" is not a progression item')
        return condition

    def _holds(self, name: str, copies: int = 1) -> Condition:
        if copies <= 0:
            return ALWAYS
        if name in self._wad.item_ids and self._balance.counts(self._wad.items[name]):
            return self._circuit.has(self._wad.item_ids[name], copies)
        return NEVER
