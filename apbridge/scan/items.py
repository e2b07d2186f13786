"""What the mod's scanner makes of a class of thing."""

from typing import NamedTuple

from apbridge.scan.actors import Actor
from apbridge.scan.definitions import Definitions


class Item(NamedTuple):
    category: str
    typename: str
    tag: str


def item_of(actor: Actor, definitions: Definitions) -> Item | None:
    """None if it is not to be randomized."""
    if actor.monster and not actor.corpse:
        return None
    given = actor.gives if is_stand_in(actor) else actor
    if given is None or not (category := _category(given.name, definitions)):
        return None
    typename = definitions.rules.typenames.get(given.name.lower(), given.name)
    return Item(category, typename, _tag(typename, definitions))


def is_stand_in(actor: Actor) -> bool:
    """The engine swaps a patched pickup for one that hands over whichever item has the same sprite."""
    return actor.patched and actor.pickup


def _category(name: str, definitions: Definitions) -> str:
    rules = definitions.rules
    name = name.lower()
    seen = set()
    while name not in rules.categories and name in rules.typenames and name not in seen:
        seen.add(name)
        name = rules.typenames[name].lower()
    actor = definitions.actors.by_name.get(name)
    return rules.categories.get(name, actor.category if actor else "")


def _tag(name: str, definitions: Definitions) -> str:
    actor = definitions.actors.by_name.get(name.lower()) or Actor(name)
    if ruled := definitions.rules.tags.get(name.lower()):
        return ruled
    if not actor.tag.startswith("$"):
        return actor.tag or actor.name
    text = definitions.strings.get(actor.tag[1:])
    return actor.tag[1:] if text is None else text
