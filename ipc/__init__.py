"""The GZAP protocol: the game writes records to its log and reads messages from a lump.

Private to apbridge. Only `lump`, `tail` and `watch` touch files.
"""
