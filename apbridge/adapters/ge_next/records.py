"""The records of ge-next's DATA command. Fields stand in the order that they have on the wire.

None is a value that is not known: jammed, left empty, or a code that is new since this was written.
"""

from dataclasses import dataclass
from enum import Enum, IntEnum, IntFlag
from typing import Generic, TypeVar

_T = TypeVar("_T")


class Upgrade(IntFlag):
    ENHANCED_SCANNERS = 1
    ARMOR_PLATING = 2
    ACCELERATION_BOOSTERS = 4
    SCAN_RANGE_BOOST = 8
    ENHANCED_LOCK = 16
    ENHANCED_DAMAGE_CONTROL = 32
    TRANSPONDER_CONTROL = 64
    REINFORCED_NEUTRON_CORE = 128


class Transponder(IntEnum):
    NORMAL = 0
    LOW = 1
    HIGH = 2


class CyborgMessages(IntEnum):
    ALL = 0
    BATTLE_AND_APPROACH = 1
    APPROACH_ONLY = 2
    OFF = 3


class EntryMessages(IntEnum):
    ON = 0
    REDUCED = 1
    OFF = 2


class Display(IntEnum):
    ON = 0
    OFF = 1


class Shields(IntEnum):
    NONE = 0
    UP = 1
    DOWN = 2
    DAMAGED = 3


class ScannedShields(IntEnum):
    NONE = 0
    UP = 1
    DOWN_OR_DAMAGED = 2


class Phasers(IntEnum):
    NONE = 0
    OPERATIVE = 1
    CHARGING = 2
    INOPERABLE = 3


class Cloak(IntEnum):
    NONE = 0
    OFF = 1
    ON = 2


class Warp(IntEnum):
    NORMAL = 0
    INOPERABLE = 1
    ABOVE_CRUISING_SPEED = 2
    DAMAGED = 3


class Marker(IntEnum):
    NORMAL = 0
    LOCKED = 1
    DISTRESS = 2


class Pilot(IntEnum):
    CYBORG = 0
    DROID = 1
    USER = 2


class Body(IntEnum):
    PLANET = 2
    WORMHOLE = 3


class Switch(Enum):
    ON = "ON"
    OFF = "OFF"


class Obstacle(Enum):
    JAMMED = "JAMMED"
    NEBULA = "NEBULA"
    NOT_FOUND = "NOTFOUND"
    UNAVAILABLE = "UNAVAILABLE"


@dataclass(frozen=True, slots=True)
class Record:
    pass


@dataclass(frozen=True, slots=True)
class Stop(Record):
    section: str


@dataclass(frozen=True, slots=True)
class Paired(Record):
    code: str
    project: str
    version: str
    architecture: str


@dataclass(frozen=True, slots=True)
class Metadata(Record):
    state: Switch | None


@dataclass(frozen=True, slots=True)
class Commander(Record):
    name: str
    team: str
    ships: int | None
    kills: int | None
    user_kills: int | None
    planets: int | None


@dataclass(frozen=True, slots=True)
class Wealth(Record):
    score: int | None
    cash: int | None
    population: int | None


@dataclass(frozen=True, slots=True)
class MessageFilters(Record):
    cyborgs: CyborgMessages | None
    distress: Display | None
    beacons: Display | None
    hails: Display | None
    entries: EntryMessages | None
    ships: Display | None


@dataclass(frozen=True, slots=True)
class Capabilities(Record):
    torpedoes: int | None
    missiles: int | None
    decoys: bool | None
    jammers: bool | None
    zippers: bool | None
    mines: bool | None
    cloak: bool | None
    acceleration: int | None
    top_warp: int | None
    scan_range: int | None


@dataclass(frozen=True, slots=True)
class Identity(Record):
    name: str
    ship_class: str
    number: int | None
    kills: int | None
    user_kills: int | None
    frequency: int | None


@dataclass(frozen=True, slots=True)
class Hold(Record):
    """On the wire each field has a label, from I0 to I13."""

    men: int | None
    missiles: int | None
    torpedoes: int | None
    ion_cannons: int | None
    flux_pods: int | None
    food_cases: int | None
    fighters: int | None
    decoys: int | None
    troops: int | None
    zippers: int | None
    jammers: int | None
    mines: int | None
    gold: int | None
    spies: int | None


@dataclass(frozen=True, slots=True)
class Cargo(Record):
    weight: int | None
    capacity: int | None


@dataclass(frozen=True, slots=True)
class Upgrades(Record):
    installed: Upgrade | None
    transponder: Transponder | None


@dataclass(frozen=True, slots=True)
class Course(Record):
    heading: int | None
    """From 0 to 360, both included."""
    speed: int | None
    """1000 is warp 1."""
    sector_x: int | None
    sector_y: int | None
    local_x: int | None
    local_y: int | None
    where: int | None

    @property
    def in_hyperspace(self) -> bool:
        return self.where == 1

    @property
    def orbited_planet(self) -> int | None:
        return self.where - 10 if self.where is not None and self.where >= 10 else None


@dataclass(frozen=True, slots=True)
class Shot(Record):
    ship: str
    """The one that fired, or is fired at."""
    locked: bool | None
    distance: int | None


@dataclass(frozen=True, slots=True)
class IncomingTorpedo(Shot):
    pass


@dataclass(frozen=True, slots=True)
class IncomingMissile(Shot):
    pass


@dataclass(frozen=True, slots=True)
class OutgoingTorpedo(Shot):
    pass


@dataclass(frozen=True, slots=True)
class OutgoingMissile(Shot):
    pass


@dataclass(frozen=True, slots=True)
class Decoys(Record):
    deployed: int | None


@dataclass(frozen=True, slots=True)
class LaidMine(Record):
    sector_x: int | None
    sector_y: int | None
    timer: int | None
    bearing: int | None
    distance: int | None


@dataclass(frozen=True, slots=True)
class Hull(Record):
    damage: str | None
    energy: int | None


@dataclass(frozen=True, slots=True)
class Defences(Record):
    shield_mark: int | None
    shields: Shields | None
    shield_percent: int | None
    """-1 unless they are up."""
    phaser_mark: int | None
    phasers: Phasers | None
    cloak: Cloak | None


@dataclass(frozen=True, slots=True)
class PerSystem(Record, Generic[_T]):
    shields: _T | None
    helm: _T | None
    tactical: _T | None
    phasers: _T | None
    torpedoes: _T | None
    missiles: _T | None
    cloak: _T | None
    jammer: _T | None
    decoy: _T | None
    zipper: _T | None
    mine: _T | None


@dataclass(frozen=True, slots=True)
class Repairs(PerSystem[int]):
    """Anything but 0 is damage: the seconds until repair, or why those are not shown (-1 to -3)."""


@dataclass(frozen=True, slots=True)
class Engines(Record):
    warp: Warp | None
    recommended_warp: int | None
    """-1 unless they are damaged."""
    maintenance_seconds: int | None


@dataclass(frozen=True, slots=True)
class ScanOrigin(Record):
    range: int | None
    sector_x: int | None
    sector_y: int | None


@dataclass(frozen=True, slots=True)
class ScanFailure(Record):
    obstacle: Obstacle | None


@dataclass(frozen=True, slots=True)
class Contact(Record):
    letter: str | None
    marker: Marker | None
    pilot: Pilot | None
    name: str
    """Jamming puts question marks in it, but so may its commander."""
    distance: int | None
    bearing: int | None


@dataclass(frozen=True, slots=True)
class MovingContact(Contact):
    heading: int | None
    warp: float | None


@dataclass(frozen=True, slots=True)
class Mine(Record):
    distance: int | None
    bearing: int | None


@dataclass(frozen=True, slots=True)
class SectorMine(Mine):
    pass


@dataclass(frozen=True, slots=True)
class ShipScanFailure(ScanFailure):
    pass


@dataclass(frozen=True, slots=True)
class Target(Record):
    name: str
    ship_class: str
    upgrade_suffix: str
    commander: str
    team: str
    bearing: int | None
    heading: int | None
    distance: int | None
    galactic_heading: int | None
    sector: tuple[int, int] | None
    warp: float | None
    ship_kills: int | None
    ship_user_kills: int | None
    commander_kills: int | None
    commander_user_kills: int | None


@dataclass(frozen=True, slots=True)
class TargetDefences(Record):
    damage: str | None
    shields: ScannedShields | None
    shield_mark: int | None
    phaser_mark: int | None
    phasers: Phasers | None


@dataclass(frozen=True, slots=True)
class TargetDamage(PerSystem[bool]):
    pass


@dataclass(frozen=True, slots=True)
class Place(Record):
    sector_x: int | None
    sector_y: int | None
    nebula: bool | None


@dataclass(frozen=True, slots=True)
class SectorObject(Record):
    number: int | None
    body: Body | None
    distance: int | None
    bearing: int | None
    orbiting: bool | None
