"""Every relay decision, with no clock, socket or file. Private to apbridge. Start at `core`."""
