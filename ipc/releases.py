"""What differs between releases of the mod."""

import re
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Release:
    name: str
    game_template: str
    peeks_by_id: bool
    has_violet: bool

    def game_name(self, wad: str) -> str:
        """What the room calls this release's game."""
        return self.game_template.replace("<wad>", wad)


V0_6 = Release("0.6", "gzDoom", peeks_by_id=False, has_violet=False)
V0_7_0 = Release("0.7.0", "GZDoom (<wad>)", peeks_by_id=False, has_violet=False)
V0_7_1 = Release("0.7.1", "GZDoom (<wad>)", peeks_by_id=True, has_violet=False)
V0_8 = Release("0.8", "UZDoom (<wad>)", peeks_by_id=True, has_violet=True)

NEWEST = V0_8
NEWEST_FIRST = (V0_8, V0_7_1, V0_7_0, V0_6)

_DESCRIBE = re.compile(r"gzap-(\d{1,4})\.(\d{1,4})\.(\d{1,4})(-\d+-g)?")


def release_of_banner(product: str, version: str) -> Release:
    """Identify a release by its banner, which is `git describe` output and so lags the tag."""
    described = _DESCRIBE.match(version)
    if product != "gzArchipelago" or not described:
        return NEWEST
    tag = tuple(map(int, described.group(1, 2, 3)))
    if tag < (0, 7, 0):
        return V0_6
    if tag == (0, 7, 0) and not described[4]:
        return V0_7_0
    return V0_7_1 if tag < (0, 8, 0) else NEWEST


def game_names(wad: str, release: Release | None) -> tuple[str, ...]:
    """Every name that the room might have for this WAD's game, the likeliest first."""
    releases = (release or NEWEST, *NEWEST_FIRST)
    return tuple(dict.fromkeys(each.game_name(wad) for each in releases))


def release_of_game(wad: str, game: str) -> Release:
    """The release to assume when the log had no banner.

    Of two with one game name this picks the newer: it aborts on the older's PEEK, but not the reverse.
    """
    return next((each for each in NEWEST_FIRST if each.game_name(wad) == game), NEWEST)
