"""The guide's answers, as a document."""

from dataclasses import fields
from typing import Any

from fisheryapp.guide.equilibrium import MATURITY_WIDTH, Biology, SteadyState
from simengine import documents
from simengine.schema import Document

Data = dict[str, Any]
SEA = "Whole sea"
DESCRIPTION = """\
Made with the guide. Each population is well mixed over the whole sea, and starts in balance with its \
present fishing mortality and catch. Catchability and the stock-recruit curve were worked out from those.

To make a closure matter more, draw zones for where the fish live and spawn, and where the métier fishes."""


def biology_of(stock: Data) -> Biology:
    return Biology(**{each.name: stock[each.name] for each in fields(Biology)})


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _population(stock: Data, state: SteadyState, effort_per_cell: float) -> Data:
    month = stock["spawning_month"]
    catchability = stock["fishing_mortality"] / 12 / state.highest_selectivity / effort_per_cell
    return {
        "name": stock["name"],
        "ages": list(range(1, stock["oldest_age"] + 1)),
        "growth": f"von_bertalanffy(age, {stock['l_infinity']:g}, {stock['k']:g}, {stock['t0']:g})",
        "weight_kg": f"{stock['weight_a']:g} / 1000 * length ** {stock['weight_b']:g}",
        "maturity": f"logistic(age, {stock['maturity_age']:g}, {MATURITY_WIDTH})",
        "natural_mortality": stock["natural_mortality"],
        "catchability": _rounded(catchability),
        "price": stock["price"],
        "zones": [SEA],
        "initial_numbers": {SEA: [_rounded(each) for each in state.numbers]},
        "seasons": [{"name": "All year", "spawning": [float(each == month) for each in range(1, 13)]}],
        "reproduction_zones": [SEA],
        "recruitment_zones": [SEA],
        "births": f"spawning_share * beverton_holt(ssb, {state.most_recruits:g}, {state.half_ssb_kg:g})",
        "recruitment_gap_months": 13 - month,
    }


def starter(region: Data, stocks: list[Data], gear: Data, fleet: Data) -> Document:
    """From the cleaned data of the guide's forms."""
    sea, names = region["sea"], [stock["name"] for stock in stocks]
    effort_per_cell = fleet["vessels"] * fleet["days_per_month"] / len(sea)
    selectivity = {
        stock["name"]: (
            f"logistic(length, {stock['retention_cm']:g} * gear_parameter / {gear['mesh_mm']:g}, "
            f"{stock['selection_range_cm']:g})"
        )
        for stock in stocks
    }
    season = {"name": "All year", "zones": [SEA], "target_factor": dict.fromkeys(names, 1), "primary": names}
    return documents.validate(
        {
            "model": "mixed",
            "name": region["name"],
            "description": DESCRIPTION,
            "grid": region["grid"],
            "zones": [{"name": SEA, "cells": sea}],
            "populations": [_population(stock, stock["state"], effort_per_cell) for stock in stocks],
            "gears": [
                {
                    "name": gear["name"],
                    "parameter_name": "mesh size (mm)",
                    "parameter": gear["mesh_mm"],
                    "selectivity": selectivity,
                }
            ],
            "metiers": [{"name": gear["name"], "gear": gear["name"], "seasons": [season]}],
            "fleets": [
                {
                    "name": fleet["name"],
                    "vessels": fleet["vessels"],
                    "trip_days": fleet["trip_days"],
                    "trips_per_month": fleet["days_per_month"] / fleet["trip_days"],
                    "running_cost_per_day": fleet["cost_per_day"],
                }
            ],
            "strategies": [
                {"name": fleet["name"], "fleet_share": {fleet["name"]: 1}, "metier_share": {gear["name"]: 1}}
            ],
            "scenarios": [{"name": "As now", "description": "Fishing goes on as at present."}],
        }
    )
