"""Everything that the files define besides their maps, applied in the engine's order."""

from dataclasses import dataclass

from apbridge.wads.game.actors import Actors, stock_actors
from apbridge.wads.game.dehacked import Patcher
from apbridge.wads.game.language import Strings
from apbridge.wads.game.levels import Campaign
from apbridge.wads.game.library import Library
from apbridge.wads.game.mapinfo import read_mapinfo
from apbridge.wads.game.scripts import review_classes
from apbridge.wads.game.umapinfo import read_umapinfo
from apbridge.wads.lumps import WadError, named
from apbridge.wads.remarks import Cause, Remarks

_BOOM_FLAGS = frozenset({"compat_soundtarget", "compat_boomscroll", "compat_nombf21"})
_FLAGS_OF_COMPLVL = {
    "vanilla": frozenset(
        f"compat_{name}"
        for name in (
            "stairs",
            "useblocking",
            "soundtarget",
            "lightlevel",
            "limitpain",
            "floormove",
            "nombf21",
        )
    ),
    "boom": _BOOM_FLAGS,
    "mbf": _BOOM_FLAGS,
    "mbf21": _BOOM_FLAGS - {"compat_nombf21"},
}
# The engine brings these itself.
_ENGINE_SPRITES = frozenset({"DOGS", "PIST"})


@dataclass(frozen=True, slots=True)
class Definitions:
    family: str
    campaign: Campaign
    actors: Actors
    strings: Strings
    missing_sprites: set[str]


def read_definitions(library: Library, remarks: Remarks) -> Definitions:
    """Raises WadError."""
    strings = Strings(library.game)
    for lump in named(library.containers, "LANGUAGE"):
        try:
            strings.read(lump)
        except WadError as error:
            remarks.warn(error.place, f"{error.problem}. The names in this lump were not used", Cause.MISTAKE)
    campaign = _read_campaign(library, remarks)
    actors = stock_actors(library.game.things)
    for number, name in campaign.thing_numbers.items():
        actors.number(number, name)
    for lump in named(library.containers, "DECORATE", "ZSCRIPT"):
        review_classes(lump, actors, library.find, remarks)
    for lump in named(library.containers, "LOADACS"):
        remarks.warn(
            lump.place, "ACS that runs in every map could change the items, and was not run", Cause.SCRIPTS
        )
    patcher = Patcher(actors, strings, remarks)
    has_own_names = "freedoom" in library.game.filter and any(named(library.iwad, "LANGUAGE"))
    for lump in named(library.iwad, "DEHACKED"):
        patcher.apply(lump, with_strings=not has_own_names)
    # The engine takes patches that are files of their own first.
    for lump in dict.fromkeys([*library.choose_patches(remarks), *named(library.pwads, "DEHACKED")]):
        patcher.apply(lump)
    patcher.finish()
    return Definitions(library.game.family, campaign, actors, strings, _missing(library, actors))


def _read_campaign(library: Library, remarks: Remarks) -> Campaign:
    campaign = Campaign({level.name: level for level in library.game.levels()})
    if library.game.family == "doom" and (complvl := library.find("COMPLVL")):
        campaign.defaults.flags = _FLAGS_OF_COMPLVL.get(complvl.text().lower(), frozenset())
    for container in library.containers:
        for name in ("ZMAPINFO", "MAPINFO", "UMAPINFO"):
            lumps = list(named([container], name))
            for lump in lumps:
                if name == "UMAPINFO":
                    read_umapinfo(lump, campaign)
                else:
                    read_mapinfo(lump, campaign, library.find, remarks)
                if not campaign.skills:
                    raise WadError(lump.place, "clears the skills and defines none")
            if lumps:
                break
    return campaign


def _missing(library: Library, actors: Actors) -> set[str]:
    """Doom lacks the sprites of Doom II's things, for one. Without a whole IWAD there is no telling."""
    if not any(lump.name.startswith("PLAYA") for each in library.iwad for lump in each.lumps):
        return set()
    lumps = (lump for each in library.containers for lump in each.lumps)
    present = {lump.path.rpartition("/")[2][:4].upper() or lump.name[:4] for lump in lumps}
    if any(named(library.pwads, "TEXTURES")):
        return set()
    return {actor.sprite for actor in actors.by_name.values()} - present - _ENGINE_SPRITES - {""}
