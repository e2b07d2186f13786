"""The whole answer to each DATA command. A record that did not come is None, and an empty category is ()."""

from dataclasses import dataclass
from typing import ClassVar

from apbridge.adapters.ge_next import records as r


@dataclass(frozen=True, slots=True)
class Section:
    word: ClassVar[str]
    """As in `DATA NAV` and `STOP:NAV`."""


@dataclass(frozen=True, slots=True)
class Pairing(Section):
    word = "ON"
    game: r.Paired | None


@dataclass(frozen=True, slots=True)
class Framing(Section):
    word = "METADATA"
    metadata: r.Metadata | None


@dataclass(frozen=True, slots=True)
class User(Section):
    word = "USER"
    commander: r.Commander | None
    wealth: r.Wealth | None


@dataclass(frozen=True, slots=True)
class Messages(Section):
    word = "MSG"
    filters: r.MessageFilters | None


@dataclass(frozen=True, slots=True)
class ShipClass(Section):
    word = "CAP"
    capabilities: r.Capabilities | None


@dataclass(frozen=True, slots=True)
class Ship(Section):
    word = "SHIP"
    identity: r.Identity | None


@dataclass(frozen=True, slots=True)
class Inventory(Section):
    word = "INV"
    hold: r.Hold | None
    cargo: r.Cargo | None


@dataclass(frozen=True, slots=True)
class Refit(Section):
    word = "UPG"
    upgrades: r.Upgrades | None


@dataclass(frozen=True, slots=True)
class Navigation(Section):
    word = "NAV"
    course: r.Course | None


@dataclass(frozen=True, slots=True)
class Ordnance(Section):
    word = "ORD"
    incoming_torpedoes: tuple[r.IncomingTorpedo, ...]
    incoming_missiles: tuple[r.IncomingMissile, ...]
    outgoing_torpedoes: tuple[r.OutgoingTorpedo, ...]
    outgoing_missiles: tuple[r.OutgoingMissile, ...]
    decoys: r.Decoys | None
    mines: tuple[r.LaidMine, ...]


@dataclass(frozen=True, slots=True)
class Systems(Section):
    word = "SYS"
    hull: r.Hull | None
    defences: r.Defences | None
    repairs: r.Repairs | None
    engines: r.Engines | None


@dataclass(frozen=True, slots=True)
class RangeScan(Section):
    word = "SCAN"
    failure: r.ScanFailure | None
    origin: r.ScanOrigin | None
    ships: tuple[r.MovingContact, ...]
    mines: tuple[r.Mine, ...]


@dataclass(frozen=True, slots=True)
class ShipScan(Section):
    word = "SHIPSCAN"
    failure: r.ShipScanFailure | None
    target: r.Target | None
    defences: r.TargetDefences | None
    damaged: r.TargetDamage | None


@dataclass(frozen=True, slots=True)
class Sector(Section):
    word = "SECTOR"
    place: r.Place | None
    objects: tuple[r.SectorObject, ...]
    ships: tuple[r.Contact, ...]
    mines: tuple[r.SectorMine, ...]


PASSIVE: tuple[type[Section], ...] = (
    Ship,
    Navigation,
    Systems,
    RangeScan,
    Sector,
    Inventory,
    Ordnance,
    ShipClass,
    Refit,
    User,
    Messages,
)
"""Those that take no argument, and that no other player can notice."""

WITH_ARGUMENT: tuple[type[Section], ...] = (Pairing, Framing, ShipScan)

BY_WORD = {kind.word: kind for kind in PASSIVE + WITH_ARGUMENT}
