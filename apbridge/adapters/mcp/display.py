"""What one client shows beside the text: the userlist, the status line and pages."""

from functools import lru_cache

from apbridge.adapters._commands import progress
from apbridge.adapters._text import plain_lines, shorten, to_ascii
from apbridge.adapters.mcp import packages
from apbridge.adapters.mcp.moo import Object
from apbridge.adapters.mcp.session import Session
from apbridge.adapters.mcp.userlist import FIXED_FIELDS, WORDS, User, Userlist
from apbridge.feed import Player, Snapshot

SERVER = Object(0)
"""Pages come from here. It is listed, as tkMOO shows a stranger's page raw, key and all."""
SERVER_NAME = "Archipelago"

_ICONS = ("Inhabitant", "Star", "Wizard")
_PLAYING, _AT_GOAL, _HOST = 1, 2, 3
_MENU = (
    ("&Who is $(2)", "who $(1)"),
    ("&Hints about $(2)", "hints $(1)"),
    0,
    ("&Friend $(2)", "friend $(1)"),
    ("U&nfriend $(2)", "unfriend $(1)"),
    ("&Gag $(2)", "gag $(1)"),
    ("&Ungag $(2)", "ungag $(1)"),
)
# tkMOO reads MOO lists as Tcl ones, which a brace breaks, and cuts a userlist line at its last colon.
_NO_BRACES = str.maketrans("{}", "()")
_NO_COLONS = str.maketrans(":", ";")
_MAX_TEXT = 2000
# At the start of a line, these are commands of older protocols that MUD clients still obey.
# MCP's own escape is not enough: tkMOO removes it, and then hands the line to those.
_OTHER_PROTOCOLS = ("#$", "_&_", "!!", "@@@", "## ", "tkmootag:")


class Display:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._userlist = Userlist()
        self._package: str | None = None
        self._tag = ""
        self._players: tuple[Player, ...] = ()
        self._you: Object | None = None
        self._status = ""

    def has(self, package: str) -> bool:
        return packages.name_in_use(package, self._session.agreed) is not None

    def send(self, message: packages.PackageMessage) -> bool:
        """Returns whether the client has the package."""
        if encoded := packages.encode(message, self._session.agreed):
            self._session.send(encoded)
        return encoded is not None

    def print(self, *texts: str) -> None:
        for text in texts:
            for line in _lines(text):
                self._session.send_text(line)

    @property
    def has_userlist(self) -> bool:
        return self._package is not None

    def page(self, text: str) -> None:
        if self.has_userlist or not self.has(packages.USERLIST):
            body = to_ascii(shorten(text, _MAX_TEXT)).translate(_NO_BRACES)
            self.send(packages.PageReceive(SERVER, (f"{SERVER_NAME} pages you.", body)))

    def show_status(self, snapshot: Snapshot, *, again: bool = False) -> None:
        state = snapshot.room.state
        status = progress(snapshot) + ("" if state == "connected" else f" (room: {state})")
        # tkMOO shows both packages in one place.
        if (again or status != self._status) and (
            self.send(packages.Status(status)) or self.send(packages.TfStatus(status))
        ):
            self._status = status

    def show_players(self, players: tuple[Player, ...]) -> bool:
        """Returns whether this began the list. That waits for a room, since `you` has to come first."""
        package = packages.name_in_use(packages.USERLIST, self._session.agreed)
        you = next((Object(player.slot) for player in players if player.you), self._you)
        beginning = package != self._package
        if package is None or you is None or (players == self._players and not beginning):
            return False
        if beginning or you != self._you:
            self.send(packages.You(you))
        self._package, self._players, self._you = package, players, you
        users = {SERVER: User(SERVER_NAME, _HOST)} | {Object(each.slot): _user(each) for each in players}
        if beginning:
            self.send(packages.Menu(_MENU))
            self._tag = self._session.open_stream(package, WORDS)
        lines = (
            self._userlist.begin(FIXED_FIELDS, _ICONS, users)
            if beginning
            else self._userlist.change_to(users)
        )
        for word, text in lines:
            self._session.send_stream_line(self._tag, word, text)
        return beginning


@lru_cache(maxsize=1)  # Every console is shown the same message in turn.
def _lines(text: str) -> tuple[str, ...]:
    lines = plain_lines(text, width=_MAX_TEXT, most=200)
    return tuple(" " + line if line.startswith(_OTHER_PROTOCOLS) else line for line in lines)


def _user(player: Player) -> User:
    return User(
        to_ascii(player.name).translate(_NO_BRACES | _NO_COLONS),
        _AT_GOAL if player.reached_goal else _PLAYING,
        states=frozenset(() if player.online else {"away"}),
    )
