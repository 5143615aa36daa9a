"""What can be asked of some runs: the choices that a page offers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simengine import results
from simengine.comparison.cases import CATCH_TABLES, STOCK_TABLES, Case
from simengine.comparison.figures import priced_stocks
from simengine.comparison.quotas import with_quotas
from simengine.comparison.structure import scales

MAPPED = (
    "biomass",
    "catch_weight",
    "effort",
    "fishing_mortality",
    "landings_weight",
    "discards_weight",
    "ssb_at_spawning",
)
DIMENSION_TITLES = {"metier": "Métier"}


def contents(cases: Sequence[Case]) -> dict[str, Any]:
    first = cases[0]
    own = first.remembered("contents", lambda: _of(first))
    shared = {name for name in first.tables if all(case.offers(name) for case in cases)}
    return own | {
        "tables": [table for table in own["tables"] if table["name"] in shared],
        "maps": [name for name in own["maps"] if name in shared],
        "with_quotas": [case.name for case in with_quotas(cases)],
        "scenarios": [case.name for case in cases],
        "years": min(case.extent.years for case in cases),
        "steps": min(case.extent.steps for case in cases),
        "start_year": first.extent.calendar.start_year,
        "steps_per_year": first.extent.steps_per_year,
        "runs": min(case.extent.runs for case in cases),
    }


def _of(case: Case) -> dict[str, Any]:
    result = case.result
    stored = results.margins(result)
    tables = [
        {
            "name": name,
            "title": table.title,
            "units": table.units,
            "over_time": table.over_time,
            "yearly": table.yearly,
            "dimensions": list(table.dimensions),
            "needs": list(table.needs),
        }
        for name, table in case.tables.items()
        if "measure" not in table.dimensions or "measure" in result.dims
    ]
    used = dict.fromkeys(each for table in case.tables.values() for each in table.dimensions)
    known_scales = [
        scale
        for scale in ("age", "length")
        if any(np.isfinite(stock[scale]).all() for stock in scales(case).values())
    ]
    return {
        "tables": tables,
        "dimensions": {
            name: {
                "title": DIMENSION_TITLES.get(name, name.capitalize()),
                "labels": result[name].values.tolist() if name in result.coords and name != "cell" else [],
            }
            for name in used
        },
        "class_scales": known_scales,
        "headlines": [name for name in map(case.first_of, (STOCK_TABLES, CATCH_TABLES)) if name],
        "maps": [
            name for name in MAPPED if name in case.tables and any("cell" in each.by for each in stored)
        ],
        "priced_stocks": priced_stocks(case),
        "has_exhibits": "exhibits" in result.attrs,
    }
