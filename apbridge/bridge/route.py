"""Where one slot's room is, which password it takes, and what went wrong on the way there."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from apbridge.archipelago.address import Address, parse_address
from apbridge.bridge.context import Options
from apbridge.bridge.saved import Document, GameKey

_MAX_KNOWN_ADDRESSES = 4

TroubleState = Literal["refused", "wrong seed", "unreachable"]
_MOST_TELLING_FIRST: tuple[TroubleState, ...] = ("refused", "wrong seed", "unreachable")


@dataclass(frozen=True, slots=True)
class Trouble:
    state: TroubleState
    address: Address
    problem: str
    needs_password: bool = False


class Route:
    def __init__(self, options: Options, saved: Document) -> None:
        self.password: str | None = saved.get("password")
        self.troubles: dict[Address, Trouble] = {}
        self._options = options
        self._known = [parse_address(text) for text in saved.get("addresses", ())]
        self._chosen: Address | None = None
        self._chosen_password: str | None = None

    def save(self) -> Document:
        return {"addresses": [str(address) for address in self._known], "password": self.password}

    def addresses(self, *, current: bool) -> tuple[Address, ...]:
        """The player's word stands alone for the game being played. An earlier game also tries its own."""
        named = _forms(self._chosen or self._options.server)
        return named if current and named else tuple(dict.fromkeys((*self._known, *named)))

    def is_known(self) -> bool:
        return bool(self._known)

    def forget_other_seeds(self) -> None:
        wrong = {address for address, trouble in self.troubles.items() if trouble.state == "wrong seed"}
        self._known = [address for address in self._known if address not in wrong]

    def passwords(self) -> tuple[str, ...]:
        """Only for a room that has shown this slot's seed. Its own goes before what may be another game's."""
        in_addresses = [address.password for address in (self._chosen, self._options.server) if address]
        candidates = (self._chosen_password, self.password, self._options.password, *in_addresses)
        return tuple(dict.fromkeys(filter(None, candidates)))

    def choose(self, address: Address | None, password: str | None) -> None:
        mistaken = [form for form in _forms(self._chosen) if address and form in self.troubles]
        self._chosen = address or self._chosen
        self._chosen_password = password or (address and address.password) or self._chosen_password
        self._learn((*_forms(address), *(each for each in self._known if each not in mistaken)))

    def offer(self, addresses: Iterable[Address]) -> None:
        """Note where the game believes its room to be, and where the player says it is."""
        offered = [form for address in addresses for form in _forms(address)]
        self._learn((*self._known[:2], *_forms(self._options.server), *offered, *self._known[2:]))
        self.password = self.password or next((each.password for each in offered if each.password), None)

    def keep_password(self) -> None:
        """Owed checks will need it, in a later process that may not be given it."""
        self.password = self.password or next(iter(self.passwords()), None)

    def arrived(self, address: Address, password: str | None) -> None:
        """Forget the addresses that did not lead here. A room's page stays good when its port does not."""
        pages = [each for each in (*self._known, *_forms(self._options.server)) if each.page]
        self._learn((address, *pages[:1]))
        self.password = password
        self.troubles.clear()

    def worst_trouble(self, addresses: tuple[Address, ...]) -> Trouble | None:
        """None while an address has yet to be tried, unless the room itself has answered."""
        met = [self.troubles[address] for address in addresses if address in self.troubles]
        worst = min(met, key=lambda trouble: _MOST_TELLING_FIRST.index(trouble.state), default=None)
        return worst if worst and (worst.state == "refused" or len(met) == len(addresses)) else None

    def _learn(self, addresses: Iterable[Address]) -> None:
        self._known = list(dict.fromkeys(addresses))[:_MAX_KNOWN_ADDRESSES]


def _forms(address: Address | None) -> tuple[Address, ...]:
    """A link to a hosted room gives two ways in: the port that it had, and its page."""
    if address is None:
        return ()
    if address.page and address.port:
        return replace(address, page=None), replace(address, port=None, secure=None)
    return (address,)


def unreachable(address: Address, reason: str) -> Trouble:
    return Trouble("unreachable", address, f"Cannot reach the room at {address}: {reason}.")


def wrong_seed(address: Address, game: GameKey, seed: str) -> Trouble:
    problem = (
        f"The room at {address} has another seed ({seed[:40]}) than the game ({game.seed}), so nothing was "
        "sent to it. Check the address, or start the game with the patch from that room."
    )
    return Trouble("wrong seed", address, problem)


def refused(address: Address, game: GameKey, errors: tuple[str, ...], *, had_password: bool) -> Trouble:
    explanations = {
        "InvalidPassword": ("The password is wrong." if had_password else "It needs a password.")
        + " Type /password PASSWORD, or use `apbridge connect --password`.",
        "InvalidSlot": f"It has no slot named {game.slot}. Use your own patch from this room.",
        "InvalidGame": f"Its slot {game.slot} plays another game than {game.wad}. "
        "Check that the patch is from this room, and that the mod is of the same release as the apworld.",
        "IncompatibleVersion": "It needs a newer client. Update apbridge.",
        "InvalidItemsHandling": "It will not send items as apbridge asks. Update apbridge, or report this.",
    }
    said = [explanations.get(error, f"It said {error[:60]}. Ask its host.") for error in errors[:5]]
    problem = f"The room at {address} refused the login. " + " ".join(
        said or ["It gave no reason. Ask its host."]
    )
    return Trouble("refused", address, problem, needs_password="InvalidPassword" in errors)
