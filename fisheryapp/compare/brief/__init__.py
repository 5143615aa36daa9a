"""A comparison as a few A4 pages for a committee: what they say, and how they are set and drawn."""
