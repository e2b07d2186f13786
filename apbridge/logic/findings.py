"""What is wrong with some logic, and where."""

from dataclasses import dataclass
from typing import Literal, Protocol

from apbridge.logic.files import LogicError


class Origin(Protocol):
    @property
    def source(self) -> str: ...
    @property
    def line(self) -> int: ...


@dataclass(frozen=True, slots=True)
class At:
    source: str
    line: int = 0


def place(origin: Origin) -> str:
    return f"{origin.source}:{origin.line}" if origin.line else origin.source


@dataclass(frozen=True, slots=True)
class Finding:
    source: str
    line: int
    severity: Literal["error", "warning"]
    """An error makes the apworld fail. A warning is something that it passes over, or gets wrong."""
    message: str

    def __str__(self) -> str:
        return f"{place(self)}: {self.severity}: {self.message}"


class Findings:
    """Each finding once, in the order found."""

    def __init__(self) -> None:
        self._found: dict[Finding, None] = {}

    def error(self, origin: Origin, message: str) -> None:
        self._found[Finding(origin.source, origin.line, "error", message)] = None

    def warn(self, origin: Origin, message: str) -> None:
        self._found[Finding(origin.source, origin.line, "warning", message)] = None

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self._found if finding.severity == "error"]

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self._found if finding.severity == "warning"]

    def raise_first_error(self) -> None:
        for error in self.errors:
            raise LogicError(error.message, error.source, error.line)

    def by_line(self) -> list[Finding]:
        return sorted(self._found, key=lambda finding: (finding.source, finding.line))
