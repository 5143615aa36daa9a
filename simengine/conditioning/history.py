"""Forcing that makes a fishery follow its assessments after its first year: the scenario `hindcast`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from simengine import paths
from simengine.conditioning.at_age import complete_years, fields_by_year, gaps_filled, table
from simengine.formats.assessments import Assessment
from simengine.request import Array

HINDCAST = "hindcast"
# Without a scenario that changes nothing, the hindcast would be taken for the baseline.
STATUS_QUO = {"name": "Status quo", "description": "Fishing goes on as in the first year."}

# What each of a population's fields of fishing must be, as one number or by age, for a yearly F of 1. With
# outside fishing: {"catchability": ..., "other_fishing_mortality": the share of F that is outside}.
PerUnitF = Mapping[str, Array | float]


def hindcast_scenario(
    stocks: Mapping[str, Assessment], year: int, per_unit_f: Mapping[str, PerUnitF]
) -> dict[str, Any] | None:
    """The scenario as data for a document, or None if no assessment goes on past `year`."""
    last_years = {code: _last_assessed(assessment) for code, assessment in stocks.items()}
    going_on = {code: stocks[code] for code, last in last_years.items() if last > year}
    if not going_on:
        return None
    ends = ", ".join(f"{last_years[code]} for {code}" for code in going_on)
    return {
        "name": HINDCAST,
        "description": (
            "Follows the assessment's F, recruits, M, weights, maturity and discards year by year, up to "
            f"{ends}. After that the last values hold, and recruits follow the population's rule."
        ),
        "forcing": [
            row
            for code, assessment in going_on.items()
            for rows in (
                _changes(code, assessment, year, per_unit_f[code]),
                _recruits(code, assessment, year),
            )
            for row in rows
        ],
    }


def forecast_forcing(
    stocks: Mapping[str, Assessment], year: int, per_unit_f: Mapping[str, PerUnitF]
) -> list[dict[str, Any]]:
    """The fishery's own forcing: what a forecast's input table assumes for the years after `year`, where
    that differs. It is empty for most assessments."""
    return [
        row
        for code, assessment in stocks.items()
        if _last_assessed(assessment) == year
        for row in _changes(code, assessment, year, per_unit_f[code])
    ]


def _last_assessed(assessment: Assessment) -> int:
    return complete_years(assessment, "stock_numbers")[-1]


def _changes(code: str, assessment: Assessment, year: int, per_unit_f: PerUnitF) -> Iterator[dict[str, Any]]:
    """Rows for each value that changes. The last has no year, so that it holds from then on."""
    fishing = gaps_filled(table(assessment, "fishing_mortality"))
    fields = fields_by_year(assessment) | {field: fishing * unit for field, unit in per_unit_f.items()}
    for field, by_year in fields.items():
        for age_class, values in enumerate(by_year[assessment.years.index(year) :].T):
            if (differing := np.flatnonzero(values != values[-1])).size:
                path = paths.join("populations", code, field, age_class)
                yield {"path": path, "value": float(values[-1])}
                for offset in differing.tolist():
                    yield {"year": year + offset, "path": path, "value": float(values[offset])}


def _recruits(code: str, assessment: Assessment, year: int) -> Iterator[dict[str, Any]]:
    path = paths.join("populations", code, "recruits")
    for later, recruits in zip(assessment.years, table(assessment, "stock_numbers")[:, 0], strict=True):
        if later > year and not np.isnan(recruits):
            yield {"year": later, "path": path, "value": float(recruits)}
