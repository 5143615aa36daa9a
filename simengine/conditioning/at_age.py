"""An assessment's tables as the fields of a population, year by year."""

import numpy as np

from simengine.formats.assessments import Assessment
from simengine.request import Array

_AS_GIVEN = {
    "weight_kg": "stock_weights",
    "maturity": "maturity",
    "natural_mortality": "natural_mortality",
    "f_before_spawning": "f_before_spawning",
    "m_before_spawning": "m_before_spawning",
}


def table(assessment: Assessment, quantity: str) -> Array:
    """[year, age], with NaN throughout if no file holds the quantity."""
    return assessment.at_age.get(quantity, np.full((len(assessment.years), len(assessment.ages)), np.nan))


def first_known(*tables: Array) -> Array:
    """In each place, the value of the first table that has one."""
    known = tables[0]
    for other in tables[1:]:
        known = np.where(np.isnan(known), other, known)
    return known


def gaps_filled(values: Array) -> Array:
    """[year, age], with each unknown value taken from the last year that has one, or else from the first."""
    filled = values.copy()
    for column in filled.T:
        if (known := np.flatnonzero(~np.isnan(column))).size:
            latest = np.searchsorted(known, np.arange(len(column)), side="right") - 1
            column[:] = column[known[np.maximum(latest, 0)]]
    return filled


def complete_years(assessment: Assessment, *quantities: str) -> list[int]:
    """The years in which these quantities are known at every age."""
    unknown = np.isnan([table(assessment, each) for each in quantities]).any(axis=(0, 2))
    return [assessment.years[row] for row in np.flatnonzero(~unknown)]


def discard_shares(assessment: Assessment) -> Array:
    """[year, age]: the share of the fish caught that was discarded, or NaN where the files do not tell."""
    caught, landed, discarded = (
        table(assessment, f"{part}_numbers") for part in ("catch", "landings", "discard")
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        ways = [
            discarded / (landed + discarded),
            discarded / caught,
            1 - landed / caught,
            1 - table(assessment, "landed_fraction"),
        ]
    return np.clip(first_known(*(np.where(np.isfinite(each), each, np.nan) for each in ways)), 0, 1)


def fields_by_year(assessment: Assessment) -> dict[str, Array]:
    """[year, age] for each field of a population that the assessment gives, with its gaps filled."""
    fields = {
        field: np.nan_to_num(gaps_filled(assessment.at_age[quantity]))
        for field, quantity in _AS_GIVEN.items()
        if quantity in assessment.at_age
    }
    return fields | _catch_fields(assessment)


def _catch_fields(assessment: Assessment) -> dict[str, Array]:
    caught, landed, discarded = (
        table(assessment, f"{part}_weights") for part in ("catch", "landings", "discard")
    )
    usual = gaps_filled(first_known(caught, landed))
    given = discard_shares(assessment)
    if not np.nan_to_num(given).any():
        return {"landings_weight_kg": usual}
    share = np.nan_to_num(gaps_filled(given))
    # Tables put 0 for the weight of a part that has no fish, but a measure may give it some.
    landed = np.where((landed == 0) & ((share == 1) | np.isnan(given)), np.nan, landed)
    discarded = np.where((discarded == 0) & ((share == 0) | np.isnan(given)), np.nan, discarded)
    landed, discarded = (
        first_known(landed, _rest_of_catch(caught, discarded, share), usual),
        first_known(discarded, _rest_of_catch(caught, landed, 1 - share), usual),
    )
    return {"landings_weight_kg": landed, "discards_weight_kg": discarded, "discard_share": share}


def _rest_of_catch(catch_weight: Array, part_weight: Array, part_share: Array) -> Array:
    """The mean weight of the other fish caught, or NaN where they are too few for rounded weights to tell."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rest = (catch_weight - part_share * part_weight) / (1 - part_share)
    return np.where((part_share < 0.99) & (rest > 0), rest, np.nan)
