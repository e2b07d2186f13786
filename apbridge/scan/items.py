"""What the mod's scanner makes of a class of thing."""

from typing import NamedTuple

from apbridge.logic.formats import Format
from apbridge.scan.gzaprc import Rules, stock_items
from apbridge.wads.game.actors import Actor
from apbridge.wads.game.definitions import Definitions


class Item(NamedTuple):
    category: str
    typename: str
    tag: str


class Catalogue:
    """What the files define, as one release of the mod sees it."""

    def __init__(self, definitions: Definitions, rules: Rules, format: Format) -> None:
        self.definitions, self.rules, self.format = definitions, rules, format
        stock = list(stock_items(format))
        self._categories = {name: category.rstrip("!") for name, category, _ in stock if category != "none"}
        self._tags = {name: tag.rstrip("!") for name, _, tag in stock}
        amounts = definitions.actors.amounts
        self._categories["soulsphere"] = f"{_size(amounts.get('soulsphere health', 100))}-health"
        for colour, usual in (("green", 1), ("blue", 2)):
            grade = amounts.get(f"{colour} armor class", usual)
            absorbed = (0.33335 if grade == 1 else 0.5) if format is Format.NEXT else 1
            self._categories[f"{colour}armor"] = f"{_size(100 * grade * absorbed)}-armor"

    def item_of(self, actor: Actor) -> Item | None:
        """None if it is not to be randomized."""
        if actor.monster and not actor.corpse:
            return None
        given = actor.gives if actor.stand_in else actor
        if given is None or not (category := self._category(given.name)):
            return None
        typename = self.rules.typenames.get(given.name.lower(), given.name)
        return Item(category, typename, self._tag(typename))

    def _category(self, name: str) -> str:
        rules = self.rules
        name = name.lower()
        seen = set()
        while name not in rules.categories and name in rules.typenames and name not in seen:
            seen.add(name)
            name = rules.typenames[name].lower()
        return rules.categories.get(name, self._categories.get(name, ""))

    def _tag(self, name: str) -> str:
        if ruled := self.rules.tags.get(name.lower()):
            return ruled
        actor = self.definitions.actors.by_name.get(name.lower()) or Actor(name)
        tag = actor.tag or self._tags.get(name.lower(), "")
        if not tag.startswith("$"):
            return tag or actor.name
        text = self.definitions.strings.get(tag[1:])
        return tag[1:] if text is None else text


def _size(amount: float) -> str:
    return "big" if amount >= 100 else "medium" if amount >= 25 else "small"
