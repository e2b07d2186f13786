"""Between messages and XML, by the places that the messages' annotations give."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import MISSING, dataclass, fields
from types import NoneType
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from apbridge.adapters.ggz import stream
from apbridge.adapters.ggz.messages import FROM_CLIENT, Bits, Node
from apbridge.adapters.ggz.stream import Element

_NUMBER = re.compile(r"(-?[0-9]{1,20})|0[xX]([0-9a-fA-F]{1,16})")
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}


@dataclass(frozen=True, slots=True)
class _Place:
    field: str
    required: bool
    types: tuple[Any, ...]
    many: bool
    child: str = ""
    attribute: str = ""

    @property
    def holds_nodes(self) -> bool:
        return hasattr(self.types[0], "tag")


def _places(kind: type[Node]) -> Iterator[_Place]:
    hints = get_type_hints(kind, include_extras=True)
    for each in fields(kind):
        hint = hints[each.name]
        hint, path = get_args(hint) if get_origin(hint) is Annotated else (hint, "")
        many = get_origin(hint) is tuple
        hint = get_args(hint)[0] if many else hint
        types = tuple(option for option in get_args(hint) or (hint,) if option is not NoneType)
        child, _, attribute = path.strip(".").partition("@")
        yield _Place(each.name, each.default is MISSING, types, many, child, attribute)


_PLACES = {kind: tuple(_places(kind)) for kind in (*Node.__subclasses__(), *FROM_CLIENT)}


def encode(message: Node) -> bytes:
    return stream.write(_element(message)).encode() + b"\n"


def _element(node: Node) -> Element:
    element = Element(node.tag)
    for place in _PLACES[type(node)]:
        value = getattr(node, place.field)
        if value is None:
            continue
        if place.holds_nodes:
            element.children += map(_element, value if place.many else [value])
            continue
        holder = element.find(place.child) if place.child else element
        if holder is None:
            element.children.append(holder := Element(place.child))
        text = str(value).lower() if isinstance(value, bool) else str(value)
        if place.attribute:
            holder.attributes[place.attribute] = f"0x{value:08X}" if place.types[0] is Bits else text
        else:
            holder.text = text
    return element


def decode(element: Element, kinds: Iterable[type[Node]]) -> Node | None:
    """None if it is none of `kinds`, or lacks what its kind needs. What is unknown in it is ignored."""
    kind = next((kind for kind in kinds if kind.tag == element.tag), None)
    if kind is None:
        return None
    values = {}
    for place in _PLACES[kind]:
        value = _value(element, place)
        if value is not None:
            values[place.field] = value
        elif place.required:
            return None
    return kind(**values)


def _value(element: Element, place: _Place) -> object:
    if place.holds_nodes:
        nodes = filter(None, (decode(child, place.types) for child in element.children))
        return tuple(nodes) if place.many else next(nodes, None)
    holder = element.find(place.child) if place.child else element
    if holder is None:
        return None
    text = holder.attributes.get(place.attribute) if place.attribute else holder.text
    if text is None or place.types[0] is str:
        return text
    if place.types[0] is bool:
        return _TRUTH.get(text.strip().lower())
    number = _NUMBER.fullmatch(text.strip())
    return number and (int(number[1]) if number[1] else int(number[2], 16))
