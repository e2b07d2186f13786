"""Whether a game's room is where it is thought to be. It reads the room's greeting, and does not log in."""

import asyncio
from dataclasses import replace

from apbridge.app.errand import Answer, Errand
from apbridge.archipelago.address import Address, AddressError, parse_address
from apbridge.archipelago.link import Closed, Link, LinkEvent, Opened, Received
from apbridge.archipelago.packets import RoomInfo
from apbridge.launch.patch import read_patch

_PATIENCE = 25.0


def look_for_room(errand: Errand, game: str, address: str = "") -> Answer:
    """`address` is what the player has typed, if anything."""
    try:
        named = parse_address(address) if address.strip() else errand.settings().server
    except AddressError as error:
        return {"state": "invalid", "problem": str(error)}
    files = errand.files_of(game)
    if named:
        addresses = [named, *([replace(named, port=None, secure=None)] if named.page else [])]
    else:
        patch = read_patch(errand.patch_of(game), None, errand.folder.patches)
        known = [errand.played_games().get(game, {}).get("address"), *patch.addresses()]
        addresses = [parse_address(text) for text in known if text]
    if not addresses:
        return {"state": "missing"}
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        answer = runner.run(_visit(list(dict.fromkeys(addresses)), files.seed))
    has_password = bool(errand.settings().password or (named and named.password))
    return answer | {"needs_password": answer.get("needs_password") and not has_password}


async def _visit(addresses: list[Address], seed: str) -> Answer:
    outcomes: dict[Address, Answer] = {}
    here = addresses[0]
    done = asyncio.Event()

    async def report(event: LinkEvent) -> None:
        nonlocal here
        match event:
            case Opened(address):
                here = address
            case Received([RoomInfo() as room, *_]):
                outcomes[here] = _judge(here, room, seed)
                link.drop(refused=False)
            case Closed(address, reason):
                outcomes.setdefault(address, _unreachable(address, reason))
                if outcomes[address]["state"] == "found" or len(outcomes) == len(addresses):
                    done.set()
                    await asyncio.Event().wait()  # so that the next address is not tried

    link = Link(addresses, report)
    link.may_wake = True
    visiting = asyncio.create_task(link.run())
    await asyncio.wait([asyncio.create_task(done.wait())], timeout=_PATIENCE)
    visiting.cancel()
    most_telling_first = ("found", "wrong", "unreachable")
    return min(
        outcomes.values(),
        key=lambda outcome: most_telling_first.index(outcome["state"]),
        default=_unreachable(addresses[0], "it did not answer in time"),
    )


def _judge(address: Address, room: RoomInfo, seed: str) -> Answer:
    if room.seed != seed:
        problem = f"The room at {address} is another multiworld's: its seed is {room.seed[:40]}."
        return {"state": "wrong", "address": str(address), "problem": problem}
    return {"state": "found", "address": str(address), "needs_password": room.needs_password}


def _unreachable(address: Address, reason: str) -> Answer:
    problem = f"Cannot reach the room at {address}: {reason}."
    return {"state": "unreachable", "address": str(address), "problem": problem}
