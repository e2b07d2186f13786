"""Running the mod's own scanner in a real engine, with nobody at the keyboard."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from apbridge.logic.files import Record
from apbridge.scan.engine_files import file_options
from apbridge.scan.gzaprc import gather_rules
from apbridge.scan.itinerary import USUAL_STARTS, Plan, make_plan, note_unreached
from apbridge.scan.logs import scan_in_log
from apbridge.scan.request import Request, ScanError
from apbridge.scan.scanner import Progress, survey
from apbridge.wads.game.library import Library
from apbridge.wads.loading import opened
from apbridge.wads.map_lumps import find_maps
from apbridge.wads.remarks import Remarks

_SETTINGS = {
    "vid_fullscreen": 0,
    "vid_rendermode": 0,
    "vid_defwidth": 640,
    "vid_defheight": 400,
    "win_w": 640,
    "win_h": 400,
    "use_mouse": 0,
    "i_pauseinbackground": 0,
    "wipetype": 0,
    "disableautosave": 2,
    "gl_cachenodes": 0,
    "language": "enu",
}
# Text screens wait for a key. `changemap` goes on without them, so a handler says when and where.
_HELPER = {
    "cvarinfo.txt": 'nosave noarchive int apbridge_stuck = 0;\nnosave noarchive string apbridge_next = "";\n',
    "mapinfo.txt": 'GameInfo { AddEventHandlers = "ApbridgeScanHelper" }\n',
    "zscript.txt": """version "4.10"
class ApbridgeScanHelper : StaticEventHandler {
  string next;
  ui int waited;
  override void WorldUnloaded(WorldEvent e) { next = e.NextMap; }
  override void WorldLoaded(WorldEvent e) {
    Console.PrintfEx(PRINT_LOG, "apbridge: entered %s", level.MapName);
  }
  override void UiTick() {
    waited = gamestate == GS_CUTSCENE || gamestate == GS_FULLCONSOLE ? waited + 1 : 0;
    if (waited == 70 && gamestate == GS_FULLCONSOLE) Console.PrintfEx(PRINT_LOG, "apbridge: stopped");
    if (waited != 10 || gamestate != GS_CUTSCENE) return;
    CVar.FindCVar("apbridge_next").SetString(next);
    CVar.FindCVar("apbridge_stuck").SetInt(1);
  }
}
""",
}
_SKIP_TEXT_SCREENS = """alias apbridge_skip "apbridge_stuck 0; changemap $apbridge_next"
alias apbridge_watch "test $apbridge_stuck apbridge_skip; wait 2; apbridge_watch"
wait 5; apbridge_watch
"""
_LOG = "scan"
_ENTERED = re.compile(rb"^apbridge: entered (\S+)", re.MULTILINE)
_HAS_ENDED = re.compile(rb"^AP-SCAN-DONE \{\}", re.MULTILINE)
_HAS_FAILED = re.compile(
    rb"^(?:VM execution aborted|Execution could not continue|apbridge: stopped)", re.MULTILINE
)
_FIT_FOR_CONSOLE = re.compile(r'[^\s";\\$]+')
_POLL_SECONDS = 0.1
# The scanner enters a map once for each skill.
_MOST_REPEATS = 50


def scan_with_engine(
    engine: str, time_limit: float, request: Request, library: Library, remarks: Remarks, progress: Progress
) -> list[Record]:
    """Raises ScanError, WadError and LogicError."""
    if library.iwad_path is None:
        raise ScanError("the engine needs the game's IWAD. Give it with --iwad")
    if request.mod is None or "GZAPHUB" not in _maps_in(request.mod):
        raise ScanError(f"{request.mod} is not the Archipelago mod: it has no map GZAPHUB")
    patches = library.choose_patches(remarks)
    rules = gather_rules(request, library, remarks)
    plan = make_plan(request, library, rules)
    starts, campaign = survey(request, library, remarks)
    starts = starts or [*plan.start] or [n for n in USUAL_STARTS if n in library.maps] or library.own_maps[:1]
    with tempfile.TemporaryDirectory(prefix="apbridge-scan-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "helper").mkdir()
        for file, text in _HELPER.items():
            (folder / "helper" / file).write_text(text, "utf-8")
        (folder / "scan.cfg").write_text(_commands(plan, [n for n in starts if n not in plan.prune]), "utf-8")
        line = [_executable(engine), *file_options(library, request.mod, patches, folder)]
        line.append(str(folder / "helper"))
        line += ["-config", str(folder / "engine.ini"), "-savedir", str(folder)]
        line += ["-noautoload", "-noautoexec", "-nosound", "-nostartup", "+logfile", _LOG]
        line += [word for setting, value in _SETTINGS.items() for word in (f"+{setting}", str(value))]
        line += ["+map", "GZAPHUB", "+exec", "scan.cfg"]
        wanted = library.maps.keys() - plan.skip - plan.prune
        log = _Run(line, folder).until_done(time_limit, wanted, progress)
    entered = {name.decode("latin-1").upper() for name in _ENTERED.findall(log)}
    note_unreached(library, plan, starts, entered, campaign, remarks)
    return scan_in_log(log, "the engine's log", remarks)


def _maps_in(path: Path) -> list[str]:
    with opened(path) as containers:
        return list(find_maps(containers))


def _executable(engine: str) -> str:
    bundled = sorted(Path(engine, "Contents", "MacOS").glob("*zdoom"))
    found = shutil.which(bundled[0] if bundled else engine) or shutil.which(Path(engine).resolve())
    if found is None:
        raise ScanError(f"{engine} is not a program that can be run")
    return str(Path(found).absolute())


def _commands(plan: Plan, starts: list[str]) -> str:
    if not starts:
        raise ScanError("there is nothing to randomize: every map was left out")
    lists = {
        "levels": starts,
        "skip": sorted(plan.skip),
        "prune": sorted(plan.prune),
        "logic_flags": plan.flags,
    }
    for word in (word for words in lists.values() for word in words):
        if not _FIT_FOR_CONSOLE.fullmatch(word):
            raise ScanError(f"{word} cannot be passed to the engine's console")
    settings = [f'ap_scan_{name} "{" ".join(words)}"' for name, words in lists.items()]
    settings += [f"ap_scan_recurse {plan.recurse:d}", f"ap_scan_clusters {plan.clusters:d}"]
    # The mod applies GZAPRC's settings as it starts, so these wait until it has.
    return f"{_SKIP_TEXT_SCREENS}wait 10; {'; '.join(settings)}; netevent ap-scan:start\n"


class _Run:
    def __init__(self, line: list[str], folder: Path) -> None:
        self._folder = folder
        self._log = bytearray()
        try:
            with (folder / "output").open("wb") as output:
                self._process = subprocess.Popen(
                    line,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    cwd=folder,
                    start_new_session=True,
                )
        except OSError as error:
            raise ScanError(f"{line[0]} cannot be run: {error.strerror or error}") from None

    def until_done(self, time_limit: float, wanted: set[str], progress: Progress) -> bytes:
        deadline = time.monotonic() + time_limit
        entered: list[str] = []
        last, repeats = "", 0
        try:
            while True:
                status = self._process.poll()
                news = self._read()
                for name in (name.decode("latin-1").upper() for name in _ENTERED.findall(news)):
                    last, repeats = name, repeats + 1 if name == last else 0
                    if repeats > _MOST_REPEATS:
                        raise self._failure(
                            f"the mod's scanner is stuck at {name}. --prune {name} leaves it out"
                        )
                    if name in wanted and name not in entered:
                        progress(name, len(entered), len(wanted))
                        entered.append(name)
                if _HAS_ENDED.search(news):
                    return bytes(self._log)
                if _HAS_FAILED.search(news):
                    raise self._failure("the engine reported an error")
                if status is not None:
                    raise self._failure(f"the engine ended, with status {status}, before the scan did")
                if time.monotonic() > deadline:
                    raise self._failure(
                        f"the scan passed its time limit of {time_limit:g} s, which --time-limit sets"
                    )
                time.sleep(_POLL_SECONDS)
        finally:
            self._stop()

    def _read(self) -> bytes:
        """The whole lines that are new. UZDoom 5 builds the file's name around the one that it is given."""
        for path in (self._folder / _LOG, self._folder / f"log-{_LOG}.txt"):
            if path.exists():
                with path.open("rb") as file:
                    file.seek(len(self._log))
                    news = file.read()
                news = news[: news.rfind(b"\n") + 1]
                self._log += news
                return news
        return b""

    def _failure(self, reason: str) -> ScanError:
        said = self._log if self._log.count(b"\n") > 3 else (self._folder / "output").read_bytes()
        lines = said.decode("utf-8", "replace").splitlines()
        last = [
            line[:200] for line in lines if line.strip("- ") and not line.startswith(("AP-", "apbridge:"))
        ][-8:]
        return ScanError("\n".join([f"{reason}. Its last words were:", *last]) if last else reason)

    def _stop(self) -> None:
        # A polite signal first: a wrapper such as Flatpak's passes that on, and cannot pass on a kill.
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        if sys.platform != "win32":
            # An engine that crashes leaves a copy of itself behind.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
