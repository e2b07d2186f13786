"""The process that does one errand.

Standard input has the bridge's settings, the errand's name and arguments and the size of its file, pickled
by the bridge, and then that file. The answer is JSON: {"result": ...} or {"error": text}.
"""

import json
import pickle
import re
import sys
from collections.abc import Callable
from functools import partial

from apbridge.app import checklist, desktop, games, preferences, room, uploads
from apbridge.app.errand import Answer, Errand
from apbridge.control.conversation import arguments_fit
from apbridge.feed import CommandError
from apbridge.launch import LaunchError
from apbridge.settings import SettingsError

_ERRANDS: dict[str, Callable[..., object]] = {
    "games": games.list_games,
    "open": games.open_offer,
    "play": games.play,
    "forget": games.forget,
    "doctor": games.doctor,
    "upload": uploads.receive,
    "checklist": checklist.checklist,
    "load_companion": checklist.load_companion,
    "unload": checklist.unload,
    "room": room.look_for_room,
    "settings": preferences.show,
    "change": preferences.change,
    "choose_engine": preferences.choose_engine,
    "find_automatically": preferences.find_automatically,
    "add_folder": preferences.add_folder,
    "remove_folder": preferences.remove_folder,
    "start_at_login": preferences.start_at_login,
}


def _answer(errand: Errand, name: str, arguments: object) -> Answer:
    if name not in _ERRANDS:
        return {"error": "The bridge does not know this request. Reload the page."}
    work = partial(_ERRANDS[name], errand)
    if not isinstance(arguments, dict) or not arguments_fit(work, arguments):
        return {"error": f"The arguments of {name} are wrong."}
    try:
        return {"result": work(**arguments)}
    except LaunchError as error:
        return {"error": error.remark.cause}
    except (CommandError, SettingsError) as error:
        return {"error": str(error)}
    except OSError as error:
        return {"error": f"Cannot use {error.filename or errand.folder.path}: {error.strerror or error}."}


def _main() -> None:
    settings, name, arguments, size = pickle.load(sys.stdin.buffer)
    errand = Errand(settings, sys.stdin.buffer, size)
    desktop.adopt_session(errand.folder)
    text = json.dumps(_answer(errand, name, arguments), default=str, ensure_ascii=False)
    # A file's name need not be Unicode.
    sys.stdout.buffer.write(re.sub("[\ud800-\udfff]", "\ufffd", text).encode())


if __name__ == "__main__":
    _main()
