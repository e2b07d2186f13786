"""One caller's console, with no I/O: what they type and send, and what they are shown."""

from collections.abc import Callable, Iterable

from apbridge.adapters import Address, Context, Person
from apbridge.adapters._commands import OWNERS_ONLY, hint_line
from apbridge.adapters._relay import MAX_NAME
from apbridge.adapters._text import one_line, shorten
from apbridge.adapters.mcp import packages, session
from apbridge.adapters.mcp.display import SERVER, SERVER_NAME, Display
from apbridge.adapters.mcp.gate import Gate
from apbridge.adapters.mcp.lines import Text
from apbridge.adapters.mcp.moo import Object
from apbridge.feed import Chat, CommandError, Find, HintGiven, Message, Notice, Player, Reply, Snapshot

MAX_LISTED = 200
MAX_HINTS_IN_EDITOR = 2000
MAX_FAILED_LOGINS = 3

_LOG_IN = "Log in with: connect NAME PASSWORD"
_BECOME_OWNER = "The owner sets owner_password under [adapters.mcp], and types: connect NAME PASSWORD"
_PAGES_ARE_PUBLIC = "Pages are public: everyone in the room reads them."
_HELP = {
    "connect NAME [PASSWORD]": "choose your name; with the owner's password, become the owner",
    "page PLAYER TEXT": "address a player, in public",
    "friend PLAYER, unfriend PLAYER": "be told when they come and go",
    "gag PLAYER, ungag PLAYER": "hide their chat",
    "edit": "open all hints in your client's editor",
    "web": "open the status page (owner only)",
    "whoami": "your name, rights and client",
    "quit": "hang up",
}
# Those of tkMOO's own userlist menu that have a meaning here.
_ALIASES = {"look": "who", "info": "who", "find": "who", "co": "connect", "login": "connect", "exit": "quit"}


class Console:
    def __init__(self, context: Context, gate: Gate, peer: Address) -> None:
        self.session = session.Session(packages.OFFERED, server=True)
        self.person = Person("guest") if gate.open else None
        self.finished = False
        self._context = context
        self._gate = gate
        self._peer = peer
        self._display = Display(self.session)
        self._settled = False
        self._introduced: set[str] = set()
        self._failed_logins = 0
        self._players: tuple[Player, ...] = ()
        self._friends: set[Object] = set()
        self._gagged: set[Object] = set()
        self._client = packages.ClientInfo()
        self._screen: packages.ScreenSize | None = None
        self._browser = ""
        self._display.print("apbridge: a console for an Archipelago multiworld.")
        self._display.print("Type help for commands, or say TEXT to chat." if gate.open else _LOG_IN)

    def hang_up(self, reason: str) -> None:
        if not self.finished:
            self.finished = True
            self._display.print(reason)
            self._display.send(packages.Disconnect(reason))

    def settle(self) -> None:
        """Start to use the packages. Any sooner, one might yet be switched off by its newer twin."""
        self._settled = True
        self.refresh(self._context.feed.snapshot())

    def refresh(self, snapshot: Snapshot, *, repeat_status: bool = False) -> None:
        if self.person is None:
            return
        if self._friends:
            was_online = {player.slot: player.online for player in self._players}
            for each in snapshot.players:
                if Object(each.slot) in self._friends and was_online.get(each.slot) == (not each.online):
                    self._display.print(
                        f"Your friend {each.name} is {'online' if each.online else 'offline'}."
                    )
        self._players = snapshot.players
        if not self._settled:
            return
        self._display.show_status(snapshot, again=repeat_status)
        if self._display.show_players(snapshot.players):
            self._display.send(packages.Friends(tuple(sorted(self._friends))))
            self._display.send(packages.Gaglist(tuple(sorted(self._gagged))))
        if self._is_new(packages.EXTERNAL):
            self._display.send(packages.ExternalQuery())
        if self._is_new(packages.PAGES):
            self._display.print(_PAGES_ARE_PUBLIC)

    def _is_new(self, package: str) -> bool:
        new = package not in self._introduced and self._display.has(package)
        if new:
            self._introduced.add(package)
        return new

    def announce(self, message: Message) -> None:
        if self.person is None or (isinstance(message, Reply | Notice) and not self.person.owner):
            return
        if isinstance(message, Chat) and self._gagged and self._number_of(message.sender) in self._gagged:
            return
        self._display.print(message.text)
        is_own_item = isinstance(message, Find) and message.for_you
        if self._settled and (is_own_item or (isinstance(message, HintGiven) and message.personal)):
            if self._display.has(packages.USERLIST) and not self._display.has_userlist:
                self.refresh(self._context.feed.snapshot())
            self._display.page(message.text)

    def handle(self, event: session.Event) -> None:
        match event:
            case Text(text):
                self._typed(one_line(text).strip())
            case session.LineTooLong():
                self._display.print(f"That line was ignored: it is longer than {session.MAX_LINE} bytes.")
            case session.Message():
                self._received(packages.decode(event, self.session.agreed))

    def _received(self, message: packages.PackageMessage | None) -> None:
        match message:
            case packages.Ping(id):
                self._display.send(packages.PingReply(id))
            case packages.ClientInfo():
                self._client = message
            case packages.ScreenSize():
                self._screen = message
            case packages.ExternalAccepts(externals):
                self._browser = next((each for each in map(str, externals) if each.lower() == "browser"), "")
            case packages.Friends(wanted):
                self._adopt(wanted, self._friends, packages.Friends)
            case packages.Gaglist(wanted):
                self._adopt(wanted, self._gagged, packages.Gaglist)
            case packages.PageSend(to, text) if self.person:
                self._page(self.person, to, text)
            case packages.Save():
                self._display.print("The hint list is for reading: nothing was changed.")

    def _adopt(
        self,
        wanted: Iterable[object],
        members: set[Object],
        answer: Callable[[tuple[Object, ...]], packages.PackageMessage],
    ) -> None:
        members.clear()
        members.update(each for each in wanted if isinstance(each, Object))
        if self._display.has_userlist and not members.issuperset(wanted):
            self._display.send(answer(tuple(sorted(members))))

    def _typed(self, line: str) -> None:
        word, _, rest = ("say", "", line[1:]) if line.startswith(('"', "'")) else line.partition(" ")
        word, rest = word.lower().removeprefix("@"), rest.strip()
        word = _ALIASES.get(word, word)
        if not line:
            return
        if word == "connect":
            self._connect(rest)
        elif word == "quit":
            self.hang_up("Goodbye.")
        elif self.person is None:
            self._display.print(_LOG_IN)
        else:
            self._command(self.person, word, rest, line)

    def _command(self, person: Person, word: str, rest: str, line: str) -> None:
        match word:
            case "page":
                names = [
                    each.name for each in self._players if rest.lower().startswith(f"{each.name} ".lower())
                ]
                to = max(names, key=len, default=rest.partition(" ")[0])
                self._page(person, to, rest[len(to) :])
            case "friend" | "unfriend" | "gag" | "ungag":
                self._mark(word, rest)
            case "edit":
                self._edit_hints()
            case "web":
                self._open_status_page(person)
            case "whoami":
                self._describe(person)
            case _:
                if word in ("who", "hints") and rest.startswith("#") and (number := self._number_of(rest)):
                    rest = self._names()[number]
                line = line if line.startswith(("!", "/")) else f"{word} {rest}"
                answer = self._context.command(person, line, most=MAX_LISTED, more_help=_HELP)
                self._display.print(*answer, *[_BECOME_OWNER] * (answer == [OWNERS_ONLY]))

    def _connect(self, rest: str) -> None:
        name, _, password = rest.partition(" ")
        if not name and self.person:
            return  # Clients send this by themselves when their login is left blank.
        if not name or len(name) > MAX_NAME:
            self._display.print(f"Give a name of at most {MAX_NAME} characters: connect NAME [PASSWORD]")
            return
        verdict = self._gate.check(self._peer.host, password.strip())
        if verdict in ("owner", "guest"):
            self.person = Person(name, owner=verdict == "owner")
            self._describe(self.person)
            self.refresh(self._context.feed.snapshot())
            return
        self._failed_logins += 1
        if verdict == "throttled" or self._failed_logins == MAX_FAILED_LOGINS:
            self.hang_up("Too many wrong passwords. Try again in a minute.")
        else:
            self._display.print("That password is wrong.")

    def _describe(self, person: Person) -> None:
        client = " ".join(filter(None, (self._client.name, self._client.text_version)))
        using = f", using {shorten(client, 80)}" if client else ""
        screen = f" ({self._screen.cols} by {self._screen.rows})" if self._screen else ""
        self._display.print(
            f"You are {person.name}, {'the owner' if person.owner else 'a guest'}{using}{screen}."
        )

    def _names(self) -> dict[Object, str]:
        return {SERVER: SERVER_NAME} | {Object(player.slot): player.name for player in self._players}

    def _number_of(self, who: str) -> Object | None:
        names = self._names()
        by_number = (number for number in names if who == f"#{number.number}")
        by_name = (number for number, name in names.items() if name.casefold() == who.casefold())
        return next(by_number, None) or next(by_name, None)

    def _page(self, person: Person, to: str, text: str) -> None:
        number = self._number_of(to)
        if number is None or not text.strip():
            self._display.print("Nothing was sent. Name a player that who lists: page PLAYER TEXT")
            return
        problem = self._context.command(person, f"say @{self._names()[number]} {text.strip()}")
        self._display.print(*problem or [_PAGES_ARE_PUBLIC])

    def _mark(self, word: str, who: str) -> None:
        about_friends = word.endswith("friend")
        members = self._friends if about_friends else self._gagged
        if number := self._number_of(who):
            adding = not word.startswith("un")
            (members.add if adding else members.discard)(number)
            if self._display.has_userlist:
                kind = packages.Friends if about_friends else packages.Gaglist
                change = ((number,), None) if adding else (None, (number,))
                self._display.send(kind(tuple(sorted(members)), *change))
        elif who:
            self._display.print("There is no such player. Try who.")
            return
        listed = ", ".join(name for number, name in self._names().items() if number in members)
        self._display.print(f"{'Friends' if about_friends else 'Gagged'}: {listed or 'nobody'}.")

    def _edit_hints(self) -> None:
        hints = sorted(self._context.feed.snapshot().hints, key=lambda hint: hint.found)
        content = [shorten(hint_line(hint), 300) for hint in hints[:MAX_HINTS_IN_EDITOR]]
        if len(hints) > len(content):
            content.append(f"...and {len(hints) - len(content)} more.")
        if not self._display.send(
            packages.Edit("hints", "Hints", "string-list", (*content,) or ("No hints.",))
        ):
            self._display.print("Your client has no MCP editor. Try hints.")

    def _open_status_page(self, person: Person) -> None:
        if not person.owner:
            self._display.print("Only the slot's owner may open the status page.", _BECOME_OWNER)
            return
        if not self._peer.loopback:
            # The link is as good as a password, and this connection is not encrypted.
            self._display.print("The status page opens only on the computer that runs the bridge.")
            return
        try:
            link = self._context.feed.page_link()
        except CommandError as error:
            self._display.print(str(error))
            return
        request = packages.ExternalExec(self._browser, link) if self._browser else packages.DisplayUrl(link)
        opening = "The status page is opening in your browser. If it does not, use this link:"
        self._display.print(opening if self._display.send(request) else "Open this link in a browser:", link)
