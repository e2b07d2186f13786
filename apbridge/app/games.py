"""Errands about whole games: listing, adding, starting and forgetting them, and asking `doctor`."""

import time
from dataclasses import asdict, replace
from pathlib import Path

from apbridge import game_files
from apbridge.app.checklist import survey
from apbridge.app.errand import Answer, Errand
from apbridge.app.offers import make_offer, take_offer
from apbridge.archipelago.address import AddressError, parse_address
from apbridge.control.client import talk_to
from apbridge.game_files import GameFiles
from apbridge.launch import LaunchError
from apbridge.launch.doctor.examination import examine
from apbridge.launch.patch import SeveralSlots, read_patch
from apbridge.launch.process import EngineProcess, is_engine_running, only_game
from apbridge.launch.saves.gathering import gather_saves
from apbridge.launch.session import start_game

_FIRST_MOMENTS = 3.0
"""An engine that cannot use its files, or the screen, ends within these."""


def list_games(errand: Errand) -> Answer:
    """Those that were only added come first, then those that were played, the latest first."""
    played = errand.played_games()
    games: list[Answer] = [
        {"id": files.id, "seed": files.seed, "slot": files.slot, "wad": files.wad}
        for files in game_files.recall_all(errand.folder)
        if files.id not in played
    ]
    games += sorted(played.values(), key=lambda game: game["played_at"], reverse=True)
    return {"games": games, "engine_running": is_engine_running(errand.folder)}


def open_offer(errand: Errand, offer: str, slot: str = "") -> Answer:
    what = take_offer(errand.folder, offer)
    if isinstance(what, Path):
        return add_game(errand, what, slot)
    try:
        address = parse_address(what)
    except AddressError as error:
        raise LaunchError(str(error)) from None
    # Any web page can open such a link, so it only fills in a field.
    return {"link": {"text": what, "address": str(address), "slot": address.slot}}


def add_game(errand: Errand, source: Path, slot: str = "") -> Answer:
    """Answers with the game's id, or with the slots to choose from."""
    folder = errand.folder
    try:
        patch = read_patch(source, slot or None, folder.patches)
    except SeveralSlots as several:
        return {"slots": several.slots, "offer": make_offer(folder, source), "name": source.name}
    files = GameFiles(patch.seed, patch.slot, patch.wad, patch.path, source.parent)
    if before := game_files.recall(folder, files.id):
        files = replace(files, apworlds=before.apworlds)
    files.save(folder)
    if patch.path != source and source.is_relative_to(folder.uploads):
        source.unlink()  # the generator's archive also holds the spoiler, and other players' patches
        source.parent.rmdir()
    return {"game": files.id}


def play(errand: Errand, game: str, address: str = "", password: str = "") -> Answer:
    with only_game(folder := errand.folder):
        found = survey(errand, game)
        if problems := found.problems():
            raise problems[0]
        plan = found.plan()
        found.files.save(folder)  # which makes it the latest
        news = list(gather_saves(plan, folder, errand.settings().save_folders, ()))
        with talk_to(folder) as bridge:
            engine = start_game(plan, folder, (), bridge, address, password or None)
    return {"warning": _first_moments(engine), "news": news}


def _first_moments(engine: EngineProcess) -> str | None:
    began = time.monotonic()
    while True:
        is_running = engine.is_running()
        if failure := engine.failure():
            raise LaunchError(failure.cause)
        if warning := engine.take_warning():
            return warning.cause
        if not is_running or (engine.has_logged() and time.monotonic() - began > _FIRST_MOMENTS):
            return None
        time.sleep(0.1)


def forget(errand: Errand, game: str) -> None:
    if played := errand.played_games().get(game):
        errand.ask("forget", seed=played["seed"], slot=played["slot"], wad=played["wad"])
    with errand.turn():
        game_files.forget(errand.folder, game)


def doctor(errand: Errand) -> Answer:
    return {"findings": list(map(asdict, examine(errand.settings(), on_page=True)))}
