"""Having a game's patch and saves read by another process, and noticing when the game saves again."""

import asyncio
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from apbridge.bridge import events
from apbridge.bridge.effects import Survey
from apbridge.bridge.saved import GameKey
from apbridge.bridge.seed import Rules, Save, SoloSeed
from apbridge.daemon.aside import ask_child

_Stamps = dict[str, list[int]]
"""The time and size of each save."""


@dataclass(slots=True)
class _Known:
    request: Survey
    folders: list[str] = field(default_factory=list)
    stamps: _Stamps = field(default_factory=dict)
    """Of every save that was read, whichever game's it is."""
    saves: dict[str, Save] = field(default_factory=dict)
    last_seen: _Stamps | None = None
    has_solo: bool = False


class Surveys:
    def __init__(
        self,
        folder: Path,
        save_folders: Iterable[Path],
        log_folders: Callable[[], Iterable[Path]],
        dispatch: Callable[[events.Event], object],
    ) -> None:
        self._folder = folder
        self._save_folders = list(map(str, save_folders))
        self._log_folders = log_folders
        self._dispatch = dispatch
        self._known: dict[GameKey, _Known] = {}
        self._due: dict[GameKey, None] = {}
        self._is_due = asyncio.Event()

    def request(self, survey: Survey) -> None:
        known = self._known.setdefault(survey.game, _Known(survey))
        known.request, known.has_solo = survey, False
        self._survey_soon(survey.game)

    def look_for_new_saves(self, game: GameKey) -> None:
        if (known := self._known.get(game)) and known.last_seen != (seen := _stamps_in(known.folders)):
            known.last_seen = seen
            self._survey_soon(game)

    async def run(self) -> None:
        while True:
            await self._is_due.wait()
            await asyncio.sleep(0)  # after the lump has been written
            self._is_due.clear()
            for game in list(self._due):
                del self._due[game]
                surveyed = await self._survey(self._known[game])
                if game not in self._due:  # otherwise the answer is outdated already
                    self._known[game].has_solo = True
                    self._dispatch(surveyed)

    def _survey_soon(self, game: GameKey) -> None:
        self._due[game] = None
        self._is_due.set()

    async def _survey(self, known: _Known) -> events.Surveyed:
        game = known.request.game
        answer = await ask_child(
            "apbridge.launch.saves.survey",
            {
                "game": list(game),
                "dir": str(self._folder),
                "files": known.request.files,
                "working_folders": list(map(str, self._log_folders())),
                "save_folders": [*known.request.save_folders, *self._save_folders],
                "known": known.stamps,
                "wants_solo": not known.has_solo,
            },
        )
        if not answer:
            return events.Surveyed(game, saves=known.saves)
        saves = known.saves | {path: read and Save(**read) for path, read in answer["saves"].items()}
        known.folders, known.stamps = answer["folders"], answer["stamps"]
        known.saves = {path: save for path, save in saves.items() if save and path in known.stamps}
        solo = answer["solo"] and SoloSeed(**answer["solo"])
        return events.Surveyed(game, answer["patch"], Rules(**answer["rules"]), known.saves, solo)


def _stamps_in(folders: Iterable[str]) -> _Stamps:
    stamps = {}
    for folder in folders:
        with suppress(OSError), os.scandir(folder) as entries:
            for entry in (each for each in entries if each.name.lower().endswith(".zds")):
                stamps[entry.path] = [entry.stat().st_mtime_ns, entry.stat().st_size]
    return stamps
