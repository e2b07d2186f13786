"""A map's picture, coloured by the keys that each part of it needs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from apbridge.picture.sketch import on_screen, sector_centres, sketch
from apbridge.picture.svg import Fill, Mark, svg
from apbridge.tune.player import RADIUS
from apbridge.tune.search import Keys, Search
from apbridge.tune.space import SPACING
from apbridge.tune.stage import Goal, Pickup, Secret, Stage
from apbridge.tune.terrain import Terrain

Ways = tuple[Keys, ...]

_NO_KEYS = ("#e6e3dc", "#6b675f")
"""A floor's colour, and a check's."""
_ONE_KEY = {
    "Red": ("#f6c1bd", "#c22a22"),
    "Blue": ("#bcd5fb", "#1a5fd0"),
    "Yellow": ("#f7e6a6", "#a67c00"),
    "Green": ("#bde6c9", "#18803c"),
}
_OTHERS = (
    *(("#dcc5f2", "#7d3cb8"), ("#fbd0a5", "#c4650a"), ("#aee3e0", "#0b807a"), ("#f5c0e2", "#b82d86")),
    *(("#d3dfa0", "#667a12"), ("#d8c3ae", "#7a5632"), ("#b9bfdc", "#434e8c")),
)
_NO_ROUTE = "#000000"
_SHOWN = 12
"""Of the sets of keys, in the legend. The rest share its last colour."""


def floor_ways(search: Search) -> dict[int, Ways]:
    """By area."""
    found = defaultdict(list)
    for keys, areas in search.areas_by_keys():
        for area in areas:
            found[area].append(keys)
    return {area: tuple(search.smallest(sets)) for area, sets in found.items()}


def draw(
    stage: Stage,
    family: str,
    terrain: Terrain | None,
    floors: Mapping[int, Ways],
    checks: Sequence[tuple[Goal, Sequence[Keys]]],
    remark: str = "",
) -> str:
    """A check with no ways has no route. With no terrain, only the lines are drawn."""
    kinds = sorted({*floors.values(), *(tuple(ways) for _, ways in checks if ways)}, key=_order)
    colours = _colours(kinds)
    legend = [(colours[ways][0], _meaning(ways)) for ways in kinds[:_SHOWN]]
    if len(kinds) > _SHOWN:
        legend[-1] = legend[-1][0], "Other sets of keys. Point at a check to see its own"
    if not all(ways for _, ways in checks):
        legend.append((_NO_ROUTE, "A cross is a check with no route"))
    paths = _floor_paths(terrain, floors) if terrain else {}
    fills = [Fill(colours[ways][0], paths[ways]) for ways in reversed(kinds) if ways in paths]
    title = f"{stage.name}: {remark}" if remark else stage.name
    marks = list(_marks(stage, checks, colours))
    return svg(sketch(stage.layout, stage.workings, family), title, fills, marks, legend)


def _order(ways: Ways) -> tuple[int, int, str]:
    return len(ways[0]), -len(ways), _meaning(ways)


def _meaning(ways: Sequence[Keys]) -> str:
    return ", or ".join(" and ".join(sorted(keys)) or "No keys" for keys in ways)


def _colours(kinds: list[Ways]) -> dict[Ways, tuple[str, str]]:
    colours: dict[Ways, tuple[str, str]] = {}
    for ways in kinds[:_SHOWN]:
        hues = {hue for hue in _ONE_KEY if any(hue in key for keys in ways for key in keys)}
        choices = [_ONE_KEY[hues.pop()]] if len(hues) == 1 else [] if hues else [_NO_KEYS]
        spare = (each for each in (*choices, *_OTHERS, *_ONE_KEY.values()) if each not in colours.values())
        colours[ways] = next(spare, _OTHERS[-1])
    return colours | dict.fromkeys(kinds[_SHOWN:], [*colours.values()][-1]) if colours else {}


def _floor_paths(terrain: Terrain, floors: Mapping[int, Ways]) -> dict[Ways, str]:
    """All that the player's box can cover. Strips that lie squarely on each other make one rectangle."""
    space = terrain.space
    strips: dict[Ways, list[list[float]]] = defaultdict(list)
    for left, right, row, cell in zip(space.lefts, space.rights, space.rows, terrain.cell_of, strict=True):
        if ways := floors.get(cell.area):
            own = strips[ways]
            if own and own[-1][1:] == [left, space.ys[row]]:
                own[-1][1] = right
            else:
                own.append([left, right, space.ys[row]])
    return {ways: "".join(_rectangles(own)) for ways, own in strips.items()}


def _rectangles(strips: list[list[float]]) -> Iterator[str]:
    boxes: list[list[int]] = []
    for left, right, y in sorted((round(a - RADIUS), round(b + RADIUS), round(y)) for a, b, y in strips):
        if boxes and boxes[-1][:2] == [left, right] and y - boxes[-1][3] <= SPACING:
            boxes[-1][3] = y
        else:
            boxes.append([left, right, y, y])
    reach = int(RADIUS)
    for left, right, bottom, top in boxes:
        yield f"M{left} {-top - reach}H{right}V{reach - bottom}H{left}z"


def _marks(
    stage: Stage, checks: Sequence[tuple[Goal, Sequence[Keys]]], colours: Mapping[Ways, tuple[str, str]]
) -> Iterator[Mark]:
    centres = sector_centres(stage.layout, {goal.sector for goal, _ in checks if isinstance(goal, Secret)})
    for goal, ways in checks:
        if isinstance(goal, Pickup):
            point, name, label = on_screen(goal.x, goal.y), f"Item at {goal.x:g}, {goal.y:g}", ""
        elif isinstance(goal, Secret) and goal.sector in centres:
            point, name, label = centres[goal.sector], f"Secret {goal.sector}", "secret"
        else:
            continue
        colour = colours[tuple(ways)][1] if ways else _NO_ROUTE
        yield Mark(*point, colour, f"{name}: {_meaning(ways) or 'no route'}", label, is_cross=not ways)
