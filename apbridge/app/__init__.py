"""`apbridge app`, and what the page's Games view asks for. Private to apbridge.

The page sends an errand, such as a checklist or an upload, on a socket of its own. The bridge only passes it
on (`relay`) to a new process (`worker`), which does the work with the code of `play` and `doctor`, answers
and ends. So no search, checksum or upload holds up a check, or stays in the bridge's memory.

The page names games, and files in a list that it was shown, by ids. No errand takes a path, a program, an
engine's argument or a setting's text from it.
"""
