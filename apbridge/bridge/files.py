"""What is known of one game's files, and asking for a look at them."""

from collections.abc import Iterable

from apbridge.bridge.context import Context
from apbridge.bridge.effects import Survey
from apbridge.bridge.events import Surveyed
from apbridge.bridge.saved import Document, GameKey
from apbridge.bridge.seed import Rules, Save

_MAX_FILES = 64
_MAX_SAVE_FOLDERS = 4


class Files:
    def __init__(self, context: Context, game: GameKey, saved: Document) -> None:
        self.patch: str = saved.get("patch", "")
        self.rules = Rules(**rules) if (rules := saved.get("rules")) else None
        self.saves: dict[str, Save] = {}
        self.is_surveying = False
        self._context = context
        self._game = game
        self.loaded: list[str] = saved.get("files", [])
        """By the engine, in any of this game's runs."""
        self._save_folders: list[str] = saved.get("save_folders", [])
        self._is_due = True

    def save(self) -> Document:
        return {
            "patch": self.patch,
            "rules": self.rules and self.rules.save(),
            "files": self.loaded,
            "save_folders": self._save_folders,
        }

    def note(self, loaded: Iterable[str], save_folder: str = "") -> None:
        """Files that the engine loads for this game, the patch among them."""
        self.loaded = list(dict.fromkeys((*loaded, *self.loaded)))[:_MAX_FILES]
        folders = filter(None, (save_folder, *self._save_folders))
        self._save_folders = list(dict.fromkeys(folders))[:_MAX_SAVE_FOLDERS]
        self._is_due = True

    def survey_if_due(self) -> None:
        if self._is_due and self.loaded and not self.is_surveying:
            self._is_due, self.is_surveying = False, True
            self._context.emit(Survey(self._game, tuple(self.loaded), tuple(self._save_folders)))

    def is_unsettled(self) -> bool:
        """Whether a survey is yet to answer."""
        return self.is_surveying or (self._is_due and bool(self.loaded))

    def surveyed(self, answer: Surveyed) -> list[Save]:
        """Return the saves that are new or have changed."""
        news = [save for path, save in answer.saves.items() if save != self.saves.get(path)]
        self.is_surveying, self.saves = False, answer.saves
        self.patch, self.rules = answer.patch or self.patch, answer.rules or self.rules
        return news
