"""Logic and tuning files: read, write, check and pack them, and work out what is reachable."""
