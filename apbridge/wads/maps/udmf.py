"""Maps in the text format, UDMF."""

import re
from collections import defaultdict

from apbridge.wads.lumps import WadError
from apbridge.wads.map_lumps import MapLumps
from apbridge.wads.maps.layout import (
    CEILING,
    FLOOR,
    NO_SIDE,
    SPECIALS,
    Layout,
    Plane,
    Special,
    Thing,
    check_vertices,
    doom_specials,
    is_secret,
)
from apbridge.wads.tokens import decimal, error_at, integer, without_comments

_VALUE = r'(?:"(?:[^"\\]|\\.)*+"|[^\s"{};=]++)'
_FIELD = re.compile(rf"\s*+(\w++)\s*+=\s*+({_VALUE})\s*+;", re.DOTALL)
_FIELDS = re.compile(rf"(?:\s*+\w++\s*+=\s*+{_VALUE}\s*+;)*+\s*+", re.DOTALL)
_BLOCK = re.compile(rf"\s*+(\w++)\s*+\{{({_FIELDS.pattern})\}}", re.DOTALL)
_BLOCK_START = re.compile(r"\s*+(?:\w++\s*+\{)?")
_NATIVE_NAMESPACES = ("zdoom", "hexen", "vavoom", "eternity", "dsda")
_SKILL_BITS = {f"skill{bit + 1}": 1 << bit for bit in range(16)}
_FARTHEST = 32768


class Block:
    __slots__ = ("fields", "offset", "text")

    def __init__(self, text: "TextMap", found: re.Match[str]) -> None:
        self.text, self.offset = text, found.start(1)
        self.fields: dict[str, str] = dict(_FIELD.findall(found[2]))

    def whole(self, key: str, default: int = 0) -> int:
        if (value := self.fields.get(key)) is None:
            return default
        number = integer(value)
        return int(self.real(key)) if number is None else number

    def real(self, key: str, default: float = 0) -> float:
        if (value := self.fields.get(key)) is None:
            return default
        if (number := decimal(value)) is None:
            raise self.text.error(self.offset, f"{key} should be a number, not {value[:40]}")
        return number

    def point(self) -> tuple[float, float]:
        x, y = self.real("x"), self.real("y")
        if max(abs(x), abs(y)) > _FARTHEST:
            raise self.text.error(self.offset, f"the position is more than {_FARTHEST} from the origin")
        return x, y

    def flag(self, key: str) -> bool:
        return self.fields.get(key) == "true"


class TextMap:
    def __init__(self, text: str, place: str) -> None:
        # Nothing that a scan reads minds its case.
        self._text = without_comments(text).lower().rstrip("\0\x1a \t\r\n")
        self._place = place
        self.namespace = ""
        self.blocks: dict[str, list[Block]] = defaultdict(list)
        at = 0
        while at < len(self._text):
            if found := _BLOCK.match(self._text, at):
                self.blocks[found[1]].append(Block(self, found))
            elif found := _FIELD.match(self._text, at):
                self.namespace = found[2].strip('"') if found[1] == "namespace" else self.namespace
            else:
                raise self._syntax_error(at)
            at = found.end()

    def _syntax_error(self, at: int) -> WadError:
        for valid in (_BLOCK_START, _FIELDS):
            at = found.end() if (found := valid.match(self._text, at)) else at
        if at == len(self._text):
            return self.error(at, "the text ends within a block")
        shown = self._text[at : at + 40].partition("\n")[0].strip()
        return self.error(at, f"there should be `name = value;` in place of `{shown}`")

    def error(self, offset: int, problem: str) -> WadError:
        return error_at(self._text, offset, self._place, problem)


def read_udmf(level: MapLumps, family: str) -> Layout:
    """Raises WadError."""
    place = level.place("TEXTMAP")
    text = TextMap(level.lumps["TEXTMAP"].text(), place)
    numbering = numbering_of(text.namespace, family)
    vertices, lines, sectors = (text.blocks[kind] for kind in ("vertex", "linedef", "sector"))
    points = [vertex.point() for vertex in vertices]
    fronts, backs = ([line.whole(key, -1) & NO_SIDE for line in lines] for key in ("sidefront", "sideback"))
    layout = Layout(
        place,
        [_thing(block) for block in text.blocks["thing"]],
        [x for x, _ in points],
        [y for _, y in points],
        [line.whole("v1", -1) for line in lines],
        [line.whole("v2", -1) for line in lines],
        (fronts, backs),
        [line.whole("id", -1) for line in lines],
        _specials(lines, numbering),
        [side.whole("sector") for side in text.blocks["sidedef"]],
        ([each.real("heightfloor") for each in sectors], [each.real("heightceiling") for each in sectors]),
        [sector.whole("id") for sector in sectors],
        {n for n, sector in enumerate(sectors) if is_secret(sector.whole("special"), numbering)},
    )
    if text.namespace == "hexen":
        # The engine drops the sector specials that Hexen did not have.
        layout.secrets.clear()
    for surface, name in ((FLOOR, "floor"), (CEILING, "ceiling")):
        for number, vertex in enumerate(vertices):
            if f"z{name}" in vertex.fields:
                layout.vertex_heights[surface, number] = vertex.real(f"z{name}")
        keys = [f"{name}plane_{letter}" for letter in "abcd"]
        for number, sector in enumerate(sectors):
            if all(key in sector.fields for key in keys) and abs(sector.real(keys[2])) > 1e-9:
                a, b, c, d = map(sector.real, keys)
                layout.slopes[surface, number] = Plane(-a / c, -b / c, -d / c)
    check_vertices(layout, place)
    return layout


def numbering_of(namespace: str, family: str) -> str:
    if namespace in _NATIVE_NAMESPACES:
        return "zdoom"
    if namespace == "zdoomtranslated":
        return family
    return "plain heretic" if "heretic" in (namespace, family) and namespace != "doom" else "doom"


def _thing(block: Block) -> Thing:
    return Thing(
        block.whole("type"),
        *block.point(),
        block.real("height"),
        sum(_SKILL_BITS.get(key, 0) for key, value in block.fields.items() if value == "true"),
        block.flag("single"),
        block.flag("coop"),
        block.whole("id"),
        block.whole("angle"),
        block.whole("arg0"),
        block.real("health", 1) != 0,
    )


def _specials(lines: list[Block], numbering: str) -> list[Special]:
    translated = doom_specials(numbering)
    specials = []
    for index, line in enumerate(lines):
        number = line.whole("special")
        if numbering == "zdoom" and number in SPECIALS:
            specials.append(Special(index, number, [line.whole(f"arg{n}") for n in range(5)]))
        elif numbering != "zdoom" and number in translated:
            specials.append(Special(index, *translated[number]))
    return specials
