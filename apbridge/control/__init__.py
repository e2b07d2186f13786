"""Private to apbridge."""
