"""The order in which the mod's scanner visits maps, and the rank that it gives to each."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from apbridge.scan.gzaprc import Rules
from apbridge.scan.request import Request, ScanError
from apbridge.wads.game.levels import Campaign
from apbridge.wads.game.library import Library
from apbridge.wads.maps.layout import EXIT_SECRET, TELEPORT_NEW_MAP, Special
from apbridge.wads.remarks import Remarks, quoted, some_of

USUAL_STARTS = ("E1M1", "E2M1", "E3M1", "E4M1", "E5M1", "E6M1", "MAP01")


@dataclass(frozen=True, slots=True)
class Plan:
    """The scanner's settings, from the request and GZAPRC together."""

    start: Sequence[str]
    """Empty if neither gives any."""
    skip: frozenset[str]
    prune: frozenset[str]
    recurse: bool
    clusters: bool
    flags: Sequence[str]


def make_plan(request: Request, library: Library, rules: Rules) -> Plan:
    """Raises ScanError."""
    for option, names in (("--start", request.start), ("--skip", request.skip), ("--prune", request.prune)):
        unknown = [name for name in names if name not in library.maps]
        if unknown and (library.iwad or option == "--start"):
            raise ScanError(
                f"{option}: there is no map {some_of(unknown)}. The maps are {some_of(library.own_maps)}"
            )

    def maps(given: Sequence[str], setting: str) -> Sequence[str]:
        return given or [name.upper() for name in rules.settings.get(setting, ())]

    def switch(given: bool | None, setting: str, usual: str) -> bool:
        return rules.settings.get(setting, [usual]) == ["true"] if given is None else given

    left_out = set() if request.iwad_maps else library.maps.keys() - library.own_maps - set(request.start)
    return Plan(
        maps(request.start, "levels"),
        frozenset(maps(request.skip, "skip")) | left_out,
        frozenset(maps(request.prune, "prune")),
        switch(request.recurse, "recurse", "true"),
        switch(request.clusters, "clusters", "false"),
        request.flags or rules.settings.get("logic_flags", ()),
    )


def note_unreached(
    library: Library,
    plan: Plan,
    starts: Sequence[str],
    reached: Collection[str],
    campaign: Campaign,
    remarks: Remarks,
) -> None:
    chosen = plan.skip | plan.prune | {"TITLEMAP"}
    unreached = [name for name in library.own_maps if name not in reached and name not in chosen]
    if unreached and plan.recurse:
        onward = partial(_onward, campaign=campaign, present=library.maps)
        # To name one of the IWAD's maps would add it.
        firsts = (next((n for n in onward(start) if n not in plan.skip), "") for start in starts)
        wanted = [name for name in firsts if name in reached]
        led_to = {name for each in unreached for name in onward(each)[1:]}
        covered: set[str] = set()
        for name in sorted(unreached, key=lambda name: name in led_to):
            if name not in covered:
                wanted.append(name)
                covered.update(onward(name))
        remarks.notes.append(
            f"Left out, as no exit leads there: {some_of(unreached)}. "
            f"--start {quoted(','.join(dict.fromkeys(wanted)))} adds {'them' if unreached[1:] else 'it'}."
        )


def _onward(start: str, campaign: Campaign, present: Collection[str]) -> list[str]:
    """The map and those that follow it by MAPINFO, the nearest first."""
    names, seen = [start], {start, ""}
    for name in (name for name in names if name in present):
        for following in (campaign.level(name).next, campaign.level(name).secret_next):
            if following not in seen:
                seen.add(following)
                names.append(following)
    return names


class Route:
    def __init__(self, plan: Plan, campaign: Campaign, exists: Callable[[str], bool]) -> None:
        self._plan, self._campaign, self._exists = plan, campaign, exists
        self._waiting: deque[str] = deque()
        self.ranks: dict[str, int] = {}
        """Of every map reached so far. A map's rank is final once it has been left."""

    def visit(self, starts: Iterable[str]) -> Iterator[str]:
        """Call `leave` for each map before asking for the next."""
        self._waiting.extend(name for name in starts if self._reach(name, 0))
        while self._waiting:
            if (name := self._waiting.popleft()) not in self._plan.prune:
                yield name

    def leave(self, name: str, specials: Iterable[Special]) -> None:
        campaign = self._campaign
        level = campaign.level(name)
        if self._plan.clusters and (hub := campaign.hub_of(level)) > 0:
            for member in reversed(campaign.members(hub)):
                self._go_next(name, member.upper())
        if not self._plan.recurse:
            return
        for special in specials:
            if special.number == TELEPORT_NEW_MAP:
                self._go_next(name, campaign.numbered(special.arguments[0]))
            elif special.number == EXIT_SECRET:
                self._go_next(name, level.secret_next)
                # Every map of an episode names its secret map, but only the one with the exit leads there.
                if level.secret_next in self.ranks:
                    self.ranks[level.secret_next] = self.ranks[name] + 1
        self._go_next(name, level.secret_next)
        self._go_next(name, level.next)

    def _go_next(self, origin: str, name: str) -> None:
        if self._reach(name, self.ranks[origin] + 1):
            self._waiting.appendleft(name)

    def _reach(self, name: str, rank: int) -> bool:
        if is_new := name not in self.ranks and self._exists(name):
            self.ranks[name] = rank
        return is_new
