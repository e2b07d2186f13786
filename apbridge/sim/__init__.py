"""Stand-ins for the game and the room, for the demo, the tests and the benchmarks. Private to apbridge.

They share no code with the bridge, and are as unforgiving as the real ones. `game` and `room` have
no I/O; `engine` and `server` give them files and a socket.
"""
