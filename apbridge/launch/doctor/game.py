"""Findings about the game's side: the log, the lump, the mod, the patch and the WAD."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from apbridge.folder import Folder
from apbridge.launch import some_of
from apbridge.launch.doctor import Finding, note, ok, problem
from apbridge.launch.doctor.advice import Advice
from apbridge.launch.doctor.story import Story, read_story
from apbridge.launch.memory import Memory, memory_path
from apbridge.launch.mods import read_mod
from apbridge.launch.process import has_engine_ended, is_engine_running
from ipc.logs import LogPlace
from ipc.lump import LUMP_NAME

_UNREAD_AFTER = 5.0
_STARTING_TIME = 20.0
_ABANDONED_AFTER = 3600.0


def examine_game(folder: Folder, place: LogPlace, advice: Advice) -> Iterator[Finding]:
    yield from _lump_folder(folder)
    try:
        log = next(reversed(place.logs()), None)
        story, written = (read_story(log), log.stat().st_mtime) if log else (None, 0.0)
    except OSError as error:
        yield problem(f"Cannot read {error.filename}: {error.strerror}.", "Check its permissions.")
        return
    if stray := _stray_log(folder, place, newer_than=written):
        yield problem(
            f"The engine's latest log is {stray}, where the bridge does not look. UZDoom 5 writes its log "
            "in its working directory, whatever +logfile says.",
            f'Start the bridge with --log "{stray.parent}". {advice.play("needs no such flag")} A log beside '
            "the known engine is found by itself, once the game has the flag for the lump's folder.",
        )
    elif not story and advice.on_page:
        yield note("No game has been started yet.", "Drop your patch on this page, and press Play.")
    elif not story:
        yield problem(
            f"There is no log at {place.path}. The game has not been started, or was started without the "
            "bridge's flags.",
            f"{advice.restart()}\nUZDoom 5 takes no path there: give it +logfile gzdoom.log, and the bridge "
            "--log with the engine's folder.",
        )
    else:
        yield ok(f"The engine's log is {log}, last written {_ago(written)}.")
        findings = [*_lump(story, folder, advice), *_files(story, advice)]
        yield from findings
        is_sound = all(finding.level != "problem" for finding in findings)
        yield from _progress(story, folder, written, advice, is_sound=is_sound)


def _lump_folder(folder: Folder) -> Iterator[Finding]:
    with suppress(OSError):
        if others := sorted(set(os.listdir(folder.ipc)) - {LUMP_NAME}):
            yield note(
                f"The engine will also load {some_of(others)} from {folder.ipc}.",
                f"Keep nothing but {LUMP_NAME} in that folder.",
            )


def _stray_log(folder: Folder, place: LogPlace, newer_than: float) -> Path | None:
    """The mod's, in one of the working directories that an engine is likely to have had."""
    engine_folder = Path(Memory.read(memory_path(folder)).engine).parent.absolute()
    folders = {place.folder(), Path.cwd(), Path.home(), engine_folder}
    for log in (log for each in folders for log in sorted(each.glob("log-*.txt"))):
        with suppress(OSError):
            if log.stat().st_mtime > newer_than and log not in place.logs() and read_story(log).has_mod:
                return log
    return None


def _lump(story: Story, folder: Folder, advice: Advice) -> Iterator[Finding]:
    loaded = {name: lumps for name, lumps in story.files.items() if _name(name).lower() == "ipc"}
    ours = [lumps for name, lumps in loaded.items() if _may_be(name, folder.ipc)]
    if any(_name(name).upper() == LUMP_NAME for name in story.files):
        text = f"The engine was given the file {LUMP_NAME}, not its folder, so it sees no change to it."
    elif ours == [0] or (ours and story.xon and not story.xon.size):
        text = "The engine was started before the lump existed, so the game can receive nothing."
    elif other := next((name for name in loaded if not _may_be(name, folder.ipc)), None):
        text = f"The engine reads the lump in {other}, but this bridge writes the one in {folder.ipc}."
    elif ours:
        yield ok("The engine has loaded the lump's folder.")
        return
    elif story.files or (story.xon and not story.xon.size):
        # The engine says nothing of a folder that it was given and did not find.
        text = (
            "The engine was started without -file for the lump's folder, or before the lump existed, so the "
            "game can receive nothing."
        )
    else:
        return
    yield problem(text, advice.restart())


def _files(story: Story, advice: Advice) -> Iterator[Finding]:
    has_mod = story.has_mod or any(read_mod(Path(name)) for name in story.files)
    if story.script_errors and not (story.is_set_up or story.mod):
        yield _script_trouble(story, advice, has_mod=has_mod)
    elif not has_mod and story.is_set_up:
        yield problem("The Archipelago mod is not loaded.", _load_in_order(advice))
    elif not (story.game or story.xon) and story.is_set_up:
        yield problem(
            "The mod is loaded, but no patch is.",
            f"Load your slot's .pk3, from the room's page, after the mod. {advice.play('does so')}",
        )
    elif story.mod and story.game:
        seed, slot, wad = story.game
        yield ok(f"The mod ({story.mod}) and the patch are loaded: {slot} in {wad}, seed {seed}.")
    if story.wrong_maps:
        yield problem(
            f"Wrong WAD: the patch expects other maps as {some_of(story.wrong_maps)}.",
            f"Load the version of {story.game[2] if story.game else 'the WAD'} that the apworld supports, "
            f"and no other maps after it. {advice.play('chooses WADs by their checksums')}",
        )


def _script_trouble(story: Story, advice: Advice, *, has_mod: bool) -> Finding:
    file, error = story.script_errors[0]
    if not has_mod and any("GZAP_" in text for _, text in story.script_errors):
        return problem(
            f"The patch {file} does not compile, because the mod is not loaded.", _load_in_order(advice)
        )
    return problem(
        f"{file} does not compile: {error.rstrip('.')}.",
        "If that is your patch, the mod comes after it or is of another release: first load the .pk3 that "
        f"came with the apworld. {advice.play('checks both')} Otherwise update the engine, or leave that "
        "file out.",
    )


def _load_in_order(advice: Advice) -> str:
    return f"Load UZArchipelago.pk3 after the WAD, then your patch. {advice.play('does both')}"


def _progress(
    story: Story, folder: Folder, written: float, advice: Advice, *, is_sound: bool
) -> Iterator[Finding]:
    age = time.time() - written
    if story.fatal_error:
        if is_sound:
            yield problem(
                f"The engine stopped with an error: {story.fatal_error}", "Mend that, and start again."
            )
    elif story.has_quit:
        yield _ended(f"quit {_ago(written)}", advice)
    elif has_engine_ended(folder, story.started_at):
        yield _ended("has closed", advice)
    elif story.abort:
        yield problem(
            f"The game's scripts have aborted: {story.abort}",
            "Restart the engine and load your save. Checks are kept. If it recurs, leave out other mods.",
        )
    elif age > _ABANDONED_AFTER and not is_engine_running(folder):
        yield _ended("seems to have ended long ago", advice)
    elif story.xon:
        if is_sound and _has_unread_messages(folder):
            yield problem(
                "The game is not reading its messages.",
                "It reads none while it is paused in the background or minimised, so switch to it. "
                "If it has crashed, start it again. Nothing is lost.",
            )
        else:
            yield ok("The game has entered a map.")
    elif advice.on_page and advice.is_game_under_way and (story.is_set_up or age < _STARTING_TIME):
        yield ok("The engine is running, and has not entered a map yet.")  # the page says what to choose
    elif is_sound and story.is_set_up:
        yield problem(
            "The game is still at the title screen, and the mod says nothing until a map is entered.",
            "Choose New Game, or load your save.",
        )
    elif is_sound:
        yield problem(
            "The engine has not finished starting.",
            "Look for a window of its own that asks something. If it has closed, the log's end says why.",
        )


def _ended(how: str, advice: Advice) -> Finding:
    if advice.on_page:
        remedy = "Press Continue to play on. If you use a launcher, its flags are under Details."
        return note(f"The last game {how}.", remedy)
    return problem(
        f"The game in this log {how}.",
        f"If a game is running now, it was started without the bridge's flags. {advice.restart()}",
    )


def _has_unread_messages(folder: Folder) -> bool:
    """The bridge rewrites the lump at each acknowledgement."""
    lump = folder.ipc / LUMP_NAME
    with suppress(OSError):
        is_old = time.time() - lump.stat().st_mtime > _UNREAD_AFTER
        return is_old and bool(lump.read_bytes().strip(b"\0")) and folder.has_bridge()
    return False


def _name(logged: str) -> str:
    return PureWindowsPath(logged).name


def _may_be(logged: str, folder: Path) -> bool:
    """A relative path is from the engine's working directory, which the log does not give."""
    if not os.path.isabs(logged):
        return True
    return os.path.normcase(os.path.realpath(logged)) == os.path.normcase(os.path.realpath(folder))


def _ago(when: float) -> str:
    seconds = max(time.time() - when, 0)
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1)):
        if seconds >= 2 * length:
            return f"{int(seconds // length)} {unit} ago"
    return "just now"
