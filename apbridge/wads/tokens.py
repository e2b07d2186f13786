"""The words, strings and punctuation of the engine's text lumps."""

import re
from typing import NamedTuple

from apbridge.wads.lumps import WadError

_STRING = r'"(?:[^"\\]|\\.)*+"'
_COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)"
_WORD = r'(?:[^\s\0\x1a"{}\[\]()=,;/]|/(?![/*]))++'
_TOKEN = re.compile(rf"{_COMMENT}|({_STRING}|{_WORD}|[^\s\0\x1a])", re.DOTALL)
_TOKEN_OF_MAPINFO = re.compile(rf";[^\n]*|{_TOKEN.pattern}", re.DOTALL)
_STRING_OR_COMMENT = re.compile(rf'({_STRING}|".*)|{_COMMENT}', re.DOTALL)
_INTEGER = re.compile(r"([-+]?)(?:0x([0-9a-f]{1,8})|([0-9]{1,10}))", re.IGNORECASE)
_DECIMAL = re.compile(
    r"[-+]?(?:[0-9]{1,12}(?:\.[0-9]*)?|\.[0-9]+)(?:e(?:-[0-9]{1,3}|\+?0*[0-9]))?", re.IGNORECASE
)
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "c": "\x1c", "\n": ""}


class Token(NamedTuple):
    text: str
    """A string is without its quotes."""
    keyword: str
    """In lower case. Empty for a string."""
    offset: int


class Tokens:
    def __init__(self, text: str, place: str, *, semicolon_comments: bool = False) -> None:
        self._text = text
        self._place = place
        self._found = (_TOKEN_OF_MAPINFO if semicolon_comments else _TOKEN).finditer(text)
        self._offset = 0
        self.next = self._read()
        """None at the end."""

    def _read(self) -> Token | None:
        for found in self._found:
            if (text := found[1]) == '"':
                self._offset = found.start()
                raise self.error("a string has no closing quote")
            if text and text[0] == '"':
                return Token(text[1:-1], "", found.start())
            if text:
                return Token(text, text.lower(), found.start())
        return None

    def take(self, wanted: str = "more") -> Token:
        if (token := self.next) is None:
            raise self.error(f"the text ends where there should be {wanted}")
        self._offset = token.offset
        self.next = self._read()
        return token

    def at(self, *keywords: str) -> bool:
        return self.next is not None and self.next.keyword in keywords

    def skip(self, keyword: str) -> bool:
        if found := self.at(keyword):
            self.take()
        return found

    def expect(self, keyword: str) -> None:
        if (token := self.take(keyword)).keyword != keyword:
            raise self.error(f"there should be {keyword} in place of {token.text[:40]}")

    def values(self) -> list[str]:
        """One or more, with commas between."""
        values = [self.take("a value").text]
        while self.skip(","):
            values.append(self.take("a value").text)
        return values

    def skip_block(self) -> None:
        """If one starts here."""
        depth = int(self.skip("{"))
        while depth:
            depth += {"{": 1, "}": -1}.get(self.take("}").keyword, 0)

    def integer(self, text: str) -> int:
        if (number := integer(text)) is None:
            raise self.error(f"there should be a whole number in place of {text[:40]}")
        return number

    def line_of(self, offset: int) -> int:
        return self._text.count("\n", 0, offset) + 1

    def place_of(self, offset: int) -> str:
        return f"{self._place}, line {self.line_of(offset)}"

    def error(self, problem: str) -> WadError:
        return error_at(self._text, self._offset, self._place, problem)


def error_at(text: str, offset: int, place: str, problem: str) -> WadError:
    line = text.count("\n", 0, offset) + 1
    return WadError(f"{place}, line {line}", problem)


def integer(text: str) -> int | None:
    if not (found := _INTEGER.fullmatch(text)):
        return None
    return (int(found[2], 16) if found[2] else int(found[3])) * (-1 if found[1] == "-" else 1)


def decimal(text: str) -> float | None:
    """Never infinite."""
    return float(text) if _DECIMAL.fullmatch(text) else integer(text)


def unescape(text: str) -> str:
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1].lower(), found[1]), text, flags=re.DOTALL)


def without_comments(text: str) -> str:
    """Every line keeps its number."""
    return _STRING_OR_COMMENT.sub(lambda found: found[1] or " " + "\n" * found[0].count("\n"), text)
