"""One link for each game that needs its room."""

import asyncio
from collections.abc import Callable

from apbridge.archipelago.link import Closed, Link, LinkEvent, Opened, Received
from apbridge.bridge import effects, events
from apbridge.bridge.saved import GameKey


class Links:
    def __init__(self, tasks: asyncio.TaskGroup, dispatch: Callable[[events.Event], object]) -> None:
        self._tasks = tasks
        self._dispatch = dispatch
        self._links: dict[GameKey, tuple[Link, asyncio.Task[None]]] = {}
        self._closed = False

    def carry_out(self, effect: effects.LinkEffect) -> None:
        game = effect.game
        if isinstance(effect, effects.HangUp) or (isinstance(effect, effects.Dial) and effect.afresh):
            self._hang_up(game)
        if isinstance(effect, effects.Dial) and game not in self._links and not self._closed:
            self._start(game)
        if game not in self._links:
            return
        link, _ = self._links[game]
        match effect:
            case effects.Dial():
                link.addresses, link.may_wake = effect.addresses, effect.may_wake
                link.set_in_play(effect.in_play)
            case effects.Drop():
                link.drop(refused=effect.refused)
            case effects.Send():
                link.send(effect.request)

    def close(self) -> None:
        self._closed = True
        for game in list(self._links):
            self._hang_up(game)

    def _hang_up(self, game: GameKey) -> None:
        if game in self._links:
            self._links.pop(game)[1].cancel()

    def _start(self, game: GameKey) -> None:
        async def report(event: LinkEvent) -> None:
            if self._links.get(game, (None,))[0] is link:
                self._dispatch(_for_core(game, event))
            await asyncio.sleep(0)  # a room that never pauses must not starve the game

        link = Link((), report)
        self._links[game] = link, self._tasks.create_task(link.run())


def _for_core(game: GameKey, event: LinkEvent) -> events.RoomEvent:
    match event:
        case Opened(address):
            return events.RoomOpened(game, address)
        case Received(packets):
            return events.RoomSaid(game, packets)
        case Closed(address, reason):
            return events.RoomClosed(game, address, reason)
