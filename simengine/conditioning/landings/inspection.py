"""What the tables hold, and what a build would make of them, for a user to check first."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from simengine.conditioning.landings.choices import KG_PER_UNIT, Choices, choices_from
from simengine.conditioning.landings.columns import ALL_EFFORT, Tables, labels, settled
from simengine.conditioning.landings.groups import grouped
from simengine.conditioning.landings.rows import landings_of, years_of
from simengine.errors import InputError
from simengine.formats.places import Records
from simengine.formats.places.weights import amount_columns
from simengine.request import Array

_EXAMPLES = 5


def inspect_tables(
    tables: Tables, stocks: Sequence[str], year: int, choices: Choices | Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """As JSON, whose keys docs/landings.md lists. Its `choices` can be changed and given back.

    What other choices could mend is listed in `problems`. A column or a name that does not exist is an error.
    """
    chosen = settled(tables, stocks, choices_from(choices))
    found: dict[str, Any] = {
        "choices": chosen.model_dump(mode="json"),
        "landings": _described(tables.landings),
        "effort": _described(tables.effort) if tables.effort else None,
    } | {key: [] for key in ("species", "matched_names", "effort_names", "fleets", "pooled", "left_out")}
    problems = []
    try:
        found |= _names(tables.landings, year, chosen)
        found |= _groups(tables.landings, list(stocks), year, chosen)
    except InputError as error:
        problems.append(str(error))
    if tables.effort:
        try:
            found["effort_names"] = _effort_names(tables.effort, year, chosen)
        except InputError as error:
            problems.append(str(error))
    return found | {"problems": problems}


def _described(records: Records) -> dict[str, Any]:
    amounts, years = amount_columns(records), years_of(records)
    values = {name: list(dict.fromkeys(records.texts(name))) for name in records.columns}
    return {
        "file": records.source,
        "rows": len(records.rows),
        "places": records.places.kind,
        "years": [] if years is None else np.unique(years[~np.isnan(years)]).astype(int).tolist(),
        "columns": [
            {"name": name, "is_amount": name in amounts, "distinct": len(own), "examples": own[:_EXAMPLES]}
            for name, own in values.items()
        ],
        "warnings": list(map(str, records.sheet.warnings)),
    }


def _of_year(records: Records, column: str | None, year: int) -> Array:
    """A column's amounts, with 0 in other years if the table has this one."""
    amounts = np.nan_to_num(records.amounts(column)) if column else np.zeros(len(records.rows))
    years = years_of(records)
    return amounts * (years == year) if years is not None and year in years else amounts


def _totals(names: list[str], amounts: Array) -> list[tuple[str, float]]:
    sums = pd.Series(amounts).groupby(np.array(names)).sum().sort_values(ascending=False, kind="stable")
    return list(sums.to_dict().items())


def _names(records: Records, year: int, choices: Choices) -> dict[str, Any]:
    found: dict[str, Any] = {}
    tonnes = _of_year(records, choices.weight_column, year) * KG_PER_UNIT[str(choices.weight_unit)] / 1000
    stock_of = {name: stock for stock, names in choices.species.items() for name in names}
    if choices.species_column:
        species = labels(records, choices.species_column)
        found["species"] = [
            {"name": name, "tonnes": total, "stock": stock_of.get(name)}
            for name, total in _totals(species, tonnes)
        ]
        tonnes = tonnes * [name in stock_of for name in species]
    if choices.matched_column:
        totals = _totals(labels(records, choices.matched_column), tonnes)
        found["matched_names"] = [{"name": name, "tonnes": total} for name, total in totals]
    return found


def _groups(records: Records, stocks: list[str], year: int, choices: Choices) -> dict[str, Any]:
    landings = landings_of(records, stocks, year, choices)
    groups = grouped(landings, choices.pool_below)
    fleets: dict[str, list[dict[str, Any]]] = {}
    for metier, landed in zip(groups.metiers, groups.tonnes.tolist(), strict=True):
        row = {"name": metier.name, "title": metier.title, "gear": metier.gear, "tonnes": landed}
        fleets.setdefault(metier.fleet, []).append(row)
    return {
        "fleets": [
            {"name": name, "tonnes": sum(each["tonnes"] for each in own), "metiers": own}
            for name, own in fleets.items()
        ],
        "pooled": list(map(asdict, groups.pools)),
        "left_out": list(map(asdict, landings.omissions)),
    }


def _effort_names(records: Records, year: int, choices: Choices) -> list[dict[str, Any]]:
    names = labels(records, choices.effort_names_column, ALL_EFFORT)
    totals = _totals(names, _of_year(records, choices.effort_column, year))
    return [{"name": name, "effort": total, "matches": choices.matches[name]} for name, total in totals]
