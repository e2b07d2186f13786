"""All the games that the bridge knows, and which of them is being played."""

from collections.abc import Iterator

from apbridge.bridge.context import Context
from apbridge.bridge.ledger import Ledger
from apbridge.bridge.saved import Archive, Checkpoint, GameKey
from apbridge.bridge.slot import Slot


class Games:
    def __init__(self, context: Context, archive: Archive) -> None:
        self.current: Slot | None = None
        """The game being played, or played last."""
        self.slots: dict[GameKey, Slot] = {}
        """Those in use. A game that is over stays in the archive."""
        self._context = context
        self._archive = archive
        self._saved = {GameKey(*key): saved for key, saved in archive.games().items()}
        self._forgotten: set[GameKey] = set()
        self._erased: list[GameKey] = []
        for game in [game for game, saved in self._saved.items() if saved["owes"]]:
            self.slot(game)
        if self._saved:
            self.make_current(max(self._saved, key=lambda game: self._saved[game]["played_at"]))

    def __contains__(self, game: GameKey) -> bool:
        return game in self.slots or game in self._saved

    def __iter__(self) -> Iterator[Slot]:
        """Every one. Those not in use are only to be looked at."""
        for game in {**self._saved, **self.slots}:
            yield self.slots.get(game) or self._load(game)

    def slot(self, game: GameKey) -> Slot:
        if game not in self.slots:
            self.slots[game] = self._load(game)
        return self.slots[game]

    def make_current(self, game: GameKey) -> Slot:
        if self.current:
            self.current.is_current = False
        self.current = self.slot(game)
        self.current.is_current = True
        return self.current

    def forget(self, game: GameKey) -> None:
        if slot := self.slots.pop(game, None):
            slot.connection.steer((), wanted=False, may_wake=False, in_play=False)
        if slot is self.current:
            self.current = None
        self._saved.pop(game, None)
        self._forgotten.add(game)
        self._erased.append(game)

    def mark_unsaved(self) -> None:
        for game, slot in self.slots.items():
            self._saved.pop(game, None)
            slot.ledger.mark_unsaved()

    def add_unsaved_to(self, checkpoint: Checkpoint) -> None:
        checkpoint.forgotten += self._erased
        self._erased = []
        for game, slot in self.slots.items():
            checkpoint.checks += [(game, *change) for change in slot.ledger.take_unsaved().items()]
            if (saved := slot.save()) != self._saved.get(game):
                checkpoint.games[game] = self._saved[game] = saved

    def _load(self, game: GameKey) -> Slot:
        saved = self._saved.get(game, {})
        # The archive has yet to hear that a game was forgotten, if the disk is full.
        checks = {} if game in self._forgotten else self._archive.checks(game)
        return Slot(self._context, game, Ledger(checks, saved.get("goal", "")), saved)
