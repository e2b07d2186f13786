"""Reading one `[adapters.<name>]` table. No error quotes a value that could be a password."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from typing import TypeVar

from apbridge.adapters._address import Address, listening_address, peer_address

_T = TypeVar("_T")


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence to append to an error, or nothing."""
    close = get_close_matches(word.lower(), list(known), n=1, cutoff=0.7)
    return f" Did you mean {close[0]}?" if close else ""


class Options:
    """Each method raises `ValueError` for a bad value. A key that no method asked for is an error too."""

    def __init__(self, name: str, table: Mapping[str, object]) -> None:
        self._name = name
        self._table = table
        self._asked: set[str] = set()

    def __contains__(self, key: str) -> bool:
        self._asked.add(key)
        return key in self._table

    def error(self, key: str, problem: str) -> ValueError:
        """To raise for a check of your own. `problem` continues the key, as in "must be shorter"."""
        return ValueError(f"[adapters.{self._name}] {key} {problem.rstrip('.')}.".replace("?.", "?"))

    def text(self, key: str, default: str = "") -> str:
        return self._get(key, str, default, "text in quotes")

    def text_or_number(self, key: str) -> str:
        """Text that needs no quotes when it is a whole number."""
        value = self._table[key] if key in self else ""
        return str(value) if type(value) is int else self.text(key)

    def flag(self, key: str, default: bool = False) -> bool:
        return self._get(key, bool, default, "true or false, without quotes")

    def integer(self, key: str, default: int, *, lowest: int, highest: int) -> int:
        wanted = f"a whole number from {lowest} to {highest}"
        value = self._get(key, int, default, wanted)
        if not lowest <= value <= highest:
            raise self.error(key, f"must be {wanted}")
        return value

    def choice(self, key: str, default: str, *, among: Collection[str]) -> str:
        return self._chosen(key, self.text(key, default), among)

    def texts(
        self, key: str, default: Iterable[str] = (), *, among: Collection[str] | None = None
    ) -> tuple[str, ...]:
        """A list of strings. A single string counts as a list of one."""
        value = self._table[key] if key in self else tuple(default)
        values = [value] if isinstance(value, str) else value
        if not isinstance(values, list | tuple) or not all(isinstance(each, str) for each in values):
            raise self.error(key, 'must be a list of texts, as in ["one", "two"]')
        return tuple(values if among is None else (self._chosen(key, each, among) for each in values))

    def listen(self, key: str = "listen", *, password_key: str = "password") -> Address:
        """A required `[HOST:]PORT`, on loopback if it has no host. Any other needs `password_key` set."""
        text = self._address_text(key, "[HOST:]PORT")
        try:
            address = listening_address(text)
        except ValueError as error:
            raise self.error(key, f"must be [HOST:]PORT, but {error}") from None
        if not self.text(password_key).strip() and not address.loopback:
            raise self.error(
                password_key,
                f"must be set in the settings file, because other computers can reach {address}."
                + self._misspelt(password_key),
            )
        return address

    def connect(self, key: str = "connect", *, default_port: int) -> Address:
        """A required `HOST[:PORT]`."""
        text = self._address_text(key, "HOST[:PORT]")
        try:
            return peer_address(text, default_port)
        except ValueError as error:
            raise self.error(key, f"must be HOST[:PORT], but {error}") from None

    def _address_text(self, key: str, form: str) -> str:
        if key not in self:
            advice = self._misspelt(key) or " To leave the adapter off, set enabled = false."
            raise self.error(key, f"is missing: set it to {form}.{advice}")
        return self.text_or_number(key)

    def _get(self, key: str, kind: type[_T], default: _T, wanted: str) -> _T:
        value = self._table[key] if key in self else default
        if not isinstance(value, kind) or isinstance(value, bool) != (kind is bool):
            raise self.error(key, f"must be {wanted}")
        return value

    def _chosen(self, key: str, value: str, among: Collection[str]) -> str:
        for choice in among:
            if choice.casefold() == value.strip().casefold():
                return choice
        raise self.error(key, f"takes {', '.join(among)}, and not {value!r}.{suggestion(value, among)}")

    def _misspelt(self, key: str) -> str:
        close = get_close_matches(key, self._table.keys() - self._asked, n=1, cutoff=0.8)
        return f" Is {close[0]} a misspelling of it?" if close else ""

    def _reject_unasked(self) -> None:
        for key in self._table:
            if key not in self._asked:
                known = sorted(self._asked)
                hint = suggestion(key, known) or f" The options are {', '.join(known)}."
                raise self.error(key, f"is not an option.{hint}")
