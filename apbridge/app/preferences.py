"""Errands about the common settings. A path gets into them only from the system's own dialog."""

import os
from pathlib import Path

from apbridge.app import dialogs
from apbridge.app.errand import Answer, Errand
from apbridge.launch import LaunchError
from apbridge.launch.engines import Program, named_engine
from apbridge.launch.service import job_for, manager_here
from apbridge.settings import config_path
from apbridge.settings.edit import change_setting
from apbridge.settings.values import TOPICS

_SHOWN = ("show", "deaths", "engine", "mod", "wad_folders")


def show(errand: Errand) -> Answer:
    settings = errand.settings()
    try:
        at_login, login_problem = manager_here().state() is not None, ""
    except LaunchError as error:
        at_login, login_problem = False, error.remark.cause
    with errand.memory() as memory:
        engine = settings.engine or memory.engine
    return {
        "file": config_path(),
        "show": sorted(settings.show),
        "deaths": settings.deaths,
        "engine": engine,
        "wad_folders": settings.wad_folders,
        "overruled": {name: source for name in _SHOWN if (source := _overruled_by(errand, name))},
        "at_login": at_login,
        "login_problem": login_problem,
    }


def change(errand: Errand, topics: list[str], deaths: bool) -> None:
    """Both take effect at once."""
    if not TOPICS.issuperset(topics):
        raise LaunchError("There is no such topic.")
    before = errand.settings()
    if before.show != set(topics):
        _set(errand, "show", list(dict.fromkeys(topics)))
    if before.deaths != deaths:
        _set(errand, "deaths", deaths)
    errand.ask("reconfigure", show=topics, deaths=deaths)


def choose_engine(errand: Errand) -> None:
    _check_free(errand, "engine")
    if not (picked := dialogs.choose_program("Choose the engine: uzdoom or gzdoom")):
        return
    engine = named_engine(str(picked))
    if isinstance(engine, Program) and engine.path.resolve().is_relative_to(errand.folder.uploads.resolve()):
        raise LaunchError(f"{picked} was dropped on this page, and such a file is never run.")
    _set(errand, "engine", str(picked))


def find_automatically(errand: Errand, what: str) -> None:
    """Drop the choice of an engine or a mod."""
    if what not in ("engine", "mod"):
        raise LaunchError("Only the engine and the mod are found automatically.")
    _set(errand, what, None)
    if what == "engine":
        with errand.memory() as memory:
            memory.engine = ""


def add_folder(errand: Errand) -> None:
    _check_free(errand, "wad_folders")
    if picked := dialogs.choose_folder("Choose a folder with WADs, the mod or the engine"):
        _set_folders(errand, [*errand.settings().wad_folders, Path(os.path.abspath(picked))])


def remove_folder(errand: Errand, number: int) -> None:
    folders = errand.settings().wad_folders
    _set_folders(errand, [folder for place, folder in enumerate(folders) if place != number])


def start_at_login(errand: Errand, on: bool) -> None:
    manager = manager_here()
    if on:
        manager.register(job_for(errand.settings()))
    elif manager.state() is not None:
        manager.unregister()


def _set_folders(errand: Errand, folders: list[Path]) -> None:
    _set(errand, "wad_folders", list(map(str, dict.fromkeys(folders))) or None)


def _set(errand: Errand, name: str, value: bool | str | list[str] | None) -> None:
    _check_free(errand, name)
    with errand.turn():
        change_setting(config_path(), name, value)


def _check_free(errand: Errand, name: str) -> None:
    if source := _overruled_by(errand, name):
        raise LaunchError(f"This bridge was started with {source}, which outranks the settings file.")


def _overruled_by(errand: Errand, name: str) -> str:
    source = errand.settings().sources.get(name, "")
    return source if source.startswith(("--", "APBRIDGE_")) else ""
