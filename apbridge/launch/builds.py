"""Whether a patch and a mod were built for each other.

A patch is ZScript that calls into the mod, so what decides is whether the mod has all that it uses.
Version texts only tell the best of the mods that do: they lag their release, and differ within one.
"""

import re
from dataclasses import dataclass
from enum import IntEnum

_VERSION = re.compile(r"(?:gzap-)?(\d+\.\d+\.\d+)(-\d+-g)?")
_NOT_CODE = re.compile(r'"(?:[^"\\\n]|\\.)*"|//.*|/\*(?s:.*?)\*/')
# From the release after 0.8.5, the mod also defines a constant that its patches name.
_GLOBAL = re.compile(r"\b(?:GZAP_|VERSION_MISMATCH__)\w+", re.IGNORECASE)
_DEFINED = re.compile(r"\b(?:class|struct|enum|const)\s+(\w+)", re.IGNORECASE)
_ARGUMENTS = r"\(((?:[^()]|\([^()]*\))*+)\)"
_CALL = re.compile(rf"\b(?:apstate|peh)(?:\.getregion\([^()]*\))?\.(\w+){_ARGUMENTS}")
_FIELD = re.compile(r"\b(string|u?int)\s+(\w+);")
_METHOD = re.compile(rf"\b(\w+)\s*{_ARGUMENTS}\s*(?:const\s*)?\{{")
_NESTED = re.compile(r"\([^()]*\)|<[\w\s,]*>")
_KINDS = {"string": "text", '""': "text", "int": "number", "uint": "number"}


class Fit(IntEnum):
    WRONG = 0
    NEAR = 1
    """Of another release, but with all that the patch uses."""
    EXACT = 2


@dataclass(frozen=True, slots=True)
class Build:
    product: str
    """gzArchipelago or UZArchipelago."""
    version: str
    """A release's number, or `git describe` output, which names the release before."""
    names: frozenset[str]
    """What a patch uses, or a mod defines: globals, method/number of arguments, and method/place=kind."""
    history: tuple[str, ...] = ()
    """The headings of a mod's changelog, the newest first."""

    def __str__(self) -> str:
        if self.history and _VERSION.fullmatch(self.history[0]):
            return f"{self.product} {self.history[0]}"
        if (match := _VERSION.match(self.version)) and match[2]:
            return f"the {self.product} after {match[1]} ({self.version})"
        return f"{self.product} {match[1] if match else self.version or 'of an unknown release'}"


def names_used(script: str) -> frozenset[str]:
    code = _code(script)
    names = set(_GLOBAL.findall(code)) - set(_DEFINED.findall(code))
    types = {field: type_ for type_, field in _FIELD.findall(code)}
    for method, listed in _CALL.findall(code):
        arguments = _listed(listed)
        names.add(f"{method}/{len(arguments)}")
        for place, argument in enumerate(arguments):
            type_ = "int" if argument.isdecimal() else types.get(argument.partition(".")[2], argument)
            if kind := _KINDS.get(type_):
                names.add(f"{method}/{place}={kind}")
    return frozenset(names)


def names_defined(script: str) -> frozenset[str]:
    code = _code(script)
    names = set(_DEFINED.findall(code))
    for method, listed in _METHOD.findall(code):
        parameters = _listed(listed)
        required = sum("=" not in parameter for parameter in parameters)
        names |= {f"{method}/{count}" for count in range(required, len(parameters) + 1)}
        for place, parameter in enumerate(parameters):
            taken = _KINDS.get(parameter.partition(" ")[0])
            names |= {f"{method}/{place}={kind}" for kind in _KINDS.values() if taken in (kind, None)}
    return frozenset(names)


def fit(patch: Build, mod: Build) -> Fit:
    if patch.product != mod.product or not patch.names <= mod.names:
        return Fit.WRONG
    match = _VERSION.match(patch.version)
    in_changelog = match and match[1] in (mod.history[1:2] if match[2] else mod.history[:1])
    return Fit.EXACT if in_changelog or patch.version == mod.version else Fit.NEAR


def _code(script: str) -> str:
    """ZScript ignores case."""
    return _NOT_CODE.sub(lambda match: '""' if match[0][0] == '"' else " ", script).lower()


def _listed(arguments: str) -> list[str]:
    return [each.strip() for each in _NESTED.sub("_", arguments).split(",") if each.strip()]
