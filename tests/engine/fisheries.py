"""Small fisheries to test with."""

import copy

import numpy as np

from simengine.documents import validate
from simengine.registry import simulate
from simengine.request import Margin, RunRequest
from simengine.results import query

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
F_AT_AGE = np.array([0.1, 0.3, 0.5, 0.5])


def pond(**population):
    """One class in four cells, and one vessel that gives 10 units of effort a month in all of them."""
    return {
        "model": "mixed",
        "name": "pond",
        "months": 12,
        "grid": {"west": 0, "south": 0, "east": 4, "north": 1, "cell_width": 1, "cell_height": 1},
        "zones": [
            {"name": "all", "cells": [0, 1, 2, 3]},
            {"name": "west", "cells": [0, 1]},
            {"name": "east", "cells": [2, 3]},
            {"name": "corner", "cells": [0]},
        ],
        "populations": [
            {
                "name": "cod",
                "ages": [1],
                "weight_kg": 2,
                "natural_mortality": 0.24,
                "catchability": 0.04,
                "zones": ["all"],
                "initial_numbers": {"all": 1000},
                **population,
            }
        ],
        "gears": [{"name": "net", "selectivity": {"cod": 1}}],
        "metiers": [
            {
                "name": "netting",
                "gear": "net",
                "seasons": [
                    {"name": "year", "zones": ["all"], "target_factor": {"cod": 1}, "primary": ["cod"]}
                ],
            }
        ],
        "fleets": [{"name": "boats", "trips_per_month": 10}],
        "strategies": [{"name": "only", "fleet_share": {"boats": 1}, "metier_share": {"netting": 1}}],
    }


def bay(seed=0, mixing="cell"):
    """Two priced stocks in overlapping zones, three gears, five métiers, two fleets and two strategies."""
    rng = np.random.default_rng(seed)

    def numbers(low, high, count):
        return rng.uniform(low, high, count).tolist()

    def stock(name, zones, **fields):
        return {
            "name": name,
            "ages": [0, 1, 2],
            "growth": "von_bertalanffy(age + (month + 5) / 12, 60, 0.4)",
            "weight_kg": "1e-5 * length ** 3",
            "maturity": [0, 0.5, 1],
            "natural_mortality": numbers(0.1, 0.4, 3),
            "catchability": numbers(2e-4, 6e-4, 3),
            "price": numbers(2, 6, 3),
            "zones": zones,
            "reproduction_zones": zones,
            "recruitment_zones": zones[:1],
            "births": "beverton_holt(ssb, 50000, 8000)",
            "initial_numbers": {zone: numbers(1e4, 5e4, 3) for zone in zones},
            "seasons": [
                {"name": "spring", "first_month": 3, "last_month": 3, "spawning": [1]},
                {
                    "name": "rest",
                    "first_month": 4,
                    "last_month": 2,
                    "migration": {zones[0]: {zones[1]: numbers(0.1, 0.5, 3)}},
                },
            ],
            **fields,
        }

    def metier(name, gear, zones, primary, **targets):
        season = {"name": "year", "zones": zones, "target_factor": targets, "primary": primary}
        return {"name": name, "gear": gear, "seasons": [season]}

    mesh = "logistic(length, gear_parameter / 4, 10)"
    costs = {
        "fuel_cost_per_travel_hour": 2,
        "fuel_cost_per_operation": 5,
        "crew_share_rate": 0.3,
        "fixed_cost_per_year": 1200,
    }
    return {
        "model": "mixed",
        "name": "bay",
        "months": 36,
        "mixing": mixing,
        "grid": {"west": -4, "south": 45, "east": -2, "north": 46.5, "cell_width": 0.5, "cell_height": 0.5},
        "zones": [
            {"name": "south", "cells": [0, 1, 2, 3, 4, 5]},
            {"name": "north", "cells": [4, 5, 6, 7, 8, 9, 10, 11]},
            {"name": "west", "cells": [0, 1, 4, 5, 8, 9]},
            {"name": "east", "cells": [2, 3, 6, 7, 10, 11]},
            {"name": "box", "cells": [1, 2, 5]},
            {"name": "cape", "cells": [8, 9]},
            {"name": "farm", "cells": [5, 6], "cover": [0.3, 1]},
        ],
        "ports": [{"name": "harbour", "cell": 3}],
        "populations": [stock("hake", ["south", "north"]), stock("sole", ["east", "west"])],
        "gears": [
            {"name": "trawl", "parameter": 80, "selectivity": {"hake": mesh, "sole": mesh}},
            {
                "name": "net",
                "standardisation": 0.7,
                "parameter": 100,
                "selectivity": {"hake": mesh, "sole": mesh},
            },
            {"name": "line", "standardisation": 0.4, "selectivity": {"hake": [0.1, 1, 1]}},
        ],
        "metiers": [
            metier("trawl north", "trawl", ["north"], ["hake"], hake=2, sole=0.5),
            metier("trawl south", "trawl", ["south"], ["sole"], hake=0.3, sole=2),
            metier("net box", "net", ["box"], ["sole"], hake=0.2, sole=1),
            metier("net wide", "net", ["west", "east"], ["hake"], hake=1, sole=0.2),
            metier("line cape", "line", ["cape"], ["hake"], hake=1),
        ],
        "fleets": [
            {"name": "small", "vessels": 20, "port": "harbour", "speed_kmh": 30, **costs},
            {"name": "large", "vessels": 10, "trip_days": 4, "port": "harbour", "speed_kmh": 20, **costs},
        ],
        "strategies": [
            {
                "name": "trawlers",
                "fleet_share": {"small": 0.4, "large": 1},
                "inactive_days": numbers(8, 14, 12),
                "metier_share": {"trawl north": 0.5, "trawl south": 0.3, "net wide": 0.2},
            },
            {
                "name": "netters",
                "fleet_share": {"small": 0.6},
                "inactive_days": 15,
                "metier_share": {"net box": 0.4, "net wide": 0.3, "line cape": 0.2, "trawl south": 0.1},
            },
        ],
    }


def under(data, *measures):
    """The fishery with these measures as its scenario "managed"."""
    named = [{"name": f"m{index}", **measure} for index, measure in enumerate(copy.deepcopy(measures))]
    return {
        **data,
        "measures": named,
        "scenarios": [{"name": "managed", "measures": [each["name"] for each in named]}],
    }


def run(data, **request):
    return simulate(validate(data), RunRequest("managed" if "scenarios" in data else None, **request))


def table(data, name, *by, **request):
    """One table as an array with the axes `by`."""
    return query(run(data, margins=[Margin(name, by)], **request), name, by).values


def assessed(**population):
    """The pond with four ages, each with an F of its own through the year, and 500 recruits a year."""
    ages = {
        "ages": [1, 2, 3, 4],
        "weight_kg": [0.5, 1, 2, 4],
        "maturity": [0, 0.5, 1, 1],
        "natural_mortality": 0.2,
        "catchability": (F_AT_AGE / 30).tolist(),
        "initial_numbers": {"all": [500, 400, 300, 200]},
        "recruits": 500,
    }
    given = {name: value for name, value in (ages | population).items() if value is not None}
    return pond(**given) | {"months": 72}
