"""From a patch and the player's wishes to the files that the engine loads."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from apbridge.folder import Folder
from apbridge.launch import LaunchError, some_of
from apbridge.launch.builds import Fit
from apbridge.launch.engines import Engine, find_engine, named_engine
from apbridge.launch.memory import Memory, WadChoice
from apbridge.launch.mods import find_mod, judge_mod
from apbridge.launch.patch import Patch, read_patch
from apbridge.launch.places import Search, likely_places
from apbridge.launch.wads import choose_wads, explain_wrong_maps, unloaded_companions
from apbridge.settings import Settings, config_path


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


@dataclass(slots=True)
class Planner:
    """For each file: a flag, else a setting, else what is remembered, else a search."""

    wishes: Wishes
    settings: Settings
    memory: Memory
    """Takes note of the choices. The caller saves it, if it wants them kept."""
    _warnings: list[str] = field(default_factory=list)

    def plan(self) -> Plan:
        source = self.wishes.patch
        patch = read_patch(source, self.wishes.slot, Folder(self.settings.dir).path / "patches")
        engine = self._engine(Search(likely_places(self.settings.wad_folders, [Path.cwd()])))
        known = [self.wishes.mod, self.wishes.iwad, *self.wishes.files, *self.memory.mods]
        for choice in self.memory.wads.values():
            known += [choice.iwad, *choice.files, *choice.found]
        near = [source.parent, Path.cwd(), *engine.folders(), *(path.parent for path in known if path)]
        search = Search(likely_places(self.settings.wad_folders, dict.fromkeys(near)))
        problems = []
        try:
            mod = self._mod(patch, search)
        except LaunchError as problem:
            problems.append(problem)
        try:
            iwad, *files = self._wads(patch, search)
        except LaunchError as problem:
            problems.append(problem)
        if problems:
            raise LaunchError("\n".join(map(str, problems)))
        return Plan(patch, engine, iwad, tuple(files), mod, tuple(self._warnings))

    def _engine(self, search: Search) -> Engine:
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
                self._warnings.append(f"The remembered engine {self.memory.engine} has gone.")
        return find_engine(search)

    def _mod(self, patch: Patch, search: Search) -> Path:
        if mod := self.wishes.mod or self.settings.mod:
            _require(mod, "mod")
        else:
            remembered = (each for each in self.memory.mods if judge_mod(each, patch.build)[0] is Fit.EXACT)
            mod = next(remembered, None) or find_mod(patch.build, (*self.memory.mods, *search.files))
        verdict, complaint = judge_mod(mod, patch.build)
        if verdict is Fit.WRONG:
            self._object(complaint)
        elif complaint:
            self._warnings.append(complaint)
        self.memory.note_mod(mod)
        return mod

    def _wads(self, patch: Patch, search: Search) -> list[Path]:
        wishes, before = self.wishes, self.memory.wads.get(patch.wad, WadChoice())
        for path in filter(None, (wishes.iwad, *wishes.files)):
            _require(path, "IWAD" if path is wishes.iwad else "file")
        iwad = wishes.iwad or next(iter(self._still_there(before.iwad)), None)
        files = wishes.files or self._still_there(*before.files)
        stack = choose_wads(patch, iwad, files, before.found, search)
        complaint = explain_wrong_maps(stack, patch, search)
        if not stack.iwad:
            raise LaunchError(complaint or f"Give the IWAD for {patch.wad} with --iwad.")
        if complaint:
            from_memory = (iwad, files) != (wishes.iwad, wishes.files)
            self._object(complaint + " --forget drops the files that are remembered." * from_memory)
        else:
            self._warnings += [f"Not checked: {wad.trouble}." for wad in stack if wad.trouble]
        if companions := list(unloaded_companions(stack)):
            self._warnings.append(f"If {patch.wad} also needs {some_of(companions)}, add that with --file.")
        paths = [wad.path for wad in stack]
        self.memory.wads[patch.wad] = WadChoice(iwad, files, tuple(paths[: 1 + len(stack.found)]))
        return paths

    def _still_there(self, *paths: Path | None) -> tuple[Path, ...]:
        gone = [path for path in paths if path and not os.path.exists(path)]
        self._warnings += [f"The remembered file {path} has gone." for path in gone]
        return tuple(path for path in paths if path and path not in gone)

    def _object(self, complaint: str) -> None:
        if not self.wishes.force:
            raise LaunchError(f"{complaint} --force starts the game all the same.")
        self._warnings.append(complaint)


def _require(path: Path, role: str) -> None:
    if not os.path.exists(path):
        raise LaunchError(f"The {role} {path} does not exist.")
