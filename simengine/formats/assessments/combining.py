"""Putting the tables of an assessment on one set of ages and years."""

from collections import Counter
from dataclasses import replace

import numpy as np

from simengine.errors import InputError, Problem
from simengine.formats.assessments.assessment import ESSENTIAL, Assessment
from simengine.formats.assessments.corrections import Corrections
from simengine.formats.assessments.plus_group import fold_into_plus_group
from simengine.formats.assessments.quantities import QUANTITIES, mean_f_ages_in
from simengine.formats.assessments.values import Table
from simengine.formats.tables.sheet import listed
from simengine.request import Array

MAX_YEARS = 1000
_SAME = 1e-3  # two files may round a value differently


def combine(tables: list[Table], corrections: Corrections) -> Assessment:
    warnings: list[Problem] = []
    by_age = [table for table in tables if table.quantity.shape == "at_age"]
    if not by_age:
        files = listed(list(dict.fromkeys(table.finding.file for table in tables)))
        raise InputError("There is no table by age, such as stock numbers or F.", files)
    leading = _leading_table(by_age)
    ages = leading.ages
    tables = fold_into_plus_group(tables, leading, warnings)
    _check_ages([table for table in tables if table.quantity.shape == "at_age"], leading)
    years = _years(tables, corrections)
    arrays = {
        name: _merged(same, years, ages, corrections)
        for name in QUANTITIES
        if (same := [table for table in tables if table.quantity.name == name])
    }
    plus_group = corrections.plus_group is not False
    if corrections.plus_group is None and not any(table.has_plus_group for table in tables):
        warnings.append(Problem("", f"The oldest age, {ages[-1]}, was taken to be a plus group."))
    shapes = {name: QUANTITIES[name].shape for name in arrays}
    assessment = Assessment(
        tuple(ages),
        tuple(years),
        plus_group,
        at_age={name: array for name, array in arrays.items() if shapes[name] == "at_age"},
        yearly={name: array[:, 0] for name, array in arrays.items() if shapes[name] == "yearly"},
        reference_points={name: array.item() for name, array in arrays.items() if shapes[name] == "single"},
        findings=[table.finding for table in tables],
        warnings=warnings,
    )
    warnings += _check_years(assessment)
    return replace(assessment, mean_f_ages=_mean_f_ages(assessment, corrections))


def _leading_table(by_age: list[Table]) -> Table:
    """The table whose ages are the assessment's: one with the commonest, among results if there are any."""
    candidates = [table for table in by_age if not table.is_lowestoft] or by_age
    results = [table for table in candidates if table.quantity.name in ESSENTIAL[:2]]
    if results and all(table.is_lowestoft for table in candidates):
        candidates = results
    counts = Counter(tuple(table.ages) for table in candidates)
    return max(candidates, key=lambda table: (counts[tuple(table.ages)], table in results))


def _check_ages(by_age: list[Table], leading: Table) -> None:
    for table in by_age:
        ages = table.ages
        if skipped := sorted({*range(ages[0], ages[-1])} - {*ages}):
            message = f"The ages run from {ages[0]} to {ages[-1]}, but lack {listed(skipped)}."
            raise InputError(message, table.finding.key)
        if ages != leading.ages:
            message = (
                f"This has ages {_span(ages)}, but {leading.finding.key} has ages {_span(leading.ages)}. "
                "Give every table the same ages, or ignore one."
            )
            raise InputError(message, table.finding.key)


def _years(tables: list[Table], corrections: Corrections) -> range:
    dated = [table for table in tables if table.years]
    years = [year for table in dated for year in table.years]
    for table in tables:
        needs_year = not dated or table.quantity.name == "stock_numbers"
        if table.quantity.shape == "at_age" and not table.years and needs_year:
            if corrections.year is None:
                message = "This table names no year. Write the year on a line above it, or say which it is."
                raise InputError(message, table.finding.file)
            years.append(corrections.year)
    if max(years) - min(years) >= MAX_YEARS:
        earliest = min(dated, key=lambda table: table.years[0])
        message = f"The years run from {min(years)} to {max(years)}. Write every year in full."
        raise InputError(message, earliest.finding.key)
    return range(min(years), max(years) + 1)


def _merged(tables: list[Table], years: range, ages: list[int], corrections: Corrections) -> Array:
    """[year, age], where several files may each give some of the years."""
    arrays = [_as_array(table, years, ages, corrections) for table in tables]
    merged, origin = arrays[0], np.zeros(arrays[0].shape, int)
    for number, (table, array) in enumerate(zip(tables, arrays, strict=True)):
        differing = np.argwhere(np.abs(array - merged) > _SAME * np.abs(merged))
        if len(differing):
            row, column = differing[0]
            shape = table.quantity.shape
            where = f" in {years[row]}" * (shape != "single") + f" at age {ages[column]}" * (
                shape == "at_age"
            )
            message = (
                f"This and {tables[origin[row, column]].finding.key} both give the {table.quantity.label}, "
                f"and differ{where}. Ignore one, or say what else it holds."
            )
            raise InputError(message, table.finding.key)
        origin[np.isnan(merged)] = number
        merged = np.where(np.isnan(merged), array, merged)
    return merged


def _as_array(table: Table, years: range, ages: list[int], corrections: Corrections) -> Array:
    shape = table.quantity.shape
    array = np.full((1 if shape == "single" else len(years), len(ages) if shape == "at_age" else 1), np.nan)
    for (year, age), value in table.values.items():
        if age is None and shape == "at_age":
            continue  # a total over the ages
        if year is None and table.quantity.name == "stock_numbers":
            year = corrections.year
        array[slice(None) if year is None else year - years[0], 0 if age is None else age - ages[0]] = value
    return array


def _check_years(assessment: Assessment) -> list[Problem]:
    """Warnings of essential tables that lack years. Stock numbers often run one year past the others."""
    known = {
        name: [year for year, row in zip(assessment.years, table, strict=True) if not np.isnan(row).all()]
        for name in ESSENTIAL
        if (table := assessment.at_age.get(name)) is not None and not np.isnan(table).all()
    }
    if not known:
        return []
    leading = next(iter(known))
    expected, source = known[leading], assessment.source_of(leading)
    warnings = []
    for name, years in known.items():
        if not {*years} & {*expected}:
            message = (
                f"This has the years {_span(years)}, but {source} has {_span(expected)}: none is in both."
            )
            raise InputError(message, assessment.source_of(name))
        if lacking := sorted({*range(expected[0], expected[-1])} - {*years}):
            message = f"There is nothing for {listed(lacking)}, though {source} runs from {_span(expected)}."
            warnings.append(Problem(assessment.source_of(name), message))
    if extra := sorted({*known.get("fishing_mortality", [])} - {*expected}):
        message = (
            f"There is nothing for {listed(extra)}, which {assessment.source_of('fishing_mortality')} has."
        )
        warnings.append(Problem(source, message))
    return warnings


def _mean_f_ages(assessment: Assessment, corrections: Corrections) -> tuple[int, int] | None:
    """As corrected, or as a heading says, or the only range whose mean is the series of mean F."""
    ages = assessment.ages
    headings = [finding.column for finding in assessment.findings if finding.quantity == "mean_f"]
    if stated := corrections.mean_f_ages or next(filter(None, map(mean_f_ages_in, headings)), None):
        if not ages[0] <= stated[0] <= stated[1] <= ages[-1]:
            message = f"Mean F cannot be over ages {stated[0]} to {stated[1]}: the ages are {_span([*ages])}."
            raise InputError(
                message, "corrections" if corrections.mean_f_ages else assessment.source_of("mean_f")
            )
        return stated
    if "mean_f" not in assessment.yearly or "fishing_mortality" not in assessment.at_age:
        return None
    mortality, mean_f = assessment.at_age["fishing_mortality"], assessment.yearly["mean_f"]
    known = ~np.isnan(mortality.sum(axis=1) + mean_f)
    fitting = [
        (ages[first], ages[last])
        for first in range(len(ages))
        for last in range(first, len(ages))
        if np.allclose(mortality[known, first : last + 1].mean(axis=1), mean_f[known], rtol=0, atol=_SAME)
    ]
    return fitting[0] if len(fitting) == 1 and known.any() else None


def _span(numbers: list[int]) -> str:
    return f"{numbers[0]} to {numbers[-1]}"
