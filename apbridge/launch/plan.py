"""From a patch and the player's wishes to the files that the engine loads."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, Literal, TypeVar

from apbridge import game_files
from apbridge.folder import Folder
from apbridge.game_files import GameFiles
from apbridge.launch import LaunchError, NotFound, Remark, some_of
from apbridge.launch.apworlds import likely_apworlds, with_logic_for
from apbridge.launch.builds import Fit
from apbridge.launch.engines import Engine, find_engine, named_engine
from apbridge.launch.memory import Memory, WadChoice
from apbridge.launch.mods import find_mod, judge_mod
from apbridge.launch.patch import Patch, read_patch
from apbridge.launch.places import Search, likely_places
from apbridge.launch.wads import choose_wads, explain_wrong_maps, unloaded_companions
from apbridge.settings import Settings, config_path

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Wishes:
    """What the command line says. Paths are absolute."""

    patch: Path
    slot: str | None = None
    engine: str | None = None
    mod: Path | None = None
    iwad: Path | None = None
    files: tuple[Path, ...] = ()
    force: bool = False
    """Makes warnings of a wrong mod and wrong maps."""


@dataclass(frozen=True, slots=True)
class Plan:
    patch: Patch
    engine: Engine
    iwad: Path
    files: tuple[Path, ...]
    mod: Path
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Outcome(Generic[T]):
    """Of looking for one thing that the game needs."""

    found: T | None
    problem: LaunchError | None
    warnings: tuple[Remark, ...]

    @property
    def state(self) -> Literal["found", "missing", "wrong"]:
        return "found" if not self.problem else "missing" if isinstance(self.problem, NotFound) else "wrong"


@dataclass(frozen=True, slots=True)
class Wads:
    iwad: Path
    files: tuple[Path, ...]
    companions: tuple[Path, ...]
    """Files without maps that are not loaded, though they seem to belong to a pack."""


@dataclass(frozen=True, slots=True)
class Survey:
    """All that a game needs, each with its own outcome, for `play`, `doctor` and the page's checklist."""

    patch: Patch
    engine: Outcome[Engine]
    mod: Outcome[Path]
    wads: Outcome[Wads]
    files: GameFiles
    """The caller saves this, if it wants the game remembered."""

    def problems(self) -> list[LaunchError]:
        return [each.problem for each in (self.engine, self.mod, self.wads) if each.problem]

    def plan(self) -> Plan:
        engine, mod, wads = self.engine.found, self.mod.found, self.wads.found
        if not (engine and mod and wads):
            raise LaunchError("\n".join(map(str, self.problems())))
        warnings = [str(warning) for each in (self.engine, self.mod, self.wads) for warning in each.warnings]
        if wads.companions:
            warnings.append(
                f"If {self.patch.wad} also needs {some_of(wads.companions)}, add that with --file."
            )
        return Plan(self.patch, engine, wads.iwad, wads.files, mod, tuple(warnings))


@dataclass(slots=True)
class Planner:
    """For each file: a flag, else a setting, else what is remembered, else a search."""

    wishes: Wishes
    settings: Settings
    memory: Memory
    """Takes note of the choices. The caller saves it, if it wants them kept."""
    _warnings: list[Remark] = field(default_factory=list)

    def survey(self) -> Survey:
        """Raises `LaunchError` only if the patch cannot be read."""
        folder = Folder(self.settings.dir)
        patch = read_patch(self.wishes.patch, self.wishes.slot, folder.patches)
        before = game_files.recall(folder, game_files.game_id(patch.seed, patch.slot, patch.wad))
        came_from = self.wishes.patch.parent
        if before and before.came_from and before.patch == self.wishes.patch:
            came_from = before.came_from
        engine = self.engine()
        known = [self.wishes.mod, self.wishes.iwad, *self.wishes.files, *self.memory.mods]
        for choice in self.memory.wads.values():
            known += [choice.iwad, *choice.files, *choice.found]
        near = [came_from, folder.uploads, Path.cwd()]
        near += [*(engine.found.folders() if engine.found else ()), *(path.parent for path in known if path)]
        search = Search(likely_places(self.settings.wad_folders, dict.fromkeys(near)))
        mod = self._outcome(lambda: self._mod(patch, search))
        wads = self._outcome(lambda: self._wads(patch, search))
        apworlds = self._apworlds(patch, before.apworlds if before else (), came_from, mod.found)
        files = GameFiles(patch.seed, patch.slot, patch.wad, patch.path, came_from, apworlds)
        return Survey(patch, engine, mod, wads, files)

    def engine(self) -> Outcome[Engine]:
        return self._outcome(self._engine)

    def _outcome(self, look: Callable[[], T]) -> Outcome[T]:
        self._warnings = []
        try:
            return Outcome(look(), None, tuple(self._warnings))
        except LaunchError as problem:
            return Outcome(None, problem, tuple(self._warnings))

    def _apworlds(
        self, patch: Patch, remembered: tuple[Path, ...], came_from: Path, mod: Path | None
    ) -> tuple[Path, ...]:
        if self.settings.sources.get("apworld") == "--apworld":
            return self.settings.apworld
        if with_logic_for(patch.wad, remembered):
            return remembered
        elsewhere = (*self.settings.wad_folders, *([mod.parent] if mod else []))
        return likely_apworlds(patch.wad, came_from, Folder(self.settings.dir).uploads, elsewhere)

    def _engine(self) -> Engine:
        if self.wishes.engine:
            engine = named_engine(self.wishes.engine)
            self.memory.engine = str(engine)
            return engine
        if path := self.settings.engine:
            # The settings make a path of a bare command's name.
            is_bare = path.parent in (config_path().parent, Path.cwd()) and not os.path.exists(path)
            return named_engine(path.name if is_bare else str(path))
        if self.memory.engine:
            try:
                return named_engine(self.memory.engine)
            except LaunchError:
                self._warnings.append(Remark(f"The remembered engine {self.memory.engine} has gone."))
        search = Search(likely_places(self.settings.wad_folders, [Path.cwd()]))
        return find_engine(search, barring=Folder(self.settings.dir).uploads)

    def _mod(self, patch: Patch, search: Search) -> Path:
        if mod := self.wishes.mod or self.settings.mod:
            _require(mod, "mod")
        else:
            remembered = (each for each in self.memory.mods if judge_mod(each, patch.build)[0] is Fit.EXACT)
            mod = next(remembered, None) or find_mod(patch.build, (*self.memory.mods, *search.files))
        verdict, complaint = judge_mod(mod, patch.build)
        if complaint and verdict is Fit.WRONG:
            self._object(complaint)
        elif complaint:
            self._warnings.append(complaint)
        self.memory.note_mod(mod)
        return mod

    def _wads(self, patch: Patch, search: Search) -> Wads:
        wishes, before = self.wishes, self.memory.wads.get(patch.wad, WadChoice())
        for path in filter(None, (wishes.iwad, *wishes.files)):
            _require(path, "IWAD" if path is wishes.iwad else "file")
        iwad = wishes.iwad or next(iter(self._still_there(before.iwad)), None)
        files = wishes.files or self._still_there(*before.files)
        stack = choose_wads(patch, iwad, files, before.found, search)
        complaint = explain_wrong_maps(stack, patch, search)
        if not stack.iwad:
            raise NotFound(*complaint or Remark(f"{patch.wad} has no IWAD.", "Give it with --iwad."))
        if complaint:
            from_memory = (iwad, files) != (wishes.iwad, wishes.files)
            advice = complaint.advice + " --forget drops the files that are remembered." * from_memory
            self._object(complaint._replace(advice=advice))
        else:
            self._warnings += [Remark(f"Not checked: {wad.trouble}.") for wad in stack if wad.trouble]
        paths = [wad.path for wad in stack]
        self.memory.wads[patch.wad] = WadChoice(iwad, files, tuple(paths[: 1 + len(stack.found)]))
        return Wads(paths[0], tuple(paths[1:]), tuple(unloaded_companions(stack)))

    def _still_there(self, *paths: Path | None) -> tuple[Path, ...]:
        gone = [path for path in paths if path and not os.path.exists(path)]
        self._warnings += [Remark(f"The remembered file {path} has gone.") for path in gone]
        return tuple(path for path in paths if path and path not in gone)

    def _object(self, complaint: Remark) -> None:
        if not self.wishes.force:
            raise LaunchError(complaint.cause, f"{complaint.advice} --force starts the game all the same.")
        self._warnings.append(complaint)


def _require(path: Path, role: str) -> None:
    if not os.path.exists(path):
        raise NotFound(f"The {role} {path} does not exist.")
