"""What stands in the way of a location or of the goal, and which item would open the most."""

from collections import Counter
from collections.abc import Mapping

from apbridge.advice.standing import Answer, Standing, counted
from apbridge.bridge.events import Declined
from apbridge.bridge.item_names import map_of_location
from apbridge.bridge.matching import best_matches, some_of
from apbridge.bridge.outlook import UNKNOWN_GOAL, outlook
from apbridge.logic.needs import Gain

_MOST_RANKED = 10
_MOST_PLACES = 3
_NO_SINGLE_ITEM = "No item opens a check by itself. `explain` says which items a location takes together."
_VERDICTS = {
    "checked": "is checked already.",
    "in logic": "is in logic: you can reach it now.",
    "out of logic": "can be reached, but is out of logic.",
    "locked": "cannot be reached yet.",
}


def explain(standing: Standing, words: str) -> Answer:
    tracker = standing.needed_tracker()
    if words.strip().casefold() == "goal":
        return _explain_goal(standing)
    location = _named_location(standing, words)
    condition = next(each for each, ids in tracker.locations.items() if location in ids)
    needs = standing.needs.of(condition)
    name, state, holds = (
        standing.location(location),
        standing.states[location],
        standing.contents.get(location),
    )
    lines = [f"{name} {_VERDICTS[state]}" + f" It holds {holds}." * bool(holds)]
    if state in ("locked", "out of logic"):
        balancing = standing.needs.only_for_logic(condition, needs) if needs else set()
        lines += [f"It {line}." for line in _obstacles(standing, needs, balancing)]
    return {
        "location": name,
        "state": state,
        "holds": holds,
        **_as_data(standing, needs),
        "lines": lines + standing.notes(),
    }


def checks_of_map(standing: Standing, map_name: str) -> Answer:
    """For the page's picture of it, with the unhinted item that bars the most of its checks."""
    here = {
        each
        for each in standing.states
        if map_of_location(standing.location(each)).upper() == map_name.upper()
    }
    obstacles: dict[int, list[str]] = {}
    wanted: Counter[int] = Counter()
    barring: Counter[int] = Counter()
    for condition, ids in standing.tracker.locations.items() if standing.tracker else ():
        if shut := [
            each for each in here.intersection(ids) if standing.states[each] in ("locked", "out of logic")
        ]:
            needs = standing.needs.of(condition)
            balancing = standing.needs.only_for_logic(condition, needs) if needs else set()
            obstacles |= dict.fromkeys(shut, _obstacles(standing, needs, balancing))
            for item in (needs or {}).keys() - standing.whereabouts.keys():
                wanted[item] += len(shut)
                barring[item] += len(shut) * (item not in balancing)
    checks = [
        {
            "id": location,
            "name": standing.location(location),
            "state": standing.states[location],
            "holds": standing.contents.get(location),
            "obstacles": obstacles.get(location, []),
        }
        for location in sorted(here)
    ]
    best = min(wanted, key=lambda item: (-barring[item], -wanted[item], item), default=None)
    return {"checks": checks, "worth_a_hint": None if best is None else standing.item(best)}


def next_items(standing: Standing, words: str) -> Answer:
    room, gains = standing.room, standing.needs.gains()
    items, lines = [], []
    for gain in (each for each in gains if each.item not in standing.cleared_by):
        name, where = standing.item(gain.item), standing.whereabouts.get(gain.item, [])
        opened = {"in_logic": gain.in_logic, "out_of_logic": gain.out_of_logic}
        items.append({"item": name, "count": gain.further_copies, **opened, "where": where})
        lines.append(
            f"{_copies(name, gain.further_copies)} {_opens(gain)}."
            + (f" It is at {_places(where, gain.further_copies)}." if where else "")
        )
    if len(lines) > _MOST_RANKED:
        lines[_MOST_RANKED:] = [f"...and {counted(len(lines) - _MOST_RANKED, 'more item')}."]
    if clearing := _clearing(standing, gains):
        lines.append(clearing)
    if not lines:
        is_shut = any(state in ("locked", "out of logic") for state in standing.states.values())
        lines.append(_NO_SINGLE_ITEM if is_shut else "All that is left is in logic.")
    elif items and (cost := room.hint_cost()) is not None:
        price = f"A hint costs {counted(cost, 'point')}, and you have {room.hint_points or 0:,}."
        lines.append(f"{price if cost else 'Hints are free.'} Ask with !hint ITEM.")
    points = {"hint_points": room.hint_points, "hint_cost": room.hint_cost()}
    return {"items": items, "clearing": clearing, **points, "lines": lines + standing.notes()}


def _clearing(standing: Standing, gains: list[Gain]) -> str | None:
    """A level's token needs no hint, so these are not ranked with the items."""
    maps = {
        each.token: standing.cleared_by[each.token]
        for each in standing.needed_tracker().exits
        if standing.states.get(each.location) in ("in logic", "out of logic")
    }
    if not (useful := [gain for gain in gains if gain.item in maps]):
        return None
    best = [maps[gain.item] for gain in useful if gain[1:] == useful[0][1:]][:_MOST_RANKED]
    return f"Clearing {_joined(best, 'or')} {_opens(useful[0])}."


def _opens(gain: Gain) -> str:
    if not gain.in_logic:
        return f"opens {counted(gain.out_of_logic, 'check')} out of logic"
    beyond = f" and {gain.out_of_logic:,} out of logic" * bool(gain.out_of_logic)
    return f"opens {counted(gain.in_logic, 'check')} in logic{beyond}"


def _explain_goal(standing: Standing) -> Answer:
    if not (rules := standing.rules) or not rules.clear_tokens:
        raise Declined(UNKNOWN_GOAL)
    required = {rules.clear_tokens[name] for name in rules.must_clear if name in rules.clear_tokens}
    needs = standing.needs.of_goal(rules.levels_to_clear, required)
    is_go_mode, text = outlook(rules, standing.needed_tracker(), standing.room)
    lines = [text, *(f"It {line}." for line in ([] if is_go_mode else _in_words(standing, needs)))]
    state = "in logic" if is_go_mode else "locked"
    return {
        "location": "goal",
        "state": state,
        "holds": None,
        **_as_data(standing, needs),
        "lines": lines + standing.notes(),
    }


def _named_location(standing: Standing, words: str) -> int:
    if not words.strip():
        raise Declined("Name a location, or some words of its name. For the goal, say goal.")
    ids = {standing.location(location): location for location in standing.states}
    found = best_matches(words, ids)
    match [name for name in found if ids[name] in standing.room.missing] or found:
        case [name]:
            return ids[name]
        case []:
            raise Declined("None of your locations has those words in its name. `missing` lists them.")
        case several:
            raise Declined(f"{len(several):,} locations have those words: {some_of(several)}. Add a word.")


def _as_data(standing: Standing, needs: Mapping[int, int] | None) -> Answer:
    listed = sorted(needs or ())
    return {
        "needs": None
        if needs is None
        else [{"item": standing.item(each), "count": needs[each]} for each in listed],
        "where": {
            standing.item(each): standing.whereabouts[each] for each in listed if each in standing.whereabouts
        },
    }


def _obstacles(standing: Standing, needs: Mapping[int, int] | None, balancing: set[int]) -> list[str]:
    """What bars the way comes first, a line each. What only balances the game shares one line."""
    if not needs:
        return _in_words(standing, needs)
    maps = [name for token, name in standing.cleared_by.items() if token in balancing]
    wanted = [
        _copies(standing.item(item), needs[item])
        + (f" (at {_places(where, needs[item])})" if (where := standing.whereabouts.get(item)) else "")
        for item in sorted(balancing - standing.cleared_by.keys())
    ]
    wanted += [f"{_joined(sorted(maps), 'and')} cleared"] if maps else []
    lines = _in_words(standing, {item: copies for item, copies in needs.items() if item not in balancing})
    return lines + ([f"needs, to be in logic: {'; '.join(wanted)}"] if wanted else [])


def _joined(names: list[str], word: str) -> str:
    return f" {word} ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _places(where: list[str], copies: int) -> str:
    """Where the hints know of more copies than it takes, any of them will do."""
    most = max(copies, _MOST_PLACES)
    rest = [counted(len(where) - most, "other place")] * (len(where) > most)
    return _joined([*where[:most], *rest], "or" if len(where) > copies else "and")


def _in_words(standing: Standing, needs: Mapping[int, int] | None) -> list[str]:
    if needs is None:
        return ["cannot be put in logic by any item"]
    return [
        f"needs {_copies(standing.item(item), needs[item])}"
        + (
            f", which is at {_places(where, needs[item])}"
            if (where := standing.whereabouts.get(item))
            else ""
        )
        for item in sorted(needs)
    ]


def _copies(name: str, count: int) -> str:
    return name if count == 1 else f"{count:,} more of {name}"
