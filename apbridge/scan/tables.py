"""The data tables: text files of columns parted by `|`, under a row of headings."""

from functools import cache
from itertools import zip_longest
from pathlib import Path


@cache
def table(name: str) -> list[dict[str, str]]:
    lines = (Path(__file__).parent / "data" / f"{name}.txt").read_text("utf-8").splitlines()
    headings, *rows = ([cell.strip() for cell in line.split("|")] for line in lines if line[:1] != "#")
    return [dict(zip_longest(headings, row, fillvalue="")) for row in rows]
