"""The game's own sentences, which a sysop can edit and releases have changed."""

import re
from collections.abc import Mapping

DEFAULTS = {
    "welcome": r"Welcome aboard,? Commander (?P<name>.+), the con is yours",
    "menu": r"Select P, G, R, M",
    "exit_refused": r"You can't exit during battle|Sorry\.\.\. the Galactic Codes of Engagement",
    "dialogue_command": r"(?i)adm",
    "dialogue": r"Do you wish to settle this planet|Please name this planet|Planet Administration Menu",
    "dialogue_over": (
        r"Returning to command mode\.*$|You must first orbit a planet\.$|You do not own this planet\.$"
        r"|You've already claimed \d+ planets"
    ),
    "refused": r"\[ERROR\] Invalid command|You have to have credits to do that",
    "hail": r"(?P<kind>Hailing|Team|Encoded) message from (?P<name>.+?)'s ship",
    "hail_sent": r"(?:Hailing|Team|Encoded) message sent",
    "destroyed": r"Damage Control reports severe structural damage",
}


class Wording:
    """Each pattern is matched at the start of a line that has lost its colours and outer spaces."""

    def __init__(self, changed: Mapping[str, str] | None = None) -> None:
        self._patterns = {key: checked(key, text) for key, text in {**DEFAULTS, **(changed or {})}.items()}

    def match(self, key: str, line: str) -> re.Match[str] | None:
        return self._patterns[key].match(line.strip())


def checked(key: str, text: str) -> re.Pattern[str]:
    """Raises `ValueError`, with words that continue the name of the option."""
    try:
        pattern = re.compile(text)
    except re.error as error:
        raise ValueError(f"is not a regular expression: {error}") from None
    for group in re.compile(DEFAULTS[key]).groupindex:
        if group not in pattern.groupindex:
            raise ValueError(f"needs a group (?P<{group}>...)")
    if pattern.match(""):
        raise ValueError("would match every line")
    return pattern
