"""The data tables: text files of columns parted by `|`, under a row of headings."""

from functools import cache
from itertools import zip_longest
from pathlib import Path


@cache
def table(module_file: str, name: str) -> list[dict[str, str]]:
    """From the `data` folder beside a module, given its `__file__`."""
    lines = (Path(module_file).parent / "data" / f"{name}.txt").read_text("utf-8").splitlines()
    headings, *rows = ([cell.strip() for cell in line.split("|")] for line in lines if line[:1] != "#")
    return [dict(zip_longest(headings, row, fillvalue="")) for row in rows]
