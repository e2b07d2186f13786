"""From a WAD to the records of a logic file, as the mod's in-engine scanner would write them."""
