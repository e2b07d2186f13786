"""Answers to the player's questions about a game. Private to apbridge, and imported at the first question.

Each answer is plain data, with its wording in `lines`. Nothing here waits, so all of it can run in a thread.
"""
