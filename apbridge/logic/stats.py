"""How much a WAD's logic holds, and how much of it is tuned."""

from collections import Counter
from dataclasses import dataclass

from apbridge.logic.model import Location, Map, Wad

SKILLS = {"easy": 0x03, "medium": 0x04, "hard": 0x18}


@dataclass(frozen=True, slots=True)
class MapStats:
    map: str
    title: str
    rank: float
    locations: int
    """Items, secrets and the exit."""
    items: int
    keys: int
    weapons: int
    secrets: int
    monsters: int
    regions: int
    tuned: int
    unreachable: int


def by_map(wad: Wad, skills: int | None = None) -> list[MapStats]:
    """`skills` is a mask, as in a record's `filter`."""
    regions = Counter(name for name, _ in wad.regions)
    stats = []
    for map in wad.maps.values():
        fields = map.record.fields
        locations = _on_skills(map, skills)
        items = [location.item for location in locations if location.item]
        monsters = fields.get("monster_count")
        stats.append(
            MapStats(
                map=map.name,
                title=fields.get("levelname") or "",
                rank=map.rank,
                locations=len(locations),
                items=len(items),
                keys=len(map.keys),
                weapons=sum("weapon" in item.categories for item in items),
                secrets=sum(location.record.kind == "SECRET" for location in locations),
                monsters=monsters if isinstance(monsters, int) else 0,
                regions=regions[map.name],
                tuned=sum(location.tuning.is_known for location in locations),
                unreachable=sum(location.tuning.unreachable for location in locations),
            )
        )
    return stats


def totals(wad: Wad, stats: list[MapStats]) -> dict[str, int]:
    summed = (
        "locations",
        "items",
        "keys",
        "weapons",
        "secrets",
        "monsters",
        "regions",
        "tuned",
        "unreachable",
    )
    sums = {name: sum(getattr(row, name) for row in stats) for name in summed}
    # A hub's key counts in each of its maps, but it is one key.
    return sums | {"keys": len({key.name for map in wad.maps.values() for key in map.keys})}


def by_category(wad: Wad, skills: int | None = None) -> dict[str, int]:
    """How many items there are of each category, the commonest first."""
    counts = Counter(
        location.record.fields["category"]
        for map in wad.maps.values()
        for location in _on_skills(map, skills)
        if location.item
    )
    return dict(counts.most_common())


def _on_skills(map: Map, skills: int | None) -> list[Location]:
    return [location for location in map.locations if skills is None or location.skills & skills]
