"""Lumps, the containers that hold them, and the error for a damaged one."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass


class WadError(ValueError):
    """A file that cannot be used. The message names the file and, where there is one, the lump."""

    def __init__(self, place: str, problem: str) -> None:
        super().__init__(f"{place}: {problem}" if place else problem)
        self.place = place
        self.problem = problem


@dataclass(slots=True, eq=False)
class Lump:
    name: str
    """In upper case, of up to eight characters. Empty for a file in a subfolder of an archive."""
    path: str
    """Within an archive or a folder, in lower case. Empty in a WAD."""
    source: str
    size: int
    read: Callable[[], bytes]
    """Raises WadError."""

    @property
    def place(self) -> str:
        return f"{self.source}, lump {self.path or self.name}"

    def text(self) -> str:
        """As the engine reads text: UTF-8, or failing that Windows-1252."""
        return with_lf(self._decoded())

    def _decoded(self) -> str:
        data = self.read()
        if data.startswith((b"\xff\xfe", b"\xfe\xff")):
            return data.decode("utf-16", "replace")
        try:
            return data.decode("utf-8-sig")
        except UnicodeDecodeError:
            return data.decode("cp1252", "replace")


@dataclass(frozen=True, slots=True, eq=False)
class Container:
    source: str
    kind: str
    """IWAD, PWAD, `archive` for a zip or a folder, or `lump` for a file that is one lump."""
    lumps: list[Lump]


def with_lf(text: str) -> str:
    return text.replace("\r", "" if "\n" in text else "\n")


def named(containers: Iterable[Container], *names: str) -> Iterator[Lump]:
    """In the order of loading."""
    return (lump for container in containers for lump in container.lumps if lump.name in names)
