"""What Linux knows of a process."""

import re
from pathlib import Path


def _field(status, name):
    return int(re.search(rf"^{name}:\s+(\d+)", status.read_text(), re.MULTILINE)[1])


def megabytes(pid, kind="VmRSS"):
    return _field(Path(f"/proc/{pid}/status"), kind) * 1024 / 1e6


def wake_ups(pid):
    return sum(
        _field(each / "status", "voluntary_ctxt_switches") for each in Path(f"/proc/{pid}/task").iterdir()
    )


def cpu_seconds(pid):
    return (
        sum(int((each / "schedstat").read_text().split()[0]) for each in Path(f"/proc/{pid}/task").iterdir())
        / 1e9
    )
