"""What a slot's patch says about its game, and getting a patch out of the generator's archive."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import orjson

from apbridge.archipelago.address import AddressError, parse_address, room_page
from apbridge.folder import write_privately
from apbridge.launch import LaunchError, some_of
from apbridge.launch.builds import Build, names_used
from apbridge.launch.listings import is_for_heretic, maps_in
from apbridge.launch.zips import DAMAGE, read_lump, read_member

# The apworld does not escape these, so the seed's shape is what ends the slot's name.
_GAME = re.compile(r'\.RegisterGameInfo\("(?P<slot>.*)", "(?P<seed>[^"]*)", "(?P<wad>[^"]*)", ')
_SOLO = re.compile(r"\d+, true\)", re.IGNORECASE)
_ROOM_ID = "([A-Za-z0-9_-]{22})"
_UNSAFE_IN_FILE_NAME = re.compile(r'[\0-\x1f<>:"|?*]')
_WHERE_FROM = "Download yours from the room's page, or give the AP_….zip that the generator wrote."


class SeveralSlots(LaunchError):
    def __init__(self, source: Path, slots: list[str]) -> None:
        advice = f"Say which is yours with --slot: {some_of(slots, most=20)}."
        super().__init__(f"{source} holds several patches.", advice)
        self.slots = slots


@dataclass(frozen=True, slots=True)
class Patch:
    path: Path
    slot: str
    number: int | None
    seed: str
    wad: str
    maps: dict[str, str]
    """The checksum of each."""
    build: Build
    server: str
    is_heretic: bool
    is_solo: bool
    """The seed has one player, and so needs no room."""

    def room_id(self) -> str:
        """From the name that a room's page gives a download, to which a browser may add, as in " (1)"."""
        as_sent = rf"P\d+_{re.escape(self.slot)}_{_ROOM_ID}"
        with_slot_mangled = rf"P\d+_.*_{_ROOM_ID}(?: ?\(\d+\))?\."
        match = re.match(as_sent, self.path.name) or re.match(with_slot_mangled, self.path.name)
        return match[1] if match else ""

    def addresses(self) -> list[str]:
        """Where the room was at the download, then the page that knows where it is now."""
        try:
            address = parse_address(self.server)
        except AddressError:
            return []
        room_id = self.room_id()
        return [str(address), room_page(address.host, room_id)] if room_id else [str(address)]


def read_patch(path: Path, slot: str | None, unpack_to: Path) -> Patch:
    """`path` is a patch, or an archive that holds some. `slot` is a name or a number."""
    try:
        with ZipFile(path) as archive:
            if patch := _parse(archive, path):
                return _choose([patch], slot, path)
            packed = dict(_patches_in(archive))
            if not packed:
                is_mod = any(name.startswith("ca.ancilla.gzap/") for name in archive.namelist())
                what = "is the mod, not a patch" if is_mod else "is no gzDoom patch, and holds none"
                raise LaunchError(f"{path} {what}. {_WHERE_FROM}")
            patch = _choose(list(packed.values()), slot, path)
            data = read_member(archive, next(name for name in packed if packed[name] is patch))
    except OSError as error:
        raise LaunchError(f"Cannot read {path}: {error.strerror or error}.") from None
    except DAMAGE as error:
        raise LaunchError(f"{path} is not a patch, or is damaged ({error}). {_WHERE_FROM}") from None
    return replace(patch, path=_unpack(data, unpack_to / patch.path))


def read_loose_patch(path: Path) -> Patch | None:
    """None for any file that is not a patch."""
    with suppress(OSError, *DAMAGE), ZipFile(path) as archive:
        return _parse(archive, path)
    return None


def holds_patch(path: Path) -> bool:
    """Whether it is a patch, or an archive with one."""
    with suppress(OSError, *DAMAGE), ZipFile(path) as archive:
        return bool(_parse(archive, path) or next(_patches_in(archive), None))
    return False


def _parse(archive: ZipFile, path: Path) -> Patch | None:
    script = read_lump(archive, "ZSCRIPT")
    if not (game := _GAME.search(script)):
        return None
    manifest = {}
    with suppress(ValueError, TypeError):
        manifest = dict(orjson.loads(read_lump(archive, "ARCHIPELAGO")))
    number, server = manifest.get("player"), manifest.get("server")
    product = "gzArchipelago" if str(manifest.get("game")).lower().startswith("gz") else "UZArchipelago"
    return Patch(
        path=path,
        slot=game["slot"],
        number=number if isinstance(number, int) else None,
        seed=game["seed"],
        wad=game["wad"],
        maps=maps_in(script),
        build=Build(product, read_lump(archive, "VERSION").strip(), names_used(script)),
        server=server if isinstance(server, str) else "",
        is_heretic=is_for_heretic(script),
        is_solo=bool(_SOLO.match(script, game.end())),
    )


def _patches_in(archive: ZipFile) -> Iterator[tuple[str, Patch]]:
    for name in archive.namelist():
        # The engine checks a saved game against the names of its files, so the patch keeps its own.
        file_name = _UNSAFE_IN_FILE_NAME.sub("_", re.split(r"[/\\]", name)[-1])
        if file_name.lower().endswith(".pk3") and not file_name.startswith("."):
            with ZipFile(BytesIO(read_member(archive, name))) as inner:
                if patch := _parse(inner, Path(file_name)):
                    yield name, patch


def _choose(patches: list[Patch], slot: str | None, source: Path) -> Patch:
    listed = some_of((patch.slot for patch in patches), most=20)
    if slot is None:
        if len(patches) > 1:
            raise SeveralSlots(source, [patch.slot for patch in patches])
        return patches[0]
    chosen = [patch for patch in patches if patch.slot == slot] or [
        patch for patch in patches if slot.casefold() in (patch.slot.casefold(), str(patch.number))
    ]
    if not chosen:
        raise LaunchError(f"{source} has no patch for the slot {slot}, only for {listed}.")
    return chosen[0]


def _unpack(data: bytes, path: Path) -> Path:
    try:
        # Windows cannot replace the copy that a running engine has open.
        if not (path.is_file() and path.read_bytes() == data):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_privately(path, data)
    except OSError as error:
        raise LaunchError(f"Cannot unpack the patch to {path}: {error.strerror}.") from None
    return path
