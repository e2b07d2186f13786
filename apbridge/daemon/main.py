"""The daemon: wires the core to the log, the lump, the store, the rooms and the onlookers."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from contextlib import AbstractContextManager, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from apbridge import feed
from apbridge.archipelago.address import Address, AddressError, parse_address
from apbridge.archipelago.cache import NameCache
from apbridge.bridge import effects, events
from apbridge.bridge.context import Options
from apbridge.bridge.core import Bridge
from apbridge.bridge.saved import GameKey
from apbridge.control.conversation import Command
from apbridge.control.endpoint import Endpoint
from apbridge.daemon import view
from apbridge.daemon.engine_logs import EngineLogs
from apbridge.daemon.faults import Faults
from apbridge.daemon.follower import Follower
from apbridge.daemon.hub import Hub
from apbridge.daemon.keeper import Keeper
from apbridge.daemon.links import Links
from apbridge.daemon.surveys import Surveys
from apbridge.daemon.tracking import Tracking
from apbridge.folder import Folder
from apbridge.settings import Settings
from apbridge.store import Store, damage_notice
from ipc.logs import LogPlace
from ipc.lump import Lump

Onlooker = Callable[["Daemon"], Awaitable[None]]


class Daemon:
    """Also the `Feed` that its onlookers are given."""

    def __init__(self, settings: Settings, lump: Lump, known_engine: Callable[[], Path | None]) -> None:
        """The caller holds the folder's lock. Raises `StoreError`."""
        self._folder = folder = Folder(settings.dir)
        self._place = LogPlace(settings.log or settings.dir)
        self._hub = Hub(lambda watched: self.dispatch(events.Watched(watched)))
        self._faults = Faults(self.notify)
        self._stopping = asyncio.Event()
        self._snapshot: feed.Snapshot | None = None
        self._adapters: dict[str, str] = {}
        self._stop_warnings: dict[str, str] = {}
        self._names = NameCache(folder.names)
        self._chores: asyncio.Queue[effects.LoadNames | effects.SaveNames] = asyncio.Queue()
        self._inquiries: asyncio.Queue[effects.Inquiry] = asyncio.Queue()
        self._tasks = asyncio.TaskGroup()
        self._links = Links(self._tasks, self.dispatch)
        commands = (
            self.expect,
            self.locate,
            self.catch_up,
            self.places,
            self.games,
            self.forget,
            self.reconfigure,
            self.inquire,
            self.picture,
        )
        self._endpoint = Endpoint(
            self, folder.control, {each.__name__: each for each in commands} | {"say": self._enter}
        )

        self._store = store = Store(folder.store, self._store_was_damaged)
        options = Options(
            settings.server,
            settings.password,
            settings.show,
            settings.deaths,
            settings.death_group,
            settings.death_every,
        )
        self._bridge = bridge = Bridge(options, store, lump.open(), time.time())
        self._keeper = Keeper(folder, store, lump, bridge, self._faults)
        engine_logs = EngineLogs(known_engine, folder.ipc)
        self._follower = Follower(self._place, engine_logs, bridge.cursors(), self.dispatch, self._faults)
        self._surveys = Surveys(folder.path, settings.save_folders, self._follower.folders, self.dispatch)
        self._tracking = Tracking(
            settings.apworld, folder, lambda: bridge.current, self.dispatch, self.notify, self._changed
        )
        self.offer("find_apworld", self._tracking.find_apworld)

    async def run(self, onlookers: Iterable[Onlooker]) -> None:
        """Until `stop`. If any task fails, all end and this raises."""
        with closing(self._store), closing(self._keeper), closing(self._follower):
            async with self._tasks:
                work = [
                    *(onlooker(self) for onlooker in onlookers),
                    self._keeper.run(),
                    self._follower.run(self._tick),
                    self._do_chores(),
                    self._answer_the_game(),
                    self._tracking.run(),
                    self._surveys.run(),
                    self._serve_control(),
                ]
                tasks = [self._tasks.create_task(_awaited(each)) for each in work]
                try:
                    await self._stopping.wait()
                    await self._follower.catch_up()
                finally:
                    self._links.close()
                    for task in tasks:
                        task.cancel()

    def dispatch(self, event: events.Event) -> effects.Answer | effects.Inquiry | None:
        """Return what is for the one who typed it, if the event is a typed line."""
        now = time.time()
        answer: effects.Answer | effects.Inquiry | None = None
        try:
            decided = self._bridge.handle(event, now)
        except events.Declined as declined:
            raise feed.CommandError(str(declined)) from None
        for effect in decided:
            match effect:
                case effects.Announce():
                    self._hub.publish(view.message(effect, now))
                case effects.Notify(text, level):
                    self.notify(text, level)
                case effects.LoadNames() | effects.SaveNames():
                    self._chores.put_nowait(effect)
                case effects.InventoryChanged():
                    self._tracking.update_soon()
                case effects.Survey():
                    self._surveys.request(effect)
                case effects.Inquiry(in_game=True):
                    self._inquiries.put_nowait(effect)
                case effects.Answer() | effects.Inquiry():
                    answer = effect
                case _:
                    self._links.carry_out(effect)
        self._keeper.flush_soon()
        if decided or not isinstance(event, events.Tick):
            self._changed()
        return answer

    async def enter(self, line: str) -> str:
        """Act on a line that the player typed. Return the answer, if it was a `/` command."""
        match self.dispatch(events.Typed(line)):
            case effects.Inquiry(name, words):
                return "\n".join((await self.inquire(name, words))["lines"])
            case effects.Answer(text):
                return text
        return ""

    def offer(self, name: str, command: Command) -> None:
        """Add a control command."""
        self._endpoint.offer(name, command)

    # The control commands that the feed does not have.

    async def _enter(self, text: str) -> str | None:
        return await self.enter(text) or None

    async def inquire(self, name: str, words: str) -> dict[str, Any]:
        from apbridge.daemon import inquiries

        return await inquiries.answer(name, words, self._bridge.current, self._tracking, self.dispatch)

    async def picture(self, map_name: str) -> dict[str, Any]:
        from apbridge.daemon import inquiries

        return await inquiries.picture(self._bridge.current, map_name, self._follower.folders())

    async def expect(self, seed: str, slot: str, wad: str, addresses: list[str]) -> dict[str, str]:
        """Get ready for an engine that is about to overwrite its log. Return where it must read and write."""
        await self._follower.catch_up()
        self.dispatch(events.Expect(GameKey(seed, slot, wad), tuple(map(_address, addresses))))
        self._keeper.flush()
        return {"ipc": str(self._folder.ipc), "log": str(self._place.flag_value())}

    async def locate(self, patch: str, saves: str, wads: list[str]) -> None:
        """Note the expected game's files, and the save folder that the player named, if any."""
        self.dispatch(events.Locate((patch, *wads), saves))

    async def games(self) -> list[dict[str, object]]:
        return view.games(self._bridge)

    async def forget(self, seed: str, slot: str, wad: str) -> None:
        await self._follower.catch_up()
        self.dispatch(events.Forget(GameKey(seed, slot, wad)))
        self._keeper.flush()

    async def reconfigure(self, show: list[str], deaths: bool) -> None:
        self.dispatch(events.Reconfigured(frozenset(show), deaths))

    async def catch_up(self) -> None:
        """Read the logs to their ends, and save what they held."""
        await self._follower.catch_up()
        self._keeper.flush()

    async def places(self) -> dict[str, Any]:
        """The log, or the folder of logs, that this bridge follows, and those that it found by the engine."""
        return {
            "logs": str(self._place.path),
            "beside_engine": list(map(str, self._follower.beside_engine())),
        }

    def set_stop_warning(self, adapter: str, text: str) -> None:
        """Set an adapter's part of `Snapshot.stop_warning`."""
        self._stop_warnings[adapter] = text
        self._changed()

    def _tick(self) -> None:
        self._keeper.tick()
        self.dispatch(events.Tick())
        if (slot := self._bridge.current) and slot.supply.wants_every_save():
            self._surveys.look_for_new_saves(slot.game)

    async def _do_chores(self) -> None:
        while True:
            chore = await self._chores.get()
            await asyncio.sleep(0)  # after the lump has been written, since names never delay items
            if isinstance(chore, effects.SaveNames):
                self._names.save(chore.title, chore.package)
            else:
                package = self._names.load(chore.title, chore.checksum)
                self.dispatch(events.NamesLoaded(chore.game, chore.title, package))

    async def _answer_the_game(self) -> None:
        while True:
            inquiry = await self._inquiries.get()
            try:
                lines = (await self.inquire(inquiry.name, inquiry.words))["lines"]
            except feed.CommandError as error:
                lines = [str(error)]
            with suppress(feed.CommandError):  # the game may have been forgotten meanwhile
                self.dispatch(events.Tell(tuple(lines)))

    async def _serve_control(self) -> None:
        while True:
            with self._faults.watching("control", "Cannot take commands such as `apbridge status`"):
                await self._endpoint.open()
                break
            await asyncio.sleep(5)
        await self._endpoint.serve()

    def _store_was_damaged(self, aside: Path) -> None:
        self.notify(damage_notice(aside), "error")
        asyncio.get_running_loop().call_soon(self.dispatch, events.StoreReplaced())

    def _changed(self) -> None:
        self._snapshot = None
        self._hub.publish(feed.Changed())

    # The feed.

    def events(
        self, *, everything: bool = False, recent: bool = False
    ) -> AbstractContextManager[AsyncIterator[feed.Event]]:
        return self._hub.subscribe(everything=everything, recent=recent)

    def snapshot(self) -> feed.Snapshot:
        if not self._snapshot:
            tracking = self._tracking.state()
            self._snapshot = replace(
                view.snapshot(self._bridge),
                tracking=tracking.is_on,
                tracking_problem=tracking.problem,
                tracking_note=tracking.note,
                go_mode=tracking.is_go_mode,
                outlook=tracking.outlook,
                faults=tuple(self._faults),
                adapters=dict(self._adapters),
                stop_warning=" ".join(filter(None, self._stop_warnings.values())),
            )
        return self._snapshot

    def maps(self) -> tuple[feed.Map, ...]:
        slot, tracker = self._bridge.current, self._tracking.tracker()
        return view.maps(slot, tracker.keys if tracker else {}) if slot else ()

    def names(self) -> feed.Names:
        return view.names(self._bridge.current) if self._bridge.current else feed.Names()

    def page_link(self) -> str:
        return self._endpoint.page_link()

    def say(self, text: str, *, origin: str = "") -> None:
        self.dispatch(events.Say(text, origin))

    def die(self, cause: str, *, origin: str = "") -> None:
        self.dispatch(events.Die(cause, origin))

    def connect(self, address: str = "", password: str | None = None) -> None:
        self.dispatch(events.Connect(_address(address) if address.strip() else None, password))

    def resync(self, *, keys: bool = False, send_held: bool = False) -> None:
        self.dispatch(events.Resync(keys, send_held))

    def stop(self) -> None:
        self._stopping.set()

    def notify(self, text: str, level: feed.Level = "info") -> None:
        self._hub.publish(feed.Notice(spans=(feed.Span(text),), time=time.time(), level=level))
        self._changed()

    def report(self, adapter: str, state: str) -> None:
        if self._adapters.get(adapter) != state:
            self._adapters[adapter] = state
            self._changed()


async def _awaited(work: Awaitable[None]) -> None:
    await work


def _address(text: str) -> Address:
    try:
        return parse_address(text)
    except AddressError as error:
        raise feed.CommandError(str(error)) from None
