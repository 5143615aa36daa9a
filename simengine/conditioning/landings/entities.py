"""The fitted maps as the gears, métiers, fleets and strategies of a document."""

import math
from typing import Any

import numpy as np

from simengine.conditioning.landings.groups import FleetMetier, Groups
from simengine.conditioning.landings.maps import Maps, ratio
from simengine.conditioning.landings.rows import Landings
from simengine.mixed.runtime.clock import DAYS_IN_MONTH
from simengine.request import Array, Indices

Data = dict[str, Any]

ZONE = "Fished area"
# A fleet has as many vessels as its busiest month needs, if each is at sea for this many days.
MOST_DAYS_A_MONTH = 20
# A métier goes to sea for the stocks that make up this share of its landings, and for its largest.
PRIMARY_SHARE = 0.25
_DIGITS = 6


def rounded(values: Array) -> list[float]:
    """To as many digits as matter, which keeps the document short."""
    return [float(f"{value:.{_DIGITS}g}") for value in values]


def months_of(season: int, seasons: int) -> Data:
    length = 12 // seasons
    return {"first_month": season * length + 1, "last_month": (season + 1) * length}


def map_of(cells: Indices, weights: Array) -> Data:
    """With weights in per cent."""
    used = weights > 0
    return {"cells": cells[used].tolist(), "weights": rounded(100 * weights[used] / weights.sum())}


def fishing_entities(landings: Landings, groups: Groups, maps: Maps, kg: Array) -> dict[str, list[Data]]:
    """For landings [season, métier, stock]."""
    gears: dict[str, Data] = {}
    for number, metier in enumerate(groups.metiers):
        gear = gears.setdefault(metier.gear, {"name": metier.gear, "selectivity": {}})
        gear["selectivity"] |= {
            landings.stocks[each]: 1 for each in np.flatnonzero(kg[:, number].any(axis=0))
        }
    metiers = [
        _metier(metier, landings, maps.days[:, number], maps.target[:, number], kg[:, number].sum(axis=0))
        for number, metier in enumerate(groups.metiers)
    ]
    months = 12 // landings.seasons
    monthly = np.repeat(maps.days.sum(axis=2) / months, months, axis=0)  # [month, métier]
    fleets, strategies = [], []
    for fleet in groups.fleets:
        own = [number for number, metier in enumerate(groups.metiers) if metier.fleet == fleet]
        days = monthly[:, own]
        vessels = math.ceil(days.sum(axis=1).max() / MOST_DAYS_A_MONTH)
        fleets.append({"name": fleet, "vessels": vessels})
        strategies.append(_strategy(fleet, vessels, [groups.metiers[each].name for each in own], days))
    return {"gears": list(gears.values()), "metiers": metiers, "fleets": fleets, "strategies": strategies}


def _metier(metier: FleetMetier, landings: Landings, days: Array, target: Array, kg: Array) -> Data:
    is_primary = kg >= min(PRIMARY_SHARE * kg.sum(), kg.max())
    seasons = [
        {
            "name": f"Quarter {season + 1}" if landings.seasons > 1 else "All year",
            **months_of(season, landings.seasons),
            "zones": [ZONE],
            "effort_map": map_of(landings.cells, days[season]),
            "target_factor": {
                stock: factor
                for stock, factor in zip(landings.stocks, rounded(target[season]), strict=True)
                if factor
            },
            "primary": [landings.stocks[each] for each in np.flatnonzero(is_primary)],
        }
        for season in np.flatnonzero(days.any(axis=1)).tolist()
    ]
    return {"name": metier.name, "gear": metier.gear, "seasons": seasons}


def _strategy(fleet: str, vessels: int, metiers: list[str], days: Array) -> Data:
    """For days at sea [month, métier]."""
    at_sea = days.sum(axis=1, keepdims=True)
    # A month in port gets the year's shares, so that they add up to 1 in every month.
    shares = np.where(at_sea > 0, ratio(days, at_sea), days.sum(axis=0) / days.sum())
    return {
        "name": fleet,
        "fleet_share": {fleet: 1},
        "metier_share": {name: rounded(own) for name, own in zip(metiers, shares.T, strict=True)},
        # Not rounded, as the days at sea that are left may be very few.
        "inactive_days": (np.array(DAYS_IN_MONTH) - at_sea[:, 0] / vessels).tolist(),
    }
