"""One map's geometry, things and line actions, whatever its format. `reading` is the way in."""
