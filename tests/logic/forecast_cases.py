"""Logic for the forecast. The tests here say what each must give; tests/real asks the generator."""

from tests.logic.wads import item, key, level, record, tune


def wad(*checks, keys=0, more=""):
    """Maps in a row, each with so many big items, and all but the first with so many keys too."""
    lines = [record("SCAN", flags=[])]
    for rank, count in enumerate(checks):
        name = f"MAP{rank + 1:02}"
        lines += [level(name, rank), *(item(name, x, "Orb") for x in range(count))]
        for n in range(keys if rank else 0):
            lines += [item(name, 100 + n, f"Key{n}", "key"), key(f"Key{n}", name)]
    return "".join(lines) + more + record("SCAN-DONE")


def _pills(map, count):
    return "".join(item(map, 200 + x, "Pill", "small-health") for x in range(count))


ROOMY = wad(12, 8, 8, 8, keys=2)
NARROW = wad(2, 12, 8, 8, keys=3)
"""Its first map has two checks, and any other needs four items."""
SHORT = wad(4, 0, 0, 0, 0, 0, 0, more=_pills("MAP02", 9))
NO_FILLER = wad(0, more="".join(item("MAP01", x, "Gun", "weapon") for x in range(6)))
ONLY_SMALL_FILLER = NO_FILLER + _pills("MAP01", 2)
SECRET_KEY = wad(12, 8, 8, 8, more=item("MAP04", 50, "Red", "key", secret=True) + key("Red", "MAP04"))
LOCKED_START = (
    wad(
        8,
        8,
        more="".join(
            item(m, 50 + n, k, "key") + key(k, m) for m in ("MAP01", "MAP02") for n, k in enumerate("AB")
        ),
    ),
    tune("MAP01", 0, "A"),
)
"""Being tuned, it does not start with keys, and no check is open without one."""

ALL = {
    "roomy": (ROOMY, ""),
    "narrow": (NARROW, ""),
    "short": (SHORT, ""),
    "no filler": (NO_FILLER, ""),
    "only small filler": (ONLY_SMALL_FILLER, ""),
    "secret key": (SECRET_KEY, ""),
    "locked start": LOCKED_START,
}
