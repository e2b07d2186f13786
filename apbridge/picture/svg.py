"""A sketch as an SVG file that stands alone."""

import re
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from apbridge.picture.sketch import Sketch

_WIDTH = 1200
_MARGIN, _ROW = 24, 22
_STROKES = {
    "step": ("#cfcac2", 0.6),
    "ledge": ("#8f8a82", 0.8),
    "wall": ("#2b2926", 1.3),
    "door": ("#a3672b", 1.6),
    "teleport": ("#9a4fd6", 1.6),
    "exit": ("#0b8f6a", 4),
    "any": ("#55504a", 4),
    "red": ("#e0342b", 4),
    "blue": ("#1f6ff0", 4),
    "yellow": ("#d9a300", 4),
    "green": ("#1f9e4b", 4),
}
_ARROW = "M9 0L-6 6l3-6l-3-6z"
_CROSS = "M-6-4l2-2l4 4l4-4l2 2l-4 4l4 4l-2 2l-4-4l-4 4l-2-2l4-4z"
_NOT_TEXT = re.compile("[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Fill(NamedTuple):
    colour: str
    path: str
    """SVG path data, in the sketch's coordinates."""


class Mark(NamedTuple):
    x: int
    y: int
    colour: str
    title: str
    """Shown on pointing at it."""
    label: str = ""
    """A few characters beside it, so that colour is not the only cue."""
    is_cross: bool = False


def svg(
    sketch: Sketch,
    title: str,
    fills: Sequence[Fill] = (),
    marks: Sequence[Mark] = (),
    legend: Sequence[tuple[str, str]] = (),
) -> str:
    """`legend` pairs colours with their meanings. Every text is escaped."""
    return "\n".join(_elements(sketch, title, fills, marks, legend)) + "\n"


def _elements(
    sketch: Sketch,
    title: str,
    fills: Sequence[Fill],
    marks: Sequence[Mark],
    legend: Sequence[tuple[str, str]],
) -> Iterator[str]:
    left, top, width, height = sketch.bounds
    scale = (_WIDTH - 2 * _MARGIN) / max(width, height)
    across, down = _MARGIN - left * scale, _MARGIN + _ROW * (len(legend) + 1) - top * scale
    full_height = round(down + (top + height) * scale + _MARGIN)

    def at(x: float, y: float) -> str:
        return f'transform="translate({across + x * scale:.1f} {down + y * scale:.1f})"'

    yield f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {full_height}">'
    yield "<style>text { font-family: sans-serif }</style>"
    yield f'<title>{_text(title)}</title><rect width="100%" height="100%" fill="#fff"/>'
    yield f'<text x="{_MARGIN}" y="{_MARGIN}" font-size="16" font-weight="bold">{_text(title)}</text>'
    for row, (colour, meaning) in enumerate(legend, start=1):
        y = _MARGIN + _ROW * row
        yield f'<rect x="{_MARGIN}" y="{y - 12}" width="14" height="14" fill="{_text(colour)}"/>'
        yield f'<text x="{_MARGIN + 20}" y="{y}" font-size="13">{_text(meaning)}</text>'
    yield f'<g transform="translate({across:.2f} {down:.2f}) scale({scale:.6f})" stroke-linecap="round">'
    for fill in fills:
        yield f'<path fill="{_text(fill.colour)}" d="{_text(fill.path)}"/>'
    for kind, path in sketch.paths.items():
        colour, thickness = _STROKES[kind]
        yield f'<path fill="none" stroke="{colour}" stroke-width="{thickness / scale:.2f}" d="{path}"/>'
    yield '</g><g font-size="11" stroke="#fff" stroke-width="2.5" paint-order="stroke">'
    for kind, x, y in sketch.signs:
        name = "exit" if kind == "exit" else f"{kind} lock"
        yield f'<text {at(x, y)} y="-7" text-anchor="middle" fill="{_STROKES[kind][0]}">{name}</text>'
    if sketch.start:
        x, y, bearing = sketch.start
        yield f'<g {at(x, y)}><title>Start</title><path transform="rotate({bearing})" d="{_ARROW}"/></g>'
    for mark in marks:
        yield f'<g {at(mark.x, mark.y)} fill="{_text(mark.colour)}"><title>{_text(mark.title)}</title>'
        yield f'<path d="{_CROSS}"/>' if mark.is_cross else '<circle r="3.5"/>'
        yield f'<text x="6" y="4">{_text(mark.label)}</text></g>'
    yield "</g></svg>"


def _text(text: str) -> str:
    return escape(_NOT_TEXT.sub(" ", text))
