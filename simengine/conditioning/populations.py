"""An assessment becomes a population. Whoever builds the fishery says where it lives and who fishes it."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from simengine.conditioning.at_age import complete_years, discard_shares, fields_by_year
from simengine.conditioning.observed import mean_f_classes, observations_of, yearly_series
from simengine.errors import InputError, did_you_mean, in_file
from simengine.formats.assessments import Assessment
from simengine.formats.assessments.assessment import ESSENTIAL
from simengine.mixed.biology.stock_recruit import KG_PER_TONNE
from simengine.mixed.spec.recruits import CURVES, StockRecruitment
from simengine.request import Array

RECRUITMENT_RULES: tuple[str, ...] = get_args(StockRecruitment.model_fields["rule"].annotation)
# Fewer years say little about a curve, or about the scatter around it.
ENOUGH_YEARS = 10
FEWEST_PAIRS = 5
# Productivity shifts over decades, so older years are a poor guide to the future.
YEARS_LEARNT_FROM = 30

_RULE_NAMES = {"beverton_holt": "Beverton-Holt", "ricker": "Ricker", "hockey_stick": "hockey-stick"}
_POINT_FIELDS = {
    "blim": ("blim_tonnes", KG_PER_TONNE),
    "bpa": ("bpa_tonnes", KG_PER_TONNE),
    "msy_btrigger": ("msy_btrigger_tonnes", KG_PER_TONNE),
    "fmsy": ("fmsy", 1),
    "flim": ("flim", 1),
}


@dataclass(frozen=True, eq=False)
class AssessedStock:
    """`population` and `observations` are data for a document. The population has no catchability yet:
    fishing must be added that gives it `fishing_mortality` [age], a yearly rate."""

    population: dict[str, Any]
    fishing_mortality: Array
    observations: list[dict[str, Any]]
    notes: list[str]


def starting_years(assessment: Assessment) -> list[int]:
    """The years that a fishery can be built for."""
    return complete_years(assessment, *_essential(assessment))


def assessed_stock(
    code: str, assessment: Assessment, year: int, zone: str, recruitment: str | None = None
) -> AssessedStock:
    """The stock on 1 January of `year`, all in `zone`. `recruitment` is one of `RECRUITMENT_RULES`."""
    with in_file(code):
        assessment.require()
        given = {quantity: assessment.in_year(quantity, year) for quantity in _essential(assessment)}
    _check_mean_f_ages(code, assessment)
    row = assessment.years.index(year)
    rule, recruitment_note = _stock_recruitment(code, assessment, year, recruitment)
    population = {
        "name": code,
        "description": f"From its assessment, as it was on 1 January {year}.",
        "ages": list(assessment.ages),
        "plus_group": assessment.plus_group,
        **{field: values[row].tolist() for field, values in fields_by_year(assessment).items()},
        "zones": [zone],
        "recruitment_zones": [zone],
        "initial_numbers": {zone: given["stock_numbers"].tolist()},
        "stock_recruitment": rule,
        "mean_f_classes": list(mean_f_classes(assessment)),
    }
    if points := _reference_points(assessment):
        population["reference_points"] = points
    notes = [*_assumptions(assessment, year), recruitment_note]
    return AssessedStock(
        population,
        given["fishing_mortality"],
        observations_of(code, assessment),
        [f"{code}: {note}" for note in notes],
    )


def _essential(assessment: Assessment) -> list[str]:
    stand_in = {} if "catch_weights" in assessment.at_age else {"catch_weights": "landings_weights"}
    return [stand_in.get(quantity, quantity) for quantity in ESSENTIAL]


def _check_mean_f_ages(code: str, assessment: Assessment) -> None:
    first, last = mean_f_classes(assessment)
    if assessment.mean_f_ages and not 0 <= first <= last < len(assessment.ages):
        youngest, oldest = assessment.mean_f_ages
        raise InputError(
            f"Mean F of {code} cannot be over ages {youngest} to {oldest}: "
            f"its ages run from {assessment.ages[0]} to {assessment.ages[-1]}."
        )


def _reference_points(assessment: Assessment) -> dict[str, float]:
    return {
        field: assessment.reference_points[name] / unit
        for name, (field, unit) in _POINT_FIELDS.items()
        if assessment.reference_points.get(name, 0) > 0
    }


def _assumptions(assessment: Assessment, year: int) -> list[str]:
    notes = [str(warning) for warning in assessment.warnings]
    if assessment.mean_f_ages is None:
        notes.append(
            f"The files do not say which ages mean F is over, so it is over all, {assessment.ages[0]} to "
            f"{assessment.ages[-1]}. Give the assessment's own ages, or F cannot be compared with published "
            "values such as Fmsy."
        )
    if any(each.quantity == "stock_numbers" and not each.years for each in assessment.findings):
        notes.append(f"The stock numbers name no year, and are taken to be those of 1 January {year}.")
    shares = discard_shares(assessment)
    if np.isnan(shares).all():
        notes.append("The files give no discards at age, so the whole catch counts as landed.")
    elif np.isnan(shares[assessment.years.index(year)]).all():
        notes.append(
            f"The files give no discards at age for {year}. The shares discarded are those of the last year "
            "that has them, or else of the first."
        )
    if np.nan_to_num(shares).any() and not {"landings_weights", "discard_weights"} & assessment.at_age.keys():
        notes.append(
            "The files give only catch weights, so landed and discarded fish of one age weigh alike."
        )
    if not {"f_before_spawning", "m_before_spawning"} & assessment.at_age.keys():
        notes.append("The files do not say when it spawns, so SSB is that of 1 January.")
    return notes


def _stock_recruitment(
    code: str, assessment: Assessment, year: int, rule: str | None
) -> tuple[dict[str, Any], str]:
    """The rule for future recruits, and a note on it."""
    if rule is not None and rule not in RECRUITMENT_RULES:
        hint = did_you_mean(rule, RECRUITMENT_RULES) or f" There are: {', '.join(RECRUITMENT_RULES)}."
        raise InputError(f"There is no rule of recruitment '{rule}'.{hint}")
    series, years = yearly_series(assessment), np.array(assessment.years)
    recruits, ssb = series["recruits"], series["ssb_at_spawning"]
    known = recruits > 0
    if not known.any():
        message = f"{code} has no fish of its first age in any year, so its recruitment is unknown."
        raise InputError(message, assessment.source_of("stock_numbers"))
    with_ssb = known & (ssb > 0)
    pairs = int(np.isin(years[with_ssb] - assessment.ages[0], years[with_ssb]).sum())
    if rule is None:
        states_the_future = year == complete_years(assessment, "stock_numbers")[-1] < years[known][-1]
        rule = "series" if states_the_future else "hockey_stick" if pairs >= ENOUGH_YEARS else "mean"
    if rule in CURVES and pairs < FEWEST_PAIRS:
        raise InputError(
            f"A {_RULE_NAMES[rule]} curve needs at least {FEWEST_PAIRS} years with both recruits and the SSB "
            f"that bore them, and {code} has {pairs}. Choose the rule 'mean'."
        )
    # A curve needs SSB. The other rules keep it for a later change of rule, unless that would lose years.
    kept = with_ssb if rule in CURVES else known
    spec: dict[str, Any] = {"rule": rule, "years": years[kept].tolist(), "recruits": recruits[kept].tolist()}
    if with_ssb[kept].all():
        spec["ssb_tonnes"] = (ssb[kept] / KG_PER_TONNE).tolist()
    if len(spec["years"]) > YEARS_LEARNT_FROM and year >= (from_year := spec["years"][-YEARS_LEARNT_FROM]):
        spec["from_year"] = from_year
    if rule in (*CURVES, "mean") and (pairs if rule in CURVES else kept.sum()) >= ENOUGH_YEARS:
        spec["residual_noise"] = True
    return spec, _recruitment_note(spec, year)


def _recruitment_note(spec: dict[str, Any], year: int) -> str:
    rule, first, last = spec["rule"], spec.get("from_year", spec["years"][0]), spec["years"][-1]
    span = f"{first} to {last}" if last > first else str(first)
    source = {
        "mean": f"are the geometric mean of {span}",
        "series": f"are the files' own up to {last}, and then the geometric mean of {span}",
        "resampled": f"are drawn at random from those of {span}",
    }.get(rule) or f"follow a {_RULE_NAMES[rule]} curve of SSB, fitted to {span}"
    if spec.get("residual_noise"):
        noise = " They are scattered at random as much as past years were, so use replicates."
    elif rule == "resampled":
        noise = " Use replicates."
    else:
        noise = " They have no noise, so every replicate is the same, and risk is understated."
    older = " Earlier years are kept, but not used, as productivity shifts." * ("from_year" in spec)
    return f"Recruits from {year + 1} {source}.{older}{noise}"
