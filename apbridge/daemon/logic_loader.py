"""Loading a tracker in a process of its own, so that the bridge keeps neither the wait nor the memory.

The arguments of `load_tracker` come pickled on standard input, and the answer goes back the same way:
a tracker, or the reason why there is none.
"""

import pickle
import sys

from apbridge.logic.tracker import Tracker, TrackingOff, load_tracker

if __name__ == "__main__":
    answer: Tracker | str
    try:
        answer = load_tracker(*pickle.load(sys.stdin.buffer))
    except TrackingOff as reason:
        answer = str(reason)
    pickle.dump(answer, sys.stdout.buffer)
