"""The lines of the userlist's one endless message, and the list that they describe."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from apbridge.adapters.mcp import moo
from apbridge.adapters.mcp.packages import literal

WORDS = ("icons", "fields", "d")
"""In the only order in which tkMOO recognises the first line."""
FIXED_FIELDS = ("Object", "Name", "Icon")

_MARKS = {"idle": "<>", "away": "[]", "cloaked": "()"}
_STATE_OF_MARK = {mark: (state, mark == marks[0]) for state, marks in _MARKS.items() for mark in marks}

Row = tuple[moo.Value, ...]


@dataclass(frozen=True, slots=True)
class User:
    name: str
    icon: int
    """Counted from 1."""
    more: Row = ()
    """The fields after the fixed three."""
    states: frozenset[str] = frozenset()
    """Of idle, away and cloaked."""


@dataclass(slots=True)
class Userlist:
    """What a client holds. A server keeps one too, to know what it has still to send."""

    fields: Sequence[moo.Value] = ()
    icons: Sequence[moo.Value] = ()
    users: dict[moo.Object, User] = field(default_factory=dict)

    def begin(self, fields: Row, icons: Row, users: Mapping[moo.Object, User]) -> Iterator[tuple[str, str]]:
        """The word and text of each line that starts a list."""
        self.fields, self.icons = fields, icons
        self.users = {number: replace(user, states=frozenset()) for number, user in users.items()}
        yield "fields", literal(fields)
        yield "icons", literal(icons)
        yield "d", "=" + literal(tuple(_row(number, user) for number, user in users.items()))
        yield from self.change_to(users)

    def change_to(self, users: Mapping[moo.Object, User]) -> Iterator[tuple[str, str]]:
        """One user a line, as tkMOO reads no more."""
        before, self.users = self.users, dict(users)
        for number in sorted(before.keys() - users.keys()):
            yield "d", "-" + literal((number,))
        for number, user in users.items():
            old = before.get(number)
            if old is None or _row(number, old) != _row(number, user):
                yield "d", ("*" if old else "+") + literal(_row(number, user))
            for state in sorted(user.states ^ (old.states if old else frozenset())):
                yield "d", _MARKS[state][state not in user.states] + literal((number,))

    def receive(self, word: str, text: str) -> None:
        """A line with an error changes nothing."""
        mark = text[:1] if word == "d" else ""
        try:
            items = moo.loads(text.removeprefix(mark))
            if not isinstance(items, tuple):
                return
            if word == "fields" and not self.fields and items[:3] == FIXED_FIELDS:
                self.fields = items
            elif word == "icons":
                self.icons = items
            elif word == "d" and self.fields:
                self._apply(mark, items)
        except ValueError:
            pass

    def _apply(self, mark: str, items: Row) -> None:
        if mark == "=":
            self.users = dict(map(_user, items))
        elif mark in ("+", "*"):
            number, user = _user(items)
            if mark == "+":
                self.users[number] = user
            elif number in self.users:
                self.users[number] = replace(user, states=self.users[number].states)
        else:
            for number in self.users.keys() & set(items):
                if mark == "-":
                    del self.users[number]
                elif mark in _STATE_OF_MARK:
                    state, on = _STATE_OF_MARK[mark]
                    states = self.users[number].states
                    self.users[number] = replace(
                        self.users[number], states=states | {state} if on else states - {state}
                    )


def _row(number: moo.Object, user: User) -> Row:
    return (number, user.name, user.icon, *user.more)


def _user(row: moo.Value) -> tuple[moo.Object, User]:
    match row:
        case (moo.Object() as number, str(name), int(icon), *more):
            return number, User(name, icon, tuple(more))
    raise ValueError("not a user")
