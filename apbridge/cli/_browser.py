"""Starting the user's browser."""

import os
import sys
import webbrowser
from threading import Thread

_PATIENCE = 3.0


def open_in_browser(link: str) -> bool:
    """Tell whether there was one to start. `link` may be seen by every user of the machine."""
    has_desktop = sys.platform in ("win32", "darwin") or any(
        os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    )
    if not has_desktop:  # `webbrowser` would start a text browser, which runs no scripts
        return False
    outcomes: list[bool] = []

    def start() -> None:
        try:
            outcomes.append(webbrowser.open(link))
        except (webbrowser.Error, ValueError):  # the latter for unbalanced quotes in BROWSER
            outcomes.append(False)

    # For a browser that BROWSER names, `webbrowser` waits until it is closed.
    (starting := Thread(target=start, daemon=True)).start()
    starting.join(_PATIENCE)
    return all(outcomes)
