"""GZAPRC, the mod's own file of rules for its scanner."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field

from apbridge.logic.formats import Format
from apbridge.scan.request import Request
from apbridge.wads.game.library import Library
from apbridge.wads.loading import opened
from apbridge.wads.lumps import Lump, WadError
from apbridge.wads.remarks import Cause, Remarks
from apbridge.wads.tables import table
from apbridge.wads.tokens import integer

_LISTS = ("levels", "skip", "prune", "logic_flags")
_SWITCHES = ("recurse", "clusters")


@dataclass(slots=True)
class Rules:
    """Class names are in lower case, except in `prereqs`, where the mod minds their case."""

    categories: dict[str, str] = field(default_factory=dict)
    typenames: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    destroyed: set[str] = field(default_factory=set)
    settings: dict[str, list[str]] = field(default_factory=dict)
    cluster_names: dict[int, str] = field(default_factory=dict)
    prereqs: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    """By ("all", ""), ("map", name) or ("actor", name)."""
    required: list[tuple[str, str]] = field(default_factory=list)
    """Maps and checksums. If there are any, the rules apply only where one of them matches."""

    def add(self, other: "Rules") -> None:
        self.categories |= other.categories
        self.typenames |= other.typenames
        self.tags |= other.tags
        self.destroyed |= other.destroyed
        self.settings |= other.settings
        self.cluster_names |= other.cluster_names
        for scope, prereqs in other.prereqs.items():
            self.prereqs.setdefault(scope, []).extend(prereqs)


def gather_rules(request: Request, library: Library, remarks: Remarks) -> Rules:
    """The usual rules, then those that the mod keeps for this very WAD, then the files' own."""
    rules = _stock_rules(request.format)
    with ExitStack() as stack:
        mod = stack.enter_context(opened(request.mod)) if request.mod else []
        for containers, has_general_rules in ((mod, False), (library.containers, True)):
            for lump in (lump for container in containers for lump in container.lumps if _is_rules(lump)):
                try:
                    found = read_rules(lump)
                except WadError as error:
                    remarks.warn(
                        error.place,
                        f"{error.problem}. The mod would ignore the whole lump, and so does this scan",
                        Cause.MISTAKE,
                    )
                    continue
                matches = any(library.checksum_of(name.upper()) == digest for name, digest in found.required)
                if matches or (has_general_rules and not found.required):
                    rules.add(found)
    return rules


def stock_items(format: Format) -> Iterator[tuple[str, str, str]]:
    """Each class in lower case, with its category and its tag. One that ends in ! comes from a rule."""
    for row in table(__file__, "items"):
        category, tag = ((format is Format.NEXT and row[f"next {n}"]) or row[n] for n in ("category", "tag"))
        yield row["class"].lower(), category, tag


def _is_rules(lump: Lump) -> bool:
    return lump.name == "GZAPRC" or re.search(r"/gzaprc(\.[^./]*)?$", lump.path) is not None


def _stock_rules(format: Format) -> Rules:
    rules = Rules(typenames={"macespawner": "Mace"})
    for name, category, tag in stock_items(format):
        for value, ruled in ((category, rules.categories), (tag, rules.tags)):
            if value.endswith("!"):
                ruled[name] = "" if value == "none!" else value[:-1]
    for monster, weapon in (("ShotgunGuy", "Shotgun"), ("ChaingunGuy", "Chaingun")):
        rules.prereqs["actor", monster] = [f"weapon/{weapon}/auto"]
    return rules


def read_rules(lump: Lump) -> Rules:
    """Raises WadError."""
    rules = Rules()
    block = ""
    words: list[str] = []
    for number, line in enumerate(lump.text().split("\n"), 1):
        for word in re.findall(r"[{}:;]|[^\s{}:;]+", line.partition("#")[0]):
            if word == "{" and not block and words in (["scanner"], ["prereqs"]):
                block = words.pop()
            elif word == "}" and block and not words:
                block = ""
            elif word not in "{};":
                words.append(word)
            elif word == ";" and _follow(rules, block, words):
                words = []
            else:
                raise WadError(
                    f"{lump.place}, line {number}", f"`{' '.join([*words, word])[:80]}` is not a rule"
                )
    if words or block:
        raise WadError(lump.place, "ends in the middle of a rule")
    return rules


def _follow(rules: Rules, block: str, words: list[str]) -> bool:
    """Returns whether the words are a rule."""
    colon = words.index(":") if ":" in words else len(words)
    head, tail = words[:colon], words[colon + 1 :]
    if ":" in tail or bool(tail) != (":" in words):
        return False
    classes = [name.lower() for name in tail]
    match block, head, bool(tail):
        case "", ["category", category], True:
            rules.categories |= dict.fromkeys(classes, "" if category == "none" else category)
        case "", ["typename", typename], True:
            rules.typenames |= dict.fromkeys(classes, typename)
        case "", ["destroy-on-spawn", *names], False if names:
            rules.destroyed.update(map(str.lower, names))
        case "", ["tag", name, *text], False if text:
            rules.tags[name.lower()] = " ".join(text)
        case "", ["require", name, checksum], False:
            rules.required.append((name, checksum))
        case "", ["cluster", number, *text], False if text and (cluster := integer(number) or 0) > 0:
            rules.cluster_names[cluster] = " ".join(text)
        case "scanner", [name, *values], False if name in _LISTS and values:
            rules.settings[name] = values
        case "scanner", [name, "true" | "false" as value], False if name in _SWITCHES:
            rules.settings[name] = [value]
        case "prereqs", ["all" | "map" | "actor" as scope, *names], True if bool(names) != (scope == "all"):
            for name in names or [""]:
                rules.prereqs.setdefault((scope, name), []).extend(tail)
        case _:
            return False
    return True
