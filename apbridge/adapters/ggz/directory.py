"""What a server has told of its rooms and games, and of the players and tables in the current room."""

from dataclasses import fields, replace
from typing import Any, TypeVar

from apbridge.adapters.ggz.messages import Game, Listing, Node, Player, Room, Seat, Table, Update
from apbridge.adapters.ggz.stream import ProtocolError

MAX_ENTRIES = 10_000
MAX_SEATS = 1000

_Entry = TypeVar("_Entry", bound=Node)


class Directory:
    def __init__(self) -> None:
        self.room: int | None = None
        self.rooms: dict[int, Room] = {}
        self.games: dict[int, Game] = {}
        self.players: dict[str, Player] = {}
        """By name in lower case."""
        self.tables: dict[int, Table] = {}

    def enter(self, room: int) -> None:
        self.room = room
        self.players.clear()
        self.tables.clear()

    def apply(self, news: Listing | Update) -> None:
        kinds: dict[str, dict[Any, Any]] = {
            "room": self.rooms,
            "game": self.games,
            "player": self.players,
            "table": self.tables,
        }
        known = kinds.get(news.type)
        if known is None or (news.type in ("player", "table") and news.room not in (None, self.room)):
            return
        action = news.action if isinstance(news, Update) else "add"
        if isinstance(news, Listing):
            known.clear()
        for entry in news.entries:
            key = entry.name.lower() if isinstance(entry, Player) else entry.id
            if key is None or entry.tag.lower() != news.type:
                continue
            if action == "add":
                known[key] = entry
            elif action == "delete":
                known.pop(key, None)
            elif key in known:
                old = known[key]
                known[key] = (
                    self._reseat(old, entry, action) if isinstance(entry, Table) else _merged(old, entry)
                )
        if len(known) > MAX_ENTRIES:
            raise ProtocolError(f"it lists more than {MAX_ENTRIES} {news.type}s")

    def _reseat(self, old: Table, new: Table, action: str) -> Table:
        if action == "resize":
            return _merged(old, new)
        seats = {seat.number: seat for seat in old.seats}
        watching = {each.number: each for each in old.spectators}
        leaving = action == "leave"
        for seat in new.seats:
            # An update names the one who leaves, rather than the seat as they left it.
            seats[seat.number] = Seat(seat.number) if leaving and seat.type == "player" else seat
        for each in new.spectators:
            watching[each.number] = each
            if leaving:
                del watching[each.number]
        if len(seats) + len(watching) > MAX_SEATS:
            raise ProtocolError(f"a table has more than {MAX_SEATS} seats")
        if action in ("join", "leave"):
            for name in {each.player.lower() for each in new.seats + new.spectators} & self.players.keys():
                self.players[name] = replace(self.players[name], table=-1 if leaving else new.id)
        return replace(_merged(old, new), seats=(*seats.values(),), spectators=(*watching.values(),))


def _merged(old: _Entry, new: _Entry) -> _Entry:
    given = {each.name: value for each in fields(new) if (value := getattr(new, each.name)) not in (None, ())}
    return replace(old, **given)
