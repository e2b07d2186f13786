"""Which of a map's secret sectors are still secret when the mod's scanner looks."""

from apbridge.wads.maps.layout import FLOOR, Layout, Thing
from apbridge.wads.maps.reading import SectorFinder

_PLAYER_RADIUS = 16


def secrets_left(layout: Layout, finder: SectorFinder, start: Thing | None) -> set[int]:
    """The player has already found the one on whose floor they start."""
    if start is None or not layout.secrets:
        return layout.secrets
    sector = finder.sector_at(start.x, start.y)
    if sector not in layout.secrets or _is_on_a_step(layout, sector, start.x, start.y):
        return layout.secrets
    return layout.secrets - {sector}


def _is_on_a_step(layout: Layout, sector: int, x: float, y: float) -> bool:
    """A player stands on the highest floor that any part of them is over."""
    floor = layout.z(FLOOR, sector, x, y)
    for line in range(len(layout.starts)):
        if _crosses_player(layout.ends_of(line), x, y):
            beside = (layout.sector_beside(line, side) for side in (0, 1))
            if any(each is not None and layout.z(FLOOR, each, x, y) > floor for each in beside):
                return True
    return False


def _crosses_player(ends: tuple[float, float, float, float], x: float, y: float) -> bool:
    """The player is a square."""
    x1, y1, x2, y2 = ends
    width, height = abs(x2 - x1), abs(y2 - y1)
    return (
        abs(x - (x1 + x2) / 2) < width / 2 + _PLAYER_RADIUS
        and abs(y - (y1 + y2) / 2) < height / 2 + _PLAYER_RADIUS
        and abs((x - x1) * (y2 - y1) - (y - y1) * (x2 - x1)) < _PLAYER_RADIUS * (width + height)
    )
