"""The engine's mending of known faults in the games' own maps, such as a missing key."""

from apbridge.wads.maps.layout import FLOOR, Layout
from apbridge.wads.tables import table


def repair(layout: Layout, checksum: str) -> None:
    things = layout.things
    for row in (row for row in table(__file__, "repairs") if row["checksum"] == checksum):
        for index in map(int, row["of"].split()):
            match row["change"], [int(word) for word in row["to"].split()]:
                case "secret", []:
                    layout.secrets.discard(index)
                case "floor", [rise]:
                    layout.heights[FLOOR][index] += rise
                case "skills", [skills]:
                    things[index] = things[index]._replace(skills=skills)
                case "single", [single]:
                    things[index] = things[index]._replace(single=bool(single))
                case "position", [x, y]:
                    things[index] = things[index]._replace(x=x, y=y)
