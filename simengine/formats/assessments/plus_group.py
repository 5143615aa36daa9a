"""Lowestoft inputs often go on past the plus group of the assessment that was made from them."""

import math
from dataclasses import replace

from simengine.errors import InputError, Problem
from simengine.formats.assessments.values import Table

# The numbers that each mean over ages is weighted by: the first of them that the files hold.
_WEIGHTED_BY = {
    "stock_weights": ("stock_numbers", "catch_numbers", "landings_numbers"),
    "catch_weights": ("catch_numbers", "landings_numbers"),
    "landings_weights": ("landings_numbers", "catch_numbers"),
    "discard_weights": ("discard_numbers", "catch_numbers"),
    "landed_fraction": ("catch_numbers",),
}


def fold_into_plus_group(tables: list[Table], leading: Table, warnings: list[Problem]) -> list[Table]:
    """The tables, with the older ages of Lowestoft inputs gathered into the last age of the results.

    Numbers are added up, weights are averaged over the fish, and the rest keep the value of that age.
    """
    if leading.quantity.name not in ("stock_numbers", "fishing_mortality"):
        return tables
    first, plus_age = leading.ages[0], leading.ages[-1]
    longer = [
        table
        for table in tables
        if table.is_lowestoft and table.ages[:1] == [first] and table.ages[-1] > plus_age
    ]
    if longer:
        files = ", ".join(table.finding.file for table in longer)
        message = (
            f"Ages from {plus_age} were gathered into a plus group, as {leading.finding.file} ends there."
        )
        warnings.append(Problem(files, message))
    return [_folded(table, plus_age, longer) if table in longer else table for table in tables]


def _folded(table: Table, plus_age: int, longer: list[Table]) -> Table:
    older = [age for age in table.ages if age >= plus_age]
    values = {(year, age): value for (year, age), value in table.values.items() if (age or 0) <= plus_age}
    if table.quantity.measure == "count":
        for year in table.years:
            values[year, plus_age] = sum(table.values[year, age] for age in older)
    elif table.quantity.name in _WEIGHTED_BY:
        numbers = _numbers_for(table, longer)
        for year in table.years:
            fish = {age: numbers.values.get((year, age), math.nan) for age in older}
            if total := sum(fish.values()):
                weighted = sum(count * table.values[year, age] for age, count in fish.items() if count)
                values[year, plus_age] = weighted / total
    return replace(table, values=values, has_plus_group=True)


def _numbers_for(table: Table, longer: list[Table]) -> Table:
    for name in _WEIGHTED_BY[table.quantity.name]:
        for other in longer:
            if other.quantity.name == name and other.ages == table.ages:
                return other
    message = (
        f"This goes on to age {table.ages[-1]}, past the other tables, and there are no catch numbers "
        "at those ages to average it by. Give every table the same ages, or ignore one."
    )
    raise InputError(message, table.finding.key)
