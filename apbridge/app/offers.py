"""What `apbridge app ARGUMENT` or an upload leaves for the page to take up: a file's path, or a room's link.

The page is given only an offer's id. So it never names a path, and no password is in a browser's history.
"""

import os
import re
import time
from contextlib import suppress
from pathlib import Path

from apbridge.folder import Folder, write_privately
from apbridge.launch import LaunchError

_LIFETIME = 3600.0


def make_offer(folder: Folder, what: Path | str) -> str:
    (offers := folder.state / "offers").mkdir(mode=0o700, exist_ok=True)
    for earlier in offers.iterdir():
        with suppress(OSError):
            if time.time() - earlier.stat().st_mtime > _LIFETIME:
                earlier.unlink()
    kind = b"path" if isinstance(what, Path) else b"link"
    write_privately(offers / (offer := os.urandom(12).hex()), kind + b" " + os.fsencode(what))
    return offer


def take_offer(folder: Folder, offer: str) -> Path | str:
    """Each is good once."""
    if re.fullmatch("[0-9a-f]{24}", offer):
        with suppress(FileNotFoundError):
            kind, _, what = (path := folder.state / "offers" / offer).read_bytes().partition(b" ")
            path.unlink()
            return Path(os.fsdecode(what)) if kind == b"path" else os.fsdecode(what)
    raise LaunchError("That was opened too long ago. Open it again, or drop it on this page.")
