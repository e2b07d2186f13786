"""Which DLLs a build needs. Wine has more of them than a clean Windows, so a run there proves little."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import pefile  # type: ignore[import-untyped]

# Add a name only if every Windows 10 has it. The Visual C++ runtime is no part of Windows.
_IN_WINDOWS = re.compile(
    r"(advapi32|bcrypt|bcryptprimitives|crypt32|iphlpapi|kernel32|msvcrt|ntdll|ole32|oleaut32|pdh|powrprof"
    r"|psapi|rpcrt4|shell32|user32|userenv|version|winmm|ws2_32"
    r"|api-ms-win-crt-[a-z]+-l1-1-0|api-ms-win-core-path-l1-1-0|api-ms-win-core-synch-l1-2-0)\.dll"
)


def needed_by(programs: Iterable[Path], on_offer: Mapping[str, Path]) -> set[Path]:
    """Those on offer, by their names in lower case, that the programs import, directly or not."""
    needed: set[Path] = set()
    pending = list(programs)
    while pending:
        for name in _imports(program := pending.pop()):
            if _IN_WINDOWS.fullmatch(name):
                continue
            if name not in on_offer:
                raise SystemExit(
                    f"{program.name} needs {name}, which is neither bundled nor part of Windows 10."
                )
            if on_offer[name] not in needed:
                needed.add(on_offer[name])
                pending.append(on_offer[name])
    return needed


def _imports(program: Path) -> list[str]:
    tables = ("DIRECTORY_ENTRY_IMPORT", "DIRECTORY_ENTRY_DELAY_IMPORT")
    with pefile.PE(program, fast_load=True) as image:
        image.parse_data_directories([pefile.DIRECTORY_ENTRY[f"IMAGE_{table}"] for table in tables])
        return [entry.dll.decode().lower() for table in tables for entry in getattr(image, table, ())]
