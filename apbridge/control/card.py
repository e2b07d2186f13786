"""The user-only file that says where the endpoint is, and holds its tokens."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import orjson

from apbridge.folder import write_privately


@dataclass(frozen=True, slots=True)
class Card:
    port: int
    token: str = field(repr=False)
    """New at each start, so one that reached whatever held the port in between is worth nothing."""
    overlay_token: str = field(repr=False)
    """Kept, like the port, so that a streaming program's link goes on working."""
    page_key: str = field(default="", repr=False)
    """Kept too. With it, a page that was left open finds its way back to the next bridge."""

    @classmethod
    def read(cls, path: Path) -> "Card | None":
        try:
            match orjson.loads(path.read_bytes()):
                case {"port": int(port), "token": str(token), "overlay_token": str(overlay), **rest} if (
                    0 < port < 65536
                ):
                    key = rest.get("page_key")
                    return cls(port, token, overlay, key if isinstance(key, str) else "")
        except (OSError, orjson.JSONDecodeError):
            pass
        return None

    @classmethod
    def retire(cls, path: Path) -> None:
        """Keep clients from an earlier bridge's port, which anything may hold by now."""
        if card := cls.read(path):
            with suppress(OSError):
                replace(card, token="").write(path)

    def write(self, path: Path) -> None:
        write_privately(path, orjson.dumps(self))

    def page_link(self, offer: str | None = None) -> str:
        """With an `offer`, which may be empty, the page opens as `apbridge app` wants it."""
        query = "" if offer is None else f"?open={offer}"
        # Browsers keep what follows # out of requests and referrers.
        return f"http://127.0.0.1:{self.port}/{query}#{self.token}"

    def overlay_link(self) -> str:
        return f"http://127.0.0.1:{self.port}/overlay#{self.overlay_token}"
