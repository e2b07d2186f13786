"""The core's state and news, in the feed's terms."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from apbridge import feed
from apbridge.archipelago.requests import STATUS_GOAL, STATUS_READY
from apbridge.archipelago.room import Room
from apbridge.archipelago.text import HINT_STATUSES
from apbridge.bridge import item_names
from apbridge.bridge.core import Bridge
from apbridge.bridge.effects import Announce
from apbridge.bridge.ledger import DOUBTED, HELD, OWED
from apbridge.bridge.slot import KEPT_OFFLINE, Slot

_PLAIN_KINDS: dict[str, type[feed.Message]] = {
    kind.kind: kind for kind in (feed.HintGiven, feed.Goal, feed.Presence, feed.Reply, feed.Announcement)
}


def message(news: Announce, time: float) -> feed.Message:
    spans = tuple(feed.Span(*span) for span in news.spans)
    match news.kind:
        case "chat":
            return feed.Chat(spans=spans, time=time, sender=news.sender, said=news.said, origin=news.origin)
        case "find":
            return feed.Find(spans=spans, time=time, personal=news.personal, for_you=news.for_you)
        case "death":
            return feed.Death(spans=spans, time=time, origin=news.origin)
    return _PLAIN_KINDS[news.kind](spans=spans, time=time)


def snapshot(bridge: Bridge) -> feed.Snapshot:
    """With all that the core knows. The caller adds the rest."""
    debts = tuple(_debts(bridge))
    checks_owed, goals_owed = sum(debt.checks for debt in debts), sum(debt.goal for debt in debts)
    if not (slot := bridge.current):
        named = (bridge.commands.choice and bridge.commands.choice.address) or bridge.options.server
        waiting = feed.Room(state="idle", address=str(named)) if named else feed.Room(state="no address")
        return feed.Snapshot(
            game=None,
            room=waiting,
            waiting_for=_waiting_for(bridge, waiting),
            checks_owed=checks_owed,
            goals_owed=goals_owed,
            debts=debts,
        )
    room, own = slot.progress, _debt_of(slot)
    level = bridge.log.map if bridge.log and slot.run else ""
    return feed.Snapshot(
        game=feed.Game(**slot.game._asdict(), running=bool(slot.run), map=level, solo=slot.is_solo),
        room=(state := _room(slot)),
        waiting_for=_waiting_for(bridge, state),
        checked=len(room.checked) if room else 0,
        locations=len(room.checked) + len(room.missing) if room else 0,
        goal_reached=_has_reached_goal(slot),
        checks_owed=checks_owed + own.checks,
        goals_owed=goals_owed + own.goal,
        checks_held=len(slot.ledger.held),
        goal_held=slot.ledger.goal in (HELD, DOUBTED),
        debts=debts,
        warnings=tuple(slot.warnings()),
        players=tuple(_players(room, connected=state.state == "connected"))
        if room and slot.has_room()
        else (),
        hints=tuple(sorted(_hints(room), key=lambda hint: (hint.found, not hint.for_you, hint.item)))
        if room
        else (),
        items=tuple(_items(room)) if room else (),
    )


def games(bridge: Bridge) -> list[dict[str, object]]:
    """The latest first."""
    return [
        {
            **slot.game._asdict(),
            "played_at": slot.played_at,
            "running": bool(slot.run),
            "solo": slot.is_solo,
            "address": str(next(iter(slot.route.addresses(current=False)), "")) if slot.has_room() else "",
            "checked": len(slot.ledger.made()),
            "locations": slot.location_count(),
            "goal_reached": _has_reached_goal(slot),
            "checks_owed": _debt_of(slot).checks,
            "goal_owed": _debt_of(slot).goal,
            "checks_held": len(slot.ledger.held),
            "goal_held": slot.ledger.goal in (HELD, DOUBTED),
        }
        for slot in sorted(bridge.games, key=lambda slot: -slot.played_at)
    ]


def maps(slot: Slot, keys: Mapping[str, tuple[int, ...]]) -> tuple[feed.Map, ...]:
    """`keys` is the tracker's word on each map's. Otherwise names tell, which misses a hub's."""
    if not (room := slot.progress):
        return ()
    locations: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for location in sorted(room.checked | room.missing):
        if name := room.known_location(location, room.slot):
            locations[item_names.map_of_location(name)][location] = name
    held: defaultdict[str, list[str]] = defaultdict(list)
    for item in _items(room):
        held[item_names.scope_of_item(item.name)].append(item.name)
    held_keys = held | {
        map_name: sorted(room.item_name(key, room.slot) for key in ids if room.totals[key])
        for map_name, ids in keys.items()
    }
    return tuple(
        feed.Map(
            name=map_name,
            access=any(map(item_names.is_access, held[map_name])),
            cleared=any(
                item_names.is_exit(name) and location in room.checked for location, name in names.items()
            ),
            has_exit=any(map(item_names.is_exit, names.values())),
            keys=tuple(filter(None, map(item_names.key_of_item, held_keys[map_name]))),
            checked=len(room.checked & names.keys()),
            locations=len(names),
            reachable=tuple(
                feed.Location(name=name, in_logic=slot.reachable[location] == "IL")
                for location, name in names.items()
                if location in slot.reachable and location not in room.checked
            ),
        )
        for map_name, names in locations.items()
    )


def names(slot: Slot) -> feed.Names:
    if not (room := slot.progress) or not (package := room.names.get(room.game)):
        return feed.Names()
    unchecked = (name for location, name in package.locations.items() if location in room.missing)
    return feed.Names(items=tuple(sorted(package.items.values())), locations=tuple(sorted(unchecked)))


def _debt_of(slot: Slot) -> feed.Debt:
    ledger, has_room = slot.ledger, slot.has_room()
    return feed.Debt(
        **slot.game._asdict(), checks=len(ledger.owed) * has_room, goal=has_room and ledger.goal == OWED
    )


def _debts(bridge: Bridge) -> Iterator[feed.Debt]:
    others = (_debt_of(slot) for slot in bridge.games.slots.values() if slot is not bridge.current)
    return (debt for debt in others if debt.checks or debt.goal)


def _has_reached_goal(slot: Slot) -> bool:
    room = slot.last_room
    return slot.ledger.goal not in ("", DOUBTED) or bool(room and room.statuses.get(room.slot) == STATUS_GOAL)


def _room(slot: Slot) -> feed.Room:
    if not slot.has_room():
        return feed.Room(state="idle")
    connection = slot.connection
    state = connection.state()
    trouble = connection.trouble() if state not in ("idle", "no address") else None
    address = connection.address if connection.room else next(iter(connection.addresses), None)
    return feed.Room(
        state=state,
        address=str(trouble.address if trouble else address or ""),
        problem=trouble.problem if trouble else KEPT_OFFLINE * slot.is_kept_offline,
        needs_password=bool(trouble and trouble.needs_password),
        hint_points=slot.last_room.hint_points if slot.last_room else None,
        hint_cost=slot.last_room.hint_cost() if slot.last_room else None,
    )


def _waiting_for(bridge: Bridge, room: feed.Room) -> str:
    if not (bridge.current and bridge.current.run):
        is_loaded = bridge.log and bridge.log.release and not bridge.log.run
        return "the game to enter a map" if is_loaded else "the game to start"
    if room.needs_password:
        return "the room's password"
    return {"connected": "", "idle": "", "no address": "the room's address"}.get(room.state, "the room")


def _players(room: Room, *, connected: bool) -> Iterator[feed.Player]:
    for slot in room.players():
        status = room.statuses.get(slot, 0)
        yield feed.Player(
            slot=slot,
            name=room.player_name(slot),
            game=room.game_of(slot),
            online=connected and room.is_online(slot),
            reached_goal=status == STATUS_GOAL,
            you=slot == room.slot,
            ready=connected and status == STATUS_READY,
        )


def _hints(room: Room) -> Iterator[feed.Hint]:
    for hint in room.hints:
        yield feed.Hint(
            item=room.item_name(hint.item, hint.receiver),
            receiver=room.player_name(hint.receiver),
            location=room.location_name(hint.location, hint.finder),
            finder=room.player_name(hint.finder),
            status="found" if hint.found else HINT_STATUSES.get(hint.status, HINT_STATUSES[0])[0],
            found=hint.found,
            for_you=room.is_mine(hint.receiver),
            in_your_world=hint.finder == room.slot,
            entrance=hint.entrance,
        )


def _items(room: Room) -> list[feed.Item]:
    items = (
        feed.Item(name=room.item_name(item, room.slot), count=count) for item, count in room.totals.items()
    )
    return sorted(items, key=lambda item: item.name)
