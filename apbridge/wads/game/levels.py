"""What MAPINFO and its kin say about maps, clusters and skills."""

from dataclasses import dataclass, field

BOSS_FLAGS = (
    *("baronspecial", "cyberdemonspecial", "ironlichspecial", "map07special", "minotaurspecial"),
    *("dsparilspecial", "spidermastermindspecial"),
    *("e1m8special", "e2m8special", "e3m8special", "e4m8special", "e4m6special"),
)
BOSS_ACTIONS = ("specialaction_lowerfloortohighest", "specialaction_lowerfloor", "specialaction_opendoor")
REPORTED_FLAGS = (
    *("doublesky", "useplayerstartz", "allowmonstertelefrags", "infiniteflightpowerup"),
    *("specialaction_killmonsters", *BOSS_ACTIONS, *BOSS_FLAGS),
    *("compat_anybossdeath", "compat_boomscroll", "compat_lightlevel", "compat_limitpain"),
    *("compat_ravenscroll", "compat_sectorsounds", "compat_soundtarget", "compat_stairs"),
    *("compat_useblocking", "compat_checkswitchrange", "compat_floormove", "compat_nombf21"),
    *("compat_disablepushwindowcheck", "compat_teleport"),
)
"""In the order, and with the spelling, of AP-MAP."""
NO_SKY = "-NOFLAT-"


@dataclass(slots=True)
class Level:
    name: str = ""
    title: str = ""
    is_lookup: bool = False
    number: int = 0
    next: str = ""
    secret_next: str = ""
    sky1: str = NO_SKY
    sky1_speed: float = 0
    sky2: str = NO_SKY
    sky2_speed: float = 0
    music: str = ""
    music_track: int = 0
    cluster: int = 0
    flags: frozenset[str] = frozenset()
    boss_actions: tuple[tuple[str, int, int], ...] = ()
    """UMAPINFO's: a class in lower case, and the line special and tag that its last death sets off."""


@dataclass(slots=True)
class Cluster:
    name: str = ""
    is_hub: bool = False


@dataclass(slots=True)
class Skill:
    filter: int
    """A thing spawns if its own skill bits overlap these."""
    single: bool = True
    coop: bool = False
    replacements: dict[str, str] = field(default_factory=dict)
    """Class names, in lower case."""


def _stock_skills() -> dict[str, Skill]:
    return {name: Skill(1 << bit) for bit, name in enumerate(("baby", "easy", "normal", "hard", "nightmare"))}


@dataclass(slots=True)
class Campaign:
    levels: dict[str, Level] = field(default_factory=dict)
    """By name in upper case, in the order of their first definitions."""
    clusters: dict[int, Cluster] = field(default_factory=dict)
    skills: dict[str, Skill] = field(default_factory=_stock_skills)
    episodes: list[str] = field(default_factory=list)
    """The first map of each that the files define."""
    thing_numbers: dict[int, str] = field(default_factory=dict)
    defaults: Level = field(default_factory=Level)

    def level(self, name: str) -> Level:
        return self.levels.get(name) or Level(title="Unnamed", sky1="SKY1", sky2="SKY1")

    def hub_of(self, level: Level) -> int:
        return level.cluster if self.clusters.get(level.cluster, Cluster()).is_hub else 0

    def members(self, cluster: int) -> list[str]:
        return [level.name for level in self.levels.values() if level.cluster == cluster]

    def numbered(self, number: int) -> str:
        return next((name for name, level in self.levels.items() if level.number == number), "")
