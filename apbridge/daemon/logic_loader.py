"""Loading a tracker in a process of its own, so that the bridge keeps neither the wait nor the memory.

The arguments of `load_tracker` come pickled on standard input, with several choices of places for the first.
The answer goes back the same way: a tracker, or the reason why the first choice gives none.
"""

import pickle
import sys

from apbridge.logic.tracker import Tracker, TrackingOff, load_tracker

if __name__ == "__main__":
    choices, *room = pickle.load(sys.stdin.buffer)
    answer: Tracker | str = ""
    for places in choices:
        try:
            answer = load_tracker(places, *room)
            break
        except TrackingOff as reason:
            answer = answer or str(reason)
    pickle.dump(answer, sys.stdout.buffer)
