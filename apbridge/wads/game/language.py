"""The English names of items and maps, and the LANGUAGE lumps that replace them."""

import csv
import io

from apbridge.wads.game.games import Game
from apbridge.wads.lumps import Lump, WadError
from apbridge.wads.tables import table
from apbridge.wads.tokens import Tokens, unescape

_BY_PRIORITY = ("*", "enu", "en", "default")


class Strings:
    def __init__(self, game: Game) -> None:
        self._family = game.family
        self._languages: dict[str, dict[str, str]] = {language: {} for language in _BY_PRIORITY}
        self.defaults = self._languages["default"]
        for column in game.names:
            self.defaults |= {row["key"]: row[column] for row in table(__file__, "names") if row[column]}
        self.patched: dict[str, str] = {}
        """DEHACKED's, which outrank all others."""

    def get(self, key: str) -> str | None:
        for _ in range(8):
            key = key.upper()
            text = next(
                (each[key] for each in (self.patched, *self._languages.values()) if key in each), None
            )
            if text is None or not text.startswith("$$"):
                return text
            key = text[2:]
        return None

    def read(self, lump: Lump) -> None:
        """Raises WadError."""
        text = lump.text()
        if text[:11].lower().startswith(("default,", "identifier,")):
            entries = self._from_table(text, lump.place)
        else:
            # Some other ports keep binary data under this name.
            entries = [] if "\0" in text.rstrip("\0") else self._from_sections(Tokens(text, lump.place))
        for language, key, _ in entries:
            if language == "default":
                for strings in self._languages.values():
                    strings.pop(key, None)
        for language, key, value in entries:
            if language in self._languages:
                self._languages[language][key] = value

    def _from_table(self, text: str, place: str) -> list[tuple[str, str, str]]:
        entries = []
        try:
            headings, *rows = csv.reader(io.StringIO(text, newline=None))
        except csv.Error as error:
            raise WadError(place, f"is not a valid table: {error}") from None
        for row in rows:
            cells = dict(zip(map(str.lower, headings), row, strict=False))
            if self._family in (cells.get("filter", "").lower().split() or [self._family]):
                key = cells.get("identifier", "").strip().upper()
                entries += [
                    (language, key, unescape(value))
                    for heading, value in cells.items()
                    for language in heading.split()
                    if value
                ]
        return entries

    def _from_sections(self, tokens: Tokens) -> list[tuple[str, str, str]]:
        entries = []
        languages: set[str] = set()
        while tokens.next:
            if tokens.skip("["):
                languages = set()
                while not tokens.skip("]"):
                    languages.add(tokens.take("]").keyword)
                languages &= {"default"} if "default" in languages else set(_BY_PRIORITY)
                continue
            game = self._family
            if tokens.skip("$ifgame"):
                tokens.expect("(")
                game = tokens.take("a game").text.lower()
                tokens.expect(")")
            key = tokens.take().text.upper()
            tokens.expect("=")
            parts = []
            while not tokens.skip(";"):
                parts.append(unescape(tokens.take(";").text))
            if game == self._family:
                entries += [(language, key, "".join(parts)) for language in languages]
        return entries
