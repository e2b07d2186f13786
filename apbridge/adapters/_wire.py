"""What the bridge and an adapter's process say to each other, on that process's standard input and output.

The bridge sends pickles: a `Launch`, then `Start`, then each `Answer`, and at last `Stop`.

The process sends JSON, so that the bridge never runs an adapter's code by reading it. Each line is a list:

| Line | Meaning |
|---|---|
| `["loading"]` | Python has started, and the adapter's own code comes next |
| `["refused", WHY]` | It cannot be loaded, or its options are bad |
| `["ready"]` | Its options are good |
| `["beat"]` | Its event loop is turning |
| `["log", LEVEL, TEXT]` | For the journal |
| `["call", NUMBER, METHOD, ARGUMENTS]` | Use the feed, and send an `Answer` with this number |
| `["failed", WHY]` | The process is about to end |
"""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

MAX_LINE = 2**18
MAX_TEXT = 2**14
"""Characters of a text that cross. JSON may take twelve bytes for one."""


@dataclass(frozen=True, slots=True)
class Launch:
    name: str
    table: Mapping[str, object]
    folder: Path
    beat_seconds: float
    hung_seconds: float
    """With no beat for this long, the process is ended."""
    most_megabytes: int
    path: tuple[str, ...] = field(default_factory=lambda: tuple(sys.path))
    """Where the bridge would find an adapter. The Windows installer's Python takes no PYTHONPATH."""


@dataclass(frozen=True, slots=True)
class Start:
    """The bridge is running, so the adapter may."""


@dataclass(frozen=True, slots=True)
class Answer:
    number: int
    result: object = None
    error: str | None = None


@dataclass(frozen=True, slots=True)
class Stop:
    pass
