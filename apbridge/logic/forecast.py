"""Whether Archipelago can generate a game of a WAD alone with the default options, and if not, with which."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from random import Random

from apbridge.logic.check import Checked
from apbridge.logic.fill import can_be_filled, cut_off_maps
from apbridge.logic.formats import Format
from apbridge.logic.model import Wad
from apbridge.logic.solo import Checks, Settings, SoloGame, set_up

_TRIES = 20
_TOLERATED_SHARE = 0.1
_TRIES_OF_ADVICE = 60
# In steps of the fill, of which a megawad's attempt takes 200,000. A larger WAD gets fewer attempts.
_EFFORT = 20_000_000
_FEWEST_TRIES = 3


@dataclass(frozen=True, slots=True)
class Forecast:
    generated: int
    tries: int
    options: dict[str, object] | None
    """What to set in the player's YAML. Empty if the defaults will do, and None if nothing was found."""

    obstacle: str = ""

    def option_lines(self) -> list[str]:
        return [f"{name}: {json.dumps(value)}" for name, value in (self.options or {}).items()]

    def __str__(self) -> str:
        chance = f"about {self.generated}" if self.generated else "0"
        remedy = "No starting_levels cure that, nor do more checks"
        if self.options:
            remedy = f"To cure that, the player's YAML needs {' and '.join(self.option_lines())}"
        return (
            f"with the default options, a game of this WAD alone will generate in {chance} of {self.tries} "
            f"seeds, as {self.obstacle}. {remedy}"
        )


def forecast(checked: Checked, *, is_tuned: bool) -> Forecast | None:
    """None where there is no game, or too large a one."""
    wad = checked.wad
    exits = [location for location in wad.locations() if location.is_exit]
    # `check` has warned of a goal that cannot be met.
    if checked.findings.errors or not exits or len(wad.maps) ** 3 > _EFFORT:
        return None
    if any(each.tuning.unreachable or "secret" in each.categories for each in exits):
        return None
    usual = Settings.default(wad, is_tuned=is_tuned)
    game = set_up(wad, usual)
    outcomes = list(_attempts(game, _TRIES))
    if outcomes.count(False) <= _TOLERATED_SHARE * len(outcomes):
        return Forecast(sum(outcomes), len(outcomes), {})
    better = next((each for each in _remedies(wad, usual) if _is_reliable(set_up(wad, each))), None)
    options = _as_options(better, usual, wad.format) if better else None
    return Forecast(sum(outcomes), len(outcomes), options, _obstacle(game))


def _attempts(game: SoloGame, wanted: int) -> Iterator[bool]:
    """The same logic always gives the same outcomes."""
    steps = len(game.pool) * (sum(map(len, game.thresholds.dependents)) + len(game.places))
    is_whole = not cut_off_maps(game)
    for seed in range(max(min(wanted, _EFFORT // (steps + 1)), _FEWEST_TRIES)):
        yield is_whole and can_be_filled(game, Random(seed))


def _is_reliable(game: SoloGame) -> bool:
    return all(_attempts(game, _TRIES_OF_ADVICE))


def _obstacle(game: SoloGame) -> str:
    if maps := cut_off_maps(game):
        others = f" and {len(maps) - 1} more" if len(maps) > 1 else ""
        return f"no items in the pool open all of {maps[0].name}{others}"
    if len(game.pool) > len(game.places):
        return f"it has {len(game.pool)} levels, keys and weapons to find, and only {len(game.places)} checks"
    if game.lacks_filler:
        return "the apworld finds no items to fill its spare checks with"
    return "too few checks are open at the start"


def _remedies(wad: Wad, usual: Settings) -> Iterator[Settings]:
    """More starting levels, in the WAD's order. Other options change only where no levels will do."""
    keys = dict.fromkeys((usual.start_with_keys, not wad.has_hubs))
    automaps = (False, True) if wad.format is Format.STABLE else (False,)
    for checks, with_automaps, with_keys in product(Checks, automaps, keys):
        settings = Settings(usual.starting_levels, with_keys, checks, with_automaps)
        everything = set_up(wad, replace(settings, starting_levels=tuple(wad.maps.values())))
        if not _is_reliable(everything):
            continue
        # A starting level needs no weapons, and may come with a key that the pool lacks.
        first = {*usual.starting_levels, *cut_off_maps(set_up(wad, settings))}
        others = sorted((map for map in wad.maps.values() if map not in first), key=lambda map: map.rank)
        for count in _growing(len(others)):
            chosen = first.union(others[:count])
            yield replace(settings, starting_levels=tuple(m for m in wad.maps.values() if m in chosen))


def _growing(most: int) -> Iterator[int]:
    count = 0
    while count < most:
        yield count
        count += 1 + count // 6
    yield most


def _as_options(settings: Settings, usual: Settings, format: Format) -> dict[str, object]:
    options: dict[str, object] = {"starting_levels": [map.name for map in settings.starting_levels]}
    if settings.start_with_keys != usual.start_with_keys:
        options["start_with_keys"] = settings.start_with_keys
    if settings.checks is Checks.USUAL and not settings.start_with_automaps:
        return options
    if format is Format.STABLE:
        return options | {"included_item_categories": settings.categories()}
    lesser = {"medium_items": 100, "small_items": 100} if settings.checks is Checks.ALL_ITEMS else {}
    return options | {"secrets": "items_only"} | lesser
