"""The yearly series of an assessment, which a hindcast is drawn over."""

from typing import Any

import numpy as np

from simengine.conditioning.at_age import fields_by_year, first_known, table
from simengine.formats.assessments import Assessment
from simengine.request import Array


def mean_f_classes(assessment: Assessment) -> tuple[int, int]:
    """The first and last class in mean F, from 0. With no ages of mean F, it takes in all."""
    youngest = assessment.ages[0]
    first, last = assessment.mean_f_ages or (youngest, assessment.ages[-1])
    return first - youngest, last - youngest


def yearly_series(assessment: Assessment) -> dict[str, Array]:
    """[year] for each result table, in kg or fish: the published total, or else the sum over ages."""

    def at_age(quantity: str) -> Array:
        return table(assessment, quantity)

    def published(quantity: str, otherwise: Array) -> Array:
        return first_known(assessment.yearly.get(quantity, otherwise), otherwise)

    def weighed(numbers: Array, weights: Array) -> Array:
        return np.asarray(np.where(numbers == 0, 0, numbers * weights).sum(axis=1))

    fields = fields_by_year(assessment)
    numbers, fishing, caught = at_age("stock_numbers"), at_age("fishing_mortality"), at_age("catch_numbers")
    early_deaths = np.zeros_like(numbers)
    for name, rate in (("f_before_spawning", fishing), ("m_before_spawning", at_age("natural_mortality"))):
        if name in fields:
            early_deaths += np.where(fields[name] > 0, fields[name] * rate, 0)
    ssb = weighed(numbers * np.exp(-early_deaths) * at_age("maturity"), at_age("stock_weights"))

    landed = first_known(
        at_age("landings_numbers"), caught - at_age("discard_numbers"), caught * at_age("landed_fraction")
    )
    discarded = first_known(at_age("discard_numbers"), np.maximum(caught - landed, 0))
    landings = published("landings", weighed(np.maximum(landed, 0), fields["landings_weight_kg"]))
    discards = published("discards", weighed(discarded, fields.get("discards_weight_kg", np.array(np.nan))))
    first, last = mean_f_classes(assessment)
    return {
        "ssb_at_spawning": published("ssb", ssb),
        # The published mean F may be over other ages than those chosen.
        "fishing_mortality": fishing[:, first : last + 1].mean(axis=1),
        "catch_weight": published(
            "catch", first_known(landings + discards, weighed(caught, at_age("catch_weights")))
        ),
        "landings_weight": landings,
        "discards_weight": discards,
        "recruits": first_known(numbers[:, 0], published("recruits", numbers[:, 0])),
    }


def observations_of(code: str, assessment: Assessment) -> list[dict[str, Any]]:
    """A document's observed series. The years of a forecast's input table are assumed, and left out."""
    years = np.array(assessment.years)
    has_survivors = ~np.isnan(table(assessment, "stock_numbers")[:, -1])
    assessed = years <= years[has_survivors].max()
    return [
        {
            "population": code,
            "table": name,
            "years": years[known].tolist(),
            "values": values[known].tolist(),
            "source": "The assessment",
        }
        for name, values in yearly_series(assessment).items()
        if (known := assessed & ~np.isnan(values)).any()
    ]
