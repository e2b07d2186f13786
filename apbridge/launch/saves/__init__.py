"""Saved games: where they are, which seed each belongs to, and what it holds.

A save does not name its seed, and the mod loads any. The items placed at its locations tell seeds apart.
"""
