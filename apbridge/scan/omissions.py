"""Warning of the things in a map that the scan leaves out."""

from collections import Counter
from collections.abc import Iterator

from apbridge.scan.items import Catalogue
from apbridge.wads.game.actors import Actor
from apbridge.wads.maps.layout import Layout
from apbridge.wads.remarks import Cause, Remarks, some_of


def warn_of_omissions(place: str, layout: Layout, catalogue: Catalogue, remarks: Remarks) -> None:
    definitions = catalogue.definitions
    actors = definitions.actors
    things = [thing for thing in layout.things if thing.single and thing.skills]
    firsts = {thing.number: thing for thing in reversed(things)}
    for number, count in Counter(thing.number for thing in things).items():
        actor = actors.by_number.get(number)
        if number in actors.scripted:
            subject = actors.scripted[number][:60]
            cause = Cause.MISSED_ITEM if actors.seems_an_item(subject) else Cause.SCRIPTED_THING
            what = f"is {subject}, from DECORATE or ZScript, and was left out"
        elif number not in actors.by_number:
            subject, cause, what = str(number), Cause.UNKNOWN_THING, "is unknown, and was left out"
        elif actor and actor.sprite in definitions.missing_sprites:
            subject, cause = actor.name, Cause.UNKNOWN_THING
            what = f"is {actor.name}, whose sprite {actor.sprite} is in none of the files, and was left out"
        elif actor and (subject := some_of(dict.fromkeys(_spawned_items(actor, catalogue)))):
            cause = Cause.MISSED_ITEM
            what = f"is patched by DEHACKED to spawn {subject} as the map starts, which was left out"
        else:
            continue
        more = f" and {count - 1} more" if count > 1 else ""
        where = f"at ({firsts[number].x:g}, {firsts[number].y:g}){more}"
        remarks.warn(place, f"thing {number} {where} {what}", cause, subject)


def _spawned_items(spawner: Actor, catalogue: Catalogue) -> Iterator[str]:
    """What is spawned may spawn in its turn."""
    spawned = list(dict.fromkeys(spawner.spawns))
    for actor in spawned:
        if item := catalogue.item_of(actor):
            yield item.typename
        spawned += [each for each in dict.fromkeys(actor.spawns) if each not in spawned]
