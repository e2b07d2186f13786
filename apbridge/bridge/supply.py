"""Keeping a running game supplied with what its room says: items, checks, hints and tracking."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from apbridge.archipelago.room import Room
from apbridge.bridge import hints
from apbridge.bridge.files import Files
from apbridge.bridge.item_names import key_of_item, map_of_location, may_be_key, scope_of_item
from apbridge.bridge.key_count import HUB
from apbridge.bridge.name_lookup import NameLookup
from apbridge.bridge.run import Run
from ipc.messages import Checked, Hint, Item, Message, Peek, Reach


class Supply:
    def __init__(self, files: Files) -> None:
        self.run: Run | None = None
        self.room: Room | None = None
        """Kept while the room is away, for a game that starts meanwhile and for onlookers."""
        self.names: NameLookup | None = None
        self.reachable: dict[int, Reach] = {}
        self.hints_due = False
        self._files = files
        self._focus: tuple[object, ...] = ()
        self._withheld: set[int] = set()

    def give_everything(self) -> None:
        if (run := self.run) and (room := self.room):
            self._aim(run, room)
            self.give_items(room.totals)
            run.mark_checked(room.checked)
            run.track(self.reachable)

    def give_items(self, items: Iterable[int]) -> None:
        if not ((run := self.run) and (room := self.room)):
            return
        for item in items:
            is_counted = self._is_counted(item, room.totals[item])
            if is_counted is not False and self._files.is_unsettled():
                self._withheld.add(item)  # until the saves have shown what the game holds
            else:
                run.give(item, room.totals[item], is_counted=bool(is_counted))

    def give_hints(self) -> None:
        if not ((room := self.room) and self.names):
            return
        self.names.are_settled([room.game])
        # Asking starts the look-up, so it is asked of every hint.
        settled = [self.names.are_settled(hints.games_named_in(room, hint)) for hint in room.hints]
        self.hints_due = not all(settled)
        if self.run:
            for message in self._hint_messages(self.run):
                self.run.hint(message)

    def resync(self, *, keys: bool) -> None:
        if self.run and (room := self.room):
            items = [item for item in room.totals if keys or not may_be_key(room.known_item(item, room.slot))]
            self.run.forget_what_was_told(items)

    def settle(self) -> None:
        """Follow the player from level to level."""
        if not (run := self.run):
            return
        if self.room:
            self._aim(run, self.room)
        run.outbox.holds_marks = self._could_outrank_a_save(run)
        if run.needs_repeat:
            run.needs_repeat = False
            self._repeat(run)
        if not self._files.is_unsettled():
            self._count_keys(run)
            withheld, self._withheld = self._withheld, set()
            self.give_items(sorted(withheld))

    def wants_every_save(self) -> bool:
        """Whether each save that the game writes is worth reading."""
        return bool(self.run and (self.run.counted_keys or self.run.has_lost_checks))

    def _aim(self, run: Run, room: Room) -> None:
        focus = (run, room, run.map, room.game in room.names)
        if focus != self._focus:
            self._focus = focus
            run.outbox.focus(_nearness(room, run.map))

    def _repeat(self, run: Run) -> None:
        """A loaded save replaces what the game was given, and between levels it drops what it reads."""
        totals = run.outbox.items()
        items = {item for item, total in totals.items() if self._is_counted(item, total) is False}
        # Tracking is slow to take, so it goes again only after what may be New Game and then Load.
        rules, saves = self._files.rules, self._files.saves.values()
        may_be_load = run.levels_entered == 2 and any(save.map == run.map for save in saves)
        if rules:  # an ITEM undoes the copies that the game has handed out itself
            items -= {item for item in rules.local_items if totals.get(item) == run.repeated.get(item)}
        run.repeated = totals
        run.repeat(items - run.counted_keys, self._hint_messages(run), tracking=may_be_load)

    def _could_outrank_a_save(self, run: Run) -> bool:
        """Whether this may be New Game before a Load, in a game whose items no room can restore.

        On a load the mod keeps the state that has had more changes, and every CHECKED and TRACK is one.
        """
        files = self._files
        if not (files.rules and files.rules.solo and run.map == HUB and run.levels_entered == 1):
            return False
        return files.is_unsettled() or any(save.unconfirmed for save in files.saves.values())

    def _count_keys(self, run: Run) -> None:
        if not (rules := self._files.rules):
            return
        starting = Counter({key: copies for key, _, copies in rules.keys if copies})
        if (held := run.key_count.review(self._files.saves.values(), starting)) is not None:
            run.recount({key: held[key] for key, _, _ in rules.keys})

    def _is_counted(self, item: int, total: int) -> bool | None:
        """Whether it is a key of which there are several. None if that is not known yet."""
        if rules := self._files.rules:
            copies = rules.copies_of(item)
            return copies > 1 or (copies == 1 and total > 1)
        if total <= 1:
            return False
        name = self.room and self.room.known_item(item, self.room.slot)
        return key_of_item(name) is not None if name else None

    def _hint_messages(self, run: Run) -> Iterator[Hint | Peek]:
        if (room := self.room) and self.names:
            for hint in room.hints:
                if self.names.are_settled(hints.games_named_in(room, hint)):
                    yield from hints.messages_for(room, hint, run.release)


def _nearness(room: Room, map_name: str) -> Callable[[Message], bool]:
    """Whether a message matters on this map. In the hub, or before the names are known, only items do."""
    package = room.names.get(room.game)
    here, elsewhere = set(), set()
    for location, name in package.locations.items() if package else ():
        if (its_map := map_of_location(name)).upper() != map_name:
            elsewhere.add(its_map)
        elif room.has_location(location):
            here.add(location)

    def is_near(message: Message) -> bool:
        match message:
            case Item(item):
                name = room.known_item(item, room.slot) if here else None
                return not name or scope_of_item(name) not in elsewhere
            case Checked(location):
                return location in here
            case Hint(scope):
                return bool(here and scope) and scope not in elsewhere
            case Peek(its_map):
                return its_map.upper() == map_name
        return False

    return is_near
