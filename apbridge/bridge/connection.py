"""Getting one slot logged in to its room, and saying once what stands in the way."""

from collections.abc import Callable, Iterator
from typing import Literal

from apbridge.archipelago import session as sessions
from apbridge.archipelago.address import Address
from apbridge.archipelago.packets import Packet
from apbridge.archipelago.room import Room
from apbridge.bridge import route as routes
from apbridge.bridge.context import Context
from apbridge.bridge.effects import Dial, Drop, HangUp, Level, Send
from apbridge.bridge.route import Route, Trouble
from apbridge.bridge.saved import GameKey

LOGIN_TIMEOUT = 30.0

State = Literal["no address", "idle", "connecting", "connected", "unreachable", "refused", "wrong seed"]


class Connection:
    def __init__(
        self, context: Context, game: GameKey, route: Route, tell: Callable[[str, Level], None]
    ) -> None:
        self.address: Address | None = None
        """Of the present connection, or the last."""
        self.addresses: tuple[Address, ...] = ()
        self._context = context
        self._game = game
        self._route = route
        self._tell = tell
        self._dialling: Dial | None = None
        self._afresh = False
        self._session: sessions.Session | None = None
        self._opened_at = 0.0
        self._dropped = False
        self._told: set[Trouble] = set()

    @property
    def room(self) -> Room | None:
        """None unless logged in."""
        return self._session.room if self._session else None

    def trouble(self) -> Trouble | None:
        return None if self.room else self._route.worst_trouble(self.addresses)

    def state(self) -> State:
        if self.room:
            return "connected"
        if not self._dialling:
            return "idle" if self.addresses else "no address"
        return trouble.state if (trouble := self.trouble()) else "connecting"

    def start_over(self) -> None:
        """Dial at once, and say again what goes wrong."""
        self._afresh = True
        self._session = None
        self._route.troubles.clear()
        self._told.clear()

    def steer(self, addresses: tuple[Address, ...], *, wanted: bool, may_wake: bool, in_play: bool) -> None:
        self.addresses = addresses
        if not (wanted and addresses):
            if self._dialling:
                self._context.emit(HangUp(self._game))
                self._dialling = None
                self.start_over()
            return
        dial = Dial(self._game, addresses, may_wake, in_play, afresh=False)
        if dial == self._dialling and not self._afresh:
            return
        if self._dialling and self._dialling.addresses != addresses:
            self._afresh |= not self._session or self.address not in addresses
        if self._afresh:
            self._session, self._dropped = None, False
        self._context.emit(Dial(self._game, addresses, may_wake, in_play, self._afresh))
        self._dialling, self._afresh = dial, False

    def opened(self, address: Address, games: tuple[str, ...]) -> None:
        passwords, death_tag = self._route.passwords(), self._context.options.death_tag()
        login = sessions.Login(self._game.seed, self._game.slot, games, passwords, death_tag)
        self._session = sessions.Session(login)
        self.address, self._opened_at, self._dropped = address, self._context.now, False

    def receive(self, packet: Packet) -> Iterator[sessions.Event]:
        """Deal with what concerns the login, and pass on the rest."""
        if not (session := self._session) or not (address := self.address):
            return
        events = list(session.receive(packet))
        for request in session.requests_to_send():
            self._context.emit(Send(self._game, request))
        for event in events:
            match event:
                case sessions.WrongSeed(seed):
                    self._drop(routes.wrong_seed(address, self._game, seed))
                case sessions.Refused(errors):
                    had_password = bool(self._route.passwords())
                    self._drop(routes.refused(address, self._game, errors, had_password=had_password))
                case sessions.Oddity(description):
                    self._context.warn_once(description)
                case sessions.LoggedIn(password):
                    self._route.arrived(address, password)
                    self._told.clear()
                    yield event
                case _:
                    yield event

    def closed(self, address: Address, reason: str) -> None:
        was_in, self._session = self.room, None
        if was_in:
            problem = f"Lost the room at {address}: {reason}."
            for each in self.addresses:
                self._route.troubles[each] = Trouble("unreachable", address, problem)
            self._tell(f"{problem} Checks are kept until it is back.", "warning")
        elif not self._dropped:
            self._meet(routes.unreachable(address, reason))
        self._dropped = False

    def tick(self) -> None:
        late = not self._context.is_within(LOGIN_TIMEOUT, self._opened_at)
        if late and self._session and not self.room and self.address:
            self._drop(routes.unreachable(self.address, "it did not finish the login"))

    def _drop(self, trouble: Trouble) -> None:
        self._session, self._dropped = None, True
        self._context.emit(Drop(self._game, refused=trouble.state == "refused"))
        self._meet(trouble)

    def _meet(self, trouble: Trouble) -> None:
        self._route.troubles[trouble.address] = trouble
        if (worst := self.trouble()) and worst not in self._told and len(self._told) < 20:
            self._told.add(worst)
            again = " Trying again." * (worst.state == "unreachable")
            self._tell(worst.problem + again, "warning" if again else "error")
