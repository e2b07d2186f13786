"""The `?commands` that players expect of any biller."""

from apbridge import __version__
from apbridge.adapters._limits import RateLimit
from apbridge.adapters.biller.accounts import Accounts
from apbridge.adapters.biller.codec import to_unicode
from apbridge.adapters.biller.injected_lines import MAX_PASSWORD
from apbridge.adapters.biller.logins import NAME_RULE, is_name, is_password
from apbridge.adapters.biller.network import Network, Player

MAX_CHANNELS = 10
MAX_CHANNEL_NAME = 31
CHANNEL_RULE = f"up to {MAX_CHANNEL_NAME} characters, not a number, without a colon, semicolon or comma"

_HELP = (
    "?ap COMMAND - the multiworld; start with ?ap help",
    "?chat - who is on your channels; ?chat=ONE,TWO - choose them",
    "?find NAME - which zone a player is in",
    "?password=NEW - change your password",
    "?squadcreate=NAME:PASSWORD, ?squadjoin=NAME:PASSWORD, ?squadleave, ?squad [PLAYER], ?squadlist [SQUAD]",
)
_NEXT_LOGIN = "The zone will show it after your next login."


def is_channel(name: str) -> bool:
    return 0 < len(name) <= MAX_CHANNEL_NAME and not name.isdecimal() and not set(name) & set(":;,")


class Commands:
    def __init__(self, network: Network, accounts: Accounts, multiworld: str) -> None:
        self._network = network
        self._accounts = accounts
        self._multiworld = multiworld
        self._hashes_of_player = RateLimit(5, 30.0)
        self._hashes = RateLimit(20, 1.0)

    async def run(self, player: Player, name: str, argument: str) -> list[str]:
        match name.lower():
            case "bhelp":
                return list(_HELP)
            case "bversion":
                return [f"apbridge {__version__}"]
            case "chat":
                return self._choose_channels(player, argument) if argument else self._list_channels(player)
            case "find":
                found = self._network.find(argument)
                return [f"{found.name} is in {found.zone.name}." if found else "No such player is online."]
            case "password" | "squadcreate" | "squadjoin" as command:
                if not self._hashes_of_player.allow(player.account.id) or not self._hashes.allow():
                    return ["Too many tries. Wait half a minute."]
                if command == "password":
                    return [await self._change_password(player, argument)]
                return [await self._enter_squad(player, command, argument)]
            case "squadleave":
                await self._accounts.leave_squad(player.account)
                return [f"You are in no squad now. {_NEXT_LOGIN}"]
            case "squad":
                account = await self._accounts.find(argument.strip() or player.name)
                return [f"{account.name}: {account.squad or 'no squad'}" if account else "No such player."]
            case "squadlist":
                members = await self._accounts.members(argument.strip() or player.account.squad)
                return [", ".join(members) or "No such squad."]
        return ["No such command. The biller's are listed by ?bhelp"]

    def _choose_channels(self, player: Player, argument: str) -> list[str]:
        names = {name.strip(" ").lower(): name.strip(" ") for name in argument.split(",") if name.strip(" ")}
        if len(names) > MAX_CHANNELS or not all(map(is_channel, names)):
            return [f"Your channels are unchanged. You may have {MAX_CHANNELS}, each of {CHANNEL_RULE}."]
        player.channels = list(names.values())
        if player.number_of(self._multiworld):
            return []
        return [f"To chat with the multiworld, add {self._multiworld} to your ?chat list."]

    def _list_channels(self, player: Player) -> list[str]:
        everyone = self._network.players()
        return [
            f"{to_unicode(channel)}: {', '.join(each.name for each in everyone if each.number_of(channel))}"
            for channel in player.channels
        ] or ["You are on no channel."]

    async def _change_password(self, player: Player, password: str) -> str:
        if not is_password(password):
            return f"Type ?password=NEW, with 1 to {MAX_PASSWORD} characters."
        await self._accounts.set_password(player.account, password)
        return "Your password is changed."

    async def _enter_squad(self, player: Player, command: str, argument: str) -> str:
        squad, _, password = argument.partition(":")
        squad = squad.strip(" ")
        if not is_name(squad) or not password:
            return f"Type ?{command}=NAME:PASSWORD. A name is {NAME_RULE}."
        if command == "squadcreate":
            if not await self._accounts.create_squad(player.account, squad, password):
                return "That squad exists already."
        elif not await self._accounts.join_squad(player.account, squad, password):
            return "No squad has that name and password."
        return f"You are in {squad} now. {_NEXT_LOGIN}"
