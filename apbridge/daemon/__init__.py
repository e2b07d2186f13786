"""The running bridge: owns the tasks, and carries out what the core decides. Private to apbridge.

Everything happens on one event loop. `main.Daemon.dispatch` is the only way into the core.
"""
