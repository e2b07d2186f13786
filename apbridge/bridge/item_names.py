"""What the apworld's names say about maps."""

import re

_ACCESS = re.compile(r"([^\s:]+): .*")
_SCOPED = re.compile(r".{1,200} \(((?:[^()]|\([^()]*\))*)\)")
_CLEAR_TOKENS = ("Level Clear (", "Chapter Clear (")
_SCOPED_BUT_NO_KEY = ("Automap (", *_CLEAR_TOKENS)
_EXIT = re.compile(r".*? - Exit(?: \[.*\])?")


def scope_of_item(name: str) -> str:
    """The map or hub of `MAP04: The Focus` or `Red Keycard (MAP04)`. Empty for a shotgun."""
    match = _ACCESS.fullmatch(name) or _SCOPED.fullmatch(name)
    return match[1] if match else ""


def is_access(name: str) -> bool:
    return bool(_ACCESS.fullmatch(name)) or name.startswith("Level Access (")


def is_clear_token(name: str) -> bool:
    return name.startswith(_CLEAR_TOKENS)


def key_of_item(name: str) -> str | None:
    """`Red Keycard` for `Red Keycard (MAP04)`. None for what is not a key."""
    if is_access(name) or not _SCOPED.fullmatch(name) or name.startswith(_SCOPED_BUT_NO_KEY):
        return None
    return name.removesuffix(f" ({scope_of_item(name)})")


def may_be_key(name: str | None) -> bool:
    return name is None or key_of_item(name) is not None


def map_of_location(name: str) -> str:
    return name.partition(" ")[0]


def is_exit(name: str) -> bool:
    return bool(_EXIT.fullmatch(name))
