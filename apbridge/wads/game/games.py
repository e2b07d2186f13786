"""The games that can be scanned: how to tell them apart, and their maps as the engine defines them."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial

from apbridge.wads.game.levels import Level

_DOOM2_MUSIC = (
    "RUNNIN STALKS COUNTD BETWEE DOOM THE_DA SHAWN DDTBLU IN_CIT DEAD STLKS2 THEDA2 DOOM2 DDTBL2 "
    "RUNNI2 DEAD2 STLKS3 ROMERO SHAWN2 MESSAG COUNT2 DDTBL3 AMPIE THEDA3 ADRIAN MESSG2 ROMER2 "
    "TENSE SHAWN3 OPENIN EVIL ULTIMA"
)
_NO_REST_MUSIC = "MESSAG DDTBLU DOOM SHAWN IN_CIT THE_DA IN_CIT SHAWN DDTBLU"
# For each episode, the episode and map whose music each map plays.
_HERETIC_MUSIC = (
    "11 12 13 14 15 16 17 18 19",
    "21 22 23 24 14 26 27 28 29",
    "11 32 33 16 13 12 15 19 26",
    "16 12 13 14 15 11 17 18 19",
    "21 22 23 24 14 26 27 28 29",
    "32 33 16",
)
_DOOM_FLAGS = {
    "E1M8": "e1m8special specialaction_lowerfloor",
    "E2M8": "e2m8special",
    "E3M8": "e3m8special",
    "E4M6": "e4m6special specialaction_opendoor",
    "E4M8": "e4m8special specialaction_lowerfloor",
}
_DOOM2_FLAGS = {"MAP07": "map07special", "LEVEL07": "map07special", "MAP30": "allowmonstertelefrags"}
_HERETIC_BOSSES = ("ironlich", "minotaur", "dsparil", "ironlich", "minotaur")


def _level(name: str, title: str, sky: int, music: str, flags: str = "") -> Level:
    return Level(
        name, title, True, sky1=f"SKY{sky}", sky2=f"SKY{sky}", music=music, flags=frozenset(flags.split())
    )


def _in_episode(level: Level, after_secret: int, last: int = 8) -> Level:
    episode, map = int(level.name[1]), int(level.name[3])
    level.number, level.cluster = (episode - 1) * 10 + map, episode
    level.next = "" if map == last else f"E{episode}M{after_secret if map == 9 else map + 1}"
    level.secret_next = level.next if map == 9 else f"E{episode}M9"
    return level


def _doom() -> Iterator[Level]:
    for episode, after_secret in enumerate((4, 6, 7, 3), 1):
        for name in (f"E{episode}M{map}" for map in range(1, 10)):
            level = _level(name, f"HUSTR_{name}", episode, f"$MUSIC_{name}", _DOOM_FLAGS.get(name, ""))
            yield _in_episode(level, after_secret)


def _chex() -> Iterator[Level]:
    for name in (f"E1M{map}" for map in range(1, 6)):
        yield _in_episode(_level(name, f"CHUSTR_{name}", 1, f"$MUSIC_{name}"), 0, last=5)


def _heretic() -> Iterator[Level]:
    for episode, (sky, after_secret) in enumerate(((1, 7), (2, 5), (3, 5), (1, 5), (3, 4), (1, 0)), 1):
        for map, music in enumerate(_HERETIC_MUSIC[episode - 1].split(), 1):
            name = f"E{episode}M{map}"
            level = _in_episode(
                _level(name, f"HHUSTR_{name}", sky, f"MUS_E{music[0]}M{music[1]}"), after_secret
            )
            if map == 8:
                level.flags |= {f"{_HERETIC_BOSSES[episode - 1]}special", "specialaction_lowerfloortohighest"}
                level.flags |= {"specialaction_killmonsters"} if episode > 1 else set()
            if episode == 6:
                level.title, level.is_lookup = "Untitled", False
                level.next = level.secret_next = f"E6M{map % 3 + 1}"
            yield level


def _thirty_two(titles: str) -> Iterator[Level]:
    for map, music in enumerate(_DOOM2_MUSIC.split(), 1):
        name = f"MAP{map:02}"
        sky = 1 + (map > 11) + (map > 20)
        level = _level(name, f"{titles}_{map}", sky, f"$MUSIC_{music}", _DOOM2_FLAGS.get(name, ""))
        level.number, level.cluster = map, 5 + sum(map > last for last in (6, 11, 20, 30, 31))
        level.next = {30: "", 31: "MAP16", 32: "MAP16"}.get(map, f"MAP{map + 1:02}")
        level.secret_next = {15: "MAP31", 31: "MAP32"}.get(map, level.next)
        yield level


def _doom2() -> Iterator[Level]:
    yield from _thirty_two("HUSTR")
    for map, music in enumerate(_NO_REST_MUSIC.split(), 1):
        name = f"LEVEL{map:02}"
        level = _level(name, f"NHUSTR_{map}", 1, f"$MUSIC_{music}", _DOOM2_FLAGS.get(name, ""))
        level.cluster, level.next = 11, {8: "", 9: "LEVEL05"}.get(map, f"LEVEL{map + 1:02}")
        level.secret_next = "LEVEL09" if map < 8 else level.next
        yield level


def _doom2_bfg() -> Iterator[Level]:
    changes = {"MAP31": "HUSTR_31B", "MAP32": "HUSTR_32B"}
    for level in _doom2():
        secret_next = "MAP33" if level.name == "MAP02" else level.secret_next
        yield replace(level, title=changes.get(level.name, level.title), secret_next=secret_next)
    extra = _level("MAP33", "HUSTR_33", 3, "$MUSIC_READ_M")
    yield replace(extra, number=33, cluster=5, next="MAP03", secret_next="MAP03")


@dataclass(frozen=True, slots=True)
class Game:
    title: str
    levels: Callable[[], Iterator[Level]]
    filter: str
    """The engine's name for it in `filter/` folders."""
    things: tuple[str, ...] = ("doom",)
    """Tables of thing numbers. Later ones override earlier ones."""
    names: tuple[str, ...] = ("text",)
    """Columns of the table of names, likewise."""

    @property
    def family(self) -> str:
        return self.things[-1]

    @property
    def has_episodes(self) -> bool:
        """Whether its maps have names such as E1M1."""
        return next(self.levels()).name == "E1M1"

    @property
    def filters(self) -> list[str]:
        parts = self.filter.split(".")
        group = "game-raven" if self.family == "heretic" else "game-doomchex"
        return [group, f"game-{self.family}", *(".".join(parts[: n + 1]) for n in range(len(parts)))]


GAMES = {
    "doom": Game("Doom", _doom, "doom.id.doom1.ultimate"),
    "doom2": Game("Doom II", _doom2, "doom.id.doom2.commercial"),
    "doom2-bfg": Game("Doom II, BFG Edition", _doom2_bfg, "doom.id.doom2.bfg"),
    "tnt": Game("TNT: Evilution", partial(_thirty_two, "THUSTR"), "doom.id.doom2.tnt"),
    "plutonia": Game("The Plutonia Experiment", partial(_thirty_two, "PHUSTR"), "doom.id.doom2.plutonia"),
    "freedoom1": Game("Freedoom: Phase 1", _doom, "doom.freedoom.phase1"),
    "freedoom2": Game("Freedoom: Phase 2", _doom2, "doom.freedoom.phase2"),
    "heretic": Game("Heretic", _heretic, "heretic.shadow", ("heretic",)),
    "chex": Game("Chex Quest", _chex, "chex.chex1", ("doom", "chex"), ("text", "chex")),
    "chex3": Game("Chex Quest 3", _chex, "chex.chex3", ("doom", "chex"), ("text", "chex", "chex3")),
}
# The first whose lumps are all there. A name that is not in GAMES is that of a game that cannot be scanned.
_SIGNS = (
    ("The Adventures of Square", "E1A1"),
    ("Harmony", "MAP01 0HAWK01"),
    ("Hacx", "MAP01 HACX-R"),
    ("Hacx", "MAP01 HACX-E"),
    ("chex3", "E1M1 CYCLA1 FLMBA1 MAPINFO"),
    ("chex", "E1M1 E4M1 W94_1 POSSH0M0"),
    ("Strife", "ENDSTRF"),
    ("Hexen", "TITLE WINNOWR"),
    ("Hexen", "TITLE CLUS1MSG"),
    ("heretic", "E1M1 TITLE MUS_E1M1"),
    ("heretic", "E1M1 TITLE BLASPHEM"),
    ("freedoom2", "MAP01 FREEDOOM"),
    ("freedoom2", "MAP01 FREEDM"),
    ("freedoom1", "E1M1 FREEDOOM"),
    ("doom", "E1M1"),
    ("tnt", "MAP01 REDTNT2"),
    ("plutonia", "MAP01 CAMO1"),
    ("doom2-bfg", "MAP01 DMENUPIC M_ACPT M_CHG"),
    ("doom2", "MAP01"),
)


def identify(lumps: Collection[str]) -> str | None:
    """The game of an IWAD with lumps of these names."""
    return next((game for game, signs in _SIGNS if all(sign in lumps for sign in signs.split())), None)


def guess(maps: Collection[str]) -> str:
    """The likeliest game for a PWAD with maps of these names."""
    return "doom" if any(re.fullmatch(r"E\dM\d", name) for name in maps) else "doom2"
