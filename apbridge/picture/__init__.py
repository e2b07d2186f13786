"""A map as seen from above, for the tracker's page and for `tune`. Private to apbridge."""
