"""Checking an assessment's quantities against each other, which shows up wrong units."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simengine.errors import InputError, Problem
from simengine.formats.assessments.assessment import Assessment
from simengine.formats.assessments.quantities import QUANTITIES
from simengine.request import Array

# Units differ by 1,000. Estimates and observations of one thing differ by far less than either of these.
WRONG_UNITS_RATIO = 100
SUSPECT_RATIO = 3
HEAVIEST_FISH_KG = 1000
HEAVY_FISH_KG = 100


class _Comparison(NamedTuple):
    """A quantity, beside what other quantities make of it. `is_same` if the two should be about equal."""

    quantity: str
    others: tuple[str, ...]
    expected: Array
    is_same: bool = True


def check_units(assessment: Assessment) -> list[Problem]:
    """Raises an InputError where units must be wrong, and returns warnings where they may be."""
    held: dict[str, Array | float] = {**assessment.at_age, **assessment.yearly, **assessment.reference_points}
    warnings = []
    for name, others, expected, is_same in _comparisons(assessment):
        if name not in held:
            continue
        with np.errstate(all="ignore"):
            ratios = np.asarray(held[name] / expected)
        ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
        ratio = float(np.median(ratios)) if ratios.size else 1.0
        factor = max(ratio, 1 / ratio)
        message = (
            f"Read in {_units(assessment, name)}, the values of {QUANTITIES[name].label} are about "
            f"{float(f'{factor:.2g}'):,.12g} times {'more' if ratio > 1 else 'less'} than expected from "
            f"{', '.join(_described(assessment, other) for other in others)}."
        )
        if factor > WRONG_UNITS_RATIO:
            raise InputError(f"{message} Correct the units of one of them.", assessment.source_of(name))
        if factor > SUSPECT_RATIO and is_same:
            warnings.append(Problem(assessment.source_of(name), message))
    return warnings + _check_weights(assessment)


def _comparisons(assessment: Assessment) -> Iterator[_Comparison]:
    tables = assessment.at_age

    def total(name: str, *factors: str, is_same: bool = True) -> Iterator[_Comparison]:
        if all(factor in tables for factor in factors):
            yield _Comparison(name, factors, np.prod([tables[each] for each in factors], 0).sum(1), is_same)

    for name in ("catch_weights", "landings_weights", "discard_weights"):
        if "stock_weights" in tables:
            yield _Comparison(name, ("stock_weights",), tables["stock_weights"], name == "catch_weights")
    rates = ("stock_numbers", "fishing_mortality", "natural_mortality")
    if all(name in tables for name in rates):
        numbers, fishing, natural = (tables[name] for name in rates)
        mortality = np.maximum(fishing + natural, 1e-12)
        caught = numbers * fishing / mortality * -np.expm1(-mortality)
        yield _Comparison("catch_numbers", rates, caught)
        yield _Comparison("landings_numbers", rates, caught, is_same=False)
        if "catch_weights" in tables:
            catch_kg = (caught * tables["catch_weights"]).sum(1)
            yield _Comparison("catch", (*rates, "catch_weights"), catch_kg)
            yield _Comparison("landings", (*rates, "catch_weights"), catch_kg, is_same=False)
    if "catch_numbers" in tables:
        yield _Comparison("landings_numbers", ("catch_numbers",), tables["catch_numbers"], is_same=False)
        if "landings_numbers" in tables:
            unlanded = tables["catch_numbers"] - tables["landings_numbers"]
            beyond_rounding = np.where(unlanded > 0.01 * tables["catch_numbers"], unlanded, np.nan)
            yield _Comparison("discard_numbers", ("catch_numbers", "landings_numbers"), beyond_rounding)
    if "stock_numbers" in tables:
        yield _Comparison("recruits", ("stock_numbers",), tables["stock_numbers"][:, 0])
    yield from total("catch", "catch_numbers", "catch_weights")
    yield from total("landings", "catch_numbers", "catch_weights", is_same=False)
    yield from total("landings", "landings_numbers", "landings_weights")
    yield from total("discards", "discard_numbers", "discard_weights")
    yield from total("total_biomass", "stock_numbers", "stock_weights")
    yield from total("ssb", "stock_numbers", "stock_weights", "maturity")
    for name in ("blim", "bpa", "msy_btrigger"):
        yield from total(name, "stock_numbers", "stock_weights", "maturity", is_same=False)


def _check_weights(assessment: Assessment) -> list[Problem]:
    """Where every weight is in grams, only their size shows it."""
    warnings = []
    for finding in assessment.findings:
        table = assessment.at_age.get(finding.quantity or "")
        if table is None or finding.units != "kg" or finding.units_from != "assumed":
            continue
        heaviest = float(np.nan_to_num(table).max(axis=1).max())
        message = f"Read in kg, a fish weighs up to {heaviest:,.0f} kg. Say whether the units are g or kg."
        if heaviest > HEAVIEST_FISH_KG:
            raise InputError(message, finding.key)
        if heaviest > HEAVY_FISH_KG:
            warnings.append(Problem(finding.key, message))
    return warnings


def _units(assessment: Assessment, name: str) -> str:
    units = (finding.units for finding in assessment.findings if finding.quantity == name)
    return " and ".join(dict.fromkeys(filter(None, units)))


def _described(assessment: Assessment, name: str) -> str:
    units = "" if QUANTITIES[name].measure in ("rate", "share") else f", in {_units(assessment, name)}"
    return f"{QUANTITIES[name].label} ({assessment.source_of(name)}{units})"
