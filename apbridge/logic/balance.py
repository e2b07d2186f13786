"""What the weapon and level-order options ask for before a map is in logic."""

from collections.abc import Collection, Iterable

from apbridge.logic.model import Item, Map, Wad, shortest
from apbridge.logic.options import Combat, Options


class Balance:
    def __init__(self, wad: Wad, options: Options, maps: Collection[Map]) -> None:
        """`maps` are those in the game. Only they count as earlier levels."""
        self._wad = wad
        self._options = options
        self._maps = maps
        self._lying_in = {map: self._find_weapons(map) for map in wad.maps.values()}
        self._combat_weapons: dict[Map, set[str]] = {}
        self._region_terms: dict[str, set[str]] = {name: set() for name in wad.maps}
        for (name, _), ways in wad.regions.items():
            self._region_terms.setdefault(name, set()).update(*shortest(ways))

    def quotas(self, map: Map) -> list[tuple[int, set[str]]]:
        """For 0.8: how many are needed out of each set of items."""
        earlier = [other for other in self._maps if other.rank < map.rank]
        options = self._options
        shares = (
            (options.carryover_weapon_bias, {item.name for item in self._weapons_in(earlier)}),
            (options.local_weapon_bias, {item.name for item in self._weapons_in([map])}),
            (options.level_order_bias, {other.clear_item for other in earlier}),
        )
        # The apworld rounds the same float, halves to even.
        return [(round(percent / 100 * len(items)), items) for percent, items in shares]

    def combat_weapons(self, map: Map) -> set[str]:
        """For the unstable release: the types of weapon that are all needed."""
        if map not in self._combat_weapons:
            mode = self._options.combat_logic_mode
            maps = [map] if mode >= Combat.PER_LEVEL else []
            if mode == Combat.PER_EPISODE:
                maps += [other for other in self._maps if other.rank < map.rank and _same_episode(map, other)]
            self._combat_weapons[map] = {item.typename for item in self._weapons_in(maps)} | {
                term.split("/")[1]
                for each in maps
                for term in each.prereqs
                if term.startswith("weapon/") and term.endswith("/want")
            }
        return self._combat_weapons[map]

    def counts(self, item: Item) -> bool:
        """Archipelago's rules see only progression items, and a weapon for one map may not be one."""
        if not (item.grants and item.scope and self._options.per_map_weapons):
            return "ap_progression" in item.categories
        map, mode = self._wad.maps[item.scope], self._options.combat_logic_mode
        # A prerequisite that ends in /need does not make it one: the apworld misspells that case.
        endings = ["", *["/want"] * (mode != Combat.OFF), *["/auto"] * (mode >= Combat.PER_LEVEL)]
        terms = self._region_terms[map.name].union(map.prereqs, *shortest(map.ways))
        return item.grants in self.combat_weapons(map) or any(
            f"weapon/{item.grants}{ending}" in terms for ending in endings
        )

    def _weapons_in(self, maps: Iterable[Map]) -> set[Item]:
        return {item for map in maps for item in self._lying_in[map]}

    def _find_weapons(self, map: Map) -> set[Item]:
        """On any skill, not only the player's."""
        return {
            location.item
            for location in map.locations
            if location.item
            and "weapon" in location.categories
            and not location.tuning.unreachable
            and ("secret" not in location.categories or self._options.combat_logic_secrets)
        }


def _same_episode(map: Map, other: Map) -> bool:
    if episode := map.record.fields.get("episodename"):
        return bool(episode == other.record.fields.get("episodename"))
    return other.name.startswith(map.name[:2])
