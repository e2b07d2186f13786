"""MAPINFO and ZMAPINFO, in the syntax with braces and in the older one without."""

import re
import struct
from collections.abc import Callable, Iterator
from dataclasses import replace

from apbridge.wads.game.levels import BOSS_ACTIONS, NO_SKY, REPORTED_FLAGS, Campaign, Cluster, Level, Skill
from apbridge.wads.lumps import Lump, WadError
from apbridge.wads.remarks import Cause, Remarks
from apbridge.wads.tokens import Tokens, decimal, integer

_SECTIONS = (
    *("map", "defaultmap", "adddefaultmap", "gamedefaults", "clusterdef", "episode", "clearepisodes"),
    *("skill", "clearskills", "include"),
)
_SPELLINGS = {"compat_light": "compat_lightlevel", "compat_pushwindow": "compat_disablepushwindowcheck"}
_BLOCKS = ("intro", "outro", "gameover")
_MOST_INCLUDES = 250
_SPAWN_FILTERS = ("baby", "easy", "normal", "hard", "nightmare")
# Without braces, nothing but the name of a property says where its values end.
_VALUES_IN_OLD_SYNTAX = dict.fromkeys(
    (
        *(
            "levelnum",
            "next",
            "secretnext",
            "secret",
            "cluster",
            "sky1",
            "sky2",
            "music",
            "name",
            "spawnfilter",
        ),
        *("titlepatch", "picname", "flat", "pic", "exitpic", "enterpic", "intermusic", "key"),
    ),
    1,
) | {"replaceactor": 2}

_Properties = Iterator[tuple[str, list[str]]]


def read_mapinfo(
    lump: Lump, campaign: Campaign, find: Callable[[str], Lump | None], remarks: Remarks
) -> None:
    """`find` gives the lump for an `include`. Raises WadError."""
    _Reader(lump, campaign, find, remarks, []).read()


class _Reader:
    def __init__(
        self,
        lump: Lump,
        campaign: Campaign,
        find: Callable[[str], Lump | None],
        remarks: Remarks,
        begun: list[Lump],
    ) -> None:
        self._tokens = Tokens(lump.text(), lump.place, semicolon_comments=True)
        self._campaign = campaign
        self._find = find
        self._remarks = remarks
        self._begun = begun
        self._section = 0
        """The offset of the section that is being read."""
        begun.append(lump)
        self._defaults = replace(campaign.defaults)
        self._is_hexen = False

    def read(self) -> Level:
        """Returns the defaults as they end up."""
        tokens, campaign = self._tokens, self._campaign
        while tokens.next:
            section = tokens.take()
            self._section = section.offset
            match section.keyword:
                case "map":
                    self._map()
                case "gamedefaults":
                    campaign.defaults = self._describe(Level())
                    self._defaults = replace(campaign.defaults)
                case "defaultmap":
                    self._defaults = self._describe(replace(campaign.defaults))
                case "adddefaultmap":
                    self._describe(self._defaults)
                case "cluster" | "clusterdef":
                    self._cluster()
                case "episode":
                    self._episode()
                case "clearepisodes":
                    campaign.episodes.clear()
                case "skill":
                    self._skill()
                case "clearskills":
                    campaign.skills.clear()
                case "doomednums":
                    for number, values in self._properties():
                        campaign.thing_numbers[tokens.integer(number)] = self._first(number, values)
                case "include":
                    self._include()
                case keyword:
                    if keyword in ("intermission", "damagetype"):
                        tokens.take("a name")
                    if not tokens.at("{"):
                        raise tokens.error(f"{section.text[:40]} is not a section that the engine knows")
                    self._skip_section(keyword)
        return self._defaults

    def _skip_section(self, keyword: str) -> None:
        try:
            self._tokens.skip_block()
        except WadError:
            if self._tokens.next or keyword != "gameinfo":
                raise
            self._warn_of_brace("the text ends")

    def _warn_of_brace(self, consequence: str) -> None:
        problem = f"this block has no closing brace before {consequence}"
        self._remarks.warn(self._tokens.place_of(self._section), problem, Cause.MISTAKE)

    def _include(self) -> None:
        name = self._tokens.take("a file's name").text
        if (lump := self._find(name)) is None:
            raise self._tokens.error(f"it includes {name[:80]}, which is in none of the files")
        if len(self._begun) > _MOST_INCLUDES:
            raise self._tokens.error(
                f"{name[:80]} includes itself, or there are over {_MOST_INCLUDES} includes"
            )
        self._defaults = _Reader(lump, self._campaign, self._find, self._remarks, self._begun).read()

    def _properties(self) -> _Properties:
        tokens = self._tokens
        if not tokens.skip("{"):
            yield from self._old_properties()
            return
        while not tokens.skip("}"):
            if tokens.next is None:
                line = tokens.line_of(self._section)
                raise tokens.error(
                    f"the text ends where there should be }} to close the block at line {line}"
                )
            token = tokens.take()
            key = token.text.lower()
            values = tokens.values() if tokens.skip("=") else []
            if key in _BLOCKS or (values and values[0].lower() == "endgame"):
                tokens.skip_block()
            elif token.keyword == "{":
                # The engine skips the next section's heading and brace as properties that it does not know.
                self._warn_of_brace(
                    f"the one that opens at line {tokens.line_of(token.offset)}. "
                    "The engine reads the two as one, and so does this scan"
                )
            yield key, values

    def _old_properties(self) -> _Properties:
        tokens = self._tokens
        while tokens.next and not tokens.at(*_SECTIONS):
            key = tokens.take().keyword
            values = [tokens.take("a value").text for _ in range(_VALUES_IN_OLD_SYNTAX.get(key, 0))]
            if values and values[0].lower() in ("lookup", "endpic"):
                values.append(tokens.take("a name").text)
            if tokens.next and decimal(tokens.next.text) is not None:
                values.append(tokens.take().text)
            tokens.skip_block()
            yield key, values

    def _first(self, key: str, values: list[str]) -> str:
        if not values:
            raise self._tokens.error(f"{key[:40]} has no value")
        return values[0]

    def _map(self) -> None:
        tokens = self._tokens
        name, title = tokens.take("a map's name").text.upper(), tokens.take("a map's title").text
        level = replace(self._defaults, title=title.removeprefix("$").replace('\\"', '"'))
        level.is_lookup = title.startswith("$") or title.lower() == "lookup"
        if title.lower() == "lookup":
            level.title = tokens.take("the key of a title").text
        if (number := integer(name)) is not None and not tokens.at("{"):
            name, self._is_hexen = f"MAP{number:02}", True
        if self._is_hexen:
            level.flags |= {"infiniteflightpowerup"}
        level.name, level.number = name, _usual_number(name)
        self._describe(level)
        if level.sky2.upper() == NO_SKY:
            level.sky2 = level.sky1
        if level.number and (holder := self._campaign.numbered(level.number)):
            self._campaign.levels[holder].number = 0
        self._campaign.levels[name] = level

    def _describe(self, level: Level) -> Level:
        for key, values in self._properties():
            match key:
                case "levelnum":
                    level.number = self._tokens.integer(self._first(key, values))
                case "next":
                    level.next = self._destination(self._first(key, values))
                case "secretnext" | "secret":
                    level.secret_next = self._destination(self._first(key, values))
                case "cluster":
                    level.cluster = self._tokens.integer(self._first(key, values))
                    self._campaign.clusters.setdefault(level.cluster, Cluster(is_hub=self._is_hexen))
                case "sky1":
                    level.sky1, level.sky1_speed = (
                        self._first(key, values),
                        self._speed(values, level.sky1_speed),
                    )
                case "sky2":
                    level.sky2, level.sky2_speed = (
                        self._first(key, values),
                        self._speed(values, level.sky2_speed),
                    )
                case "music":
                    level.music, _, track = self._first(key, values).partition(":")
                    level.music_track = integer(track or "".join(values[1:2])) or 0
                case _:
                    level.flags = _flagged(level.flags, key, values)
        return level

    def _destination(self, name: str) -> str:
        if (number := integer(name)) is None:
            return name.upper()
        # Hexen's syntax counts by `warptrans`, which the mod's scanner cannot follow.
        return "" if self._is_hexen else f"MAP{number:02}"

    def _speed(self, values: list[str], inherited: float) -> float:
        if len(values) < 2:
            return inherited
        if (speed := decimal(values[1])) is None:
            raise self._tokens.error(f"there should be a speed in place of {values[1][:40]}")
        per_millisecond = speed / (256 if self._is_hexen else 1) * 0.035
        return float(struct.unpack("f", struct.pack("f", per_millisecond))[0])

    def _cluster(self) -> None:
        number = self._tokens.integer(self._tokens.take("a cluster's number").text)
        cluster = self._campaign.clusters[number] = Cluster()
        for key, values in self._properties():
            if key == "hub":
                cluster.is_hub = True
            elif key == "name":
                lines = values[1:] if self._first(key, values).lower() == "lookup" else values
                cluster.name = "\n".join(lines).removeprefix("$").replace('\\"', '"')

    def _episode(self) -> None:
        start = self._tokens.take("an episode's first map").text.upper()
        if self._tokens.skip("teaser"):
            self._tokens.take("a map's name")
        if "remove" not in dict(self._properties()):
            self._campaign.episodes.append(start)
        elif start in self._campaign.episodes:
            self._campaign.episodes.remove(start)

    def _skill(self) -> None:
        skill = self._campaign.skills[self._tokens.take("a skill's name").text.lower()] = Skill(0)
        for key, values in self._properties():
            if key == "spawnfilter":
                name = self._first(key, values).lower()
                bit = _SPAWN_FILTERS.index(name) + 1 if name in _SPAWN_FILTERS else integer(name) or 0
                skill.filter |= 1 << bit - 1 if 0 < bit <= 16 else 0
            elif key in ("spawnmulti", "spawnmulticooponly"):
                skill.coop, skill.single = True, skill.single and key == "spawnmulti"
            elif key == "replaceactor" and len(values) > 1:
                skill.replacements[values[0].lower()] = values[1].lower()


def _usual_number(name: str) -> int:
    if found := re.fullmatch(r"MAP([0-9]{1,2})|MAP([0-9]).", name):
        return int(found[1] or found[2])
    found = re.match(r"E([0-9])M([0-9])", name)
    return (int(found[1]) - 1) * 10 + int(found[2]) if found else 0


def _flagged(flags: frozenset[str], key: str, values: list[str]) -> frozenset[str]:
    if key == "noinfiniteflightpowerup":
        return flags - {"infiniteflightpowerup"}
    if key in BOSS_ACTIONS or key == "specialaction_exitlevel":
        flags = flags.difference(BOSS_ACTIONS)
    # The mod reports two flags by names that the engine does not read.
    if key in _SPELLINGS.values() or (key := _SPELLINGS.get(key, key)) not in REPORTED_FLAGS:
        return flags
    return flags - {key} if values[:1] == ["0"] else flags | {key}
