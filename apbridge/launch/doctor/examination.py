"""All of the findings, for `apbridge doctor` and for the page."""

from collections.abc import Iterator
from dataclasses import replace

from apbridge.folder import Folder
from apbridge.launch.doctor import Finding, ok
from apbridge.launch.doctor.advice import Advice
from apbridge.launch.doctor.bridge import ask_bridge, examine_status
from apbridge.launch.doctor.files import examine_files
from apbridge.launch.doctor.game import examine_game
from apbridge.launch.flags import engine_flags
from apbridge.launch.process import is_game_under_way
from apbridge.settings import Settings
from ipc.logs import LogPlace


def examine(settings: Settings, *, on_page: bool = False) -> Iterator[Finding]:
    folder = Folder(settings.dir)
    advice = Advice(engine_flags(settings), on_page, is_game_under_way(folder))
    answer = ask_bridge(folder, advice)
    yield answer.finding
    settings = replace(settings, log=answer.logs or settings.log)
    advice = replace(advice, flags=engine_flags(settings))
    yield from examine_game(folder, LogPlace(settings.log or settings.dir), advice)
    game = answer.status and answer.status["game"]
    # The page has its checklist for this.
    if not (on_page or advice.is_game_under_way or (game and game["running"])):
        yield from examine_files(settings)
    if answer.status:
        yield from examine_status(answer.status, advice)
    if on_page:
        yield ok(f"A launcher such as ZDL must give the engine these flags: `{advice.flags}`")
