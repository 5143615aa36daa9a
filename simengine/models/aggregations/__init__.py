"""Spawning aggregations that emerge from individual fish (West 2010, chapters 3 to 5 and section 7.6)."""
