"""DEHACKED and BEX patches: their strings, and their changes to what things are."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress

from apbridge.wads.game.actors import Actor, Actors
from apbridge.wads.game.frames import Frames
from apbridge.wads.game.language import Strings
from apbridge.wads.lumps import Lump, with_lf
from apbridge.wads.remarks import Cause, Remarks
from apbridge.wads.tokens import unescape

_BITS = {"special": 1, "spawnceiling": 1 << 8, "corpse": 1 << 20, "countkill": 1 << 22}
_BODY_BITS = {"solid": 2, "shootable": 4}
_BITS_OF_SECOND_WORD = re.compile(r"transluc\d\d|lograv|floatbob|floorclip|dontdraw|boss|noteleport")
# The pickups' sprites in DEHACKED's order, from 55 on, and how many frames each has.
_FIRST_SPRITE = 55
_SPRITES = (
    "ARM1 ARM2 BAR1 BEXP FCAN BON1 BON2 BKEY RKEY YKEY BSKU RSKU YSKU STIM MEDI SOUL PINV PSTR PINS MEGA "
    "SUIT PMAP PVIS CLIP AMMO ROCK BROK CELL CELP SHEL SBOX BPAK BFUG MGUN CSAW LAUN PLAS SHOT SGN2"
)
_FRAMES = {"BON1": 6, "BON2": 6, "SOUL": 6, "PMAP": 6, "PINV": 4, "PINS": 4, "MEGA": 4}
_FRAMES |= dict.fromkeys(("ARM1", "ARM2", "BKEY", "RKEY", "YKEY", "BSKU", "RSKU", "YSKU", "PVIS"), 2)
# The first and last of the frames that show each weapon in the player's hands.
_WEAPON_FRAMES = (
    *(("weapon", 1, 1), ("fist", 2, 9), ("pistol", 10, 17), ("shotgun", 18, 31), ("supershotgun", 32, 48)),
    *(("chaingun", 49, 56), ("rocketlauncher", 57, 66), ("chainsaw", 67, 73), ("plasmarifle", 74, 80)),
    *(("bfg9000", 81, 89), ("bfg9000", 999, 1041)),
)
_PLAYER, _LAST_STOCK_THING = 1, 251


class Patcher:
    """Applies any number of patches. Their effect on things is complete after `finish`."""

    def __init__(self, actors: Actors, strings: Strings, remarks: Remarks) -> None:
        self._actors, self._strings, self._remarks = actors, strings, remarks
        self._sprites = dict(enumerate(_SPRITES.split(), _FIRST_SPRITE))
        numbers = {name: number for number, name in self._sprites.items()}
        pickups = [actor for actor in actors.by_patch.values() if actor.pickup and actor.sprite in numbers]
        self._pickups = {actor.sprite: actor for actor in pickups}
        self._sprite_of_state = {
            actor.state + frame: numbers[actor.sprite]
            for actor in pickups
            for frame in range(_FRAMES.get(actor.sprite, 1))
        }
        self._by_first_frame = sorted(
            ((a.state, a) for a in actors.by_patch.values()), key=lambda each: each[0]
        )
        self._owners = {state: self._pickups[self._sprites[n]] for state, n in self._sprite_of_state.items()}
        for name, first, last in _WEAPON_FRAMES:
            owner = actors.by_name.get(name) or Actor(name, pickup=True)
            self._owners |= dict.fromkeys(range(first, last + 1), owner)
        self._heights = {number: actor.height for number, actor in actors.by_patch.items()}
        self._keys_by_text: dict[str, list[str]] = {}
        for key, text in strings.defaults.items():
            self._keys_by_text.setdefault(text.lower(), []).append(key)
        self._touched: dict[Actor, None] = {}
        self._numbers: dict[Actor, int] = {}
        self._frames = Frames()

    def apply(self, lump: Lump, *, with_strings: bool = True) -> None:
        """Like the engine, it skips what it does not understand."""
        data = lump.read().removeprefix(b"\xef\xbb\xbf")
        if data.startswith((b"\xff\xfe", b"\xfe\xff")):
            data = lump.text().encode()
        # The lengths in a Text section count bytes, and leave out carriage returns.
        patch = _Patch(with_lf(data.decode("latin-1")).replace("\0", " "))
        if re.match(r"Patch File for DeHackEd v(?:[01]|2\.[012])", patch.text):
            self._remarks.warn(
                lump.place, "is in a format too old for the engine, and was ignored", Cause.PATCH
            )
            return
        has_extra_things = re.search(r"(?im)^Doom version *= *2021", patch.text) is not None
        while heading := patch.heading():
            first, second = (_number(word) for word in [*heading[1:], "", ""][:2])
            match heading[0].lower():
                case "thing" if first > 0 and (first <= _LAST_STOCK_THING or has_extra_things):
                    self._thing(first, self._fields(patch))
                case "frame":
                    self._touch(first)
                    numbers = {key: _number(value) for key, value in self._fields(patch).items()}
                    self._frames.fields.setdefault(first, {}).update(numbers)
                    if "next frame" in numbers:
                        self._rewire(first)
                    if (sprite := numbers.get("sprite number")) is not None:
                        self._sprite_of_state[first] = sprite
                case "weapon":
                    self._fields(patch)
                case "pointer":
                    self._touch(frame := _number(heading[-1]))
                    self._rewire(frame)
                    self._frames.actions.pop(frame, None)
                case "[codeptr]":
                    for key, action in patch.fields():
                        self._touch(frame := _number(key.removeprefix("frame").strip()))
                        self._rewire(frame)
                        self._frames.actions[frame] = action.lower().removeprefix("a_")
                case "misc":
                    self._actors.amounts |= {key: _number(value) for key, value in patch.fields()}
                case "text":
                    old, new = patch.characters(first), patch.characters(second)
                    for key in self._keys_by_text.pop(re.sub(" +", " ", old).lower(), []):
                        self._strings.patched[key] = _decoded(new)
                case "[strings]":
                    for key, value in patch.fields(continued=True):
                        if with_strings:
                            self._strings.patched[key.upper()] = _decoded(unescape(value))
                case "[sprites]":
                    self._sprites |= {_number(k): v.upper() for k, v in patch.fields() if k.isdecimal()}
                case "include":
                    self._remarks.warn(
                        lump.place, f"includes {heading[-1][:80]}, which was not read", Cause.PATCH
                    )

    def finish(self) -> None:
        for count, actor in enumerate(actor for actor in self._touched if actor.pickup):
            sprite = self._sprites.get(self._sprite_of_state.get(actor.state, 0), "")
            actor.stand_in, actor.gives = f"DehackedPickup{count}", self._pickups.get(sprite)
            if sprite != actor.sprite:
                actor.sprite = ""
        self._actors.line_effects.update(self._frames.line_effects())
        by_patch = self._actors.by_patch
        for actor in by_patch.values():
            actor.spawns = [by_patch[n] for n in self._frames.spawned_at_once(actor.state) if n in by_patch]
        for actor, number in self._numbers.items():
            if number != -1:
                self._actors.by_number[number] = actor
                self._actors.scripted.pop(number, None)

    def _touch(self, state: int) -> None:
        """The mere mention of one of a pickup's frames gives it a stand-in."""
        if owner := self._owners.get(state):
            self._touched[owner] = None

    def _rewire(self, frame: int) -> None:
        """Each of the game's own things has the frames from its first up to the next thing's."""
        if at := bisect_right(self._by_first_frame, frame, key=lambda each: each[0]):
            self._by_first_frame[at - 1][1].is_rewired = True

    def _fields(self, patch: "_Patch") -> dict[str, str]:
        fields = dict(patch.fields())
        for key, value in fields.items():
            if key.endswith(" frame"):
                self._touch(_number(value))
        return fields

    def _thing(self, index: int, fields: dict[str, str]) -> None:
        name = f"Deh_Actor_{index - 1}" if index <= _LAST_STOCK_THING else f"~Dsdhacked~{index - 1}"
        actor = self._actors.by_patch.setdefault(index, Actor(name))
        self._actors.by_name.setdefault(actor.name.lower(), actor)
        if "id #" in fields:
            self._numbers[actor] = (_number(fields["id #"]) + 0x8000) % 0x10000 - 0x8000
        if "initial frame" in fields:
            actor.state, actor.sprite = _number(fields["initial frame"]), ""
        actor.tag = _decoded(fields.get("tag", "")) or actor.tag
        if (bits := _bits(fields.get("bits", ""))) is not None and index != _PLAYER:
            actor.pickup, actor.hanging, actor.corpse, actor.monster = (
                bool(bits & b) for b in _BITS.values()
            )
            actor.solid, actor.shootable = (bool(bits & b) for b in _BODY_BITS.values())
        actor.is_rewired |= "death frame" in fields or "exploding frame" in fields
        if "hit points" in fields:
            actor.health = _number(fields["hit points"])
        if "width" in fields:
            actor.radius = _number(fields["width"]) / 0x10000
        if actor.pickup:
            self._touched[actor] = None
        if height := fields.get("physical height") or fields.get("height"):
            actor.height = _number(height) / 0x10000
        elif actor.hanging:
            actor.height = self._heights.get(index, actor.height)


class _Patch:
    def __init__(self, text: str) -> None:
        self.text = text
        self._at = 0

    def _line(self) -> str:
        return self.characters((self.text.find("\n", self._at) + 1 or len(self.text)) - self._at).strip()

    def characters(self, count: int) -> str:
        start, self._at = self._at, self._at + max(count, 0)
        return self.text[start : self._at]

    def heading(self) -> list[str]:
        """The words of the next line that is not a field. There are none at the end."""
        while self._at < len(self.text):
            if (line := self._line()) and line[0] != "#" and "=" not in line:
                return line.split()
        return []

    def fields(self, *, continued: bool = False) -> Iterator[tuple[str, str]]:
        while (start := self._at) < len(self.text):
            if not (line := self._line()) or line[0] == "#":
                continue
            key, equals, value = line.partition("=")
            if not equals:
                self._at = start
                return
            parts = [value.strip()]
            while continued and parts[-1].endswith("\\"):
                parts[-1:] = [parts[-1][:-1], self._line()]
            yield key.strip().lower(), "".join(parts)


def _number(text: str) -> int:
    found = re.match(r"[-+]?[0-9]{1,12}", text)
    return int(found[0]) if found else 0


def _bits(text: str) -> int | None:
    """None if the text leaves the first word of flags alone."""
    bits = None
    for word in re.findall(r"[^,+|\s]+", text.lower()):
        if not _BITS_OF_SECOND_WORD.fullmatch(word):
            bits = (bits or 0) | (_BITS | _BODY_BITS).get(word, _number(word))
    return bits


def _decoded(text: str) -> str:
    with suppress(UnicodeError):
        return text.encode("latin-1").decode()
    return text
