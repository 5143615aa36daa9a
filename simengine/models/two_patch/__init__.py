"""A stock that migrates between a spawning and a feeding ground (West 2010, chapter 2)."""
