"""UMAPINFO, which amends the definitions of maps where MAPINFO replaces them."""

from dataclasses import replace

from apbridge.wads.game.levels import BOSS_ACTIONS, BOSS_FLAGS, Campaign, Level
from apbridge.wads.lumps import Lump
from apbridge.wads.tokens import Tokens, integer, unescape

_EXIT_SPECIALS = (11, 51, 52, 124)


def read_umapinfo(lump: Lump, campaign: Campaign) -> None:
    """Raises WadError."""
    tokens = Tokens(lump.text(), lump.place)
    while tokens.next:
        tokens.expect("map")
        name = tokens.take("a map's name").text.upper()
        level = campaign.levels.setdefault(name, replace(campaign.defaults))
        level.name = name
        tokens.expect("{")
        properties = {}
        while not tokens.skip("}"):
            key = tokens.take("}").keyword
            tokens.expect("=")
            values = tokens.values()
            properties[key] = unescape(values[0])
            if key == "bossaction" and _acts(values):
                level.flags -= {*BOSS_FLAGS, *BOSS_ACTIONS, "specialaction_killmonsters"}
                if len(values) < 3:
                    level.boss_actions = ()
                else:
                    action = (values[0].lower(), integer(values[1]) or 0, integer(values[2]) or 0)
                    level.boss_actions += (action,)
            elif key == "episode" and values[0].lower() == "clear":
                campaign.episodes.clear()
            elif key == "episode":
                campaign.episodes.append(name)
        _amend(level, properties)


def _acts(values: list[str]) -> bool:
    """The engine drops an action that needs a tag and has none."""
    return len(values) < 3 or integer(values[2]) != 0 or integer(values[1]) in _EXIT_SPECIALS


def _amend(level: Level, properties: dict[str, str]) -> None:
    # `is_lookup` stays as it was: the engine looks the title up, and uses it as it is when that fails.
    level.title = properties.get("levelname") or level.title
    endings = [(key, value.lower()) for key, value in properties.items() if key.startswith("end")]
    endings = [ending for ending in endings if ending[0] in ("endgame", "endpic", "endcast", "endbunny")]
    if not endings:
        level.next = properties.get("next", "").upper() or level.next
        level.secret_next = properties.get("nextsecret", "").upper() or level.secret_next
    elif endings[-1] != ("endgame", "true"):
        # A plain `endgame` leaves the engine's way on as it was.
        level.next = ""
    if music := properties.get("music"):
        level.music, level.music_track = music.upper(), 0
    if sky := properties.get("skytexture"):
        level.sky1, level.sky1_speed, level.sky2, level.sky2_speed = sky.upper(), 0, "", 0
