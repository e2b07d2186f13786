"""The zones that are connected, their players, and the routing of messages between them."""

import time
from dataclasses import dataclass, field

from apbridge.adapters.biller import messages as m
from apbridge.adapters.biller.accounts import Account
from apbridge.adapters.biller.outlet import Lane, Outlet, zone_lines


@dataclass(eq=False, slots=True)
class Zone:
    name: str
    dialect: m.Dialect
    outlet: Outlet
    players: dict[int, "Player"] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class Player:
    zone: Zone
    pid: int
    account: Account
    """As it was at login, which is what the zone knows."""
    channels: list[str]
    counted_until: float = field(default_factory=time.monotonic)

    @property
    def name(self) -> str:
        return self.account.name

    def online(self) -> bool:
        return self.zone.players.get(self.pid) is self

    def number_of(self, channel: str) -> int | None:
        """Channels count from 1."""
        names = [each.lower() for each in self.channels]
        return names.index(channel.lower()) + 1 if channel.lower() in names else None

    def channel(self, name_or_number: str) -> str | None:
        numbers = {str(number): each for number, each in enumerate(self.channels, 1)}
        names = {each.lower(): each for each in self.channels}
        wanted = name_or_number.strip().lower() or "1"
        return numbers.get(wanted) or names.get(wanted)

    def take_usage(self) -> int:
        """Whole seconds online since this was last asked."""
        seconds = int(time.monotonic() - self.counted_until)
        self.counted_until += seconds
        return seconds

    def send(self, message: m.FromBiller, lane: Lane = Lane.DIRECT, shows: m.ChatText | None = None) -> None:
        self.zone.outlet.put(message, lane, shows=shows, wanted=self.online)

    def tell(self, *texts: str) -> None:
        for text in texts:
            for line in zone_lines(text, most=12):
                self.send(m.PlayerMessage(self.pid, 0, line))


class Network:
    def __init__(self) -> None:
        self.zones: list[Zone] = []
        self._by_name: dict[str, Player] = {}

    def players(self) -> list[Player]:
        return list(self._by_name.values())

    def find(self, name: str) -> Player | None:
        return self._by_name.get(name.strip().lower())

    def add(self, player: Player) -> None:
        player.zone.players[player.pid] = self._by_name[player.name.lower()] = player

    def remove(self, player: Player) -> None:
        del player.zone.players[player.pid], self._by_name[player.name.lower()]

    def to_channel(self, text: m.ChatText, lane: Lane, speaker: Player | None = None) -> None:
        """Not to the speaker, whose client has already shown it."""
        for player in self._by_name.values():
            if player is not speaker and (number := player.number_of(text.channel)):
                player.send(m.ChatDelivery(player.pid, number), lane, shows=text)

    def to_squad(self, delivery: m.SquadDelivery) -> bool:
        """Tell whether any member is online. Each zone picks out its own."""
        squad = delivery.squad.lower()
        zones = {
            each.zone for each in self._by_name.values() if squad and each.account.squad.lower() == squad
        }
        for zone in zones:
            zone.outlet.put(delivery, Lane.CHAT)
        return bool(zones)

    def to_zones(self, message: m.Broadcast | m.StaffMessage) -> None:
        for zone in self.zones:
            zone.outlet.put(message, Lane.CHAT)
