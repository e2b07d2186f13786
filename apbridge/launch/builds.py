"""Whether a patch and a mod were built for each other."""

import re
from dataclasses import dataclass
from enum import IntEnum

from ipc.releases import release_of_banner

_VERSION = re.compile(r"(?:gzap-)?(\d+\.\d+\.\d+)(-\d+-g)?")
# From the release after 0.8.5, the mod defines a constant and the patch does not compile without it.
_SENTINEL = re.compile(r"VERSION_MISMATCH__\w+")


class Fit(IntEnum):
    WRONG = 0
    NEAR = 1
    """Of one series, so likely to work."""
    EXACT = 2


@dataclass(frozen=True, slots=True)
class Build:
    product: str
    """gzArchipelago or UZArchipelago."""
    version: str
    """A release's number, or `git describe` output, which names the release before."""
    sentinel: str = ""
    history: tuple[str, ...] = ()
    """The headings of a mod's changelog, the newest first."""

    def __str__(self) -> str:
        if self.history and _VERSION.fullmatch(self.history[0]):
            return f"{self.product} {self.history[0]}"
        if (match := _VERSION.match(self.version)) and match[2]:
            return f"the {self.product} that followed {match[1]} ({self.version})"
        return f"{self.product} {match[1] if match else self.version or 'of an unknown release'}"


def sentinel_in(script: str) -> str:
    return match[0] if (match := _SENTINEL.search(script)) else ""


def fit(patch: Build, mod: Build) -> Fit:
    if patch.sentinel != mod.sentinel:
        return Fit.WRONG
    if patch.version == mod.version:
        return Fit.EXACT
    if not (match := _VERSION.match(patch.version)):
        return Fit.NEAR if patch.product == mod.product else Fit.WRONG
    place = 1 if match[2] else 0
    if mod.history[place : place + 1] == (match[1],) and patch.product == mod.product:
        return Fit.EXACT
    series = release_of_banner(patch.product, "gzap-" + patch.version.removeprefix("gzap-"))
    return Fit.NEAR if series == release_of_banner(mod.product, mod.version) else Fit.WRONG
