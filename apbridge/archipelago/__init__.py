"""The Archipelago protocol, with nothing about Doom. Private to apbridge.

Only `cache`, `hosted` and `link` do I/O.
"""
