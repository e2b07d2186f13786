"""Findings about the files that the next game needs. `launch.plan` does the looking, as for `play`."""

from collections.abc import Iterator

from apbridge import game_files
from apbridge.folder import Folder
from apbridge.launch import LaunchError
from apbridge.launch.apworlds import apworlds_of
from apbridge.launch.doctor import Finding, note, ok
from apbridge.launch.memory import Memory, memory_path
from apbridge.launch.plan import Planner, Wishes
from apbridge.settings import Settings


def examine_files(settings: Settings) -> Iterator[Finding]:
    """For the game that was last played or added. They are notes, since a launcher may know better."""
    folder = Folder(settings.dir)
    latest = next((files for files in game_files.recall_all(folder) if files.patch), None)
    wishes = Wishes((latest and latest.patch) or folder.patches)
    planner = Planner(wishes, settings, Memory.read(memory_path(folder)))
    if not latest:
        if lack := planner.engine().problem:
            yield note(f"`apbridge play` cannot start a game yet. {lack.remark.cause}", lack.remark.advice)
        return
    game = f"{latest.slot} in {latest.wad}"
    try:
        survey = planner.survey()
    except LaunchError as error:
        yield note(f"The patch of {game} is lost. {error.remark.cause}", "Give `apbridge play` another copy.")
        return
    for cause, advice in (lack.remark for lack in survey.problems()):
        yield note(f"`apbridge play` cannot start {game} yet. {cause}", advice or "`apbridge app` can help.")
    if not survey.problems():
        yield ok(f"The engine, the mod and the WAD are found for {game}, whose patch is {latest.patch}.")
    if apworlds := apworlds_of(survey.files, settings):
        yield ok(f"The tracker will try {apworlds[0]}.")
    else:
        yield note(
            f"No apworld for {latest.wad} was found, so tracking will be off. You can play without it.",
            "Put the WAD's zdoom_….apworld beside the patch, or drop it on the page of `apbridge app`.",
        )
