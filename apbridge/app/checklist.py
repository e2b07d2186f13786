"""What a game needs, as rows for the page. `launch.plan` does the looking, as it does for `play`."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from apbridge.app.errand import Answer, Errand
from apbridge.game_files import GameFiles, game_id
from apbridge.launch import LaunchError, NotFound
from apbridge.launch.apworlds import apworlds_of, why_apworld_is_wrong
from apbridge.launch.engines import ENGINE_SITE
from apbridge.launch.memory import WadChoice
from apbridge.launch.mods import MOD_SITE
from apbridge.launch.plan import Outcome, Planner, Survey, Wishes
from apbridge.settings import Settings

_FREEDOOM_SITE = "https://freedoom.github.io/download.html"
_IDGAMES = "https://www.doomworld.com/idgames/"


def survey(errand: Errand, game: str) -> Survey:
    """The choices are remembered, as by `play`."""
    patch = errand.patch_of(game)
    if not patch.is_file():
        raise NotFound(f"This game's patch is no longer at {patch}. Drop it on this page.")
    with errand.memory() as memory:
        found = Planner(Wishes(patch), errand.settings(), memory).survey()
        if found.files.id != game:
            raise LaunchError(f"{patch} is now another game's patch. Drop this game's own on this page.")
        if found.files != errand.files_of(game):
            found.files.save(errand.folder)
    return found


def checklist(errand: Errand, game: str) -> Answer:
    found, settings = survey(errand, game), errand.settings()
    patch, wads = found.patch, found.wads.found
    with errand.memory() as memory:
        added = memory.wads.get(patch.wad, WadChoice()).files
    return {
        "id": game,
        "seed": patch.seed,
        "slot": patch.slot,
        "wad": patch.wad,
        "solo": patch.is_solo,
        "engine": _row(errand, found.engine, [found.engine.found], ENGINE_SITE)
        | {"is_set": bool(settings.engine)},
        "mod": _row(errand, found.mod, [found.mod.found], MOD_SITE)
        | {"wanted": str(patch.build), "is_set": bool(settings.mod)},
        "wads": _row(
            errand,
            found.wads,
            [path for path in (wads.iwad, *wads.files) if path not in added] if wads else [],
            _FREEDOOM_SITE if "freedoom" in patch.wad.lower() else _IDGAMES,
        )
        | {"added": added, "companions": wads.companions if wads else ()},
        "apworld": _apworld_row(errand, found.files, settings) | {"site": MOD_SITE},
    }


def _apworld_row(errand: Errand, files: GameFiles, settings: Settings) -> Answer:
    """Only the room can tell that one is wrong, and so only once the game has joined it."""
    if not (apworlds := apworlds_of(files, settings)):
        return {"state": "missing"}
    status = errand.ask("status")
    is_current = (game := status["game"]) and game_id(game["seed"], game["slot"], game["wad"]) == files.id
    if is_current and (cause := why_apworld_is_wrong(status["tracking_problem"])):
        return {"state": "wrong", "problem": cause}
    return {"state": "found", "files": apworlds[:1]}


def _row(errand: Errand, outcome: Outcome[Any], files: list[Any], site: str) -> Answer:
    """A dropped file is called by its name alone, since the player never chose its folder."""
    dropped = re.compile(rf"{re.escape(str(errand.folder.uploads))}[/\\]\w+[/\\]")
    return {
        "state": outcome.state,
        "files": list(filter(None, files)),
        "problem": outcome.problem and dropped.sub("", outcome.problem.remark.cause),
        "warnings": [dropped.sub("", warning.cause) for warning in outcome.warnings],
        "site": site,
    }


def load_companion(errand: Errand, game: str, number: int) -> None:
    """`number` is its place in the checklist's `companions`."""
    found = survey(errand, game)
    companions = found.wads.found.companions if found.wads.found else ()
    if not 0 <= number < len(companions):
        raise LaunchError("That file is no longer there.")
    load_too(errand, found.patch.wad, companions[number])


def load_too(errand: Errand, wad: str, path: Path) -> None:
    """As `play --file` would, but keeping those that were added before."""
    with errand.memory() as memory:
        before = memory.wads.get(wad, WadChoice())
        memory.wads[wad] = replace(before, files=tuple(dict.fromkeys((*before.files, path))))


def unload(errand: Errand, game: str, number: int) -> None:
    """`number` is its place in the checklist's `added`."""
    wad = errand.files_of(game).wad
    with errand.memory() as memory:
        before = memory.wads.get(wad, WadChoice())
        kept = tuple(path for place, path in enumerate(before.files) if place != number)
        memory.wads[wad] = replace(before, files=kept)
