"""Spawning aggregations of individual fish (West 2010, chapters 3 to 5 and section 7.6)."""

from typing import Any

DESCRIPTION = """\
Fish that home to their birthplace gather into spawning aggregations. How do these respond to fishing, \
which reserves protect them, and can they follow a habitat that expands?

Published: every parameter (West 2010, Table 3.1). Assumed: a fish is not its own neighbour at spawning, \
and an inherited step length is taken without its sign. Tuned to the results: how crowding is counted \
(each fish meets those that reached its cell before it that day).

To stay quick, fishing, straying and expansion start in year 31 of 60. The thesis first lets aggregations \
settle for 2,000 years: to do the same, run 'none' (or 'half-habitat', for expansion) that long, and start \
the other scenarios from its end."""

FIRST_YEAR = 31


def _fishing(name: str, description: str, pressure: float, pattern: str, every: int = 0) -> dict[str, Any]:
    overrides = {"/fishing/pressure": pressure, "/fishing/pattern": pattern, "/fishing/update_every": every}
    return {"name": name, "description": description, "overrides": overrides}


def _expansion(speed: str, how: str) -> dict[str, Any]:
    return {
        "name": f"expansion-{speed}",
        "description": f"A habitat of 50 columns widens to 100, {how}.",
        "overrides": {"/expansion/initial_columns": 50, "/expansion/speed": speed},
    }


def data() -> dict[str, Any]:
    return {
        "model": "aggregations",
        "name": "Spawning aggregations (West 2010)",
        "description": DESCRIPTION,
        "years": 60,
        "fishing": {"first_year": FIRST_YEAR},
        "expansion": {"first_year": FIRST_YEAR},
        "straying": {"first_year": FIRST_YEAR},
        "scenarios": [
            {"name": "none", "description": "No fishing."},
            _fishing("uniform", "F 0.7 everywhere.", 0.7, "uniform"),
            _fishing("spawning-closed", "F 0.8, with the spawning grounds closed.", 0.8, "spawning-closed"),
            _fishing("feeding-closed", "F 0.9, on the spawning grounds alone.", 0.9, "feeding-closed"),
            _fishing(
                "feeding-closed-updated",
                "F 0.9, on spawning grounds that are surveyed every 2 years.",
                0.9,
                "feeding-closed",
                2,
            ),
            _fishing("half-closed", "F 0.7, with the left half closed.", 0.7, "half-closed"),
            _fishing(
                "half-alternating",
                "F 0.9; the closed half changes sides every 2 years.",
                0.9,
                "half-closed",
                2,
            ),
            {
                "name": "straying",
                "description": "F 0.8 everywhere; each year 15% of fish learn a neighbour's breeding site.",
                "overrides": {"/fishing/pressure": 0.8, "/straying/rate": 0.15},
            },
            {
                "name": "half-habitat",
                "description": "No fishing, in a habitat of 50 columns.",
                "overrides": {"/expansion/initial_columns": 50},
            },
            _expansion("instantaneous", "at once"),
            _expansion("fast", "by a column a year"),
            _expansion("medium", "by a column every 5 years"),
            _expansion("slow", "by a column every 10 years"),
        ],
    }
