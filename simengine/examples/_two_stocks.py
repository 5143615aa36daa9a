"""What the examples of the 2004 and 2005 ISIS-Fish papers have in common."""

from typing import Any

COLUMNS = 5
HOURS_PER_DAY = 24  # the papers count fishing time in hours, and the model in days


def numbered_zone(rows: int, name: str, numbers: tuple[int, ...], description: str) -> dict[str, Any]:
    """A zone from cell numbers that read like a page: from 1 at the top left, row by row."""
    cells = [(rows - 1 - (number - 1) // COLUMNS) * COLUMNS + (number - 1) % COLUMNS for number in numbers]
    return {"name": name, "description": description, "cells": sorted(cells)}


def season(name: str, first: int, last: int, **fields: Any) -> dict[str, Any]:
    return {"name": name, "first_month": first, "last_month": last, **fields}


def two_stocks() -> tuple[dict[str, Any], dict[str, Any]]:
    shared = {"larval_mortality": 0.8, "catchability_per_cell": True}
    pop1 = {
        "name": "pop1",
        "ages": [0, 1, 2],
        "growth": [5, 20, 30],
        "weight_kg": [0.1, 0.5, 0.8],
        "maturity": [0, 1, 1],
        "natural_mortality": [0.8, 0.2, 0.2],
        "catchability": [0, 1.25e-6, 2.5e-6],
        "recruitment_spread": [0.25, 0.5, 0.25],
    }
    pop2 = {
        "name": "pop2",
        "ages": [0, 1, 2, 3],
        "growth": [10, 30, 50, 90],
        "weight_kg": [0.3, 1.2, 1.9, 2.5],
        "maturity": [0, 0, 1, 1],
        "fecundity": [0, 0, 2, 3],
        "natural_mortality": [0.8, 0.2, 0.2, 0.2],
        "catchability": [0, 1.25e-6, 2e-6, 2.5e-6],
        "recruitment_spread": [0.5, 0.5],
    }
    return pop1 | shared, pop2 | shared


def two_gears(first: float, second: float) -> list[dict[str, Any]]:
    return [
        {
            "name": "gear1",
            "standardisation": first,
            "selectivity": {"pop1": [0, 1, 1], "pop2": [0.5, 1, 1, 1]},
        },
        {
            "name": "gear2",
            "standardisation": second,
            "selectivity": {"pop1": [0, 0, 1], "pop2": [0, 0, 1, 1]},
        },
    ]


def two_fleets(first: float, second: float) -> list[dict[str, Any]]:
    return [
        {"name": "fleet1", "vessels": first, "trip_days": 5, "trips_per_month": 4},
        {"name": "fleet2", "vessels": second, "trip_days": 14, "trips_per_month": 2},
    ]
