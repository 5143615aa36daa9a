"""From stock assessments to a fishery that runs, in which one fleet takes each stock's whole catch."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simengine import documents
from simengine.conditioning.advice_rules import with_advice_rules
from simengine.conditioning.history import STATUS_QUO, forecast_forcing, hindcast_scenario
from simengine.conditioning.populations import assessed_stock
from simengine.errors import InputError
from simengine.formats.assessments import Assessment
from simengine.mixed.spec import Fishery

ZONE = "Stock area"
# Each fishes one day a month, so vessels and monthly effort read as per cent of the first year's.
VESSELS = 100
CATCHABILITY_PER_UNIT_F = 1 / (12 * VESSELS)


@dataclass(frozen=True)
class Built:
    """A fishery, and what had to be assumed to build it, in plain words."""

    document: Fishery
    notes: list[str]


def build_fishery(
    stocks: Mapping[str, Assessment], year: int, *, name: str | None = None, recruitment: str | None = None
) -> Built:
    """The fishery of these stocks, by their names, from 1 January of `year`.

    `recruitment` is one of `populations.RECRUITMENT_RULES`. None chooses by what each stock's files hold.
    """
    if not stocks:
        raise InputError("Give at least one stock's assessment.")
    assessed = {code: assessed_stock(code, each, year, ZONE, recruitment) for code, each in stocks.items()}
    per_unit_f = {code: {"catchability": CATCHABILITY_PER_UNIT_F} for code in stocks}
    notes = [
        *(note for stock in assessed.values() for note in stock.notes),
        "Each stock has one fleet, which takes its whole catch evenly over the months. F at age, M, "
        f"weights, maturity and discards stay as in {year}.",
        f"An assessment has no vessels, prices or map. Each fleet's {VESSELS} vessels stand for {VESSELS}% "
        f"of the effort of {year}, revenue is unknown, and the one cell is in no real place.",
    ]
    data: dict[str, Any] = {
        "model": "mixed",
        "name": name or f"{', '.join(stocks)[:150]} from {year}",
        "description": f"Built from the stock assessment{'s' * (len(stocks) > 1)}, as of 1 January {year}.",
        "start_year": year,
        "grid": {"west": 0, "south": 0, "east": 1, "north": 1, "cell_width": 1, "cell_height": 1},
        "zones": [{"name": ZONE, "cells": [0]}],
        "populations": [
            stock.population | {"catchability": (stock.fishing_mortality * CATCHABILITY_PER_UNIT_F).tolist()}
            for stock in assessed.values()
        ],
        "observations": [series for stock in assessed.values() for series in stock.observations],
    }
    for code in stocks:
        for collection, entity in _fishing_of(code, year).items():
            data.setdefault(collection, []).append(entity)
    hindcast = hindcast_scenario(stocks, year, per_unit_f)
    data["scenarios"] = [STATUS_QUO, hindcast] if hindcast else [STATUS_QUO]
    if forcing := forecast_forcing(stocks, year, per_unit_f):
        data["forcing"] = forcing
        notes.append(f"The files assume other values after {year}. The fishery's forcing holds those.")
    document = documents.validate(data)
    assert isinstance(document, Fishery)
    document, on_rules = with_advice_rules(document)
    return Built(document, [*notes, *on_rules])


def _fishing_of(code: str, year: int) -> dict[str, dict[str, Any]]:
    """An entity for each collection. F at age is in the population's catchability."""
    gear, metier, fleet = f"{code} gear", f"{code} fishing", f"{code} fleet"
    season = {"name": "All year", "zones": [ZONE], "target_factor": {code: 1}, "primary": [code]}
    return {
        "gears": {"name": gear, "selectivity": {code: 1}},
        "metiers": {"name": metier, "gear": gear, "seasons": [season]},
        "fleets": {
            "name": fleet,
            "description": f"All who catch {code}. Its vessels are per cent of the effort of {year}.",
            "vessels": VESSELS,
            "trips_per_month": 1,
        },
        "strategies": {"name": fleet, "fleet_share": {fleet: 1}, "metier_share": {metier: 1}},
    }
