"""The records for one map, field for field as the mod's scanner writes them."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

from apbridge.logic.files import Record
from apbridge.logic.formats import Format
from apbridge.scan.census import Census, Location
from apbridge.scan.items import Catalogue
from apbridge.wads.game.definitions import Definitions
from apbridge.wads.game.levels import REPORTED_FLAGS, Cluster, Level

_COLOUR = re.compile(r"\x1c(?:\[[^\]]*\]?|.?)", re.DOTALL)


def map_records(
    name: str, checksum: str, rank: int, census: Census, secrets: Iterable[int], catalogue: Catalogue
) -> Iterator[Record]:
    """None at all for a map with nothing to randomize."""
    if not census.locations:
        return
    definitions = catalogue.definitions
    campaign = definitions.campaign
    level = campaign.level(name)
    hub = campaign.hub_of(level)
    hub_name = catalogue.rules.cluster_names.get(hub, f"HUB:{hub:02}") if hub else ""
    fields: dict[str, Any] = {"map": name, "levelname": _plain(_level_name(level, definitions))}
    if cluster_name := hub_name or campaign.clusters.get(level.cluster, Cluster()).name:
        fields["clustername"] = _plain(cluster_name)
    monsters = {
        actor.name: count for actor, count in census.present.items() if actor.monster and not actor.corpse
    }
    fields |= {
        "checksum": checksum,
        "rank": rank,
        "monster_count": sum(monsters.values()),
        "info": _info(level, hub),
    }
    if catalogue.format is Format.NEXT:
        fields["monsters"] = dict(sorted(monsters.items()))
        scopes = [("all", ""), ("map", name), *(("actor", a.stand_in or a.name) for a in census.present)]
        fields["prereqs"] = sorted(
            {each for scope in scopes for each in catalogue.rules.prereqs.get(scope, ())}
        )
    yield Record("MAP", fields)
    scope = {"scopename": hub_name or name, "cluster": hub, "maps": campaign.members(hub) if hub else [name]}
    every_skill = 0
    for skill in campaign.skills.values():
        every_skill |= skill.filter
    for location in census.locations:
        yield from _location_records(name, location, every_skill, scope)
    for sector in sorted(secrets):
        yield Record("SECRET", {"pos": [name, "secret", "sector", sector]})


def _location_records(
    map: str, location: Location, every_skill: int, scope: dict[str, Any]
) -> Iterator[Record]:
    category, typename, tag = location.item
    if category == ".replaceonly":
        return
    if typename == "SecretTrigger":
        yield Record("SECRET", {"pos": [map, "secret", "tid", location.tid]})
        return
    fields: dict[str, Any] = {"category": category, "typename": typename, "tag": _plain(tag)}
    if location.is_secret:
        fields["secret"] = True
    if location.tid:
        fields["tid"] = location.tid
    if location.skills != every_skill:
        fields["filter"] = location.skills
    fields["pos"] = [map, *(int(each + math.copysign(0.5, each)) for each in location.position)]
    yield Record("ITEM", fields)
    if category == "key":
        yield Record("KEY", {"typename": typename, "tag": _plain(tag)} | scope)


def _level_name(level: Level, definitions: Definitions) -> str:
    """A title that is looked up loses its prefix, such as `Level 7: `."""
    text = definitions.strings.get(level.title) if level.is_lookup else None
    if text is None:
        return level.title
    if re.match(r"E.M.", level.name):
        prefix = f"{level.name}: "
    elif found := re.match(r"(?:MAP|LEVEL)(?=.)([0-9]{0,9})", level.name):
        prefix = f"{int(found[1] or 0)}: "
    else:
        return text
    return text.split(prefix, 1)[-1]


def _info(level: Level, hub: int) -> dict[str, Any]:
    return {
        "levelnum": level.number,
        "title": _plain(level.title),
        "is_lookup": level.is_lookup,
        "sky1": level.sky1,
        "sky1speed": f"{level.sky1_speed:f}",
        "sky2": level.sky2,
        "sky2speed": f"{level.sky2_speed:f}",
        "music": level.music,
        "music_track": str(level.music_track),
        "cluster": hub,
        "flags": [flag for flag in REPORTED_FLAGS if flag in level.flags],
    }


def _plain(text: str) -> str:
    return _COLOUR.sub("", text) if "\x1c" in text else text
