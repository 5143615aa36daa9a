"""The North Sea's assessments, and invented ones."""

from functools import cache

import numpy as np

from simengine import registry, results
from simengine.conditioning.build import build_fishery
from simengine.conditioning.reading import read_stock
from simengine.formats.assessments import Assessment, files_at
from simengine.request import Margin, RunRequest

NORTH_SEA = {
    "PLE": ("plaice.csv", "2-6"),
    "POK": ("saithe.csv", "4-7"),
    "WIT": ("witch.csv", "4-8"),
    "COD": ("cod", None),
    "TUR": ("turbot", "2-6"),
}


@cache
def published(shared, code):
    path, ages = NORTH_SEA[code]
    return read_stock(code, files_at(shared / "north-sea" / path), 2015, mean_f_ages=ages)


@cache
def built(shared, code, year):
    return build_fishery({code: published(shared, code)}, year)


def invented(years=(2020,), ages=(1, 2, 3, 4), plus_group=True, points=None, **at_age):
    """Each quantity is one number, a list by age, or an array [year, age]."""
    usual = {
        "stock_numbers": 1e6,
        "fishing_mortality": 0.3,
        "natural_mortality": 0.2,
        "stock_weights": 1,
        "catch_weights": 1,
        "maturity": 1,
    }
    tables = {name: value + np.zeros((len(years), len(ages))) for name, value in (usual | at_age).items()}
    return Assessment(tuple(ages), tuple(years), plus_group, tables, {}, points or {}, (ages[0], ages[-1]))


def yearly(document, tables, years, scenario=None, by=(), population=None):
    """[year, *by] for each table, in its own units."""
    margins = [Margin(table, ("population", *by)) for table in tables]
    result = registry.simulate(document, RunRequest(scenario, years, margins=margins))
    where = {"population": [population]} if population else None
    return [results.query(result, table, ["year", *by], where).values for table in tables]
