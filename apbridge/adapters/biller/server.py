"""The biller: zones connect to it, and their players meet each other and the multiworld."""

import asyncio
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any, NoReturn

from apbridge.adapters import Address, Connection, Context, Person
from apbridge.adapters._limits import RateLimit
from apbridge.adapters.biller import messages as m
from apbridge.adapters.biller.accounts import Account, Accounts, StoreError
from apbridge.adapters.biller.codec import to_unicode
from apbridge.adapters.biller.commands import Commands
from apbridge.adapters.biller.link import Door, ZoneMessages, logger
from apbridge.adapters.biller.logins import Logins
from apbridge.adapters.biller.network import Network, Player, Zone
from apbridge.adapters.biller.outlet import Lane, zone_lines
from apbridge.feed import Chat, Death, Event, Goal, Message, Notice, Reply

MAX_PLAYERS = 1024
"""In one zone."""
USAGE_SECONDS = 60.0
_LOG_IN_AGAIN = "log in again to use chat channels, messages to other zones and ?ap."


@dataclass(frozen=True, slots=True, kw_only=True)
class ServerSettings:
    address: Address
    password: str
    name: str
    channel: str
    new_accounts: str


async def serve(settings: ServerSettings, context: Context) -> None:
    async with Accounts.opened(context.folder() / "accounts.sqlite3") as accounts:
        biller = Biller(settings, context, accounts)
        with context.events(private=True) as events:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(biller.announce(events))
                tasks.create_task(biller.keep_usage())
                await context.listen(settings.address, biller.serve_zone)


class Biller:
    def __init__(self, settings: ServerSettings, context: Context, accounts: Accounts) -> None:
        self._settings = settings
        self._context = context
        self._accounts = accounts
        self._network = Network()
        self._door = Door(settings.password, context.warn)
        self._logins = Logins(context, accounts, settings.name, settings.new_accounts)
        self._commands = Commands(self._network, accounts, settings.channel)
        self._pace = RateLimit(20, 0.5)
        self._complaints = RateLimit(1, 10.0)

    async def serve_zone(self, connection: Connection) -> None:
        messages = ZoneMessages(connection)
        zone = await self._door.admit(connection, messages)
        self._network.zones.append(zone)
        # A zone tells its biller only of new logins. This goes ahead of those, so only the others see it.
        greeting = f"The biller has just connected. If you were already here, {_LOG_IN_AGAIN}"
        zone.outlet.put(m.Broadcast("", 0, greeting), Lane.LOGIN)
        self._context.feed.notify(f"{self._context.name}: {zone.name} has connected.")
        try:
            async with asyncio.TaskGroup() as tasks:
                output = tasks.create_task(zone.outlet.run())
                await self._follow(zone, messages, tasks)
                output.cancel()
        finally:
            self._network.zones.remove(zone)
            for player in list(zone.players.values()):
                self._remove(player)

    async def _follow(self, zone: Zone, messages: ZoneMessages, tasks: asyncio.TaskGroup) -> None:
        attempts: dict[int, asyncio.Task[None]] = {}
        """The latest login of each pid. Only that one may be answered."""
        async for message in messages:
            match message:
                case m.Login(pid) | m.Departure(pid):
                    attempts.pop(pid, None)
                    if pid in zone.players:
                        self._remove(zone.players[pid])
                    if isinstance(message, m.Login):
                        attempts[pid] = tasks.create_task(self._log_in(zone, message, attempts))
                        if len(attempts) > MAX_PLAYERS:
                            del attempts[next(iter(attempts))]
                case m.LogEntry(_, text):
                    logger.info("%s logged %r", zone.name, text)
                case m.SetIds() | m.Connect() | m.Ping() | m.Registration():
                    pass
                case _ if (player := zone.players.get(message.pid)) and self._keeps_pace(player):
                    if isinstance(message, m.Command) and message.name.lower() != "ap":
                        tasks.create_task(self._run_command(player, message))
                        # Let it start, so that ?chat takes effect before the next line is heard.
                        await asyncio.sleep(0)
                    else:
                        self._hear(player, message)
                case m.ChatSent(pid) | m.PrivateSent(pid) | m.SquadSent(pid) | m.Command(pid):
                    if pid not in zone.players and self._complaints.allow((zone, pid)):
                        _ask_to_log_in(zone, pid)
        attempts.clear()

    async def _log_in(self, zone: Zone, login: m.Login, attempts: dict[int, asyncio.Task[None]]) -> None:
        attempt = asyncio.current_task()
        outcome: Account | m.LoginRefused
        try:
            outcome = await self._logins.check(login)
        except StoreError as error:
            self._context.warn(str(error))
            outcome = m.LoginRefused(login.pid, False, "The biller cannot use its accounts just now.")
        if isinstance(outcome, Account) and len(zone.players) >= MAX_PLAYERS:
            outcome = m.LoginRefused(login.pid, False, "The biller can take no more players from this zone.")
        if isinstance(outcome, m.LoginRefused):
            zone.outlet.put(outcome, Lane.LOGIN, wanted=lambda: attempts.get(login.pid) is attempt)
        elif attempts.get(login.pid) is attempt:
            self._admit(Player(zone, login.pid, outcome, [self._settings.channel]))

    def _admit(self, player: Player) -> None:
        if earlier := self._network.find(player.name):
            self._remove(earlier)
            # A zone sees to a double within itself.
            if earlier.zone is not player.zone:
                _dismiss(earlier, "You have logged in somewhere else.")
        self._network.add(player)
        account = player.account
        day = time.localtime(account.first_used)
        first_used = f"{day.tm_mon}-{day.tm_mday}-{day.tm_year} {day.tm_hour}:{day.tm_min:02}:{day.tm_sec:02}"
        player.send(
            m.LoginAccepted(
                player.pid, "", account.name, account.squad, account.id, account.usage, first_used
            ),
            Lane.LOGIN,
        )
        if account.banner:
            player.send(m.Banner(player.pid, account.banner))
        if player.zone.dialect is m.Dialect.OLD:
            self._welcome(player)

    def _welcome(self, player: Player) -> None:
        player.tell(f"Chat channel {self._settings.channel} is an Archipelago multiworld. Try ?ap help")

    def _remove(self, player: Player) -> None:
        self._network.remove(player)
        self._save_usage(player)

    def _keeps_pace(self, player: Player) -> bool:
        allowed = self._pace.allow(player.account.id)
        if not allowed and self._complaints.allow(player.account.id):
            player.tell("You are going too fast: the biller ignored that.")
        return allowed

    def _hear(self, player: Player, message: m.FromZone) -> None:
        match message:
            case m.ArenaEntry():
                self._welcome(player)
            case m.Banner(_, pixels):
                self._accounts.set_banner(player.account, pixels).add_done_callback(self._check_saved)
            case m.Command(_, _, line):
                player.tell(*self._context.command(self._person(player), to_unicode(line)))
            case m.ChatSent():
                self._chat(player, message)
            case m.PrivateSent():
                self._pass_private(player, message)
            case m.SquadSent(_, squad, sound, text):
                if not self._network.to_squad(m.SquadDelivery(squad, player.name, sound, text)):
                    player.tell("No one of that squad is online.")

    def _chat(self, player: Player, chat: m.ChatSent) -> None:
        channel = player.channel(chat.channel)
        if channel is None:
            player.tell("That was not sent: you have no such channel. See ?chat")
            return
        self._network.to_channel(m.ChatText(channel, player.name, chat.sound, chat.text), Lane.CHAT, player)
        if channel.lower() == self._settings.channel.lower():
            player.tell(*self._context.chat(self._person(player), to_unicode(chat.text)))

    def _pass_private(self, player: Player, private: m.PrivateSent) -> None:
        if private.recipient.strip().lower() == self._settings.name.lower():
            for answer in self._context.command(self._person(player), to_unicode(private.text)):
                for line in zone_lines(answer):
                    player.send(m.PrivateDelivery(player.pid, self._settings.name, 0, line))
        elif recipient := self._network.find(private.recipient):
            recipient.send(m.PrivateDelivery(recipient.pid, player.name, private.sound, private.text))
        else:
            player.tell("No such player is online.")

    async def _run_command(self, player: Player, command: m.Command) -> None:
        try:
            player.tell(*await self._commands.run(player, command.name, command.arguments))
        except StoreError as error:
            self._context.warn(str(error))
            player.tell("That was not done: the biller cannot use its accounts just now.")

    def _person(self, player: Player) -> Person:
        return self._context.person(player.name, authenticated=True)

    async def announce(self, events: AsyncIterator[Event]) -> None:
        async for event in events:
            match event:
                case Reply():
                    for player in self._network.players():
                        if self._person(player).owner:
                            player.tell(event.text)
                case Notice(level="warning" | "error"):
                    for line in zone_lines(self._without_room_address(event.text)):
                        self._network.to_zones(m.StaffMessage("", 0, line))
                case Goal() | Death():
                    for line in zone_lines(event.text):
                        self._network.to_zones(m.Broadcast("", 0, line))
                case Notice():
                    pass
                case Message():
                    for line in zone_lines(event.text):
                        text = m.ChatText(self._settings.channel, self._settings.name, 0, line)
                        self._network.to_channel(text, Lane.CHAT if isinstance(event, Chat) else Lane.NEWS)

    def _without_room_address(self, text: str) -> str:
        """A zone's staff are guests too, and the address may be all that it takes to join as the slot."""
        address = self._context.feed.snapshot().room.address
        return text.replace(address, "the room") if address else text

    async def keep_usage(self) -> NoReturn:
        while True:
            await asyncio.sleep(USAGE_SECONDS)
            for player in self._network.players():
                self._save_usage(player)
            for zone in self._network.zones:
                if zone.outlet.take_dropped():
                    self._context.warn(f"{zone.name} missed messages, as it reads only nine lines a second.")

    def _save_usage(self, player: Player) -> None:
        if seconds := player.take_usage():
            self._accounts.add_usage(player.account, seconds).add_done_callback(self._check_saved)

    def _check_saved(self, write: asyncio.Future[Any]) -> None:
        if error := write.exception():
            self._context.warn(str(error))


def _ask_to_log_in(zone: Zone, pid: int) -> None:
    message = m.PlayerMessage(pid, 0, f"The biller does not know you: {_LOG_IN_AGAIN}")
    zone.outlet.put(message, Lane.NEWS, wanted=lambda: pid not in zone.players)


def _dismiss(player: Player, reason: str) -> None:
    zone, pid = player.zone, player.pid
    can_kick = zone.dialect is m.Dialect.NEW
    message = m.Kick(pid, reason) if can_kick else m.PlayerMessage(pid, 0, reason)
    zone.outlet.put(message, Lane.LOGIN, wanted=lambda: pid not in zone.players)
