"""A map's lines as SVG path data, by kind. Units are the map's, and y points down, as on a screen."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from apbridge.wads.lumps import WadError
from apbridge.wads.maps.actions import Action, Kind
from apbridge.wads.maps.layout import CEILING, FLOOR, Layout
from apbridge.wads.maps.workings import Workings

Point = tuple[int, int]
KINDS = ("step", "ledge", "wall", "door", "teleport", "exit", "any", "red", "blue", "yellow", "green")
"""In the order of drawing. The last five are locks."""

_PLAYER_START = 1
_HIGHEST_STEP = 24
_SAME_PLACE = 160
"""Lines of one kind within this distance, such as a door's two faces, share one sign."""


@dataclass(frozen=True, slots=True)
class Sketch:
    bounds: tuple[int, int, int, int]
    """Left, top, width and height."""
    paths: dict[str, str]
    signs: list[tuple[str, int, int]]
    """The kind and place of each lock and exit."""
    start: tuple[int, int, int] | None
    """With its bearing, in degrees clockwise from east."""


def sketch(layout: Layout, workings: Workings, family: str) -> Sketch:
    """Raises WadError."""
    if not layout.starts:
        raise WadError(layout.place, "has no lines")
    points = [(round(x), -round(y)) for x, y in zip(layout.xs, layout.ys, strict=True)]
    lines: defaultdict[str, list[tuple[Point, Point]]] = defaultdict(list)
    for line, (start, end) in enumerate(zip(layout.starts, layout.ends, strict=True)):
        action = workings.actions.get(line)
        if kind := (action and _kind_of_action(action, family)) or _kind_of_line(layout, workings, line):
            lines[kind].append((points[start], points[end]))
    xs, ys = zip(*(points[vertex] for vertex in {*layout.starts, *layout.ends}), strict=True)
    # Of several, the engine uses the last. The others are dolls.
    starts = [thing for thing in layout.things if thing.number == _PLAYER_START and not thing.argument]
    return Sketch(
        bounds=(min(xs), min(ys), max(max(xs) - min(xs), 1), max(max(ys) - min(ys), 1)),
        paths={kind: path_through(lines[kind]) for kind in KINDS if kind in lines},
        signs=[
            (kind, *place) for kind in KINDS[KINDS.index("exit") :] for place in _places(lines.get(kind, ()))
        ],
        start=(*on_screen(starts[-1].x, starts[-1].y), -starts[-1].angle % 360) if starts else None,
    )


def on_screen(x: float, y: float) -> Point:
    return round(x), -round(y)


def path_through(lines: Iterable[tuple[Point, Point]]) -> str:
    """Lines that join are drawn in one stroke, which a browser does faster."""
    onward = defaultdict(list)
    for start, end in lines:
        onward[start].append(end)
    steps = []
    for start, ends in list(onward.items()):
        while ends:
            x, y = start
            steps.append(f"M{x} {y}")
            while following := onward.get((x, y)):
                next_x, next_y = following.pop()
                steps.append(f"l{next_x - x} {next_y - y}")
                x, y = next_x, next_y
    return "".join(steps)


def sector_centres(layout: Layout, sectors: Collection[int]) -> dict[int, Point]:
    """A point inside each, even if it is a ring: the middle of its widest part, halfway up."""
    edges = defaultdict(list)
    for line in range(len(layout.starts)) if sectors else ():
        front, back = layout.sector_beside(line, 0), layout.sector_beside(line, 1)
        for sector in (front, back) if front != back else ():
            if sector is not None and sector in sectors:
                edges[sector].append(layout.ends_of(line))
    return {sector: _centre(its_edges) for sector, its_edges in edges.items()}


def _centre(edges: list[tuple[float, float, float, float]]) -> Point:
    heights = sorted({y for _, y1, _, y2 in edges for y in (y1, y2)})
    middle = (heights[0] + heights[-1]) / 2
    # A sector in several pieces may have nothing halfway up.
    for y in (middle, sum(heights[:2]) / len(heights[:2])):
        cuts = sorted(
            x1 + (x2 - x1) * (y - y1) / (y2 - y1) for x1, y1, x2, y2 in edges if (y1 <= y) != (y2 <= y)
        )
        if spans := list(zip(cuts[::2], cuts[1::2], strict=False)):
            return on_screen(sum(max(spans, key=lambda span: span[1] - span[0])) / 2, y)
    return on_screen(*edges[0][:2])


def _kind_of_action(action: Action, family: str) -> str:
    if 0 < (lock := action.lock % 128) <= 6:
        return ("green" if "heretic" in family else "red", "blue", "yellow")[(lock - 1) % 3]
    if action.lock:
        return "any"
    if action.kind is Kind.DOOR and not action.tag:
        return "door"
    return {Kind.EXIT: "exit", Kind.TELEPORT: "teleport", Kind.LINE_TELEPORT: "teleport"}.get(action.kind, "")


def _kind_of_line(layout: Layout, workings: Workings, line: int) -> str:
    front, back = layout.sector_beside(line, 0), layout.sector_beside(line, 1)
    if front is None or back is None:
        return "wall"
    floors, ceilings = layout.heights[FLOOR], layout.heights[CEILING]
    rise = abs(floors[front] - floors[back])
    is_shut = (floors[front] >= ceilings[front]) != (floors[back] >= ceilings[back])
    return "ledge" if rise > _HIGHEST_STEP or is_shut or line in workings.blocking else "step" * bool(rise)


def _places(lines: Iterable[tuple[Point, Point]]) -> Iterator[Point]:
    taken: set[Point] = set()
    for (x1, y1), (x2, y2) in lines:
        x, y = (x1 + x2) // 2, (y1 + y2) // 2
        column, row = x * 2 // _SAME_PLACE, y * 2 // _SAME_PLACE
        if taken.isdisjoint((column + across, row + down) for across in (-1, 0, 1) for down in (-1, 0, 1)):
            yield x, y
        taken.add((column, row))
