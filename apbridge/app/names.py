"""The names of files that the page sends: making them safe, and refusing those of no use."""

import os
import re

from apbridge.launch import LaunchError

MAX_NAME_BYTES = 150
SUFFIXES = (".pk3", ".zip", ".apworld", ".wad", ".iwad", ".ipk3", ".deh", ".bex")

_PROGRAMS = (".exe", ".appimage", ".app", ".dmg", ".msi", ".deb", ".bat", ".cmd", ".sh", ".lnk")
_WHY_NOT = {
    **dict.fromkeys(_PROGRAMS, "is a program, and this page takes none. Use “Choose the engine”."),
    **dict.fromkeys((".7z", ".rar", ".gz", ".xz"), "must be unpacked first. Drop what it holds."),
    **dict.fromkeys((".crdownload", ".part"), "is still downloading. Wait for that to end."),
    ".yaml": "holds a player's options. Your host generates the multiworld from it, and then has your patch.",
    ".archipelago": "is the room's own file. Your patch is a .pk3 that was generated with it.",
    ".zds": "is a save. Drop its game's patch, and Play copies it from the engine's folder of saves.",
}
_OTHERWISE = "is not a patch, the mod, a WAD or an apworld. Those end in .pk3, .zip, .wad or .apworld."
_UNSAFE = re.compile('[\0-\x1f\x7f-\x9f<>:"|?*\u2028-\u202e\u2066-\u2069]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *\.", re.IGNORECASE)


def safe_name(sent: str) -> str:
    """As near to the player's as can be: a patch's holds its room's id, and saves hold the files' names."""
    name = _UNSAFE.sub("_", re.split(r"[/\\]", sent)[-1]).strip(". ")
    stem, suffix = os.path.splitext(name)
    if suffix.lower() not in SUFFIXES:
        raise LaunchError(f"{name[:80] or 'That'} {_WHY_NOT.get(suffix.lower(), _OTHERWISE)}")
    stem = stem.encode()[: MAX_NAME_BYTES - len(suffix)].decode(errors="ignore")
    return "_" * bool(_WINDOWS_DEVICE.match(name)) + stem + suffix
