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
ONE_SPARE_CHECK = wad(
    1, more=item("MAP01", 5, "Vest") + item("MAP01", 6, "Gun", "weapon") + item("MAP01", 7, "Axe", "weapon")
)
"""In 0.8 its automap takes a third check, and two kinds of filler get half of the last one each."""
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
    "one spare check": (ONE_SPARE_CHECK, ""),
    "secret key": (SECRET_KEY, ""),
    "locked start": LOCKED_START,
}


def sparse(rng):
    """A few maps with about as many checks as there are things to find."""
    things = [(name, "weapon") for name in ("Gun", "Axe", "Bow")]
    things += [(name, "big") for name in ("Orb", "Vest", "Bag", "Suit")] + [("Pill", "small-health")]
    lines = [record("SCAN", flags=[])]
    for rank in range(rng.randint(1, 4)):
        name = f"MAP{rank + 1:02}"
        lines.append(level(name, rank))
        held = rng.choices(things[:-1], k=4 * (not rank)) + rng.choices(
            things, k=rng.randint(min(rank, 1), 3)
        )
        lines += [item(name, x, *thing) for x, thing in enumerate(held)]
        for n in range(rng.choice([0, 0, 1, 2])):
            lines += [item(name, 100 + n, f"Key{n}", "key"), key(f"Key{n}", name)]
    return "".join(lines) + record("SCAN-DONE")
